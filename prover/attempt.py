"""One request's proof within its time limit, as the command, the Python function and a batch's worker all make it."""

from functools import partial
from typing import Any

from checker import Theorem
from prover.deadline import time_limit, within
from prover.pipeline import certify, prove_request
from prover.progress import NOTE, Progress
from prover.request import Request
from prover.search.curve import Curve


def attempt(request: Request, progress: Progress, curve: Curve | None = None) -> tuple[bytes, Theorem]:
    """The certificate and its theorem. `curve` is the orbit, if that has been found already."""

    report_notes(request, progress)

    def work(report: Progress) -> tuple[bytes, Theorem]:
        return certify(request, curve, report) if curve else prove_request(request, report)

    return within(time_limit(request), work, progress)


def attempt_interval(request: Request, progress: Progress, parallel: bool) -> tuple[bytes, Any]:
    """The certificate of a whole interval, and its branch."""
    from prover.branch import prove_branch

    report_notes(request, progress)
    return within(time_limit(request), partial(prove_branch, request, parallel=parallel), progress)


def report_notes(request: Request, progress: Progress) -> None:
    for note in request.model.notes:
        progress(NOTE + note)

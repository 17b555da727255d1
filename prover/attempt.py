"""One request's proof within its time limit, as the command, the Python function and a batch's worker all make it."""

from checker import Theorem
from prover.deadline import time_limit, within
from prover.pipeline import certify, locate
from prover.progress import NOTE, Progress
from prover.request import Request
from prover.search.curve import Curve


def attempt(request: Request, progress: Progress, curve: Curve | None = None) -> tuple[bytes, Theorem]:
    """The certificate and its theorem. `curve` is the orbit, if that has been found already."""

    for note in getattr(request.model, "notes", ()):
        progress(NOTE + note)

    def work(report: Progress) -> tuple[bytes, Theorem]:
        return certify(request, curve or locate(request, report), report)

    return within(time_limit(request), work, progress)

"""`prove`, for Python programs."""

import logging
import os
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from checker import Theorem, verify
from prover.attempt import attempt, attempt_interval
from prover.errors import BadInput, PartlyProved
from prover.options import Number
from prover.progress import NOTE, Progress
from prover.request import make_request
from prover.storage import write_certificate


class Certificate(bytes):
    """The bytes of a certificate that the checker has accepted."""

    @cached_property
    def theorem(self) -> Theorem:
        """What the checker verified."""
        return verify(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the file atomically. A file that is not a certificate is never overwritten."""
        write_certificate(Path(path), self)

    def __reduce__(self) -> tuple[type["Certificate"], tuple[bytes]]:
        return Certificate, (bytes(self),)  # Arb's balls cannot be pickled

    def __repr__(self) -> str:
        return f"<Certificate of {len(self)} bytes>"

    __str__ = __repr__


def prove(
    system: str | os.PathLike[str] | Mapping[str, Any],
    parameters: Mapping[str, Number | tuple[Number, Number]] | None = None,
    *,
    progress: Progress | None = None,
    **options: Any,
) -> Certificate:
    """Prove a periodic orbit and its Floquet normal form. The system is a built-in name, a path or a mapping.

    The keywords are the options of the `prove` command, such as digits, method, start, level and time_limit.
    Parameters go in the mapping or in further keywords, and are exact: "18.0815" and 18.0815 both mean 36163/2000.
    Raises BadInput or NoProof.
    """
    request = make_request(system, parameters or {}, **options)
    if request.sweep or request.orbits:
        raise BadInput("prove() returns one certificate; for a sweep or for several orbits, use the prove command")
    report = progress or _warn_of_notes
    try:
        # Other processes would import the caller's script again, so an interval is proved in this one.
        data, theorem = attempt_interval(request, report, False) if request.interval else attempt(request, report)
    except PartlyProved as error:
        raise PartlyProved(str(error), Certificate(error.certificate)) from None
    certificate = Certificate(data)
    certificate.theorem = theorem
    return certificate


def _warn_of_notes(text: str) -> None:
    if text.startswith(NOTE):
        logging.getLogger("floqcert").warning(text)

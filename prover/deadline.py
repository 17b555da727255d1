"""The time limit, which ends any step that runs Python code, whether or not that step looks at a clock."""

import ctypes
import threading
import time
from collections.abc import Callable
from contextvars import ContextVar
from typing import TypeVar

from flint import ctx

from prover.errors import NoProof, PartlyProved
from prover.progress import NOTE, Progress
from prover.request import Request

Result = TypeVar("Result")
_USUAL_SECONDS = 300
_proved_so_far = ContextVar("proved_so_far", default=b"")


class _OutOfTime(BaseException):
    """No `except Exception` on the way may take this for the failure of one attempt."""


def fall_back_on(certificate: bytes) -> None:
    """If the time runs out from here on, this much has been proved and is kept."""
    _proved_so_far.set(certificate)


def time_limit(request: Request) -> float:
    """The user's limit, or else one that grows with what makes a proof long by right."""
    if request.time_limit is not None:
        return request.time_limit
    factors = [
        (request.digits / 100) ** 2,
        (len(request.model.statement.variables) / 12) ** 2,
        len(request.word or "") / 20,
        12 if request.galerkin else 1,
        3 if request.interval or request.manifolds else 1,
        (request.orbits or 0) / 10,
    ]
    seconds: float = _USUAL_SECONDS
    for factor in factors:
        seconds *= max(1, factor)
    return round(seconds)


def within(seconds: float, work: Callable[[Progress], Result], progress: Progress) -> Result:
    """The work's result, or NoProof with the last stage that it reported."""
    stage, began = "starting", time.monotonic()

    def report(text: str) -> None:
        nonlocal stage, began
        if not text.startswith(NOTE):
            stage, began = text, time.monotonic()
        progress(text)

    alarm, precision = _Alarm(seconds), ctx.prec
    token = _proved_so_far.set(b"")
    try:
        try:
            alarm.start()
            return work(report)
        finally:
            alarm.cancel()
    except _OutOfTime:
        alarm.cancel()
        ctx.prec = precision
        message = (
            f'the time limit of {seconds:g} s ran out, {time.monotonic() - began:.0f} s into the step "{stage}"; '
            "raise it with --time-limit SECONDS"
        )
        part = _proved_so_far.get()
        raise PartlyProved(message, part) if part else NoProof(message) from None
    finally:
        _proved_so_far.reset(token)


class _Alarm(threading.Thread):
    """Raises _OutOfTime in the thread that made it. A signal could reach only the main thread, and not on Windows."""

    def __init__(self, seconds: float) -> None:
        super().__init__(daemon=True)
        self._seconds, self._victim = min(seconds, threading.TIMEOUT_MAX), ctypes.c_ulong(threading.get_ident())
        self._cancelled, self._lock = threading.Event(), threading.Lock()

    def run(self) -> None:
        pause = self._seconds
        while not self._cancelled.wait(pause):
            with self._lock:
                if not self._cancelled.is_set():
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(self._victim, ctypes.py_object(_OutOfTime))
            pause = 2  # and again, in case a library's callback has swallowed it

    def cancel(self) -> None:
        with self._lock:
            self._cancelled.set()

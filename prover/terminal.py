"""How the commands talk: results on standard output, progress and errors on standard error, users' text as text."""

import os
import re
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

import typer

from checker.cli import plain
from checker.version import __version__
from prover.errors import ProverError
from prover.progress import NOTE

if TYPE_CHECKING:
    from rich.progress import Progress as Bar

HEARTBEAT_SECONDS = 10
_FIGURE = r"[-+]?[0-9][-+0-9.e]*"


def printable(text: str) -> str:
    """The text with control characters spelt out, so that it cannot steer a terminal."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def show(text: str) -> None:
    """Print a result. A reader that stops early, as `head` does, does not change the exit status."""
    try:
        print(text, flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def show_version(wanted: bool) -> None:
    if wanted:
        print(f"floqcert {__version__}")
        raise typer.Exit


@contextmanager
def reporting_errors() -> Iterator[None]:
    """Turn a failure into one message and its exit status. A request to terminate unwinds like Ctrl-C."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    except ProverError as error:
        label = "not proved" if error.exit_status == 1 else "error"
        message = "\n".join(plain(printable(line), quoted=True) for line in str(error).split("\n"))
        print(f"{label}: {message}", file=sys.stderr)
        raise typer.Exit(error.exit_status) from None
    except (KeyboardInterrupt, MemoryError) as error:
        print(f"not proved: {'out of memory' if isinstance(error, MemoryError) else 'interrupted'}", file=sys.stderr)
        raise typer.Exit(1) from None


class Reporter:
    """Takes a line of progress, and keeps it in sight: here as plain lines, with a heartbeat through long steps."""

    def __init__(self, quiet: bool) -> None:
        self._quiet, self._stage, self._notes = quiet, "starting", set[str]()
        self._began = self._last_line = time.monotonic()

    def __call__(self, text: str) -> None:
        if not text.startswith(NOTE):
            self._show(printable(text))
        elif text not in self._notes:
            self._notes.add(text)
            self.say(text)

    def count(self, done: int, total: int, text: str) -> None:
        """One more item of a batch is over."""
        self._stage = f"proving, {done} of {total} done"
        self.say(f"[{done}/{total}] {text}")

    def say(self, text: str) -> None:
        self._last_line = time.monotonic()
        with suppress(OSError):  # a reader of the progress that stops early must not cost the proof
            print(printable(text) + "\n", end="", file=sys.stderr)

    def beat(self, stopped: threading.Event) -> None:
        while not stopped.wait(HEARTBEAT_SECONDS / 10):
            if not self._quiet and time.monotonic() - self._last_line >= HEARTBEAT_SECONDS:
                self.say(f"... still {self._stage} ({time.monotonic() - self._began:.0f} s so far)")

    def _show(self, text: str) -> None:
        only_new_figures = re.sub(_FIGURE, "", text) == re.sub(_FIGURE, "", self._stage)
        self._stage = text
        if not self._quiet and not (only_new_figures and time.monotonic() - self._last_line < 1):
            self.say(f"... {text}")


class _LiveReporter(Reporter):
    """On a terminal, one line that changes in place."""

    def __init__(self, bar: "Bar") -> None:
        super().__init__(quiet=False)
        self._bar, self._row = bar, bar.add_task("", total=None)

    def count(self, done: int, total: int, text: str) -> None:
        self._bar.update(self._row, description=f"[{done}/{total}] {printable(text)}", completed=done, total=total)

    def _show(self, text: str) -> None:
        self._bar.update(self._row, description=text)


@contextmanager
def showing_progress(quiet: bool, batch: bool = False) -> Iterator[Reporter]:
    if quiet or not sys.stderr.isatty():
        reporter, stopped = Reporter(quiet), threading.Event()
        heart = threading.Thread(target=reporter.beat, args=(stopped,), daemon=True)
        heart.start()
        try:
            yield reporter
        finally:
            stopped.set()
            heart.join()
        return
    from rich.console import Console
    from rich.progress import BarColumn, SpinnerColumn, TextColumn, TimeElapsedColumn
    from rich.progress import Progress as Bar

    columns = (
        BarColumn() if batch else SpinnerColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}", markup=False),
    )
    with Bar(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        yield _LiveReporter(bar)

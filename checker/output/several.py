"""`check` on several files or on a folder: a line for each, in order."""

from argparse import Namespace
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from pathlib import Path

from checker.cli import EXIT_STATUS, Finding, plain, show
from checker.output.views import finding_of, report_json
from checker.output.workers import in_order, in_processes

_KILLED: Finding = {"sha256": None, "verdict": "not proved", "reason": "the process checking it was killed"}


def check_several(options: Namespace) -> int:
    """The worst exit status."""
    paths = [path for given in options.certificates for path in certificates_in(given)]
    status, width = 0, max(len(plain(str(path))) for path in paths)
    for path, finding in _findings(paths, options):
        status = max(status, EXIT_STATUS[finding["verdict"]])
        if options.json:
            report_json(path, finding)
        else:
            summary = plain(finding["reason"], quoted=True) if "reason" in finding else finding["text"]
            show(f"{finding['verdict'].upper():<10}  {plain(str(path)):<{width}}  {summary}")
    return status


def certificates_in(given: Path) -> list[Path]:
    """A folder with no certificate stays in the list, to be refused."""
    return sorted(path for path in given.glob("*.msgpack") if not _is_apple_double(path)) or [given]


def _is_apple_double(path: Path) -> bool:
    """macOS keeps a file's attributes in ._NAME. The name alone must not excuse a file from being checked."""
    if not (path.name.startswith("._") and path.is_file()):
        return False
    try:
        with path.open("rb") as file:
            return file.read(4) == b"\x00\x05\x16\x07"
    except OSError:
        return False


def _findings(paths: list[Path], options: Namespace) -> Iterator[tuple[Path, Finding]]:
    task = partial(_examine, options=Namespace(**vars(options) | {"certificates": [], "brief": True}))
    # A fresh process for each file keeps --trusted from listing what another file loaded.
    with closing(in_processes(task, enumerate(paths), options.jobs, reuse=not options.trusted)) as results:
        yield from in_order((place, (path, finding or _KILLED)) for (place, path), finding in results)


def _examine(task: tuple[int, Path], options: Namespace) -> Finding:
    return finding_of(task[1], options)

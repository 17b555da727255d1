"""Verify certificates and print what they prove. Exit status: 0 all proved, 1 not proved, 2 malformed.

examples:
  check certificate.msgpack
  check certificate.msgpack --json --at 0.25
  check certificates/
"""

import argparse
import hashlib
import json
import os
import sys
from collections.abc import Callable, Iterator
from concurrent import futures
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from flint import fmpq

from checker.conditions import Malformed, Refused
from checker.language.parser import parse_rational
from checker.limits import DEFAULT_LIMITS, Limits
from checker.output.text import as_record, as_text
from checker.theorem import read, verify
from checker.version import __version__

EXIT_STATUS = {"proved": 0, "not proved": 1, "malformed": 2}
Finding = tuple[dict[str, Any], str]  # the JSON record but for `file`, and the theorem as text


def examine(path: Path, at: fmpq | None, digits: int, limits: Limits) -> Finding:
    record: dict[str, Any] = {"sha256": None}
    try:
        data = read(path, limits)
        record["sha256"] = hashlib.sha256(data).hexdigest()
        theorem = verify(data, limits)
        return record | {"verdict": "proved"} | as_record(theorem, at or fmpq(0)), as_text(theorem, at, digits)
    except Exception as error:  # whatever goes wrong with one file, it is not proved and the others are checked
        reason = str(error) if isinstance(error, Refused) else f"the checker failed: {error!a}"
        return record | {"verdict": "malformed" if isinstance(error, Malformed) else "not proved", "reason": reason}, ""


def in_parallel(task: Callable[[Path], Finding], paths: list[Path], jobs: int | None) -> Iterator[Finding]:
    """A worker's death fails every pending file, so each of those gets one more try, in a process of its own."""
    with futures.ProcessPoolExecutor(jobs) as pool:
        for path, future in [(path, pool.submit(task, path)) for path in paths]:
            if future.exception() is None:
                yield future.result()
            elif len(paths) > 1:
                yield from in_parallel(task, [path], 1)
            else:
                yield {"sha256": None, "verdict": "not proved", "reason": "the process checking it was killed"}, ""


def show(text: str) -> None:
    """A reader that stops early, as `head` does, changes neither the work nor the exit status."""
    try:
        print(text, flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser("check", description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("certificates", nargs="+", type=Path, help="certificates, or folders of *.msgpack files")
    parser.add_argument("--json", action="store_true", help="one JSON object on one line for each certificate")
    parser.add_argument("--at", metavar="T", help="give the bundles Q(T)v at this time, a decimal or a fraction")
    parser.add_argument("--digits", type=int, default=22, help="digits shown in the text; --json gives all")
    parser.add_argument("--jobs", type=int, help="processes for several files; default: all cores")
    parser.add_argument("--limit", action="append", default=[], metavar="NAME=N", help="raise a limit on size or work")
    parser.add_argument("--version", action="version", version=f"floqcert {__version__}")
    parser.allow_abbrev, arguments = False, sys.argv[1:] if arguments is None else arguments
    if any(word.startswith("-") and os.path.lexists(word) for word in arguments):  # `check *` could meet a --version
        parser.error("a file is named like an option; give its folder, or write ./NAME")
    options, unknown = parser.parse_known_intermixed_args(arguments)
    if unknown:
        parser.error(f"unrecognized arguments: {' '.join(unknown)!a}")
    if options.digits < 1 or (options.jobs is not None and options.jobs < 1):
        parser.error("--digits and --jobs must be at least 1")
    try:
        at = None if options.at is None else parse_rational(options.at)
        limits = Limits(**{name: int(value) for name, value in (setting.split("=") for setting in options.limit)})
    except Malformed as error:
        parser.error(f"--at: {error}")
    except (TypeError, ValueError):
        parser.error(f"--limit takes NAME=INTEGER, where NAME is one of {', '.join(asdict(DEFAULT_LIMITS))}")
    # A folder with no certificate stays in the list, to be refused.
    paths = [path for given in options.certificates for path in sorted(given.glob("*.msgpack")) or [given]]
    task, status = partial(examine, at=at, digits=options.digits, limits=limits), 0
    findings = map(task, paths) if len(paths) == 1 else in_parallel(task, paths, options.jobs)
    for path, (record, text) in zip(paths, findings, strict=True):
        status, name = max(status, EXIT_STATUS[record["verdict"]]), ascii(str(path))[1:-1]
        if options.json:
            show(json.dumps({"file": str(path)} | record))
        elif paths != options.certificates[:1]:
            summary = record.get("reason") or "{method:<8}  {stability}".format(**record)
            show(f"{record['verdict'].upper():<10}  {name:<{max(len(str(other)) for other in paths)}}  {summary}")
        elif text:
            show(f"PROVED  {name}\nSHA-256 {record['sha256']}\n{text}")
        else:
            print(f"{record['verdict'].upper()}  {name}: {record['reason']}", file=sys.stderr)
    sys.exit(status)

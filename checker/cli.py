"""The `check` command, for one file and no option. checker/output/options.py has the rest."""

import hashlib
import os
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from checker.conditions import Malformed, Refused
from checker.limits import DEFAULT_LIMITS, Limits
from checker.output.text import DIGITS, as_text
from checker.theorem import read, verify

EXIT_STATUS = {"proved": 0, "not proved": 1, "malformed": 2}
Finding = dict[str, Any]  # the JSON record but for `file`; without --json, a theorem is under `text`


def main(arguments: list[str] | None = None) -> None:
    words = sys.argv[1:] if arguments is None else arguments
    try:
        if len(words) != 1 or words[0].startswith("-") or os.path.isdir(words[0]):
            from checker.output.options import check_as_asked

            sys.exit(check_as_asked(words))
        finding = examine(Path(words[0]), DEFAULT_LIMITS, lambda proved: {"text": as_text(proved, None, DIGITS)})
        sys.exit(report(Path(words[0]), finding))
    except KeyboardInterrupt:
        sys.exit("NOT PROVED  interrupted")


def examine(path: Path, limits: Limits, describe: Callable[[Any], Finding]) -> Finding:
    finding: Finding = {"sha256": None}
    try:
        data = read(path, limits)
        finding["sha256"] = hashlib.sha256(data).hexdigest()
        return finding | {"verdict": "proved"} | describe(verify(data, limits))
    except Exception as error:  # whatever goes wrong with one file, it is not proved and the others are checked
        reason = str(error) if isinstance(error, Refused) else f"the checker failed: {error!a}"
        return finding | {"verdict": "malformed" if isinstance(error, Malformed) else "not proved", "reason": reason}


def report(path: Path, finding: Finding) -> int:
    """Print the theorem or the refusal, and return the exit status."""
    if finding["verdict"] == "proved":
        show(f"PROVED  {plain(str(path))}\nSHA-256 {finding['sha256']}\n{finding['text']}")
    else:
        print(f"{finding['verdict'].upper()}  {plain(str(path))}: {plain(finding['reason'], True)}", file=sys.stderr)
    return EXIT_STATUS[finding["verdict"]]


def plain(text: str, quoted: bool = False) -> str:
    """A stranger's text, escaped unless it has been, and without the word that a wrapped line could begin with."""
    return re.sub("P(?=R[O0]VED)", r"\\x50", text if quoted else ascii(text)[1:-1])


def show(text: str) -> None:
    """A reader that stops early, as `head` does, changes neither the work nor the exit status."""
    try:
        print(text.encode("ascii", "backslashreplace").decode(), flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

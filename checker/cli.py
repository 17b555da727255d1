"""Verify certificates and print what they prove. Exit status: 0 all proved, 1 not proved, 2 malformed.

examples:
  check certificate.msgpack
  check certificate.msgpack --json --at 0.25
  check branch.msgpack --where rho=16
  check certificates/
"""

import argparse
import hashlib
import json
import os
import re
import sys
from pathlib import Path
from typing import Any

from checker.conditions import Malformed, Refused
from checker.limits import DEFAULT_LIMITS
from checker.output.text import as_text
from checker.theorem import Theorem, read, verify
from checker.version import __version__

EXIT_STATUS = {"proved": 0, "not proved": 1, "malformed": 2}
Finding = dict[str, Any]  # the JSON record but for `file`; without --json, a theorem is under `text`


def main(arguments: list[str] | None = None) -> None:
    options = _options(sys.argv[1:] if arguments is None else arguments)
    path = options.certificates[0]
    try:
        if len(options.certificates) > 1 or any(path.glob("*.msgpack")):
            from checker.output.several import check_several

            sys.exit(check_several(options))
        finding = examine(path, options)
        report(path, finding, options)
        sys.exit(EXIT_STATUS[finding["verdict"]])
    except KeyboardInterrupt:
        sys.exit("NOT PROVED  interrupted")


def examine(path: Path, options: argparse.Namespace) -> Finding:
    finding: Finding = {"sha256": None}
    try:
        data = read(path, options.limits)
        finding["sha256"] = hashlib.sha256(data).hexdigest()
        theorem = verify(data, options.limits)
        if options.json or options.brief or options.trusted or options.where or not isinstance(theorem, Theorem):
            from checker.output.views import view

            return finding | {"verdict": "proved"} | view(theorem, options)
        return finding | {"verdict": "proved", "text": as_text(theorem, options.at, options.digits)}
    except Exception as error:  # whatever goes wrong with one file, it is not proved and the others are checked
        reason = str(error) if isinstance(error, Refused) else f"the checker failed: {error!a}"
        return finding | {"verdict": "malformed" if isinstance(error, Malformed) else "not proved", "reason": reason}


def report(path: Path, finding: Finding, options: argparse.Namespace) -> None:
    if options.json:
        show(json.dumps({"file": str(path)} | finding).replace("PROVED", "\\u0050ROVED"))
    elif finding["verdict"] == "proved":
        show(f"PROVED  {plain(str(path))}\nSHA-256 {finding['sha256']}\n{finding['text']}")
    else:
        print(f"{finding['verdict'].upper()}  {plain(str(path))}: {plain(finding['reason'], True)}", file=sys.stderr)


def plain(text: str, quoted: bool = False) -> str:
    """A stranger's text, escaped unless it has been, and without the word that a wrapped line could begin with."""
    return re.sub("P(?=R[O0]VED)", r"\\x50", text if quoted else ascii(text)[1:-1])


def show(text: str) -> None:
    """A reader that stops early, as `head` does, changes neither the work nor the exit status."""
    try:
        print(text.encode("ascii", "backslashreplace").decode(), flush=True)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _options(arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser("check", description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("certificates", nargs="+", type=Path, help="certificates, or folders of *.msgpack files")
    parser.add_argument("--json", action="store_true", help="one JSON object on one line for each certificate")
    parser.add_argument("--at", metavar="T", help="give the bundles Q(T)v at this time, a decimal or a fraction")
    parser.add_argument("--where", metavar="NAME=VALUE", help="the theorem at one exact value of a proved interval")
    parser.add_argument("--trusted", action="store_true", help="list the checker's files on which the verdict rests")
    parser.add_argument("--digits", type=int, default=22, help="digits shown in the text; --json gives all")
    parser.add_argument("--jobs", type=int, help="processes for several files; default: all cores")
    parser.add_argument("--limit", action="append", default=[], metavar="NAME=N", help="raise a limit on size or work")
    parser.add_argument("--version", action="version", version=f"floqcert {__version__}")
    parser.set_defaults(limits=DEFAULT_LIMITS, brief=False)
    parser.allow_abbrev = False
    if any(word.startswith("-") and os.path.lexists(word) for word in arguments):  # `check *` could meet a --version
        parser.error("a file is named like an option; give its folder, or write ./NAME")
    options, unknown = parser.parse_known_intermixed_args(arguments)
    if unknown:
        parser.error(f"unrecognized arguments: {plain(' '.join(unknown))}")
    if any(word.startswith("-") for word in arguments):
        from checker.output.options import read_values

        read_values(options, parser)
    return options

"""Verify certificates and print what they prove. Exit status: 0 all proved, 1 not proved, 2 malformed.

examples:
  check certificate.msgpack
  check certificate.msgpack --json --at 0.25
  check branch.msgpack --where rho=16
  check certificates/
"""

import os
from argparse import ArgumentParser, Namespace, RawTextHelpFormatter
from dataclasses import asdict
from pathlib import Path

from checker.cli import plain, report
from checker.conditions import Malformed
from checker.language.parser import parse_rational
from checker.limits import DEFAULT_LIMITS, Limits
from checker.output.text import DIGITS
from checker.output.views import finding_of, report_json
from checker.version import __version__


def check_as_asked(words: list[str]) -> int:
    """The exit status."""
    options = _parsed(words)
    path = options.certificates[0]
    if len(options.certificates) > 1 or any(path.glob("*.msgpack")):
        from checker.output.several import check_several

        return check_several(options)
    return (report_json if options.json else report)(path, finding_of(path, options))


def _parsed(words: list[str]) -> Namespace:
    parser = ArgumentParser("check", description=__doc__, formatter_class=RawTextHelpFormatter, allow_abbrev=False)
    parser.add_argument("certificates", nargs="+", type=Path, help="certificates, or folders of *.msgpack files")
    parser.add_argument("--json", action="store_true", help="one JSON object on one line for each certificate")
    parser.add_argument("--at", metavar="T", help="give the bundles Q(T)v at this time, a decimal or a fraction")
    parser.add_argument("--where", metavar="NAME=VALUE", help="the theorem at one exact value of a proved interval")
    parser.add_argument("--trusted", action="store_true", help="list the checker's files on which the verdict rests")
    parser.add_argument("--digits", type=int, default=DIGITS, help="digits shown in the text; --json gives all")
    parser.add_argument("--jobs", type=int, help="processes for several files; default: all cores")
    parser.add_argument("--limit", action="append", default=[], metavar="NAME=N", help="raise a limit on size or work")
    parser.add_argument("--version", action="version", version=f"floqcert {__version__}")
    parser.set_defaults(brief=False)
    if any(word.startswith("-") and os.path.lexists(word) for word in words):  # `check *` could meet a --version
        parser.error("a file is named like an option; give its folder, or write ./NAME")
    options, unknown = parser.parse_known_intermixed_args(words)
    if unknown:
        parser.error(f"unrecognized arguments: {plain(' '.join(unknown))}")
    _read_values(options, parser)
    return options


def _read_values(options: Namespace, parser: ArgumentParser) -> None:
    """Replace the options' text by what it means, or end with a message."""
    if options.digits < 1 or (options.jobs is not None and options.jobs < 1):
        parser.error("--digits and --jobs must be at least 1")
    try:
        options.at = None if options.at is None else parse_rational(options.at)
    except Malformed as error:
        parser.error(f"--at: {error}")
    if options.where is not None:
        name, _, value = options.where.partition("=")
        try:
            options.where = name.strip(), parse_rational(value.strip())
        except Malformed as error:
            parser.error(f"--where takes NAME=VALUE, such as rho=16, and {error}")
    try:
        settings = (setting.split("=") for setting in options.limit)
        options.limits = Limits(**{name: int(value) for name, value in settings})
    except (TypeError, ValueError):
        parser.error(f"--limit takes NAME=INTEGER, where NAME is one of {', '.join(asdict(DEFAULT_LIMITS))}")

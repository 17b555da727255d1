"""The values of the options of `check`."""

from argparse import ArgumentParser, Namespace
from dataclasses import asdict

from checker.conditions import Malformed
from checker.language.parser import parse_rational
from checker.limits import DEFAULT_LIMITS, Limits


def read_values(options: Namespace, parser: ArgumentParser) -> None:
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

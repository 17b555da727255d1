"""What `check` shows of a theorem when an option asks for something other than its text."""

from argparse import Namespace
from typing import Any

from flint import fmpq

from checker.conditions import Malformed
from checker.output.text import as_text
from checker.theorem import Theorem


def view(theorem: Theorem, options: Namespace) -> dict[str, Any]:
    if options.where:
        raise Malformed("--where is for a certificate of an interval, and this one is of a single orbit")
    if options.json:
        from checker.output.record import as_record

        shown = as_record(theorem, options.at or fmpq(0))
    elif options.brief:
        shown = {"text": f"{theorem.method:<8}  {theorem.stability}"}
    else:
        shown = {"text": as_text(theorem, options.at, options.digits)}
    if options.trusted:
        from checker.output.trusted import trusted_files, trusted_lines

        if options.json:
            shown["trusted"] = trusted_files()
        else:
            shown["text"] = "\n".join([shown["text"], *trusted_lines(trusted_files())])
    return shown

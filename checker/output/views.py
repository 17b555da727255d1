"""What `check` shows of a theorem, as its options ask."""

import json
from argparse import Namespace
from pathlib import Path
from typing import Any

from flint import fmpq

from checker.cli import EXIT_STATUS, Finding, examine, show
from checker.conditions import Malformed
from checker.output.text import as_text
from checker.theorem import Theorem


def finding_of(path: Path, options: Namespace) -> Finding:
    return examine(path, options.limits, lambda proved: _view(proved, options))


def report_json(path: Path, finding: Finding) -> int:
    """Print the record, without the word that a wrapped line could begin with, and return the exit status."""
    show(json.dumps({"file": str(path)} | finding).replace("PROVED", "\\u0050ROVED"))
    return EXIT_STATUS[finding["verdict"]]


def _view(proved: Any, options: Namespace) -> Finding:
    shown = _of_orbit(proved, options) if isinstance(proved, Theorem) else _of_branch(proved, options)
    if options.trusted:
        from checker.output.trusted import trusted_files, trusted_lines

        if options.json:
            shown |= trusted_files()
        else:
            shown["text"] = "\n".join([shown["text"], *trusted_lines(trusted_files())])
    return shown


def _of_orbit(theorem: Theorem, options: Namespace) -> Finding:
    if options.where:
        raise Malformed("--where is for a certificate of an interval, and this one is of a single orbit")
    return _shown(theorem, options)


def _shown(theorem: Theorem, options: Namespace) -> Finding:
    if options.json:
        from checker.output.record import as_record

        return as_record(theorem, options.at or fmpq(0))
    if options.brief:
        return {"text": f"{theorem.method:<8}  {theorem.stability}"}
    return {"text": as_text(theorem, options.at, options.digits)}


def _of_branch(branch: Any, options: Namespace) -> Finding:
    from checker.output.branch import branch_record, branch_summary, branch_where

    if options.where:
        shown = _shown(branch_where(branch, *options.where), options)
        return shown | {"branch": branch_record(branch)["branch"]} if options.json else shown
    if options.at is not None:
        raise Malformed(f"--at needs one orbit of the interval; add --where {branch.parameter}=VALUE")
    if options.json:
        return dict(branch_record(branch))
    return {"text": branch_summary(branch) if options.brief else as_text(branch, None, options.digits)}

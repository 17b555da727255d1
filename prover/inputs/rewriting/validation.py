"""Asking the checker whether it accepts a statement, and finding the line at fault when it does not."""

from bisect import bisect_left
from dataclasses import replace

from checker.conditions import NotProved, Refused
from checker.language.system import Statement, System
from checker.limits import DEFAULT_LIMITS
from prover.inputs.formulas.constants import refusal
from prover.inputs.text.source import Place


def _objection(statement: Statement) -> Refused | None:
    try:
        System(statement, DEFAULT_LIMITS)
    except Refused as error:
        return error
    return None


def _beginning(statement: Statement, count: int) -> Statement:
    """The statement with only the first `count` of its definitions and then its equations or energy."""
    kept = max(0, count - len(statement.definitions))
    short = replace(statement, definitions=statement.definitions[:count])
    if statement.equations is None:
        return short if kept else replace(short, energy="0")
    return replace(short, equations=[text if i < kept else "0" for i, text in enumerate(statement.equations)])


def validated(statement: Statement, places: list[Place]) -> System:
    """`places` has one entry for each definition, then one for each equation or for the energy."""
    texts = [*(text for _, text in statement.definitions), *(statement.equations or [statement.energy or ""])]
    try:
        DEFAULT_LIMITS.enforce("dimension", len(statement.variables), "the dimension")
        DEFAULT_LIMITS.enforce("expression_length", sum(map(len, texts)), "the length of the system's text")
    except Refused as error:
        raise refusal(error, Place(places[0].origin)) from None
    try:
        return System(statement, DEFAULT_LIMITS)
    except Refused as error:
        counts = range(1, len(places))
        place = places[bisect_left(counts, True, key=lambda count: bool(_objection(_beginning(statement, count))))]
        if isinstance(error, NotProved):
            fix = (
                f"make the terms in t repeat after forcing_period = {statement.forcing_period}, or correct that period"
            )
            raise place.error(f"{error.args[1]}; {fix}") from None
        raise refusal(error, place) from None

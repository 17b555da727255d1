"""Asking the checker whether it accepts a statement, and finding the line at fault when it does not."""

from bisect import bisect_left
from dataclasses import replace

from checker.conditions import NotProved, Refused
from checker.language.system import Statement, System
from checker.limits import DEFAULT_LIMITS
from prover.inputs.text.source import Place


def objection(statement: Statement) -> Refused | None:
    try:
        System(statement, DEFAULT_LIMITS)
    except Refused as error:
        return error
    return None


def reworded(error: Refused) -> str:
    """The checker's refusal as a message about the user's file. Its advice on --limit is for `check` alone."""
    cause, _, limit = str(error.args[-1]).partition("; raise it with --limit")
    return cause + ("; simplify or rescale the system" if limit else "")


def _beginning(statement: Statement, count: int) -> Statement:
    """The statement with only the first `count` of its definitions, its equations or energy, and its integrals."""
    kept = max(0, count - len(statement.definitions))
    integrals = statement.integrals[: max(0, kept - len(statement.equations or [0]))]
    # Without its period, a statement needs every level.
    short = replace(statement, definitions=statement.definitions[:count], period=None)
    if statement.equations is None:
        level = None if statement.forcing_period else statement.level or "0"
        return replace(short, energy=statement.energy if kept else "0", level=level, integrals=integrals)
    equations = [text if i < kept else "0" for i, text in enumerate(statement.equations)]
    return replace(short, equations=equations, integrals=tuple((text, level or "0") for text, level in integrals))


def validated(statement: Statement, places: list[Place]) -> System:
    """`places` has one entry for each definition, each equation or the energy, and each integral."""
    texts = [*(text for _, text in statement.definitions), *(statement.equations or [statement.energy or ""])]
    try:
        DEFAULT_LIMITS.enforce("dimension", len(statement.variables), "the dimension")
        DEFAULT_LIMITS.enforce("expression_length", sum(map(len, texts)), "the length of the system's text")
    except Refused as error:
        raise Place(places[0].origin).error(reworded(error)) from None
    try:
        return System(statement, DEFAULT_LIMITS)
    except Refused as error:
        counts = range(1, len(places))
        at = bisect_left(counts, True, key=lambda count: bool(objection(_beginning(statement, count))))
        if isinstance(error, NotProved) and statement.forcing_period and at < len(texts):
            fix = f"make the terms in t repeat after forcing_period = {statement.forcing_period}"
            raise places[at].error(f"{error.args[1]}; {fix}, or correct that period") from None
        raise places[at].error(reworded(error)) from None

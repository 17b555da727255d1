"""A system as it is printed. Of a certificate's own text, only names and tokens that were parsed appear."""

from collections.abc import Iterator
from itertools import count
from typing import Any

from checker.language.parser import spelled, tokens_of
from checker.language.system import Statement, System

_LABELS = {"energy": "for the energy {H}:", "level": "on the level:", "forcing_period": "with the period:"}


def symbol(wanted: str, statement: Statement) -> str:
    """A symbol of the theorem's own: T, or else the first of T1, T2, ... that is none of the system's names."""
    taken = {*statement.variables, *statement.parameters, *dict(statement.definitions)}
    candidates = (f"{wanted}{number or ''}" for number in count())
    return next(name for name in candidates if not taken & {name, f"d{name}"})  # dH/dx must not read as a quotient


def system_record(statement: Statement) -> dict[str, Any]:
    names, half, H = statement.variables, len(statement.variables) // 2, symbol("H", statement)
    derived = [f"d{H}/d{name}" for name in names[half:]] + [f"-d{H}/d{name}" for name in names[:half]]
    texts = {key: getattr(statement, key) for key in _LABELS}
    return {
        "variables": names,
        "parameters": {name: str(value) for name, value in statement.parameters.items()},
        "definitions": {name: spelled(tokens_of(text)) for name, text in statement.definitions},
        "equations": [spelled(tokens_of(text)) for text in statement.equations or derived],
    } | {key: spelled(tokens_of(text)) for key, text in texts.items() if text}


def used_names(statement: Statement) -> set[str]:
    """The tokens on which the theorem depends. An unused name could be a decoy, spelled like the one that matters."""
    texts = [*(statement.equations or []), statement.period, *(getattr(statement, key) for key in _LABELS)]
    texts += [text for integral in statement.integrals for text in integral]
    used = {token for text in texts for token in tokens_of(text or "")}
    for name, text in reversed(statement.definitions):
        used.update(tokens_of(text) if name in used else ())
    return used


def is_plain(system: System) -> bool:
    """Whether the theorem needs none of the words of clauses.py."""
    statement = system.statement
    extras = statement.uncertainty, statement.winding, statement.integrals, statement.period, statement.model
    return not (any(extras) or statement.signs or system.norm_preserving or "exprel" in used_names(statement))


def system_lines(statement: Statement) -> Iterator[str]:
    record, used = system_record(statement), used_names(statement)
    yield from map("{}' = {}".format, record["variables"], record["equations"])
    yield from (f"{_LABELS[key].format(H=symbol('H', statement))} {record[key]}" for key in _LABELS if key in record)
    for name, text in record["definitions"].items():
        yield f"where {name} = {text}" + " (unused)" * (name not in used)
    if values := record["parameters"]:
        yield "with " + ", ".join(f"{name} = {values[name]}" + " (unused)" * (name not in used) for name in values)

"""The text of a certificate's system (docs/language.md)."""

from checker.language.parser import parse_rational
from checker.language.system import Statement
from checker.reading.reader import Reader

_TEXTS = ("energy", "level", "forcing_period")
_EXTRAS = {1: "uncertainty", 2: "uncertainty integrals period winding signs model"}


def read_statement(reader: Reader, version: int) -> Statement:
    fields = reader.fields("variables parameters definitions", f"equations {' '.join(_TEXTS)} {_EXTRAS[version]}")
    variables = [item.text() for item in fields["variables"].items(1, 10_000)]
    reader.limits.enforce("dimension", len(variables), "the dimension")
    parameters = {name: item.text() for name, item in fields["parameters"].mapping().items()}
    pairs = [item.items(2) for item in fields["definitions"].items(0, 10_000)]
    definitions = [(name.text(), text.text()) for name, text in pairs]
    equations = [item.text() for item in fields["equations"].items(len(variables))] if "equations" in fields else None
    energy, level, forcing_period = texts = [fields[key].text() if key in fields else None for key in _TEXTS]
    everything = [*parameters.values(), *(text for _, text in definitions), *(equations or []), *filter(None, texts)]
    reader.limits.enforce("expression_length", length := sum(map(len, everything)), "the length of the system's text")
    values = {name: parse_rational(text) for name, text in parameters.items()}
    statement = Statement(variables, values, definitions, equations, energy, level, forcing_period, version=version)
    if fields.keys().isdisjoint(_EXTRAS[version].split()):
        return statement
    from checker.language.extras import with_extras

    return with_extras(statement, fields, length)

"""The text of a certificate's system (docs/format.md)."""

from checker.language.parser import parse_rational
from checker.language.system import Statement
from checker.reading.reader import Reader


def read_statement(reader: Reader, version: int) -> Statement:
    fields = reader.fields("variables parameters definitions", "equations energy level forcing_period uncertainty")
    variables = [item.text() for item in fields["variables"].items(1, 10_000)]
    reader.limits.enforce("dimension", len(variables), "the dimension")
    parameters = {name: item.text() for name, item in fields["parameters"].mapping().items()}
    pairs = [item.items(2) for item in fields["definitions"].items(0, 10_000)]
    definitions = [(name.text(), text.text()) for name, text in pairs]
    equations = [item.text() for item in fields["equations"].items(len(variables))] if "equations" in fields else None
    texts = {key: fields[key].text() for key in ("energy", "level", "forcing_period") if key in fields}
    everything = [*parameters.values(), *(text for _, text in definitions), *(equations or []), *texts.values()]
    reader.limits.enforce("expression_length", sum(map(len, everything)), "the length of the system's text")
    uncertainty = None
    if "uncertainty" in fields:
        bound = fields["uncertainty"].fields("epsilon decay")
        uncertainty = abs(parse_rational(bound["epsilon"].text())), bound["decay"].integer(2, "decay")
    values = {name: parse_rational(text) for name, text in parameters.items()}
    energy, level, forcing_period = texts.get("energy"), texts.get("level"), texts.get("forcing_period")
    return Statement(variables, values, definitions, equations, energy, level, forcing_period, uncertainty)

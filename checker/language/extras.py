"""The keys of `system` that few certificates have (docs/language.md)."""

from dataclasses import replace

from checker.language.parser import parse_rational
from checker.language.system import Statement
from checker.reading.reader import Reader

_LONGEST_LABEL = 200


def with_extras(statement: Statement, fields: dict[str, Reader], length: int) -> Statement:
    """`length` is that of the texts read so far."""
    n = len(statement.variables)
    if "uncertainty" in fields:
        bound = fields["uncertainty"].fields("epsilon decay")
        epsilon = abs(parse_rational(bound["epsilon"].text()))
        statement = replace(statement, uncertainty=(epsilon, bound["decay"].integer(2, "decay")))
    if "integrals" in fields:
        statement = replace(statement, integrals=tuple(map(_integral, fields["integrals"].items(1, n))))
    if "period" in fields:
        statement = replace(statement, period=fields["period"].text())
    if "winding" in fields:
        winding = tuple(item.integer(-(2**63), "harmonics") for item in fields["winding"].items(n))
        if not any(winding):
            fields["winding"].fail("left out if it is 0")
        statement = replace(statement, winding=winding)
    if "signs" in fields:
        signs = tuple((1, -1)[item.choice(1, -1)] for item in fields["signs"].items(1, 10_000))
        statement = replace(statement, signs=signs)
    if "model" in fields:
        label = fields["model"].fields("", "name id")
        statement = replace(statement, model=(_label(label.get("name")), _label(label.get("id"))))
    texts = [statement.period, *(text for integral in statement.integrals for text in integral)]
    length += sum(len(text or "") for text in texts)
    fields["variables"].limits.enforce("expression_length", length, "the length of the system's text")
    return statement


def _integral(reader: Reader) -> tuple[str, str | None]:
    fields = reader.fields("expression", "level")
    return fields["expression"].text(), fields["level"].text() if "level" in fields else None


def _label(reader: Reader | None) -> str:
    if reader and len(reader.text()) > _LONGEST_LABEL:
        reader.fail(f"at most {_LONGEST_LABEL} characters")
    return reader.text() if reader else ""

"""The sentences that `check` prints, typeset, so that a report cannot say anything else."""

import re

from checker.language.parser import NAME
from checker.language.system import Statement
from checker.output.statement import symbol
from prover.publish.reports.markup import Markup

# The checker's wish for each symbol, and ours. Its mu is an exponent, and our μ are the multipliers.
_SYMBOLS = {"gamma": "γ", "mu": "λ", "Phi": "Φ"} | {letter: letter for letter in "HIKQRTikstu"}
_RELATIONS = {"<=": "≤", ">=": "≥", "=": "=", "<": "<", ">": ">"}


def typeset(markup: Markup, statement: Statement, sentence: str) -> str:
    """Its formulas stand between backticks."""
    parts = sentence.split("`")
    return "".join(_formula(markup, statement, x) if i % 2 else _prose(markup, x) for i, x in enumerate(parts))


def _prose(markup: Markup, text: str) -> str:
    """A number with a sign or a point is a formula too, or its minus would be a hyphen, and could end a line."""
    parts = re.split(r"((?<= )(?:-\d+(?:\.\d+)?|\d+\.\d+)(?:e[-+]?\d+)?)", text)
    return "".join(markup.say("${}$", markup.decimal(x)) if i % 2 else markup.words(x) for i, x in enumerate(parts))


def _formula(markup: Markup, statement: Statement, formula: str) -> str:
    """A side with none of the theorem's own symbols is an expression of the system."""
    symbols = {symbol(wanted, statement): ours for wanted, ours in _SYMBOLS.items()}
    names = {*statement.variables, *statement.parameters, *dict(statement.definitions)}
    parts = []

    def translated(match: re.Match[str]) -> str:
        if match[0] in names:
            parts.append(markup.name(match[0]))
            return "{}"
        return (symbols | {"pi": "π", "*": " "}).get(match[0], match[0])

    template = ""
    for side in re.split(f"({'|'.join(_RELATIONS)})", formula):
        if side in _RELATIONS:
            template += f" {_RELATIONS[side]} "
        elif symbols.keys() & set(re.findall(rf"\b{NAME}", side)):
            template += re.sub(rf"\b{NAME}|\*(?![-0-9])", translated, side.strip())
        else:
            parts.append(markup.expression(side.strip()))
            template += "{}"
    return markup.say(f"${template}$", *parts)

"""Exact numbers, as people type them."""

import re

from flint import fmpq

from checker.language.parser import parse_rational
from prover.inputs.text.objects import as_typed
from prover.inputs.text.source import Place, plain_spaces, quoted

DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_SIGNS = str.maketrans(
    dict.fromkeys("−–—‐‑‒﹣－", "-") | dict.fromkeys("×·⋅∙•∗", "*") | dict.fromkeys("÷∕⁄", "/") | {"＋": "+", "ˆ": "^"}
)
_LONGEST = 1900  # so that a quotient of two such numbers is within the checker's 4000 characters


def plain_signs(text: str) -> str:
    """The text with ASCII in place of typographic minus, times and division signs."""
    return text if text.isascii() else plain_spaces(text).translate(_SIGNS)


def checker_decimal(decimal: str, place: Place) -> str:
    """A match of DECIMAL, as the checker spells it."""
    mantissa, _, exponent = decimal.lower().partition("e")
    whole, _, decimals = mantissa.partition(".")
    if len(decimal) > _LONGEST or len(whole + decimals) + abs(int(exponent or 0)) > _LONGEST:
        raise place.error(f"{quoted(decimal)} takes more than {_LONGEST} digits to write out; round or rescale it")
    return (whole or "0") + (f".{decimals}" if decimals else "") + (f"e{int(exponent)}" if exponent else "")


def plain_number(text: str, place: Place) -> fmpq | None:
    """The value of a decimal or of a quotient of two, and None for any other text."""
    text = plain_signs(text).strip()
    if re.fullmatch(r"[+-]?[0-9]*,[0-9]+(?:[eE][+-]?[0-9]+)?", text):
        thousands = re.fullmatch(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}", text)
        other = f", or {text.replace(',', '')} if the comma marks thousands" if thousands else ""
        raise place.error(f"{quoted(text)} has a comma; write {text.replace(',', '.')}{other}")
    match = re.fullmatch(rf"([+-]?)\s*({DECIMAL})(?:\s*/\s*([+-]?)({DECIMAL}))?", text)
    if not match:
        return None
    numerator = parse_rational(match[1] + checker_decimal(match[2], place))
    denominator = parse_rational(match[3] + checker_decimal(match[4], place)) if match[4] else fmpq(1)
    if denominator == 0:
        raise place.error(f"{quoted(text)} divides by zero; correct the denominator")
    return numerator / denominator


def read_number(number: object, what: str) -> fmpq:
    """The exact value of a typed number. `what` names it in the message."""
    text = as_typed(number, Place(what)).text
    value = plain_number(text, Place(what))
    if value is None:
        raise Place(what).error(f"{quoted(text)} is not a number; write it like 18.08, 1e-3 or 8/3")
    return value

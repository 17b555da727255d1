"""Expressions, numbers and file names in LaTeX: never as commands, and with places where a long one can break."""

import re

from checker.language.parser import FUNCTIONS, tokens_of
from prover.publish.summary import Balls
from prover.publish.symbols import tex_name

_BREAK = "\\allowbreak "
# Dearer than TeX's own break after + or -, so that a term is split only if it must be.
_RELUCTANT_BREAK = "\\penalty900 "
_UNBROKEN = 24
# Where the typewriter font has its upright quotation marks. Every other character is at its ASCII place.
_QUOTES = {"'": 13, "`": 18}


def typewriter(text: str) -> str:
    """Printable ASCII, letter for letter."""
    letters = [c if c.isalnum() else "\\ " if c == " " else f"\\symbol{{{_QUOTES.get(c, ord(c))}}}" for c in text]
    return "\\texttt{" + _BREAK.join("".join(letters[i : i + 16]) for i in range(0, len(letters), 16)) + "}"


def name(text: str) -> str:
    if len(text) <= _UNBROKEN:
        return tex_name(text)
    pieces = (text[i : i + 8].replace("_", "\\_") for i in range(0, len(text), 8))
    return _BREAK.join(f"\\mathit{{{piece}}}" for piece in pieces)


def decimal(text: str) -> str:
    mantissa, _, exponent = text.partition("e")
    digits = _BREAK.join(mantissa[i : i + _UNBROKEN] for i in range(0, len(mantissa), _UNBROKEN))
    return f"{digits}{{\\times}}10^{{{int(exponent)}}}" if exponent else digits


def with_radius(centre: str, balls: Balls) -> str:
    """A line may break before the ±, but not after it."""
    return centre if balls.radius == "0" else f"{centre}{_BREAK}\\;{{\\pm}}\\;{decimal(balls.radius)}"


def number(balls: Balls) -> str:
    real, *imaginary = map(decimal, balls.centres)
    for part in imaginary:
        real += f"{_BREAK}\\;{{{'-' if part.startswith('-') else '+'}}}\\;{part.removeprefix('-')}\\,i"
    return with_radius(real, balls)


def vector(balls: Balls) -> str:
    entries = (re.sub("^-", "{-}", decimal(centre)) for centre in balls.centres)
    return with_radius("(" + f",{_BREAK}\\ ".join(entries) + ")", balls)


def expression(text: str) -> str:
    """An expression that the checker has parsed, as a formula on as many lines as it needs."""
    return _formula(tokens_of(text))


def _formula(tokens: list[str]) -> str:
    # For each open parenthesis: whether its current term has a quotient, after which a product needs its dot.
    parts, divided, i = [], [False], 0
    while i < len(tokens):
        token, i = tokens[i], i + 1
        if token == "^" and len("".join(power := _operand(tokens, i))) <= _UNBROKEN:
            inside = power[1:-1] if power[0] == "(" else power
            parts.append(f"^{{{_formula(inside)}}}")
            i += len(power)
        elif token == "sqrt" and len("".join(argument := _operand(tokens, i))) <= _UNBROKEN:
            parts.append(f"\\sqrt{{{_formula(argument[1:-1])}}}")
            i += len(argument)
        elif token == "*":
            plain = not divided[-1] and (tokens[i][0].isalpha() or tokens[i] == "(")
            parts.append(f"{_RELUCTANT_BREAK}\\," if plain else "\\cdot ")
        elif token == "^":
            parts.append("\\mathbin{\\hat{\\ }}")
            divided[-1] = True
        elif token in "+-/()":
            if token == "(":
                divided.append(False)
            elif token == ")":
                divided.pop()
            elif token == "/" or i == 1 or tokens[i - 2] not in "*/^+-":
                divided[-1] = token == "/"
            parts.append(token + (_RELUCTANT_BREAK if token == "/" and len(tokens) > 4 else ""))
        elif token[0].isdigit():
            parts.append(f"({decimal(token)})" if "e" in token else decimal(token))
        else:
            parts.append(f"\\operatorname{{{token}}}" if token in FUNCTIONS else name(token))
    return "".join(parts)


def _operand(tokens: list[str], start: int) -> list[str]:
    """The tokens of the operand that begins here: signs, and then a number, a name, a call or parentheses."""
    depth, end = 0, start
    while True:
        token, end = tokens[end], end + 1
        depth += (token == "(") - (token == ")")
        if depth == 0 and token not in ("+", "-", *FUNCTIONS):
            return tokens[start:end]


def condition_name(text: str) -> str:
    """The checker's name for an inequality's left side, such as "Y + Z1 r + Z2 r^2 of the tail"."""
    formula, of, place = text.partition(" of ")
    return "$" + re.sub(r"Z(\d)", r"Z_\1", formula) + "$" + of + place

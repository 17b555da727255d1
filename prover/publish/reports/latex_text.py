"""Expressions, numbers and file names in LaTeX: never as commands, and with places where a long one can break."""

import re

from checker.language.parser import tokens_of
from prover.publish.notation import tex_name
from prover.publish.reports.summary import Balls

_BREAK = "\\allowbreak "
# Dearer than TeX's own break after + or -, so that a term is split only if it must be.
_RELUCTANT_BREAK = "\\penalty900 "
_LAST_RESORT = "\\penalty5000 "
_CARET = "\\mathbin{\\hat{\\ }}"
_UNBROKEN = 24
# Where the typewriter font has its upright quotation marks. Every other character is at its ASCII place.
_QUOTES = {"'": 13, "`": 18}


def typewriter(text: str) -> str:
    """Printable ASCII, letter for letter."""
    letters = [c if c.isalnum() else "\\ " if c == " " else f"\\symbol{{{_QUOTES.get(c, ord(c))}}}" for c in text]
    return "\\textup{\\texttt{" + _BREAK.join("".join(letters[i : i + 16]) for i in range(0, len(letters), 16)) + "}}"


def words(text: str) -> str:
    """In the text's own font where that has the character."""
    return re.sub(r"[^A-Za-z0-9 ,.;:()'=+/-]+", lambda match: typewriter(ascii(match[0])[1:-1]), text)


def name(text: str) -> str:
    if len(text) <= _UNBROKEN:
        return tex_name(text)
    pieces = (piece.replace("_", "\\_") for piece in re.findall("[^_]{1,8}_?|_", text))
    return _LAST_RESORT.join(f"\\mathit{{{piece}}}" for piece in pieces)


def decimal(text: str) -> str:
    mantissa, _, exponent = text.partition("e")
    if not exponent:
        return _breakable(mantissa)
    power = re.sub(r"^\+?(-?)0*(?=.)", r"\1", exponent)
    raised = f"^{{{power}}}" if len(power) <= _UNBROKEN else f"{_CARET}({_breakable(power)})"
    return f"{_breakable(mantissa)}{_LAST_RESORT * (len(power) > 4)}{{\\times}}10{raised}"


def _breakable(digits: str) -> str:
    return _BREAK.join(digits[i : i + _UNBROKEN] for i in range(0, len(digits), _UNBROKEN))


def with_radius(centre: str, balls: Balls) -> str:
    """A line may break before the ±, but not after it."""
    return centre if balls.radius == "0" else f"{centre}{_BREAK}\\;{{\\pm}}\\;{decimal(balls.radius)}"


def number(balls: Balls) -> str:
    real, *imaginary = map(decimal, balls.centres)
    for part in imaginary:
        real += f"{_BREAK}\\;{{{'-' if part.startswith('-') else '+'}}}\\;{part.removeprefix('-')}\\,\\mathrm{{i}}"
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
        elif token == "sqrt" and _is_call(tokens, i) and len("".join(argument := _operand(tokens, i))) <= _UNBROKEN:
            parts.append(f"\\sqrt{{{_formula(argument[1:-1])}}}")
            i += len(argument)
        elif token == "*":
            plain = not divided[-1] and (tokens[i][0].isalpha() or tokens[i] == "(")
            plain &= not _is_word(tokens, i - 2) and not _is_word(tokens, i)
            parts.append(f"{_RELUCTANT_BREAK}\\," if plain else "\\cdot ")
        elif token == "^":
            parts.append(_CARET)
            divided[-1] = True
        elif token in "+-/()":
            if token == "(":
                divided.append(False)
            elif token == ")":
                divided.pop()
            elif token == "/" or i == 1 or tokens[i - 2] not in "*/^+-":
                divided[-1] = token == "/"
            parts.append(token + (_RELUCTANT_BREAK if token == "/" and len(tokens) > 4 else ""))
        elif token == ",":
            divided[-1] = False
            parts.append(f",{_RELUCTANT_BREAK}")
        elif token[0].isdigit():
            parts.append(f"({decimal(token)})" if "e" in token else decimal(token))
        else:
            parts.append(f"\\operatorname{{{token}}}" if _is_call(tokens, i) else name(token))
    return "".join(parts)


def _is_word(tokens: list[str], place: int) -> bool:
    """A name of several letters, which a thin space would not part clearly from its neighbour."""
    token = tokens[place]
    return token[0].isalpha() and not _is_call(tokens, place + 1) and name(token).startswith("\\mathit")


def _is_call(tokens: list[str], following: int) -> bool:
    """Whether the token before this place is a function. A system's own name may be spelled like one."""
    return tokens[following : following + 1] == ["("]


def _operand(tokens: list[str], start: int) -> list[str]:
    """The tokens of the operand that begins here: signs, and then a number, a name, a call or parentheses."""
    depth, end = 0, start
    while True:
        token, end = tokens[end], end + 1
        depth += (token == "(") - (token == ")")
        if depth == 0 and token not in ("+", "-") and not _is_call(tokens, end):
            return tokens[start:end]

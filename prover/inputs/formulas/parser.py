"""Translation of one typed expression into tokens of the checker's language."""

import re
from collections.abc import Mapping
from typing import Protocol

from checker.language.parser import FUNCTIONS, spelled
from checker.limits import DEFAULT_LIMITS
from prover.errors import BadInput
from prover.inputs.formulas.functions import SMOOTH_STEP
from prover.inputs.text.numerals import DECIMAL, checker_decimal, plain_signs
from prover.inputs.text.source import Place, Typed, quoted

Tokens = list[str]
_WORD = r"[^\W\d]\w*"
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOWERED = str.maketrans(_RAISED + "⁻⁺", "0123456789-+")


def grouped(tokens: Tokens) -> Tokens:
    """The tokens as one operand: in parentheses, unless they are a single name, number, call or group already."""
    depth = 0
    for token in tokens:
        depth += (token == "(") - (token == ")")
        if depth == 0 and token in ("+", "-", "*", "/", "^"):
            return ["(", *tokens, ")"]
    return tokens


def require_short(tokens: Tokens, place: Place) -> None:
    if len(tokens) > DEFAULT_LIMITS.expression_length:
        raise place.error("the expression is too long once it is written out; name its repeated parts")


def _split(text: str) -> Tokens:
    text = re.sub(f"[⁻⁺]?[{_RAISED}]+", lambda power: f"^{power[0].translate(_LOWERED)} ", plain_signs(text))
    return re.findall(rf"{DECIMAL}|{_WORD}|\S", text.replace("**", "^").replace("√", " sqrt "))


class Names(Protocol):
    """What a translation asks about the names that it meets."""

    xppaut: bool

    def spelling(self, typed: Typed) -> str: ...
    def is_value(self, name: str) -> bool: ...
    def value(self, name: str, place: Place) -> Tokens: ...
    def arity(self, name: str, place: Place) -> int: ...
    def call(self, name: str, values: list[Tokens], place: Place) -> Tokens: ...


class Translation:
    """Recursive descent. `arguments` holds the values of a function's arguments while its body is translated."""

    def __init__(self, typed: Typed, scope: Names, arguments: Mapping[str, Tokens]) -> None:
        self.place, self.scope, self.arguments = typed.place, scope, arguments
        self.typed, self.position, self.depth = _split(typed.text), 0, 0
        if not self.typed:
            raise self.place.error("the expression is empty; write one, or 0")
        self.tokens = self._sum()
        if self._next():
            raise self._unexpected()

    def _next(self) -> str:
        return self.typed[self.position] if self.position < len(self.typed) else ""

    def _take(self) -> str:
        token = self._next()
        self.position += 1
        return token

    def _sum(self) -> Tokens:
        # The checker has the same precedence, so sums and products pass through as they are.
        tokens = self._factor()
        while self._next() in ("+", "-", "*", "/"):
            tokens += [self._take(), *self._factor()]
            require_short(tokens, self.place)
        return tokens

    def _signs(self) -> Tokens:
        signs = []
        while self._next() in ("+", "-"):
            signs.append(self._take())
        return signs

    def _factor(self) -> Tokens:
        signs, start, base = self._signs(), self.position, self._operand()
        powers = 0
        while self._next() == "^":
            if powers and not self.scope.xppaut:
                chain = quoted(spelled(self.typed[start : self.position + 2]))
                raise self.place.error(f"{chain} is ambiguous, as a^b^c always is; write (a^b)^c or a^(b^c)")
            # XPPAUT takes a chain of powers from the left.
            base = [*grouped(base), self._take(), *self._signs(), *self._operand()]
            powers += 1
        return signs + base

    def _operand(self) -> Tokens:
        token = self._next()
        if re.fullmatch(DECIMAL, token):
            return [checker_decimal(self._take(), self.place)]
        if token == "(":
            return ["(", *self._enclosed(1, "")[0], ")"]
        if not re.fullmatch(_WORD, token):
            raise self._unexpected()
        name = self.scope.spelling(Typed(self._take(), self.place))
        if self._next() != "(":
            return self.arguments.get(name) or self.scope.value(name, self.place)
        if name in self.arguments or self.scope.is_value(name):
            raise self.place.error(f"{token} is not a function; write {token}*(...) for a product, or {token} alone")
        if name in FUNCTIONS:
            return [name, "(", *self._enclosed(1, name)[0], ")"]
        return self.scope.call(name, self._enclosed(self.scope.arity(name, self.place), name), self.place)

    def _enclosed(self, count: int, function: str) -> list[Tokens]:
        self.depth += 1
        if self.depth > DEFAULT_LIMITS.expression_depth:
            raise self.place.error("the parentheses are nested too deeply; name the inner parts")
        self._take()
        parts = [self._sum()]
        while function and self._next() == ",":
            self._take()
            parts.append(self._sum())
        if not self._next():
            raise self.place.error("a ( is never closed; add the missing )")
        if self._next() != ")":
            raise self._unexpected()
        if len(parts) != count:
            takes = "1 argument" if count == 1 else f"{count} arguments"
            raise self.place.error(f"{function} takes {takes} but has {len(parts)}; check the commas")
        self._take()
        self.depth -= 1
        return parts

    def _unexpected(self) -> BadInput:
        before, found, after = ["", *self.typed, "", ""][self.position : self.position + 3]
        if not found:
            message = f"the expression ends after {before}; complete it"
        elif found == "," and before[-1:].isdigit() and after[:1].isdigit():
            message = f"'{before},{after}' has a comma; write {before}.{after}"
        elif found[0] == "." and before[-1:].isdigit():
            message = f"{quoted(before + found)} is not a number; use one decimal point, and no thousands marks"
        elif re.fullmatch(rf"{DECIMAL}|{_WORD}|\(", found):
            message = f"there is no operator between {before} and {found}; write {before}*{found} for a product"
        elif found == ")" and not self.depth:
            message = "a ) closes nothing; remove it, or add the missing ("
        elif found in ")*/^":
            message = f"a number or a name is missing before {found}; add it, or remove the extra operator"
        elif found in "<>&|":
            message = (
                f"{found} is a test or an absolute value, which is not analytic and cannot be proved; {SMOOTH_STEP}"
            )
        elif found in "[]{}":
            message = f"{found} has no meaning here; group with ( ), and write x[1] as x1"
        elif found in "'′":
            message = f"the derivative {before}' cannot appear in an expression; give it a variable and an equation"
        else:
            message = f"the character {found!r} has no meaning in an expression; use numbers, names and + - * / ^ ( )"
        return self.place.error(message)

"""Translation of one typed expression into a tree."""

import re
from collections.abc import Mapping
from functools import reduce
from typing import Protocol

from checker.limits import DEFAULT_LIMITS
from prover.errors import BadInput
from prover.inputs.formulas.conditions import as_condition, combined
from prover.inputs.formulas.functions import ALIASES, ARITIES, STEPS, UNPROVABLE
from prover.inputs.formulas.tree import COMPARISONS, Node, bare, grouped, make, number, refused, total
from prover.inputs.text.numerals import DECIMAL, checker_decimal, plain_signs
from prover.inputs.text.source import Place, Typed, quoted

_WORD = r"[^\W\d]\w*"
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOWERED = str.maketrans(_RAISED + "⁻⁺", "0123456789-+")
_TESTS = (
    {sign: sign for sign in COMPARISONS}
    | {"≤": "<=", "≥": ">=", "≠": "!="}
    | dict.fromkeys(("and", "&", "&&"), "and")
    | dict.fromkeys(("or", "|", "||"), "or")
)
_INDEX = "i'"


class Names(Protocol):
    """What a translation asks about the names that it meets."""

    xppaut: bool

    def spelling(self, typed: Typed) -> str: ...
    def is_value(self, name: str) -> bool: ...
    def is_declared(self, name: str) -> bool: ...
    def value(self, name: str, place: Place) -> Node: ...
    def refusal(self, name: str, place: Place) -> BadInput | None: ...
    def arity(self, name: str, place: Place) -> int: ...
    def call(self, name: str, values: list[Node], place: Place) -> Node: ...
    def integer(self, node: Node, what: str, place: Place) -> int: ...
    def shifted(self, name: str, offset: int, place: Place) -> Node: ...


def short(node: Node, place: Place) -> Node:
    if node.size > DEFAULT_LIMITS.expression_length:
        raise place.error("the expression is too long once it is written out; name its repeated parts")
    return node


def _split(text: str) -> list[str]:
    text = re.sub(f"[⁻⁺]?[{_RAISED}]+", lambda power: f"^{power[0].translate(_LOWERED)} ", plain_signs(text))
    return re.findall(rf"{DECIMAL}|{_WORD}|[<>=!]=|&&|\|\||\S", text.replace("**", "^").replace("√", " sqrt "))


class Translation:
    """Recursive descent. `arguments` holds the values of a function's arguments while its body is translated."""

    def __init__(self, typed: Typed, scope: Names, arguments: Mapping[str, Node]) -> None:
        self.place, self.scope, self.arguments = typed.place, scope, dict(arguments)
        self.typed, self.position, self.depth = _split(typed.text), 0, 0
        if not self.typed:
            raise self.place.error("the expression is empty; write one, or 0")
        self.tree = self._expression()
        if self._next():
            raise self._unexpected()

    def _next(self) -> str:
        return self.typed[self.position] if self.position < len(self.typed) else ""

    def _take(self) -> str:
        token = self._next()
        self.position += 1
        return token

    def _expression(self) -> Node:
        operands, operators = [self._sum()], []
        while self._next() in _TESTS:
            operators.append(_TESTS[self._take()])
            operands.append(self._sum())
        return combined(operands, operators, self.scope.xppaut, self.place)

    def _sum(self) -> Node:
        terms = [self._product()]
        while self._next() in ("+", "-"):
            terms.append(self._product() if self._take() == "+" else make("-", self._product()))
        return short(make("+", *terms), self.place) if len(terms) > 1 else terms[0]

    def _product(self) -> Node:
        factors = [self._factor()]
        while self._next() in ("*", "/"):
            factors.append(self._factor() if self._take() == "*" else make("/", self._factor()))
        return short(make("*", *factors), self.place) if len(factors) > 1 else factors[0]

    def _negative(self) -> bool:
        negative = False
        while self._next() in ("+", "-"):
            negative ^= self._take() == "-"
        return negative

    def _factor(self) -> Node:
        negative, start, base = self._negative(), self.position, self._operand()
        powers = 0
        while self._next() == "^":
            if powers and not self.scope.xppaut:
                chain = quoted("".join(self.typed[start : self.position + 2]))
                raise self.place.error(f"{chain} is ambiguous, as a^b^c always is; write (a^b)^c or a^(b^c)")
            self._take()
            exponent = make("-", self._operand()) if self._negative() else self._operand()
            # XPPAUT takes a chain of powers from the left.
            base = short(make("^", grouped(base), exponent), self.place)
            powers += 1
        return make("-", base) if negative else base

    def _operand(self) -> Node:
        token = self._next()
        if re.fullmatch(DECIMAL, token):
            return Node("number", text=checker_decimal(self._take(), self.place))
        if token == "(":
            return make("()", *self._enclosed(1, ""))
        if not re.fullmatch(_WORD, token):
            raise self._unexpected()
        name = self.scope.spelling(Typed(self._take(), self.place))
        if name + self._next() == _INDEX and _INDEX in self.arguments:
            return self.arguments[name + self._take()]
        if self._next() == "[":
            raise self._unexpected()
        if self._next() != "(":
            return self.arguments.get(name) or self.scope.value(name, self.place)
        if name in self.arguments or self.scope.is_value(name):
            raise self.place.error(f"{token} is not a function; write {token}*(...) for a product, or {token} alone")
        if not self.scope.is_declared(name):
            if self.scope.xppaut and name in ("sum", "shift"):
                return self._series() if name == "sum" else self._shift()
            if (function := ALIASES.get(name, name)) in ARITIES:
                return self._built_in(function)
        if error := self.scope.refusal(name, self.place):
            self._skip_enclosed()
            return refused(error)
        return self.scope.call(name, self._enclosed(self.scope.arity(name, self.place), name), self.place)

    def _built_in(self, function: str) -> Node:
        if function == "if" and self.scope.xppaut:
            parts = self._enclosed(1, "if")
            for word in ("then", "else"):
                self._expect(word, "if(test)then(a)else(b)")
                parts += self._enclosed(1, word)
        else:
            parts = self._enclosed(ARITIES[function], function)
        if function in ("if", "not"):
            parts[0] = as_condition(parts[0], self.scope.xppaut)
        if function in ("min", "max"):
            return reduce(lambda a, b: make(function, a, b), parts)
        refusal = str(self.place.error(UNPROVABLE[function])) if function in STEPS else ""
        return short(make(function, *parts, refusal=refusal), self.place)

    def _series(self) -> Node:
        """XPPAUT's sum(first, last)of(term), in which i' counts."""
        first, last = (self.scope.integer(end, "a limit of sum", self.place) for end in self._enclosed(2, "sum"))
        self._expect("of", "sum(first,last)of(term)")
        short(Node("+", size=last - first), self.place)
        start, outer, terms, size = self.position, self.arguments, [], 0
        for index in range(first, last + 1):
            self.position, self.arguments = start, outer | {_INDEX: grouped(number(index))}
            terms += self._enclosed(1, "of")
            size += terms[-1].size
            short(Node("+", size=size), self.place)
        self.position, self.arguments = start, outer
        self._skip_enclosed()
        return grouped(total(terms))

    def _shift(self) -> Node:
        origin, offset = map(bare, self._enclosed(2, "shift"))
        if origin.refusal:
            return origin
        if origin.head != "name":
            raise self.place.error("shift counts from a name; write it as shift(x0, 2)")
        return self.scope.shifted(
            origin.text, self.scope.integer(offset, "the offset of shift", self.place), self.place
        )

    def _expect(self, word: str, form: str) -> None:
        if self._take().lower() != word or self._next() != "(":
            raise self.place.error(f"{word}(...) is missing; write {form}")

    def _skip_enclosed(self) -> None:
        depth = 0
        while token := self._take():
            depth += (token == "(") - (token == ")")
            if depth == 0:
                return
        raise self.place.error("a ( is never closed; add the missing )")

    def _enclosed(self, count: int, function: str) -> list[Node]:
        self.depth += 1
        if self.depth > DEFAULT_LIMITS.expression_depth:
            raise self.place.error("the parentheses are nested too deeply; name the inner parts")
        self._take()
        parts = [self._expression()]
        while function and self._next() == ",":
            self._take()
            parts.append(self._expression())
        if not self._next():
            raise self.place.error("a ( is never closed; add the missing )")
        if self._next() != ")":
            raise self._unexpected()
        takes_more = function in ("min", "max") and not self.scope.is_declared(function)
        if len(parts) < count or (len(parts) > count and not takes_more):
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
        elif re.fullmatch(rf"{DECIMAL}|{_WORD}|\(", found) and found not in _TESTS:
            message = f"there is no operator between {before} and {found}; write {before}*{found} for a product"
        elif found == ")" and not self.depth:
            message = "a ) closes nothing; remove it, or add the missing ("
        elif found in ")*/^":
            message = f"a number or a name is missing before {found}; add it, or remove the extra operator"
        elif found in ("|", "||"):
            message = "| and || stand between two conditions; write abs(u) for |u|"
        elif found in _TESTS:
            message = f"a number or a name is missing before {found}; add it"
        elif found == "=":
            message = "= has no meaning in an expression; write == for a test"
        elif found in "[]{}":
            message = f"{found} has no meaning here; group with ( ), and write x[1] as x1"
        elif found in "'′":
            message = f"the derivative {before}' cannot appear in an expression; give it a variable and an equation"
        else:
            message = f"the character {found!r} has no meaning in an expression; use numbers, names and + - * / ^ ( )"
        return self.place.error(message)

"""The one language in which the checker reads equations (docs/language.md gives the grammar)."""

import re
from collections.abc import Mapping

from flint import fmpq, fmpz

from checker.conditions import Malformed
from checker.language.algebra import Algebra, Expression, number, rational

NAME = r"[A-Za-z][A-Za-z0-9_]{0,63}"
NUMBER = r"([0-9]+)(?:\.([0-9]+))?(?:e([+-]?[0-9]{1,4}))?"
# No system may define these names. It may define those of the later functions, which it then cannot call.
FUNCTIONS = ("sqrt", "exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh")


def tokens_of(text: str) -> list[str]:
    tokens = [match[0] for match in re.finditer(rf"{NAME}|{NUMBER}|[^ ]", text)]
    for token in tokens:
        if not re.fullmatch(rf"{NAME}|{NUMBER}|[-+*/^(),]", token):
            raise Malformed(f"the character {token!a} has no meaning in an expression")
    return tokens


def spelled(tokens: list[str]) -> str:
    """The tokens with uniform spacing. This, never a certificate's own text, is what gets printed."""
    spaced = (f" {b} " if b in "+-" and a not in "+-*/^(," else b for a, b in zip(["(", *tokens], tokens, strict=False))
    return "".join(spaced).replace(",", ", ")


def parse_rational(text: str) -> fmpq:
    """A decimal number or a quotient of integers, exactly."""
    match = re.fullmatch(rf"([+-]?){NUMBER}(?:/([0-9]*[1-9][0-9]*))?", text) if len(text) <= 4000 else None
    if not match:
        raise Malformed(f"{text[:40]!a} is not a number such as 18.0815, 1e-3 or 8/3")
    sign, whole, decimals, exponent, denominator = match.groups("")
    value = fmpq(fmpz(whole + decimals), fmpz(denominator or 1)) * fmpq(10) ** (int(exponent or 0) - len(decimals))
    return -value if sign == "-" else value


class Parser:
    """Recursive descent. `Parser(...).result` is the expression that the text means, given the names in scope."""

    def __init__(self, text: str, algebra: Algebra, scope: Mapping[str, Expression]) -> None:
        self.algebra, self.scope = algebra, scope
        self.tokens, self.position, self.depth = tokens_of(text), 0, 0
        self.result = self._sum()
        self.expect("")

    def since(self, start: int) -> str:
        """The text from this position on, for a message."""
        return spelled(self.tokens[start : min(self.position, start + 60)]).lstrip("+")

    def expect(self, wanted: str) -> None:
        before, found = self.since(max(0, self.position - 3)), self._take()
        if found != wanted:
            raise Malformed(f"found {found[:40] or 'the end'} after {before}; an operator or a parenthesis is missing")

    def until(self, closing: str) -> Expression:
        """A sum inside parentheses, and the token that ends it."""
        self.depth += 1
        self.algebra.limits.enforce("expression_depth", self.depth, "the nesting of parentheses")
        result = self._sum()
        self.expect(closing)
        self.depth -= 1
        return result

    def _next(self) -> str:
        return self.tokens[self.position] if self.position < len(self.tokens) else ""

    def _take(self) -> str:
        token = self._next()
        self.position += 1
        return token

    def _sum(self) -> Expression:
        terms = [self._product()]
        while self._next() in ("+", "-"):
            terms.append(self._product())  # which takes the sign with it
        return self.algebra.add(*terms)

    def _product(self) -> Expression:
        start, result = self.position, self._factor()
        while self._next() in ("*", "/"):
            operator, factor = self._take(), self._factor()
            if operator == "/":
                factor = self.algebra.power(factor, -1, self.since(start))
            result = self.algebra.multiply(result, factor)
        return result

    def _signs(self) -> Expression:
        sign = 1
        while self._next() in ("+", "-"):
            sign *= -1 if self._take() == "-" else 1
        return number(sign)

    def _factor(self) -> Expression:
        sign = self._signs()
        start, result = self.position, self._primary()
        if self._next() == "^":
            self._take()
            exponent = self.algebra.multiply(self._signs(), self._primary())
            if self._next() == "^":
                raise Malformed("a^b^c is ambiguous; write (a^b)^c or a^(b^c)")
            result = self._power(result, exponent, self.since(start))
        return self.algebra.multiply(sign, result)

    def _power(self, base: Expression, exponent: Expression, text: str) -> Expression:
        if (value := rational(exponent)) is not None and value.q == 1:
            return self.algebra.power(base, int(value.p), text)
        from checker.language.functions import real_power

        return real_power(self.algebra, base, exponent, text)

    def _primary(self) -> Expression:
        token = self._take()
        if token[:1].isdigit():
            return number(parse_rational(token))
        if token in self.scope:
            return self.scope[token]
        if token == "(":
            return self.until(")")
        if not token[:1].isalpha():
            raise Malformed(f"found {token or 'the end'} where a number, a name or ( should be")
        from checker.language.functions import call

        return call(self, token)

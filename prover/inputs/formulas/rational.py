"""Formulas as quotients of polynomials in lowest terms, in which equal formulas are equal.

The unknowns are the names, and the calls of functions. Nothing is assumed of a function, but that exp(-u) = 1/exp(u).
"""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from checker.language.parser import parse_rational
from prover.inputs.formulas.tree import Node, make, names_in, negated, number, power, product, total

_MOST_UNKNOWNS, _MOST_PRODUCTS, _HIGHEST_DEGREE, _MOST_BITS = 192, 20_000, 200, 50_000
_CONTEXT = fmpq_mpoly_ctx.get(("u", _MOST_UNKNOWNS), "lex")


class Intractable(Exception):
    """The formula divides by zero, or is too large to multiply out."""


def _times(a: fmpq_mpoly, b: fmpq_mpoly) -> fmpq_mpoly:
    if len(a) * len(b) > _MOST_PRODUCTS or a.total_degree() + b.total_degree() > _HIGHEST_DEGREE:
        raise Intractable
    if (result := a * b).leading_coefficient().height_bits() > _MOST_BITS:
        raise Intractable
    return result


@dataclass(frozen=True)
class Quotient:
    above: fmpq_mpoly
    below: fmpq_mpoly

    @staticmethod
    def of(above: fmpq_mpoly | fmpq | int, below: fmpq_mpoly | None = None) -> "Quotient":
        above = above if isinstance(above, fmpq_mpoly) else _CONTEXT.constant(above)
        if below is None:
            return Quotient(above, _CONTEXT.constant(1))
        if below.is_zero():
            raise Intractable
        common = above.gcd(below) * below.leading_coefficient()
        return Quotient(above / common, below / common)

    def __add__(self, other: "Quotient") -> "Quotient":
        above = _times(self.above, other.below) + _times(other.above, self.below)
        return Quotient.of(above, _times(self.below, other.below))

    def __neg__(self) -> "Quotient":
        return Quotient(-self.above, self.below)

    def __sub__(self, other: "Quotient") -> "Quotient":
        return self + -other

    def __mul__(self, other: "Quotient") -> "Quotient":
        return Quotient.of(_times(self.above, other.above), _times(self.below, other.below))

    def __truediv__(self, other: "Quotient") -> "Quotient":
        return self * Quotient(other.below, other.above)

    def __pow__(self, exponent: int) -> "Quotient":
        result = Quotient.of(1)
        for _ in range(abs(exponent)):
            result = result * self if exponent > 0 else result / self
        return result

    @property
    def rational(self) -> fmpq | None:
        return self.above.leading_coefficient() if self.above.is_constant() and self.below.is_one() else None


@dataclass(frozen=True)
class Unknown:
    """`node` prints it. It `moves` if it depends on the state or the time."""

    head: str
    arguments: tuple[Quotient, ...]
    node: Node
    moves: bool


class Quotients:
    """The unknowns of some formulas. Names with `values` are numbers, and the `moving` ones are the state and time."""

    def __init__(self, definitions: Mapping[str, Node], values: Mapping[str, fmpq], moving: Collection[str]) -> None:
        self.definitions, self.moving = definitions, moving
        self.named = {name: Quotient.of(value) for name, value in values.items()}
        self.unknowns: list[Unknown] = []
        self.exponents: list[tuple[Quotient, Node]] = []  # the argument of each exp, as it was written

    def __call__(self, node: Node) -> Quotient:
        """Raises Intractable."""
        if node.head == "number":
            return Quotient.of(parse_rational(node.text))
        if node.head == "name":
            if node.text not in self.named:
                formula = self.definitions.get(node.text)
                self.named[node.text] = self(formula) if formula else self.unknown(node.text, (), node)
            return self.named[node.text]
        first, *rest = arguments = tuple(map(self, node.parts))
        match node.head:
            case "()" | "+":
                return sum(rest, first)
            case "-":
                return -first
            case "/":
                return Quotient.of(1) / first
            case "*":
                for factor in rest:
                    first *= factor
                return first
            case "^":
                return self._power(node, first, rest[0])
            case "exp":
                return self.exp(first, node.parts[0])
        return self.unknown(node.head, arguments, node)

    def _power(self, node: Node, base: Quotient, exponent: Quotient) -> Quotient:
        if (n := exponent.rational) is not None and n.q == 1 and abs(n) <= _HIGHEST_DEGREE:
            return base ** int(n.p)
        if self.moves(exponent) and not self.moves(base):
            return self(make("exp", product([node.parts[1], make("log", node.parts[0])])))
        return self.unknown("^", (base, exponent), node)

    def exp(self, argument: Quotient, written: Node) -> Quotient:
        self.exponents.append((argument, written))
        for i, unknown in enumerate(self.unknowns):
            if unknown.head == "exp" and unknown.arguments == (-argument,):
                return Quotient.of(_CONTEXT.gen(i)) ** -1
        return self.unknown("exp", (argument,), make("exp", written))

    def unknown(self, head: str, arguments: tuple[Quotient, ...], node: Node) -> Quotient:
        for i, unknown in enumerate(self.unknowns):
            if unknown.head == head and unknown.arguments == arguments:
                return Quotient.of(_CONTEXT.gen(i))
        if len(self.unknowns) == _MOST_UNKNOWNS:
            raise Intractable
        moves = any(name in self.moving for name in names_in(node, self.definitions))
        self.unknowns.append(Unknown(head, arguments, node, moves))
        return Quotient.of(_CONTEXT.gen(len(self.unknowns) - 1))

    def moves(self, value: Quotient | fmpq_mpoly) -> bool:
        if isinstance(value, Quotient):
            return self.moves(value.above) or self.moves(value.below)
        return any(unknown.moves and n > 0 for unknown, n in zip(self.unknowns, value.degrees(), strict=False))

    def exponential_terms(self, polynomial: fmpq_mpoly) -> list[tuple[Quotient, Quotient, Quotient]]:
        """The polynomial as a sum of terms A·e^p with distinct p, each given as p, A and e^p."""
        degrees = polynomial.degrees()
        exponentials = [i for i, unknown in enumerate(self.unknowns) if unknown.head == "exp" and degrees[i] > 0]
        if not exponentials and not polynomial.is_zero():
            return [(Quotient.of(0), Quotient.of(polynomial), Quotient.of(1))]
        # Sorted before any arithmetic on quotients, which is slow, and there may be thousands of terms.
        alike: dict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = defaultdict(dict)
        for powers, coefficient in polynomial.terms():
            alike[tuple(int(powers[i]) for i in exponentials)][powers] = coefficient
        groups: list[list[Quotient]] = []
        for counts, terms in alike.items():
            exponent, exponential = Quotient.of(0), Quotient.of(1)
            for i, n in zip(exponentials, counts, strict=True):
                if n:
                    exponent += self.unknowns[i].arguments[0] * Quotient.of(n)
                    exponential *= Quotient.of(_CONTEXT.gen(i) ** n)
            factor = Quotient.of(_CONTEXT.from_dict(terms), exponential.above)
            if group := next((group for group in groups if group[0] == exponent), None):
                group[1] += factor
            else:
                groups.append([exponent, factor, exponential])
        return [(exponent, factor, exponential) for exponent, factor, exponential in groups if factor.rational != 0]

    def tree(self, value: Quotient) -> Node:
        """The quotient as a product of its irreducible factors."""
        (top, above), (bottom, below) = value.above.factor(), value.below.factor()
        factors = [power(self._sum(factor), int(n)) for factor, n in above]
        factors += [power(self._sum(factor), -int(n)) for factor, n in below]
        scale = top / bottom
        if not factors:
            return number(scale)
        unsigned = product([number(abs(int(scale.p))), *factors, power(number(int(scale.q)), -1)])
        return negated(unsigned) if scale < 0 else unsigned

    def _sum(self, polynomial: fmpq_mpoly) -> Node:
        terms = []
        for powers, coefficient in polynomial.terms():
            factors = [power(unknown.node, int(n)) for unknown, n in zip(self.unknowns, powers, strict=False) if n]
            term = product([number(abs(coefficient)), *factors])
            terms.append(negated(term) if coefficient < 0 else term)
        return total(terms)

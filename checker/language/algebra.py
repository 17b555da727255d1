"""Exact expressions and their derivatives (docs/language.md).

An expression is a sum of monomials with rational coefficients. A monomial is a product of integer powers of
atoms. An atom is a variable, π, the time, a wave, or a function of an expression in earlier atoms. So the
list of atoms can be evaluated or differentiated in order, with no recursion, and each subexpression once.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from flint import fmpq

from checker.conditions import Malformed, require
from checker.limits import Limits

Monomial = tuple[tuple[int, int], ...]  # (index of an atom, its power), by rising index
Expression = tuple[tuple[Monomial, fmpq], ...]
ZERO: Expression = ()
ONE: Expression = (((), fmpq(1)),)
TIME, PI = 0, 1
TIME_RULE = "t may appear only as in cos(w*t + c) or sin(w*t + c), with w*forcing_period/pi an integer"


@dataclass(frozen=True)
class Atom:
    """By kind: time; pi; variable number `order`; group, which is `argument` itself; the waves of waves.py; and the
    functions of `argument` in functions.py and guards.py."""

    kind: str
    argument: Expression = ZERO
    order: int = 0

    def __hash__(self) -> int:
        return hash(repr(self))  # a file can make the hashes of rationals collide, but not those of texts


def number(value: fmpq | int) -> Expression:
    return (((), fmpq(value)),) if value != 0 else ZERO


def symbol(index: int, power: int = 1) -> Expression:
    return ((((index, power),), fmpq(1)),)


def rational(expression: Expression) -> fmpq | None:
    """The expression's value if it is a rational number."""
    return None if atoms_in(expression) else sum((coefficient for _, coefficient in expression), fmpq(0))


def atoms_in(expression: Expression) -> set[int]:
    return {index for monomial, _ in expression for index, _ in monomial}


def monomial_product(a: Monomial, b: Monomial) -> Monomial:
    powers = dict(a)
    for index, power in b:
        powers[index] = powers.get(index, 0) + power
    return tuple(sorted((index, power) for index, power in powers.items() if power))


class Algebra:
    """The atoms of one system, and the operations that build expressions from them."""

    def __init__(self, limits: Limits, signs: tuple[int, ...] = ()) -> None:
        self.limits, self.signs = limits, signs
        self.atoms = {Atom("time"): TIME, Atom("pi"): PI}
        self.divisors: dict[int, str] = {}  # atoms that must be invertible, with the text that needs it
        self.sources: dict[int, str] = {}  # the text of each function
        self.of_state: set[int] = set()  # atoms that depend on a variable
        self.switches: list[tuple[str, Expression]] = []  # the quantities whose signs are `signs`, with their texts
        self.period = ZERO  # how far the atom TIME runs in one period
        self.size = 0
        self.version = 1  # the oldest format whose rules suffice for what has been built

    def atom(self, kind: str, argument: Expression = ZERO, order: int = 0, text: str = "") -> Expression:
        index = self.atoms.setdefault(Atom(kind, self.timeless(argument), order), len(self.atoms))
        self.sources.setdefault(index, text)
        if kind == "variable" or atoms_in(argument) & self.of_state:
            self.of_state.add(index)
        return symbol(index)

    def timeless(self, expression: Expression) -> Expression:
        """An expression in which the time may stand only inside waves (condition E1)."""
        require("E1", TIME not in atoms_in(expression), TIME_RULE)
        return expression

    def grow(self, amount: int) -> None:
        self.size += amount
        self.limits.enforce("expression_size", self.size, "the size of the equations and their derivatives")

    def collect(self, terms: Iterable[tuple[Monomial, fmpq]]) -> Expression:
        """The sum of the terms. Every expression is made here, so this is where their growth is limited."""
        sums: dict[Monomial, fmpq] = {}
        for monomial, coefficient in terms:
            sums[monomial] = coefficient + sums.get(monomial, 0)
            self.grow(1 + len(monomial) + sums[monomial].height_bits() // 64)
            self.limits.enforce("power", max((abs(power) for _, power in monomial), default=0), "a power")
        return tuple((monomial, sums[monomial]) for monomial in sorted(sums) if sums[monomial] != 0)

    def add(self, *summands: Expression) -> Expression:
        return self.collect(term for summand in summands for term in summand)

    def negate(self, a: Expression) -> Expression:
        return self.multiply(number(-1), a)

    def multiply(self, a: Expression, b: Expression) -> Expression:
        if len(a) > 1 and len(b) > 1:  # multiplying out could take exponential space
            a, b = self.atom("group", a), self.atom("group", b)
        return self.collect((monomial_product(m, n), c * d) for m, c in a for n, d in b)

    def power(self, base: Expression, n: int, text: str) -> Expression:
        """base^n. If n < 0 the divisors are recorded, so that they are tested even if they cancel later."""
        self.limits.enforce("power", abs(n), "a power")
        if base == ZERO and n < 0:
            raise Malformed(f"{text} divides by zero")
        if base == ZERO or n == 0:
            return ONE if n == 0 else ZERO
        ((monomial, coefficient),) = self.atom("group", base) if len(base) > 1 else base
        self.limits.enforce("expression_size", abs(n) * coefficient.height_bits(), "the length of a number in bits")
        if n < 0:
            self.divisors.update({index: text for index, _ in monomial if index not in self.divisors})
        return self.collect([(tuple((index, power * n) for index, power in monomial), coefficient**n)])

    def sin_cos(self, angle: Expression) -> tuple[Expression, Expression]:
        return (self.atom("sin", angle), self.atom("cos", angle)) if angle else (ZERO, ONE)

    def derivatives(self, expressions: list[Expression], variable: int) -> list[Expression]:
        """The partial derivatives of the expressions by the variable with this number."""
        return self.chain_rule(expressions, {self.atoms[Atom("variable", order=variable)]: ONE})

    def chain_rule(self, expressions: list[Expression], slopes: dict[int, Expression]) -> list[Expression]:
        """The derivatives of the expressions, given those of the atoms without an argument, where they are not 0."""
        scanned = [*expressions, *(atom.argument for atom in self.atoms)]
        self.grow(sum(4 + sum(len(monomial) for monomial, _ in expression) for expression in scanned) // 12)
        for atom, index in list(self.atoms.items()):
            if inner := self._product_rule(atom.argument, slopes):
                slopes[index] = self.multiply(self._outer_derivative(atom, index), inner)
        return [self._product_rule(expression, slopes) for expression in expressions]

    def _product_rule(self, expression: Expression, slopes: dict[int, Expression]) -> Expression:
        terms = [
            self.multiply(((monomial_product(monomial, ((index, -1),)), coefficient * power),), slopes[index])
            for monomial, coefficient in expression
            for index, power in monomial
            if index in slopes
        ]
        return self.add(*terms)

    def _outer_derivative(self, atom: Atom, index: int) -> Expression:
        if atom.kind == "group":
            return ONE
        from checker.language.functions import derivative

        return derivative(self, atom, index)

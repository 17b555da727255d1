"""Exact expressions and their derivatives (docs/mathematics.md, section 3).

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
TIME, PI = 0, 1
TIME_RULE = "t may appear only as in cos(w*t + c) or sin(w*t + c), with w*forcing_period/pi an integer"


@dataclass(frozen=True)
class Atom:
    """By kind: time; pi; variable number `order`; cos_wave and sin_wave, of order·θ/2; and functions of `argument`:
    group (the argument itself), root (its positive `order`-th root), exp, log, sin, cos."""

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
    if any(monomial for monomial, _ in expression):
        return None
    return expression[0][1] if expression else fmpq(0)


def atoms_in(expression: Expression) -> set[int]:
    return {index for monomial, _ in expression for index, _ in monomial}


class Algebra:
    """The atoms of one system, and the operations that build expressions from them."""

    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self.atoms = {Atom("time"): TIME, Atom("pi"): PI}
        self.divisors: dict[int, str] = {}  # atoms that must be invertible, with the text that needs it
        self.sources: dict[int, str] = {}  # the text of each root and logarithm
        self.of_state: set[int] = set()  # atoms that depend on a variable
        self.linear: set[int] = set()  # atoms that are linear in the variables, with no constant term
        self.period = ZERO
        self.size = 0

    def atom(self, kind: str, argument: Expression = ZERO, order: int = 0, text: str = "") -> Expression:
        require("E1", TIME not in atoms_in(argument), TIME_RULE)
        index = self.atoms.setdefault(Atom(kind, argument, order), len(self.atoms))
        self.sources.setdefault(index, text)
        if kind == "variable" or atoms_in(argument) & self.of_state:
            self.of_state.add(index)
        if kind == "variable" or (kind == "group" and self.is_linear(argument)):
            self.linear.add(index)
        return symbol(index)

    def is_linear(self, expression: Expression) -> bool:
        """True only if each term is one linear atom times factors that do not depend on the state."""
        terms = [[factor for factor in monomial if factor[0] in self.of_state] for monomial, _ in expression]
        return all(len(term) == 1 and term[0][0] in self.linear and term[0][1] == 1 for term in terms)

    def collect(self, terms: Iterable[tuple[Monomial, fmpq]]) -> Expression:
        """The sum of the terms. Every expression is made here, so this is where their growth is limited."""
        sums: dict[Monomial, fmpq] = {}
        for monomial, coefficient in terms:
            sums[monomial] = coefficient + sums.get(monomial, 0)
            self._grow(1 + len(monomial) + sums[monomial].height_bits() // 64)
            self.limits.enforce("power", max((abs(power) for _, power in monomial), default=0), "a power")
        return tuple((monomial, sums[monomial]) for monomial in sorted(sums) if sums[monomial] != 0)

    def _grow(self, amount: int) -> None:
        self.size += amount
        self.limits.enforce("expression_size", self.size, "the size of the equations and their derivatives")

    def add(self, *summands: Expression) -> Expression:
        return self.collect(term for summand in summands for term in summand)

    def negate(self, a: Expression) -> Expression:
        return self.multiply(number(-1), a)

    def multiply(self, a: Expression, b: Expression) -> Expression:
        if len(a) > 1 and len(b) > 1:  # expanding could take exponential space
            a, b = self.atom("group", a), self.atom("group", b)
        return self.collect((_monomial_product(m, n), c * d) for m, c in a for n, d in b)

    def power(self, base: Expression, n: int, text: str) -> Expression:
        """base^n. If n < 0 the divisors are recorded, so that they are tested even if they cancel later."""
        self.limits.enforce("power", abs(n), "a power")
        if base == ZERO and n < 0:
            raise Malformed(f"{text} divides by zero")
        if base == ZERO or n == 0:
            return number(int(n == 0))
        ((monomial, coefficient),) = self.atom("group", base) if len(base) > 1 else base
        self.limits.enforce("expression_size", abs(n) * coefficient.height_bits(), "the length of a number in bits")
        if n < 0:
            require("E1", TIME not in atoms_in(base), TIME_RULE)
            self.divisors.update({index: text for index, _ in monomial if index not in self.divisors})
        return self.collect([(tuple((index, power * n) for index, power in monomial), coefficient**n)])

    def sin_cos(self, angle: Expression) -> tuple[Expression, Expression]:
        """sin and cos of w t + u, where w t = mθ/2 for an integer m (condition E1)."""
        wt = tuple(term for term in angle if TIME in atoms_in((term,)))
        u = self.add(angle, self.negate(wt))
        sin_u, cos_u = (self.atom("sin", u), self.atom("cos", u)) if u else (ZERO, number(1))
        if not wt:
            return sin_u, cos_u
        w_over_pi = self.multiply(self.multiply(wt, symbol(TIME, -1)), symbol(PI, -1))
        m = rational(self.multiply(w_over_pi, self.period)) or fmpq(1, 2)
        require("E1", m.q == 1, TIME_RULE)
        self.limits.enforce("harmonics", abs(int(m.p)) // 2, "a harmonic of the forcing")
        sin_wt, cos_wt = self.atom("sin_wave", order=int(m.p)), self.atom("cos_wave", order=int(m.p))
        sine = self.add(self.multiply(sin_wt, cos_u), self.multiply(cos_wt, sin_u))
        return sine, self.add(self.multiply(cos_wt, cos_u), self.negate(self.multiply(sin_wt, sin_u)))

    def derivatives(self, expressions: list[Expression], variable: int) -> list[Expression]:
        """The partial derivatives of the expressions by the variable with this number."""
        scanned = [*expressions, *(atom.argument for atom in self.atoms)]
        self._grow(sum(4 + sum(len(monomial) for monomial, _ in expression) for expression in scanned) // 12)
        slopes = {self.atoms[Atom("variable", order=variable)]: number(1)}
        for atom, index in list(self.atoms.items()):
            if inner := self._derivative(atom.argument, slopes):
                slopes[index] = self.multiply(self._outer_derivative(atom, index), inner)
        return [self._derivative(expression, slopes) for expression in expressions]

    def _derivative(self, expression: Expression, slopes: dict[int, Expression]) -> Expression:
        """The product rule, given the derivatives of the atoms that have one."""
        terms = [
            self.multiply(((_monomial_product(monomial, ((index, -1),)), coefficient * power),), slopes[index])
            for monomial, coefficient in expression
            for index, power in monomial
            if index in slopes
        ]
        return self.add(*terms)

    def _outer_derivative(self, atom: Atom, index: int) -> Expression:
        match atom.kind:
            case "root":
                return self.multiply(number(fmpq(1, atom.order)), symbol(index, 1 - atom.order))
            case "exp":
                return symbol(index)
            case "log":
                return self.power(atom.argument, -1, self.sources[index])
            case "sin":
                return self.atom("cos", atom.argument)
            case "cos":
                return self.negate(self.atom("sin", atom.argument))
        return number(1)


def _monomial_product(a: Monomial, b: Monomial) -> Monomial:
    powers = dict(a)
    for index, power in b:
        powers[index] = powers.get(index, 0) + power
    return tuple(sorted((index, power) for index, power in powers.items() if power))

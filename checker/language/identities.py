"""Exact identities between expressions (docs/language.md, section 3).

An expression becomes a sum of products of *generators*, which have rational powers. A generator is a *base*, which
stands for a sum in earlier generators; the exponential of a product; or an atom of which nothing is known. Sines and
cosines become exponentials. Then bases are multiplied out and cleared from the denominators, until the sum is empty
or has no base left to replace. Each step keeps the value, or multiplies it by a divisor, so "vanishes" is never wrong.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from flint import fmpq

from checker.conditions import Malformed
from checker.language.algebra import ONE, ZERO, Algebra, Atom, Expression, atoms_in, monomial_product, number

Product = tuple[tuple[int, Any], ...]  # (index of a generator, its rational power), by rising index
Sum = tuple[tuple[Product, fmpq], ...]
# Dividing is only a short cut, and its cost grows as the square of this.
_LONGEST_DIVIDEND = 48


def _single(generator: int, power: fmpq | int) -> Sum:
    return ((((generator, power),), fmpq(1)),)


def _factors(value: fmpq) -> Iterator[tuple[int, int]]:
    """Integers above 1, with powers whose product is this positive number. Those below 100 are prime."""
    for rest, sign in ((int(value.p), 1), (int(value.q), -1)):
        for divisor in range(2, 100):
            times = 0
            while rest % divisor == 0:
                rest, times = rest // divisor, times + 1
            if times:
                yield divisor, sign * times
        if rest > 1:
            yield rest, sign


class Identities:
    def __init__(self, algebra: Algebra) -> None:
        self.algebra, self.size = algebra, 0
        self.generators: dict[str, int] = {}
        self.bases: dict[int, Sum] = {}
        self.logarithms: dict[Product, Sum] = {}  # the argument of each generator that is a logarithm
        self.variables: set[Sum] = set()
        self.images: dict[int, Sum] = {}  # of each atom met so far: one term, or none
        self.i = self._base(number(-1), fmpq(1, 2))

    def vanishes(self, pairs: Iterable[tuple[Expression, Expression]]) -> bool:
        """True only if Σ a b = 0 wherever all the atoms are defined and no divisor is 0."""
        return not self._cleared(self._image(self._dot(pairs)))

    def value(self, expression: Expression) -> fmpq | None:
        """The rational number that the expression equals, if one is found."""
        # With an unknown m, expression - m clears to P - m Q, and P/Q is the guess.
        ((((m, _),), _),) = unknown = self._generator("m")
        terms = self._cleared(self._dot([(self._image(expression), ONE), (unknown, number(-1))]))
        guess = fmpq(0)
        if with_m := next((term for term in terms if (m, 1) in term[0]), None):
            without_m = monomial_product(with_m[0], ((m, -1),))
            guess = -sum((c for product, c in terms if product == without_m), fmpq(0)) / with_m[1]
        return guess if self.vanishes([(expression, ONE), (number(-guess), ONE)]) else None

    def _grow(self, amount: int) -> None:
        self.size += amount
        self.algebra.limits.enforce("expression_size", self.size, "the size of an identity when it is multiplied out")

    def _dot(self, pairs: Iterable[tuple[Sum, Sum]]) -> Sum:
        """Σ a b. Every sum is made here, so this is where their growth is limited. Texts are keys, as for atoms."""
        sums: dict[str, tuple[Product, fmpq]] = {}
        for m, n, c in ((m, n, c * d) for a, b in pairs for m, c in a for n, d in b):
            key = repr(product := monomial_product(m, n))
            sums[key] = product, (c + sums[key][1] if key in sums else c)
            self._grow(1 + len(key) // 64 + sums[key][1].height_bits() // 256)
        return tuple(sums[key] for key in sorted(sums) if sums[key][1] != 0)

    def _generator(self, key: str, power: fmpq | int = 1) -> Sum:
        return _single(self.generators.setdefault(key, len(self.generators)), power)

    def _base(self, value: Sum, power: fmpq | int = 1) -> Sum:
        result = self._generator(f"base {value}", power)
        self.bases[result[0][0][0][0]] = value
        return result

    def _image(self, expression: Expression) -> Sum:
        """The expression in generators. Only the atoms that it needs are converted, from the earliest on."""
        atoms, needed, waiting = list(self.algebra.atoms), set[int](), atoms_in(expression)
        self._grow(len(atoms) // 256)
        while waiting := waiting - needed - self.images.keys():
            needed |= waiting
            waiting = {inner for index in waiting for inner in atoms_in(atoms[index].argument)}
        for index in sorted(needed):
            u = self._expanded(self._substituted(atoms[index].argument))
            self.images[index] = self._one_term(self._atom(atoms[index], u))
        return self._substituted(expression)

    def _substituted(self, expression: Expression) -> Sum:
        terms: list[tuple[Sum, Sum]] = []
        for monomial, coefficient in expression:
            term = number(coefficient)
            for index, power in monomial:
                term = self._dot([(term, self._power(self.images[index], power))])
            terms.append((term, ONE))
        return self._dot(terms)

    def _power(self, term: Sum, n: int) -> Sum:
        if not term and n < 0:
            raise Malformed("the equations divide by an expression that is always 0")
        self._grow(sum(abs(n) * (c.height_bits() - 1) // 256 for _, c in term))
        return tuple((tuple((index, power * n) for index, power in product), c**n) for product, c in term)

    def _one_term(self, value: Sum) -> Sum:
        """Sums that differ by a rational factor share a base."""
        if len(value) < 2:
            return value
        factor = value[0][1]
        return self._dot([(self._base(self._dot([(value, number(1 / factor))])), number(factor))])

    def _atom(self, atom: Atom, u: Sum) -> Sum:
        match atom.kind:
            case "group":
                return u
            case "root":
                return self._real_power(u, fmpq(1, atom.order))
            case "exp":
                return self._exp(u)
            case "sin" | "cos":
                return self._circular(atom.kind, u)
            case "sin_wave" | "cos_wave":
                return self._circular(atom.kind[:3], self._dot([(self._generator("θ/2"), number(atom.order))]))
        unknown = self._generator(f"{atom.kind} {atom.order} {u}")
        if atom.kind == "log":
            self.logarithms[unknown[0][0]] = u
        if atom.kind == "variable":
            self.variables.add(unknown)
        return unknown

    def _real_power(self, positive: Sum, power: fmpq) -> Sum:
        """A rational factor comes out, and a lone variable takes the power itself. But the root of x² is not x."""
        factor = abs(positive[0][1]) if positive else fmpq(1)
        result = self._dot([(positive, number(1 / factor))])
        if result in self.variables:
            result = _single(result[0][0][0][0], power)
        elif result != ONE:
            result = self._base(result, power)
        self._grow(factor.height_bits() ** 2 // 2**16)
        for base, times in _factors(factor):
            whole = (times * power).floor()
            result = self._dot([(result, self._power(number(base), int(whole)))])
            if times * power != whole:
                result = self._dot([(result, self._base(number(base), times * power - whole))])
        return result

    def _exp(self, u: Sum) -> Sum:
        """The power c of the generator of a product m stands for exp(c m)."""
        result = ONE
        for product, c in u:
            if product in self.logarithms:
                result = self._dot([(result, self._real_power(self.logarithms[product], c))])
            else:
                result = self._dot([(result, self._generator(f"exp {product}", c))])
        return result

    def _circular(self, kind: str, u: Sum) -> Sum:
        forward = self._exp(self._expanded(self._dot([(self.i, u)])))
        weight = number(fmpq(1, 2)) if kind == "cos" else self._dot([(self.i, number(fmpq(-1, 2)))])
        conjugate = weight if kind == "cos" else self._dot([(weight, number(-1))])
        return self._expanded(self._dot([(weight, forward), (conjugate, self._power(forward, -1))]))

    def _expanded(self, value: Sum) -> Sum:
        """Replace bases by their sums until the power of each is below 1."""
        finished: list[tuple[Sum, Sum]] = []
        while value:
            replaced = []
            for product, c in value:
                if whole := [index for index, power in product if index in self.bases and power >= 1]:
                    replaced.append((((monomial_product(product, ((whole[-1], -1),)), c),), self.bases[whole[-1]]))
                else:
                    finished.append((((product, c),), ONE))
            value = self._dot(replaced)
        return self._dot(finished)

    def _denominators(self, value: Sum) -> set[int]:
        return {index for product, _ in value for index, power in product if index in self.bases and power < 0}

    def _cleared(self, value: Sum) -> Sum:
        """The value times some of its divisors, with no base in a denominator."""
        value = self._expanded(value)
        for index in sorted(self._denominators(value), reverse=True):
            while (lowered := self._cancelled(value, index)) is not None:
                value = lowered
        value = self._expanded(value)
        while denominators := self._denominators(value):
            value = self._expanded(self._dot([(value, _single(max(denominators), 1))]))
        return value

    def _cancelled(self, value: Sum, index: int) -> Sum | None:
        """Cancel this base once from the terms with its lowest power, if that is negative and it divides their sum.

        Clearing alone would double the length of x/(K + x) + K/(K + x) + ... with each denominator."""
        self._grow(len(value) // 16)
        powers = [dict(product).get(index, 0) for product, _ in value]
        lowest = min(powers, default=0)
        dividend = tuple(term for term, power in zip(value, powers, strict=True) if power == lowest)
        if lowest >= 0 or not (quotient := self._quotient(dividend, self.bases[index])):
            return None
        others = tuple(term for term, power in zip(value, powers, strict=True) if power != lowest)
        return others + self._dot([(quotient, _single(index, 1))])

    def _quotient(self, dividend: Sum, divisor: Sum) -> Sum:
        """The exact quotient by long division, or nothing if it is not found soon (lemma L.1)."""
        if not 0 < len(divisor) <= len(dividend) <= _LONGEST_DIVIDEND:
            return ZERO
        order = sorted(atoms_in(dividend + divisor))
        self._grow(len(dividend) ** 2 * len(order) // 64)

        def leading(value: Sum) -> Sum:
            return (max(value, key=lambda term: [dict(term[0]).get(index, 0) for index in order]),)

        inverse, quotient, rest = self._power(leading(divisor), -1), ZERO, dividend
        while rest and len(quotient) < len(dividend) and len(rest) <= _LONGEST_DIVIDEND:
            step = self._dot([(leading(rest), inverse)])
            quotient += step
            rest = self._dot([(rest, ONE), (self._dot([(step, number(-1))]), divisor)])
        return ZERO if rest else quotient

"""Balls of series f(θ, u) = Σ f_m(θ) φ_m(u) with the norm Σ ‖f_m‖, for -1 ≤ u ≤ 1 (docs/bivariate.md).

The contract is that of checker/numbers/series.py. Order m has the sign of order 0 times twist^m.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from flint import arb, fmpq, fmpz, fmpz_poly

from checker.conditions import require
from checker.numbers.balls import plus_minus, total
from checker.numbers.exact import polynomial_product
from checker.numbers.series import Series, Space

Rows = list[list[fmpz]]
Term = tuple[int, list[fmpz], int]  # an order, its coefficients, and the exponent of 2 that scales them


@dataclass(frozen=True)
class BivariateSpace(Space, ABC):
    """Results keep the orders m ≤ `degree`. A subclass chooses the φ_m, with φ_0 = 1 and |φ_m| ≤ 1."""

    degree: int
    twist: int = 1

    @abstractmethod
    def basis(self, u: arb, count: int) -> list[arb]:
        """Enclose φ_m(u) for m < count, at each point of the ball that lies in [-1, 1]."""

    @abstractmethod
    def product_terms(self, a: "Bivariate", b: "Bivariate") -> Iterable[Term]:
        """Terms whose sum is the product of the centres."""

    @cached_property
    def plain(self) -> Space:
        """The space of one order."""
        return Space(self.precision, self.harmonics, self.decay)

    def exact(self, rows: Rows, exponent: int) -> "Bivariate":
        """The series whose order m has the coefficients rows[m]·2^exponent."""
        orders = tuple(Series(self.plain, h, exponent, arb(0)) for h in rows)
        alternate = all(f.sign == orders[0].sign * self.twist**m for m, f in enumerate(orders))
        require("A3", alternate, "the orders of a series do not have matching signs")
        return Bivariate(self, rows[0], exponent, arb(0), orders)

    def joined(self, orders: Sequence[Series]) -> "Bivariate":
        """Σ orders[m] φ_m, for at least one ball of series in θ alone."""
        require("A3", len({f.sign * self.twist**m for m, f in enumerate(orders)}) == 1, "a sum mixes signs")
        floor = max((f.top for f in orders if f.bits), default=0) - 2 * self.precision
        terms = [(m, f.h, f.exponent) for m, f in enumerate(orders) if f.bits and f.top >= floor]
        error = total(f.norm if f.top < floor else f.error for f in orders)
        return self._sum(terms, orders[0].sign, error)

    def constant(self, value: arb | fmpq | int) -> "Bivariate":
        number = self.plain.constant(value)
        return self.exact([number.h], number.exponent).widened(number.error)

    def given(self, kind: str, order: int) -> "Bivariate":
        """A wave in θ."""
        return self.joined([self.plain.given(kind, order)])

    def dot(self, pairs: Iterable[tuple[Series, Series]]) -> "Bivariate":
        """Lemma B.1. The balls multiply as in lemma 1.2."""
        both = [(bivariate(a), bivariate(b)) for a, b in pairs]
        signs = {a.sign * b.sign for a, b in both}
        require("A3", len(signs) == 1, "a sum mixes periodic and antiperiodic terms")
        error = total(a.error * b.norm + a.size * b.error for a, b in both if not (a.is_exact and b.is_exact))
        floor = max((a.top + b.top for a, b in both if a.bits and b.bits), default=0) - 2 * self.precision
        terms: list[Term] = []
        for a, b in both:
            if a.top + b.top < floor:  # this limits the shifts in the sum
                error += a.size * b.size
            elif a.bits and b.bits:
                a, b = (b, a) if b.is_number else (a, b)
                terms += _multiples(a, b) if a.is_number else self.product_terms(a, b)
        return self._sum(terms, signs.pop(), error)

    def _sum(self, terms: list[Term], sign: int, error: arb) -> "Bivariate":
        """The sum of the terms. What is rounded or cut off joins the error (lemma 1.3, order by order)."""
        exponent = min((scale for _, _, scale in terms), default=0)
        count = 1 + max((m for m, _, _ in terms), default=0)
        lengths = [1 if sign * self.twist**m == 1 else 2 for m in range(count)]
        for m, h, _ in terms:
            lengths[m] = max(lengths[m], len(h))
        sums = [fmpz_poly() for _ in lengths]
        for m, h, scale in terms:
            sums[m] += fmpz_poly(h).left_shift((lengths[m] - len(h)) // 2) * fmpz(2) ** (scale - exponent)
        shift = max(row.height_bits() for row in sums) - self.precision + 1  # rounding down can gain a bit
        if shift > 1:
            sums, exponent = [row // fmpz(2) ** shift for row in sums], exponent + shift
            error += arb((2 * sum(length ** (self.decay + 1) for length in lengths), exponent))
        orders = [self.plain.rounded(row, length, exponent, arb(0)) for row, length in zip(sums, lengths, strict=True)]
        require("A2", all(f.exponent == exponent for f in orders), "a series was rounded twice")
        kept = 1 + max((m for m, f in enumerate(orders[: self.degree + 1]) if f.bits), default=0)
        error += total(f.error if m < kept else f.norm for m, f in enumerate(orders))
        return self.exact([f.h for f in orders[:kept]], exponent).widened(error)

    def size(self, f: Series) -> arb:
        return total(order.size for order in bivariate(f).orders).upper()

    def derivative(self, f: Series) -> "Bivariate":
        """∂/∂θ of the centre."""
        orders = [order.derivative() for order in bivariate(f).orders]
        return self.exact([order.h for order in orders], orders[0].exponent)

    def guess(self, u: Series, function: Callable[[arb], arb]) -> "Bivariate | None":
        from checker.bivariate.guess import interpolated

        return interpolated(bivariate(u), function)


def _multiples(number: "Bivariate", f: "Bivariate") -> list[Term]:
    factor, exponent = number.h[0], number.exponent + f.exponent
    return [(m, [factor * value for value in order.h], exponent) for m, order in enumerate(f.orders)]


def twice_convolution(a: Rows, b: Rows) -> Rows:
    """Twice the product of Σ a_m(θ) z^m and Σ b_m(θ) z^m, by Kronecker substitution (lemma B.2).

    The rows are Hartley coefficients. In both lists their lengths keep one parity, or in both they alternate.
    """
    if max(map(len, a)) < max(map(len, b)):  # a row that does not depend on θ has no odd part
        a, b = b, a
    twisted = any(len(rows) > 1 and (len(rows[0]) + len(rows[1])) % 2 for rows in (a, b))
    # The coefficient of cas(jθ/2) z^m stands at the place (m·stride + j + reach)/2.
    reach_a, reach_b = (max(len(row) - 1 + (len(row) + len(rows[0])) % 2 for row in rows) for rows in (a, b))
    reach = reach_a + reach_b
    stride = 2 * reach + 2 + twisted

    def packed(rows: Rows, offset: int, direction: int) -> fmpz_poly:
        flat: list[fmpz | int] = []
        for m, row in enumerate(rows):
            flat += [0] * ((m * stride + offset + 1 - len(row)) // 2 - len(flat)) + row[::direction]
        return fmpz_poly(flat)

    forward, backward = packed(b, reach_b, 1), packed(b, reach_b, -1)
    product = polynomial_product(packed(a, reach_a, 1), forward + backward)
    if forward != backward:
        product += polynomial_product(packed(a, reach_a, -1), forward - backward)
    count, flat = len(a) + len(b) - 1, product.coeffs()
    flat += [fmpz(0)] * (count * stride // 2 + 1 - len(flat))
    return [flat[(m * stride + 1) // 2 : m * stride // 2 + reach + 1] for m in range(count)]


@dataclass(frozen=True, eq=False)
class Bivariate(Series):
    """The centre's `orders` are exact and share the exponent; `h` is that of order 0.

    `coefficient`, `mean` and `at` enclose their values for all u at once.
    """

    space: BivariateSpace
    orders: tuple[Series, ...]

    @property
    def rows(self) -> Rows:
        return [order.h for order in self.orders]

    @property
    def is_number(self) -> bool:
        return len(self.orders) == len(self.h) == 1

    @cached_property
    def bits(self) -> int:
        return max(order.bits for order in self.orders)

    def coefficient(self, j: int) -> arb:
        first, *others = (order.coefficient(j) for order in self.orders)
        return first + plus_minus(total(map(abs, others)))

    def at(self, theta: arb) -> arb:
        first, *others = (order.at(theta) for order in self.orders)
        return first + plus_minus(total(map(abs, others)) + self.error)

    def value(self, theta: arb, u: arb) -> arb:
        """Enclose the values at each θ in the first ball and each u of [-1, 1] in the second."""
        weights = self.space.basis(u, len(self.orders))
        return total(w * f.at(theta) for w, f in zip(weights, self.orders, strict=True)) + plus_minus(self.error)

    def where(self, u: arb) -> Series:
        """One ball of series in θ that holds f(·, u) for each u of [-1, 1] in the ball. It needs the twist 1."""
        weights = self.space.basis(u, len(self.orders))
        return self.space.plain.combine(zip(weights, self.orders, strict=True)).widened(self.error)

    def centre(self) -> "Bivariate":
        return replace(self, error=arb(0))

    def widened(self, radius: arb) -> "Bivariate":
        return replace(self, error=(self.error + radius).upper())

    def within(self, space: Space) -> "Bivariate":
        """The same ball or a wider one, in a space with the same φ_m, twist and decay."""
        if not isinstance(space, BivariateSpace):
            raise TypeError("a series in θ and u needs a space of both")
        return space.joined(self.orders).widened(self.error)


def bivariate(f: Series) -> Bivariate:
    """The shared proofs know their series only as Series."""
    if not isinstance(f, Bivariate):
        raise TypeError("a series in θ alone has met one in θ and u")
    return f

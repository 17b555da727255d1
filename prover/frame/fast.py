"""The checker's series, computed by floating-point FFTs of their digits: about ten times as fast, and not trusted.

The checker's own code runs on this space. Each result carries the error that the checker's arithmetic would give it,
so the bounds come out nearly the same, and the claims' slack covers the rest.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import frexp, log2
from typing import cast

import numpy as np
from flint import arb, fmpq, fmpz, fmpz_poly

from checker.conditions import require
from checker.numbers.balls import plus_minus
from checker.numbers.series import Series, Space
from prover.frame.digits import MOST_BITS, WIDTH, Digits, bits_of, carry, floats_of_rows, rounded_digits, rows_of
from prover.frame.grid import coefficients_of, fast_count, sampled
from prover.frame.sums import Multiple, Product, add_multiples, add_products, add_rough_products, add_rows, collapsed
from prover.search.field import Array

# Digits' products are left out where they sum to less than the last bit. This many bits of them are above their row.
_PRODUCT_BITS = 24
# Up to this length FLINT is the faster.
_SHORT = 8
# A series may hold a few more bits than the precision, and still fit a float64's exponent.
_WIDEST = MOST_BITS + 64


@dataclass(frozen=True, eq=False)
class FastSeries(Series):
    """`h` is a Digits, which reads like the list of integers."""

    digits: Digits = field(init=False, repr=False)

    def __post_init__(self) -> None:
        """Every operation asks for these, and a cached property takes longer than they do."""
        super().__post_init__()
        digits = cast(Digits, self.h)
        vars(self).update(digits=digits, bits=digits.bits, top=self.exponent + digits.bits)

    @cached_property
    def polynomial(self) -> fmpz_poly:
        return fmpz_poly(self.digits.integers)

    def at(self, theta: arb) -> arb:
        if theta.is_zero():
            return arb((self.digits.total(), self.exponent)) + plus_minus(self.error)
        return super().at(theta)

    def centre(self) -> Series:
        return self if self.is_exact else FastSeries(self.space, self.h, self.exponent, arb(0))

    def within(self, space: Space) -> Series:
        if isinstance(space, FastSpace):
            return space.finished(self.digits.rows, _base(self), self.error, len(self.h))
        return super().within(space)


@dataclass(frozen=True)
class FastSpace(Space):
    """For the decay 0 and at most MOST_BITS of precision. Numbers and very short series stay the checker's.

    With `points`, every product is taken on so many, which lets a factor's transform serve many products."""

    points: int = 0

    def holding(self, f: Series) -> Series:
        """The same series in this space."""
        if f.bits > _WIDEST:
            f = f.within(Space(self.precision + 32, len(f.h), 0)).centre().widened(f.error)
        if not isinstance(f, FastSeries) and len(f.h) <= _SHORT:
            return replace(f, space=self)
        return FastSeries(self, _as_list(_digits(f)), f.exponent, f.error)

    def exact(self, coefficients: Array, exponent: int, last_bit: int, base: Series | None = None) -> Series:
        """base + 2^exponent·coefficients, with no digits below 2^last_bit."""
        terms = [(_base(base), _digits(base).rows)] if base and base.bits else []
        low, height = last_bit - last_bit % WIDTH, bits_of(coefficients) + exponent
        start = max(low, height - 64 - height % WIDTH)
        terms.append((start, np.rint(np.ldexp(coefficients, exponent - start))[None]))
        high = max(height + 2 * WIDTH, *(place + WIDTH * (len(rows) + 1) for place, rows in terms))
        total = np.zeros((max(2, (high - low) // WIDTH), max(rows.shape[1] for _, rows in terms)))
        for place, rows in terms:
            add_rows(total, rows, (place - low) // WIDTH)
        carry(total, max(1, (height - start + 1) // WIDTH))
        return self._series(total, floats_of_rows(total), low, last_bit - low, arb(0))

    def chopped(self, f: Series, last_bit: int, least: int = 1) -> Series:
        """An exact series with no digits below 2^last_bit, whose highest harmonic is at least `least` times that."""
        f = self.holding(f) if f.bits > MOST_BITS else f
        digits = _digits(f)
        floats = digits.floats * 2.0**digits.shift
        dropped = min(max(last_bit - _base(f), digits.shift), 1000)
        return self._series(digits.rows, floats, _base(f), dropped, arb(0), least)

    def dot(self, pairs: Iterable[tuple[Series, Series]]) -> Series:
        pairs = [(a, b) if len(a.h) <= len(b.h) else (b, a) for a, b in pairs]
        long = [b for _, b in pairs if isinstance(b, FastSeries) or len(b.h) > _SHORT]
        if not long or any(b.bits > _WIDEST for b in long):
            return super().dot(pairs)
        signs, error = {a.sign * b.sign for a, b in pairs}, arb(0)
        require("A3", len(signs) == 1, "a sum mixes periodic and antiperiodic terms")
        for a, b in pairs:
            if not a.is_exact:
                error += a.error * b.norm
            if not b.is_exact:
                error += a.size * b.error
        pairs, (sign,) = [(a, b) for a, b in pairs if a.bits and b.bits], signs
        if not pairs:
            return Series(self, [fmpz(0)] * (1 if sign == 1 else 2), 0, error.upper())
        products, multiples = _terms(pairs)
        top = max(a.top + b.top for a, b in pairs)
        lowest = min([term.base - 1 for term in products] + [term.base for term in multiples])
        low = max(top - self.precision - _PRODUCT_BITS, lowest) // WIDTH * WIDTH
        length, count, kept = self._lengths(products, [term.digits for term in multiples], sign)
        total = np.zeros(((top + (length.bit_length() if products else 0) + 8 - low) // WIDTH + 2, kept))
        add_products(total, low, products, count)
        add_multiples(total, low, multiples)
        carry(total, 1 if not products and sum(abs(term.factor) for term in multiples) < 2**14 else 2)
        return self.finished(total, low, error, length)

    def defect(self, pairs: Iterable[tuple[Series, Series]], f: Series, scale: int) -> Array:
        """2^scale (Σ a b - f') for the centres, in float64, however much of the precision cancels."""
        pairs = [(a, b) if len(a.h) <= len(b.h) else (b, a) for a, b in pairs if a.bits and b.bits]
        (products, multiples), digits = _terms(pairs), _digits(f)
        _, count, length = self._lengths(products, [digits, *(term.digits for term in multiples)], f.sign)
        tops = [a.top + b.top for a, b in pairs] + [f.top + len(f.h).bit_length()] * bool(f.bits)
        if not tops:
            return np.zeros(length)
        low = (max(tops) - self.precision - _PRODUCT_BITS) // WIDTH * WIDTH
        total = np.zeros(((max(tops) + 8 - low) // WIDTH + 1, length))
        add_rough_products(total, low, products, count)
        add_multiples(total, low, multiples)
        if f.bits:
            minus_slope = digits.rows[:, ::-1] * np.arange(0.5 - len(f.h) / 2, len(f.h) / 2)
            add_rows(total, minus_slope, (_base(f) - low) // WIDTH)
        return np.ldexp(collapsed(total), low + scale)

    def _lengths(self, products: list[Product], others: list[Digits], sign: int) -> tuple[int, int, int]:
        """The length of a sum, the number of points for its products, and the length that those hold."""
        longest = max(digits.length for digits in [*others, *(term.right for term in products)])
        if not products:
            return longest, 0, longest
        length = max(longest, *(term.left.length + term.right.length - 1 for term in products))
        # Harmonics that fold back on so few points lie beyond those that are cut off, and are smaller still.
        count = fast_count(max(longest + 1, self.points or min(length, int(2.3 * self.harmonics) + 16) + 1))
        return length, count, min(length, count - (sign == 1))

    def finished(self, rows: Array, low: int, error: arb, length: int) -> Series:
        """As `rounded`, for carried digits from 2^low up. `length` is that of the checker's unrounded result."""
        floats = floats_of_rows(rows)
        dropped = max(0, bits_of(floats) - self.precision)
        if dropped:
            error += arb((2 * length, low + dropped))
        if (cut := (len(floats) - 2 * self.harmonics) // 2) > 0:
            tails = np.abs(floats[:cut]).sum() + np.abs(floats[-cut:]).sum()
            error += arb(tails * 99 / 70) * arb((1, low))
            rows, floats = rows[:, cut:-cut], floats[cut:-cut]
        return self._series(rows, floats, low, dropped, error.upper())

    def _series(self, rows: Array, floats: Array, low: int, dropped: int, error: arb, least: int = 1) -> Series:
        digits = rounded_digits(rows, floats, dropped, least)
        return FastSeries(self, _as_list(digits), low + dropped if digits.bits else 0, error)

    def size(self, f: Series) -> arb:
        return size_of(f.digits.floats) * arb((1, f.exponent)) if isinstance(f, FastSeries) else super().size(f)

    def derivative(self, f: Series) -> Series:
        if not isinstance(f, FastSeries):
            return super().derivative(f)
        rows = np.zeros((len(f.digits.rows) + 3, len(f.h)))
        rows[:-3] = (f.digits.rows * (np.arange(1 - len(f.h), len(f.h), 2) * 2.0 ** (WIDTH - 1)))[:, ::-1]
        carry(rows, 2 + (len(f.h) > 2**15))
        return self._series(rows, floats_of_rows(rows), _base(f) - WIDTH, f.digits.shift + WIDTH - 1, arb(0))

    def guess(self, u: Series, function: Callable[[arb], arb]) -> Series | None:
        order = _inverse_root_order(function)
        v = self._inverse_root(u.centre(), order) if order and len(u.h) > _SHORT else None
        v = v or super().guess(u, function)
        return v and self.holding(v)

    def _inverse_root(self, u: Series, order: int) -> Series | None:
        """By Newton's method from float64, if that is accurate enough to start from."""
        values = sampled(_digits(u).floats * 2.0**-u.bits, fast_count(max(len(u.h), 2 * self.harmonics) + 2))
        least = np.abs(values).min()
        if not (least > 1e-7 * np.abs(values).max() and (values.min() > 0 or (order == 1 and values.max() < 0))):
            return None
        whole, rest = divmod(-u.top, order)
        start = coefficients_of(np.sign(values) * np.abs(values) ** (-1 / order) * 2 ** (rest / order), 1)
        loss = frexp(np.abs(values).max() / least)[1]
        v, bits, previous = self.exact(start, whole, whole + frexp(np.abs(start).max())[1] - 50 + loss), 50, arb(1)
        while True:  # v has at most so many correct bits, and the step squares its miss
            # A step that is cut off at the harmonics kept would not correct the last of them.
            space = FastSpace(min(2 * bits, self.precision + loss + 8), 2 * self.harmonics, 0)
            v = space.holding(v)
            miss = (v.power(order) * u).plus(-1).centre()
            if not miss.norm < previous:
                return v.within(self).centre() if previous < 1 else None
            v = space.dot([(space.constant(1), v), (space.combine([(fmpq(-1, order), v)]), miss)]).centre()
            if 2 * bits > self.precision and miss.norm**2 < arb((1, 8 - self.precision)):
                return v.within(self).centre()
            bits, previous = 2 * bits, miss.norm / 256


def space_for(precision: int, harmonics: int) -> Space:
    """The fastest space of the decay 0 that has this precision."""
    return (FastSpace if precision <= MOST_BITS else Space)(precision, harmonics, 0)


def size_of(coefficients: Array) -> arb:
    """The checker's bound on the norm of a series with these coefficients."""
    mean = abs(float(coefficients[len(coefficients) // 2])) if len(coefficients) % 2 else 0.0
    return arb((float(np.add.reduce(np.abs(coefficients))) - mean) * 99 / 70 + mean)


def _inverse_root_order(function: Callable[[arb], arb]) -> int:
    """q if the function is u^(-1/q), and else 0."""
    at_two, at_seven = float(function(arb(2))), float(function(arb(7)))
    order = round(-1 / log2(at_two)) if 0.4 < at_two < 0.99 else 0
    return order if order and abs(at_seven**order * 7 - 1) < 1e-9 else 0


def _base(f: Series) -> int:
    """The power of 2 that the lowest row of digits stands for."""
    return f.exponent - f.exponent % WIDTH


def _digits(f: Series) -> Digits:
    if isinstance(f, FastSeries):
        return f.digits
    shift = f.exponent % WIDTH
    rows = rows_of(f.h, f.bits + 1, shift)
    carry(rows, 1)
    while len(rows) > 1 and not rows[-1].any():
        rows = rows[:-1]
    floats = floats_of_rows(rows) * 2.0**-shift
    return Digits(rows, shift, floats, bits_of(floats))


def _terms(pairs: list[tuple[Series, Series]]) -> tuple[list[Product], list[Multiple]]:
    """The shorter factor of each pair is its first."""
    products, multiples = [], []
    for a, b in pairs:
        if len(a.h) > 1:
            products.append(Product(_digits(a), _digits(b), _base(a) + _base(b)))
        else:
            multiples.append(Multiple(int(a.h[0]) << a.exponent % WIDTH, _digits(b), _base(a) + _base(b)))
    return products, multiples


def _as_list(digits: Digits) -> list[fmpz]:
    return cast(list[fmpz], digits)

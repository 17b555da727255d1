"""The checker's series, computed by floating-point FFTs of their digits: about ten times as fast, and not trusted.

The checker's own code runs on this space. Each result carries the error that the checker's arithmetic would give it,
so the bounds come out nearly the same, and the claims' slack covers the rest.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from math import frexp, log2
from typing import cast

import numpy as np
from flint import arb, fmpq, fmpz, fmpz_poly

from checker.conditions import require
from checker.numbers.balls import plus_minus
from checker.numbers.series import Series, Space
from prover.frame.digits import MOST_BITS, WIDTH, Digits, carry, floats_of_rows, rounded_digits, rows_of
from prover.frame.grid import coefficients_of, fast_count, sampled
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

    @property
    def digits(self) -> Digits:
        return cast(Digits, self.h)

    @cached_property
    def bits(self) -> int:
        return self.digits.bits

    @cached_property
    def polynomial(self) -> fmpz_poly:
        return fmpz_poly(self.digits.integers)

    def at(self, theta: arb) -> arb:
        if theta.is_zero():
            return arb((self.digits.total(), self.exponent)) + plus_minus(self.error)
        return super().at(theta)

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
        if isinstance(f, FastSeries) or len(f.h) <= _SHORT:
            return replace(f, space=self)
        return FastSeries(self, _as_list(_digits(f)), f.exponent, f.error)

    def exact(self, coefficients: Array, exponent: int, last_bit: int, base: Series | None = None) -> Series:
        """base + 2^exponent·coefficients, with no digits below 2^last_bit."""
        terms = [(_base(base), _digits(base).rows)] if base and base.bits else []
        low, height = last_bit - last_bit % WIDTH, frexp(np.abs(coefficients).max())[1] + exponent
        start = max(low, height - 64 - height % WIDTH)
        terms.append((start, np.rint(np.ldexp(coefficients, exponent - start))[None]))
        high = max(height + 2 * WIDTH, *(place + WIDTH * (len(rows) + 1) for place, rows in terms))
        total = np.zeros((max(2, (high - low) // WIDTH), max(rows.shape[1] for _, rows in terms)))
        for place, rows in terms:
            _add(total, rows, (place - low) // WIDTH)
        carry(total, max(1, (height - start + 1) // WIDTH))
        return self._series(total, floats_of_rows(total), low, last_bit - low, arb(0))

    def chopped(self, f: Series, last_bit: int) -> Series:
        """An exact series with no digits below 2^last_bit."""
        f = self.holding(f) if f.bits > MOST_BITS else f
        digits = _digits(f)
        floats = digits.floats * 2.0**digits.shift
        dropped = min(max(last_bit - _base(f), digits.shift), 1000)
        return self._series(digits.rows, floats, _base(f), dropped, arb(0))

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
        top = max(a.top + b.top for a, b in pairs)
        lowest = min(_base(a) + _base(b) - (len(a.h) > 1) for a, b in pairs)
        low = max(top - self.precision - _PRODUCT_BITS, lowest) // WIDTH * WIDTH
        length = max(len(a.h) + len(b.h) - 1 for a, b in pairs)
        total = self._sum(pairs, sign, low, (top + length.bit_length() + 8 - low) // WIDTH + 2)
        carry(total, 2)
        return self.finished(total, low, error, length)

    def _sum(self, pairs: list[tuple[Series, Series]], sign: int, low: int, height: int) -> Array:
        """The digits of Σ a b from 2^low up, before carrying."""
        products = [(a, b) for a, b in pairs if len(a.h) > 1]
        # Harmonics that fold back on so few points lie beyond those that are cut off, and are smaller still.
        longest = max(len(b.h) for _, b in pairs)
        length = max(len(a.h) + len(b.h) - 1 for a, b in pairs)
        count = self.points or fast_count(min(length, max(longest, int(2.3 * self.harmonics) + 16)) + 1)
        length = min(length, count - (sign == 1))
        total = np.zeros((height, length))
        if products:
            values, used = np.zeros((height, count)), 0
            for a, b in products:
                left, right = _digits(a).samples(count), _digits(b).samples(count)
                for place, row in enumerate(left, (_base(a) + _base(b) - low) // WIDTH):
                    if place + len(right) > 0:
                        values[max(place, 0) : place + len(right)] += row * right[max(-place, 0) :]
                        used = max(used, place + len(right))
            if used:  # a product's coefficients are multiples of 1/2, and an odd half goes to the row below
                halves = np.rint(2 * coefficients_of(values[:used], sign, length)) / 2
                halves -= np.rint(halves, out=total[:used])
                total[: used - 1] += halves[1:] * 2**WIDTH
        for a, b in pairs:
            if len(a.h) == 1:
                rows, place = _digits(b).rows, (_base(a) + _base(b) - low) // WIDTH
                factor = a.h[0] << a.exponent % WIDTH
                if abs(factor) < 2**24:
                    _add(total, rows * int(factor), place)
                else:
                    _add(total, _multiplier(int(factor), place, height, len(rows)) @ rows, 0)
        return total

    def finished(self, rows: Array, low: int, error: arb, length: int) -> Series:
        """As `rounded`, for carried digits from 2^low up. `length` is that of the checker's unrounded result."""
        floats = floats_of_rows(rows)
        dropped = max(0, frexp(np.abs(floats).max())[1] - self.precision)
        if dropped:
            error += arb((2 * length, low + dropped))
        if (cut := (len(floats) - 2 * self.harmonics) // 2) > 0:
            tails = np.abs(floats[:cut]).sum() + np.abs(floats[-cut:]).sum()
            error += arb(tails * 99 / 70) * arb((1, low))
            rows, floats = rows[:, cut:-cut], floats[cut:-cut]
        return self._series(rows, floats, low, dropped, error.upper())

    def _series(self, rows: Array, floats: Array, low: int, dropped: int, error: arb) -> Series:
        digits = rounded_digits(rows, floats, dropped)
        return FastSeries(self, _as_list(digits), low + dropped if digits.bits else 0, error)

    def size(self, f: Series) -> arb:
        if not isinstance(f, FastSeries):
            return super().size(f)
        moduli = np.abs(f.digits.floats)
        mean = moduli[len(moduli) // 2] if f.sign == 1 else 0.0
        return arb((moduli.sum() - mean) * 99 / 70 + mean) * arb((1, f.exponent))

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
    return Digits(rows, shift, floats_of_rows(rows) * 2.0**-shift)


def _as_list(digits: Digits) -> list[fmpz]:
    return cast(list[fmpz], digits)


def _add(total: Array, rows: Array, place: int) -> None:
    """Add rows at this place, centred. Those below the lowest row of the total are dropped."""
    margin = (total.shape[1] - rows.shape[1]) // 2
    if place + len(rows) > 0:
        total[max(place, 0) : place + len(rows), margin : margin + rows.shape[1]] += rows[max(-place, 0) :]


@lru_cache(maxsize=256)
def _multiplier(factor: int, place: int, height: int, width: int) -> Array:
    """The matrix that takes `width` digits to those of their multiple, moved up by so many places."""
    digits = rows_of([fmpz(factor)], factor.bit_length(), 0)[:, 0]
    index = np.arange(height)[:, None] - np.arange(width) - place
    return np.where((index >= 0) & (index < len(digits)), digits[np.clip(index, 0, len(digits) - 1)], 0.0)

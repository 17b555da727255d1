"""Long sums of products of series, to a given absolute accuracy. Nearly all of the prover's time goes here."""

from collections.abc import Iterable
from weakref import WeakKeyDictionary

from flint import arb, fmpz, fmpz_poly

from checker.numbers.series import Series
from prover.frame.fourier import approximate_space, chopped

Pairs = list[tuple[Series, Series]]
# Factors are cut at multiples of this many bits, so that one cut serves many products.
_STEP = 8
_GUARD = 6
_cuts: WeakKeyDictionary[Series, dict[int, Series]] = WeakKeyDictionary()


def convolution(a: list[Series], b: list[Series], m: int, first: int, last: int) -> Pairs:
    """The pairs a_j, b_{m-j} for first ≤ j ≤ last, where both are there."""
    return [(a[j], b[m - j]) for j in range(max(first, m + 1 - len(b)), min(last + 1, len(a)))]


def zero(sign: int) -> Series:
    return Series(approximate_space(16), [fmpz(0)] * (1 if sign == 1 else 2), 0, arb(0))


def above_floor(f: Series, floor: int) -> Series:
    """Without the digits below 2^floor, and so without the harmonics that have no others."""
    return chopped([f], f.top - floor)[0] if f.bits and f.top > floor else zero(f.sign)


def summed(pairs: Iterable[tuple[Series, Series]], sign: int, floor: int) -> Series:
    """Σ a b, a series of this sign, without the digits below 2^floor. It is lemma 1.2 with one reversal in all."""
    low = floor - _GUARD
    cut = [(_cut(a, low - b.top), _cut(b, low - a.top)) for a, b in pairs if a.bits and b.bits and a.top + b.top > low]
    if not cut:
        return zero(sign)
    length, exponent = max(len(a.h) + len(b.h) - 1 for a, b in cut), min(a.exponent + b.exponent for a, b in cut)
    p, q = fmpz_poly(), fmpz_poly()
    for a, b in cut:
        offset, scale = (length + 1 - len(a.h) - len(b.h)) // 2, fmpz(1) << (a.exponent + b.exponent - exponent)
        p += (a.polynomial * b.polynomial).left_shift(offset) * scale
        q += (a.polynomial * b.reflection).left_shift(offset) * scale
    difference = (q - p).coeffs()
    twice = q + p + fmpz_poly(difference[::-1]).left_shift(length - len(difference))
    bits = int(twice.height_bits()) + exponent - 1 - floor
    return approximate_space(bits).rounded(twice, length, exponent - 1, arb(0)).centre() if bits > 0 else zero(sign)


def _cut(f: Series, floor: int) -> Series:
    floor -= floor % _STEP
    if floor <= f.exponent:
        return f
    known = _cuts.setdefault(f, {})
    if floor not in known:
        known[floor] = above_floor(f, floor)
    return known[floor]

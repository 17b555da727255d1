"""Balls of Chebyshev series on one piece of the mesh (docs/mesh.md, section 1).

On the piece, s = start + length·(1 - cos φ)/2. A polynomial in cos φ is an even Fourier series in φ with the same
norm, so the type Series serves as it is: h_-k = h_k, and the centre is 2^exponent (h_0 + 2 Σ h_k cos kφ).
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate

from flint import arb, fmpq, fmpz, fmpz_poly

from checker.numbers.balls import plus_minus, total
from checker.numbers.exact import polynomial_product
from checker.numbers.series import Series, Space


@dataclass(frozen=True)
class Chebyshev(Space):
    """`harmonics` is the largest degree that results keep. Every centre made here is even."""

    start: fmpq
    depth: int

    @property
    def length(self) -> fmpq:
        return fmpq(1, 2**self.depth)

    def even(self, half: list[fmpz], exponent: int, error: arb) -> Series:
        return Series(self, half[:0:-1] + half, exponent, error)

    def rounded(self, polynomial: fmpz_poly, length: int, exponent: int, error: arb) -> Series:
        """Lemma M.1. Coefficients that are only what rounding left are cut off too."""
        upper, shift = polynomial.right_shift(length // 2), polynomial.height_bits() - self.precision
        if shift > 0:
            upper //= fmpz(2) ** shift
            exponent += shift
            error += arb((length, exponent))
        half = upper.coeffs() or [fmpz(0)]
        kept = min(len(half), self.harmonics + 1)
        while shift > 0 and kept > 1 and abs(half[kept - 1]) < 2:
            kept -= 1
        error += arb((sum(map(abs, half[kept:])), exponent + 1))
        return self.even(half[:kept], exponent, error.upper())

    def twice_product(self, a: Series, b: Series) -> fmpz_poly:
        return polynomial_product(a.polynomial, b.polynomial) * 2

    def size(self, f: Series) -> arb:
        constant, *others = half_of(f)
        return arb((abs(constant) + 2 * sum(map(abs, others)), f.exponent))

    def derivative(self, f: Series) -> Series:
        """d/ds of the centre (lemma M.2)."""
        h = half_of(f)
        slope = [fmpz(0)] * (len(h) + 1)
        for k in range(len(h) - 1, 0, -1):
            slope[k - 1] = slope[k + 1] - k * h[k]
        return self.even(slope[: max(1, len(h) - 1)], f.exponent + self.depth + 2, arb(0))

    def turn(self) -> arb:
        return 2 * arb.pi()

    def given(self, kind: str, order: int) -> Series:
        return _waves(self, order)[("sin_wave", "cos_wave").index(kind)]

    def locate(self, s: arb) -> tuple[arb, arb] | None:
        """An angle φ, and how far cos φ is from that of any time of the ball in this piece. None if there is none."""
        x = 1 - (s - self.start) * 2 / self.length
        if x > 1 or x < -1:
            return None
        return min(max(x.mid(), arb(-1)), arb(1)).acos(), x.rad()

    def integral(self, f: Series) -> arb:
        """The integral over the piece (lemma M.2)."""
        constant, *others = half_of(f)[::2]
        centre = constant + 2 * total(arb(h) / (1 - 4 * k * k) for k, h in enumerate(others, 1))
        return (centre * arb((1, f.exponent)) + plus_minus(f.error)) * self.length


@lru_cache(maxsize=1)
def _waves(space: Chebyshev, order: int) -> tuple[Series, Series]:
    """The sine and the cosine of order·θ/2 = order·π·s, which are asked for one after the other."""
    from checker.numbers.elementary import sin_cos

    minus_cos_phi = space.even([fmpz(0), fmpz(-1)], -1, arb(0))
    s = space.combine([(space.length / 2, minus_cos_phi)]).plus(space.start + space.length / 2)
    return sin_cos(space.combine([(order * arb.pi(), s)]))


def half_of(f: Series) -> list[fmpz]:
    """h_0, h_1, ..."""
    return f.h[len(f.h) // 2 :]


def ends(f: Series) -> tuple[arb, arb]:
    """The centre's exact values at the start and at the end of its piece."""
    h = half_of(f)
    even, odd = 2 * sum(h[::2]) - h[0], 2 * sum(h[1::2])
    return arb((even + odd, f.exponent)), arb((even - odd, f.exponent))


def values_near(f: Series, phi: arb, reach: arb) -> arb:
    """Enclose f where the cosine is within `reach` of cos φ, by |T_k'| ≤ k²."""
    slope = arb((sum(2 * k * k * abs(h) for k, h in enumerate(half_of(f))), f.exponent))
    return f.at(phi) + plus_minus(slope * reach)


def spaces_of(depths: list[int], space: Space) -> list[Chebyshev]:
    """Pieces of the lengths 2^-depth, one after another from 0."""
    starts = accumulate((fmpq(1, 2**depth) for depth in depths), initial=fmpq(0))
    return [Chebyshev(space.precision, space.harmonics, 0, *place) for place in zip(starts, depths, strict=False)]

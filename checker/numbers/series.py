"""Balls of real Fourier series (docs/mathematics.md, section 1).

Contract: if each operand holds a function, the result holds the exact result of the operation on those functions.

A series with coefficients h_k is the set of functions within `error`, in norm, of

    2^exponent Σ h_k cas(kθ),        cas = cos + sin,        k = -K, -K + 1, ..., K.

Every list of integers is a real function. A list of odd length has integer k (sign +1, periodic); one of
even length has half-integer k (sign -1, antiperiodic). The norm of Σ c_k exp(ikθ) is Σ |c_k| (1 + 2|k|)^s.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from flint import arb, arb_mat, fmpq, fmpz, fmpz_poly

from checker.conditions import require
from checker.numbers.balls import largest, plus_minus, total
from checker.numbers.exact import polynomial_product

# Far inside the range in which python-flint's shifts are right.
_EXPONENT_RANGE = 2**22
_LARGEST_ERROR = arb((1, _EXPONENT_RANGE))


@dataclass(frozen=True)
class Space:
    """Results keep `precision` bits and the harmonics |k| ≤ `harmonics`. `decay` is the norm's s."""

    precision: int
    harmonics: int
    decay: int

    def constant(self, value: arb | fmpq | int) -> "Series":
        ball = arb(value)
        require("A2", ball.is_finite(), "a constant is not finite")
        mantissa, exponent = ball.mid().man_exp()
        return Series(self, [mantissa], int(exponent), ball.rad())

    def rounded(self, polynomial: fmpz_poly, length: int, exponent: int, error: arb) -> "Series":
        """The series with these `length` coefficients; what is rounded or cut off joins the error (lemma 1.3)."""
        shift = polynomial.height_bits() - self.precision
        if shift > 0:
            polynomial //= fmpz(2) ** shift
            exponent += shift
            error += arb((2 * length ** (self.decay + 1), exponent))
        h = _padded(polynomial, length)
        cut = max(0, (length - 2 * self.harmonics) // 2)
        if cut:
            tails = h[:cut] + [fmpz(0)] * (length - 2 * cut) + h[-cut:]
            error += Series(self, tails, exponent, arb(0)).size
        while length - 2 * cut > 2 and h[cut] == 0 and h[-1 - cut] == 0:
            cut += 1
        return Series(self, h[cut : length - cut], exponent, error.upper())

    def dot(self, pairs: Iterable[tuple["Series", "Series"]]) -> "Series":
        """Σ a b over at least one pair (a, b). All the products need one sign (lemma 1.2)."""
        pairs = list(pairs)
        signs = {a.sign * b.sign for a, b in pairs}
        require("A3", len(signs) == 1, "a sum mixes periodic and antiperiodic terms")
        error = total(a.error * b.norm + a.size * b.error for a, b in pairs)
        pairs = [(a, b) for a, b in pairs if a.bits and b.bits]
        # Dropping what is negligible bounds the shifts that align the rest.
        floor = max((a.top + b.top for a, b in pairs), default=0) - 2 * self.precision
        error += total(a.size * b.size for a, b in pairs if a.top + b.top < floor)
        pairs = [(a, b) for a, b in pairs if a.top + b.top >= floor]
        length = max((len(a.h) + len(b.h) - 1 for a, b in pairs), default=1 if signs == {1} else 2)
        exponent = min((a.exponent + b.exponent for a, b in pairs), default=0) - 1
        direct, reflected = fmpz_poly(), fmpz_poly()
        for a, b in pairs:
            scale = fmpz(2) ** (a.exponent + b.exponent - exponent - 1)
            offset = (length - (len(a.h) + len(b.h) - 1)) // 2
            if len(a.h) == 1:
                direct += (b.polynomial * (2 * scale * a.h[0])).left_shift(offset)
            else:
                p = polynomial_product(a.polynomial, b.polynomial)
                q = polynomial_product(a.polynomial, b.reflection)
                direct += ((q + p) * scale).left_shift(offset)
                reflected += ((q - p) * scale).left_shift(offset)
        if not reflected.is_zero():
            direct += fmpz_poly(_padded(reflected, length)[::-1])
        return self.rounded(direct, length, exponent, error)

    def combine(self, terms: Iterable[tuple[arb | fmpq | int, "Series"]]) -> "Series":
        """Σ c f over at least one pair of a number c and a series f."""
        return self.dot((self.constant(factor), series) for factor, series in terms)


def _padded(polynomial: fmpz_poly, length: int) -> list[fmpz]:
    return polynomial.coeffs() + [fmpz(0)] * (length - polynomial.length())


@dataclass(frozen=True, eq=False)
class Series:
    space: Space
    h: list[fmpz]
    exponent: int
    error: arb

    def __post_init__(self) -> None:
        vast = self.error > _LARGEST_ERROR and self.error.is_finite()  # unlike infinity, slow to compute with
        require("A2", abs(self.exponent) < _EXPONENT_RANGE and not vast, "a series is too large or too small to handle")

    @property
    def sign(self) -> int:
        return 1 if len(self.h) % 2 else -1

    @property
    def doubled_indices(self) -> range:
        """2k for each coefficient."""
        return range(1 - len(self.h), len(self.h), 2)

    @cached_property
    def polynomial(self) -> fmpz_poly:
        return fmpz_poly(self.h)

    @cached_property
    def reflection(self) -> fmpz_poly:
        return fmpz_poly(self.h[::-1])

    @cached_property
    def bits(self) -> int:
        return int(self.polynomial.height_bits())

    @cached_property
    def top(self) -> int:
        """Every coefficient is below 2^top."""
        return self.exponent + self.bits

    @cached_property
    def size(self) -> arb:
        """An upper bound on the norm of the centre (lemma 1.1)."""
        moduli = list(map(abs, self.h))
        if s := self.space.decay:
            moduli = [modulus * (1 + abs(j)) ** s for modulus, j in zip(moduli, self.doubled_indices, strict=True)]
        mean = moduli.pop(len(moduli) // 2) if self.sign == 1 else fmpz(0)
        return ((arb(sum(moduli, fmpz(0))) * fmpq(99, 70) + mean) * arb((1, self.exponent))).upper()

    @cached_property
    def norm(self) -> arb:
        """An upper bound on the norm of every function in the ball."""
        return (self.size + self.error).upper()

    def coefficient(self, j: int) -> arb:
        """The centre's exact coefficient of cas(jθ/2)."""
        indices = self.doubled_indices
        return arb((self.h[indices.index(j)], self.exponent)) if j in indices else arb(0)

    def mean(self) -> arb:
        return self.coefficient(0) + plus_minus(self.error)

    def at(self, theta: arb) -> arb:
        """Enclose the values at every θ in the ball."""
        if theta.is_zero():
            value = arb(sum(self.h, fmpz(0)))
        else:
            waves = ((theta * j / 2).sin_cos() for j in self.doubled_indices)
            value = total((sine + cosine) * h for (sine, cosine), h in zip(waves, self.h, strict=True))
        return value * arb((1, self.exponent)) + plus_minus(self.error)

    def centre(self) -> "Series":
        return replace(self, error=arb(0))

    def widened(self, radius: arb) -> "Series":
        return replace(self, error=(self.error + radius).upper())

    def within(self, space: Space) -> "Series":
        """The same ball or a wider one, rounded for a space with the same decay."""
        return space.rounded(self.polynomial, len(self.h), self.exponent, self.error)

    def derivative(self) -> "Series":
        """d/dθ, of an exact series only: cas(kθ)' = k cas(-kθ)."""
        require("A2", self.error.is_zero(), "only an exact series has a derivative")
        scaled = [h * j for h, j in zip(self.h, self.doubled_indices, strict=True)]
        return replace(self, h=scaled[::-1], exponent=self.exponent - 1)

    def __mul__(self, other: "Series") -> "Series":
        return self.space.dot([(self, other)])

    def plus(self, number: arb | fmpq | int) -> "Series":
        return self.space.combine([(1, self), (number, self.space.constant(1))])

    def power(self, n: int) -> "Series":
        """The n-th power for n ≥ 1, by squaring."""
        if n == 1:
            return self
        half = self.power(n // 2)
        return half * half * self if n % 2 else half * half


SeriesMatrix = list[list[Series]]


def matrix_norm(matrix: Iterable[Sequence[Series]]) -> arb:
    """An upper bound on the largest row sum of the entries' norms."""
    return largest(total(entry.norm for entry in row) for row in matrix).upper()


def matrix_diameter(matrix: Iterable[Sequence[Series]]) -> arb:
    """An upper bound on the distance between any two matrices in the ball."""
    return (2 * largest(total(entry.error for entry in row) for row in matrix)).upper()


def matrix_at(matrix: SeriesMatrix, theta: arb) -> arb_mat:
    return arb_mat([[entry.at(theta) for entry in row] for row in matrix])

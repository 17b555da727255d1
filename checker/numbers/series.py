"""Balls of real Fourier series (docs/mathematics.md, section 1).

Contract: if each operand holds a function, the result holds the exact result of the operation on those functions.

A series with coefficients h_k is the set of functions within `error`, in norm, of

    2^exponent Σ h_k cas(kθ),        cas = cos + sin,        k = -K, -K + 1, ..., K.

Every list of integers is a real function. A list of odd length has integer k (sign +1, periodic); one of
even length has half-integer k (sign -1, antiperiodic). The norm of Σ c_k exp(ikθ) is Σ |c_k| (1 + 2|k|)^s.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import compress, count

from flint import arb, arb_mat, fmpq, fmpz, fmpz_poly

from checker.conditions import require
from checker.numbers.balls import largest, plus_minus, total
from checker.numbers.exact import polynomial_product

# Far inside the range in which python-flint's shifts are right.
_EXPONENT_RANGE = 2**22
_LARGEST_ERROR = arb((1, _EXPONENT_RANGE))


@dataclass(frozen=True)
class Space:
    """Results keep `precision` bits and the harmonics |k| ≤ `harmonics`. `decay` is the norm's s.

    A method on another kind of series overrides what differs. The proofs use no more than these methods."""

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
        h = polynomial.coeffs()
        zeros = min(length - len(h), next(compress(count(), h), length), (length - 1) // 2)  # at either end
        h = (h + [fmpz(0)] * (length - len(h)))[zeros : length - zeros]
        if (cut := (len(h) - 2 * self.harmonics) // 2) > 0:
            tails = h[:cut] + [fmpz(0)] * (len(h) - 2 * cut) + h[-cut:]
            h, error = h[cut:-cut], error + Series(self, tails, exponent, arb(0)).size
        return Series(self, h, exponent, error.upper())

    def dot(self, pairs: Iterable[tuple["Series", "Series"]]) -> "Series":
        """Σ a b over at least one pair (a, b). All the products need one sign (lemma 1.2)."""
        pairs = list(pairs)
        signs = {a.sign * b.sign for a, b in pairs}
        require("A3", len(signs) == 1, "a sum mixes periodic and antiperiodic terms")
        error = total(a.error * b.norm for a, b in pairs if not a.is_exact)
        error += total(a.size * b.error for a, b in pairs if not b.is_exact)
        kept, negligible = _significant(pairs, 2 * self.precision)
        length = max((len(a.h) + len(b.h) - 1 for a, b in kept), default=1 if signs == {1} else 2)
        exponent = min((a.exponent + b.exponent for a, b in kept), default=0) - 1
        terms = []
        for a, b in kept:
            scale = fmpz(2) ** (a.exponent + b.exponent - exponent - 1)
            twice, factor = (b.polynomial, 2 * a.h[0] * scale) if len(a.h) == 1 else (self.twice_product(a, b), scale)
            offset = (length - (len(a.h) + len(b.h) - 1)) // 2
            twice = twice if factor == 1 else twice * factor  # each pass over a long product takes time
            terms.append(twice.left_shift(offset) if offset else twice)
        return self.rounded(reduce(fmpz_poly.__add__, terms or [fmpz_poly()]), length, exponent, error + negligible)

    def twice_product(self, a: "Series", b: "Series") -> fmpz_poly:
        """Twice the coefficients of the product of the centres (lemma 1.2)."""
        even, odd = b.polynomial + b.reflection, b.polynomial - b.reflection
        return polynomial_product(a.polynomial, even) + polynomial_product(a.reflection, odd)

    def combine(self, terms: Iterable[tuple[arb | fmpq | int, "Series"]]) -> "Series":
        """Σ c f over at least one pair of a number c and a series f."""
        (factor, f), *others = terms = list(terms)
        if not others and factor == 1 and f.space is self:
            return f
        return self.dot((self.constant(factor), series) for factor, series in terms)

    def size(self, f: "Series") -> arb:
        """An upper bound on the norm of the centre (lemma 1.1)."""
        weighted = (h * (1 + abs(j)) ** self.decay for h, j in zip(f.h, f.doubled_indices, strict=True))
        mean = abs(f.h[len(f.h) // 2]) if f.sign == 1 else 0
        waves = sum(map(abs, filter(None, weighted if self.decay else f.h))) - mean
        return (arb((99 * waves + 70 * mean, f.exponent)) / 70).upper()

    def derivative(self, f: "Series") -> "Series":
        """d/dθ of the centre: cas(kθ)' = k cas(-kθ)."""
        return replace(f, h=[h * j for h, j in zip(f.h, f.doubled_indices, strict=True)][::-1], exponent=f.exponent - 1)

    def turn(self) -> arb:
        """The derivative of θ by the variable that `derivative` uses."""
        return arb(1)

    def given(self, kind: str, order: int) -> "Series":
        """The atom cos(kθ) or sin(kθ), with k = order/2 ≠ 0. Twice that is cas(kθ) ± cas(-kθ)."""
        h = [fmpz(1 if kind == "cos_wave" else -1), *[fmpz(0)] * (abs(order) - 1), fmpz(1)]
        return Series(self, h if order > 0 else h[::-1], -1, arb(0)).within(self)

    def guess(self, u: "Series", function: Callable[[arb], arb]) -> "Series | None":
        """An exact series near function(u), if there is a finite one. Its users verify it."""
        from checker.numbers.guess import interpolated

        return interpolated(u, function)


def _significant(pairs: list[tuple["Series", "Series"]], bits: int) -> tuple[list[tuple["Series", "Series"]], arb]:
    """The products within so many bits of the largest, and a bound on the others. This limits the shifts in a sum."""
    pairs = [(a, b) for a, b in pairs if a.bits and b.bits]
    floor = max((a.top + b.top for a, b in pairs), default=0) - bits
    negligible = total(a.size * b.size for a, b in pairs if a.top + b.top < floor)
    return [(a, b) for a, b in pairs if a.top + b.top >= floor], negligible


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
    def is_exact(self) -> bool:
        return self.error.is_zero()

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
        return self.space.size(self)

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
            value = arb(self.polynomial(1))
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
        require("A2", self.is_exact, "only an exact series has a derivative")
        return self.space.derivative(self)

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


def norms(matrix: Iterable[Sequence[Series]]) -> arb_mat:
    return arb_mat([[entry.norm for entry in row] for row in matrix])


def diameters(matrix: Iterable[Sequence[Series]]) -> arb_mat:
    """For each entry, an upper bound on the distance between any two functions in its ball."""
    return arb_mat([[2 * entry.error for entry in row] for row in matrix])


def column(vector: Iterable[Series]) -> SeriesMatrix:
    return [[entry] for entry in vector]


def scaled(factor: Series, matrix: SeriesMatrix) -> SeriesMatrix:
    return [[entry.space.dot([(factor, entry)]) for entry in row] for row in matrix]


def matrix_at(matrix: SeriesMatrix, theta: arb) -> arb_mat:
    return arb_mat([[entry.at(theta) for entry in row] for row in matrix])

"""The paper's map f and its derivative at x̄, with Ā and ω̄ in place of A and ω (docs/galerkin.md, section 1).

Everything here is exact: an integer stands for itself divided by 2^scale. Harmonic k has 2n² components: the
real part of its matrix, row by row, and then the imaginary part. For k = 0 the two halves are (R, Q_0) among
the unknowns and (f_star, f_0) among the equations.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

from flint import arb, arb_mat, fmpz, fmpz_mat

from checker.conditions import require_less
from checker.numbers.balls import largest
from checker.numbers.series import SeriesMatrix, matrix_norm
from checker.proof.radii import Bounds

IntegerMatrix = list[list[int]]
Entry = tuple[int, int, int]  # row, column, value; values at one place add up


@dataclass(frozen=True)
class GalerkinClaim:
    """Only the harmonics k that are multiples of `step` occur. Each takes 2n² places in x and in `bounds`."""

    m: int
    M: int
    step: int
    scale: int  # x̄ is x/2^scale
    x: list[fmpz]
    A_m: list[tuple[int, bytes]]  # for each row, its binary exponent and its entries, three bytes each
    bounds: list[Bounds]  # for each component with k < M, and last for the tail
    radius: arb
    largest_radius: arb


class Truncation:
    """Ā and ω̄ are A and ω rounded: |A_j - Ā_j| ≤ epsilon/w_j^s entry by entry, and |ω - ω̄| ≤ omega_error."""

    def __init__(self, A: SeriesMatrix, omega: arb, claim: GalerkinClaim) -> None:
        require_less("A2", "the size of A and of its frequency", matrix_norm(A) + omega, arb(2**64))
        self.n, self.claim, self.ulp = len(A), claim, arb((1, -claim.scale))
        self.width, self.x = 2 * self.n**2, [int(entry) for entry in claim.x]
        self.modes = range(0, claim.m, claim.step)
        self.N = max(len(entry.h) - 1 for row in A for entry in row)
        self.A: dict[int, tuple[IntegerMatrix, IntegerMatrix]] = {}
        for j in range(0, self.N + 1, 2):
            # cas(jθ/2) = ((1 - i) exp(ijθ/2) + (1 + i) exp(-ijθ/2))/2, and Ā_-j is the conjugate of Ā_j.
            halves = [[(f.coefficient(j) / 2, f.coefficient(-j) / 2) for f in row] for row in A]
            real = [[self._rounded(b) + self._rounded(a) for a, b in row] for row in halves]
            imaginary = [[self._rounded(b) - self._rounded(a) for a, b in row] for row in halves]
            self.A[-j], self.A[j] = (real, [[-entry for entry in row] for row in imaginary]), (real, imaginary)
        rounding = 3 * self.ulp * max(1, self.N) ** A[0][0].space.decay
        self.epsilon = largest(entry.error for row in A for entry in row) + rounding
        self.omega = self._rounded(omega.mid())
        self.omega_error = (omega - self.omega * self.ulp).abs_upper()
        self.R = self._half(0)

    def _rounded(self, exact: arb) -> int:
        """Within 1 of exact·2^scale."""
        mantissa, exponent = exact.man_exp()
        shift = int(exponent) + self.claim.scale
        return int(mantissa) << shift if shift >= 0 else int(mantissa) >> -shift

    def _half(self, number: int) -> IntegerMatrix:
        start = number * self.n**2
        return [self.x[start + i * self.n : start + (i + 1) * self.n] for i in range(self.n)]

    def Q(self, k: int) -> list[IntegerMatrix]:
        """The real and, unless k = 0, the imaginary part of Q̄_k."""
        return [self._half(2 * k // self.claim.step + half) for half in ((0, 1) if k else (1,))]

    def by_Q(self, k: int, l: int) -> Iterator[Entry]:
        """∂f_k/∂Q_l, where f_k = ikω̄ Q_k + Q_k R̄ - Σ_j Ā_(k-j) Q_j and Q_-l is the conjugate of Q_l."""
        n, size = self.n, self.n**2
        # Where the real (0) and the imaginary (1) part lie. At harmonic 0 there is only a real part, and it is second.
        rows, columns = ({0: 0, 1: size} if index else {0: size} for index in (k, l))
        for j, conjugation in ((l, 1), (-l, -1)) if l else ((0, 1),):
            if k - j in self.A:
                real, imaginary = self.A[k - j]
                parts = [[(real, -1), (imaginary, conjugation)], [(imaginary, -1), (real, -conjugation)]]
                for (p, row), (q, column), i, a in product(rows.items(), columns.items(), range(n), range(n)):
                    value = parts[p][q][0][i][a] * parts[p][q][1]
                    yield from ((row + i * n + c, column + a * n + c, value) for c in range(n) if value)
        if k == l:
            for start, i, a, c in product(rows.values(), range(n), range(n), range(n)):
                yield start + i * n + c, start + i * n + a, self.R[a][c]
            for place in range(size if k else 0):
                yield from ((place, size + place, -k * self.omega), (size + place, place, k * self.omega))
        if k == 0:  # f_star = Q_0 + 2 Σ Re Q_l - I
            yield from ((place, columns[0] + place, (2 if l else 1) << self.claim.scale) for place in range(size))

    def by_R(self, k: int) -> Iterator[Entry]:
        """∂f_k/∂R for k < m."""
        n = self.n
        for half, Q in enumerate(self.Q(k), 0 if k else 1):
            yield from ((half * n * n + i * n + c, a * n + c, Q[i][a]) for i, a, c in product(range(n), repeat=3))

    def f(self, k: int) -> list[arb]:
        """f_k(x̄). At a fixed R it is linear in Q, but for the identity in f_star."""
        sums = [0] * self.width
        for i in range(self.n if k == 0 else 0):
            sums[i * self.n + i] = -1 << 2 * self.claim.scale
        for number, l in enumerate(self.modes):
            for row, column, value in self.by_Q(k, l):
                sums[row] += value * self.x[number * self.width + column]
        return [arb((value, -2 * self.claim.scale)) for value in sums]

    def Lambda(self, k: int) -> arb_mat:
        block = fmpz_mat(self.width, self.width)
        for row, column, value in self.by_Q(k, k):
            block[row, column] += value
        return arb_mat(block) * self.ulp

    def Df(self, dropped_bits: int) -> fmpz_mat:
        """Df^(m)(x̄), each entry divided by 2^dropped_bits and rounded down."""
        matrix = fmpz_mat(len(self.x), len(self.x))
        for (p, k), (q, l) in product(enumerate(self.modes), repeat=2):
            block: dict[tuple[int, int], int] = {}
            for row, column, value in [*self.by_Q(k, l), *(self.by_R(k) if l == 0 else ())]:
                block[row, column] = block.get((row, column), 0) + value
            for (row, column), value in block.items():
                matrix[p * self.width + row, q * self.width + column] = fmpz(value >> dropped_bits)
        return matrix

"""A frame that estimates its two costly norms in float64, where the checker computes whole series to find them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import arb, fmpz

from checker.conditions import require_less
from checker.frame.frame import Frame
from checker.numbers.balls import largest, total
from checker.numbers.series import Series, SeriesMatrix
from prover.frame.fast import FastSpace, size_of
from prover.frame.fourier import floats_of
from prover.frame.grid import coefficients_of, fast_count, sampled, stacked
from prover.frame.products import transposed
from prover.frame.residuals import column_terms

# Up to this precision of P's space, float64 rounds less than the checker does.
_FLOAT_BITS = 56
# V's last digits set the residual, and what is so many bits below them does not show in its norm.
_HIDDEN_BITS = 10


@dataclass(frozen=True)
class SketchedFrame(Frame):
    """V is meant to have so many correct `bits`. The estimates include the errors of the checker's own rounding."""

    bits: int

    @cached_property
    def Z0(self) -> arb:
        space, n = self.P[0][0].space, len(self.V)
        if not isinstance(space, FastSpace) or space.precision > _FLOAT_BITS:
            return super().Z0
        columns = [[entry.within(space) for entry in column] for column in transposed(self.V)]
        length = sum(max(len(f.h) for vector in side for f in vector) for side in (self.P, columns))
        P, V = (
            np.array([sampled(stacked(list(map(floats_of, vector))), fast_count(length)) for vector in side])
            for side in (self.P, columns)
        )
        defect = np.einsum("ilt,jlt->ijt", P, V) - np.eye(n)[..., None]
        rounding = arb((2 * length, 1 - space.precision))

        def norm(i: int, j: int) -> arb:
            size = size_of(coefficients_of(defect[i, j], self.signs[i] * self.signs[j]))
            return total(p.size * v.error for p, v in zip(self.P[i], columns[j], strict=True)) + size + rounding

        sums = (total(norm(i, j) for j in range(n)) for i in range(n))
        return require_less("V2", "|I - P V|", largest(sums).upper(), arb(1)).value

    def residual(self, A: SeriesMatrix) -> SeriesMatrix:
        """Balls about 0 that have the norms of the entries."""
        space, n = self.V[0][0].space, len(self.V)
        if not isinstance(space, FastSpace):
            return super().residual(A)
        bits = min(space.precision, max(self.bits, *(f.bits for row in self.V for f in row)) + _HIDDEN_BITS)
        short = FastSpace(bits, space.harmonics, 0)
        centres = [[f.within(short) if f.bits > bits else f for f in row] for row in A]
        longest = [max(len(f.h) for row in matrix for f in row) for matrix in (centres, self.V)]
        short = FastSpace(bits, space.harmonics, 0, fast_count(min(sum(longest), int(1.15 * max(longest)) + 32)))
        columns = [column_terms(centres, self.V, self.minus_B(j), j) for j in range(n)]

        def entry(i: int, j: int) -> Series:
            pairs, f = columns[j][i]
            scale = -max((a.top + b.top for a, b in pairs if a.bits and b.bits), default=f.top)
            size = size_of(short.defect(pairs, f, scale)) * arb((1, -scale))
            error = total(A[i][l].error * self.V[l][j].norm for l in range(n))
            return Series(space, [fmpz(0)] * (1 if f.sign == 1 else 2), 0, (size + error).upper())

        return [[entry(i, j) for j in range(n)] for i in range(n)]

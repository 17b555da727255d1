"""An approximate Floquet form on one stretch of time, as a change of variables (docs/mathematics.md, section 5)."""

from abc import ABC, abstractmethod
from functools import cached_property
from itertools import accumulate, pairwise

from flint import arb, arb_mat

from checker.conditions import require_less
from checker.numbers.series import Series, SeriesMatrix, matrix_norm, norms


def block_ranges(sizes: list[int]) -> list[range]:
    """The indices that each block occupies."""
    return [range(start, stop) for start, stop in pairwise(accumulate(sizes, initial=0))]


class Chart(ABC):
    """Exact matrices V, P ≈ V⁻¹ and a block-diagonal B̄, which nearly satisfy V' = A V - V B̄."""

    V: SeriesMatrix
    P: SeriesMatrix

    @abstractmethod
    def minus_B(self, j: int) -> list[tuple[int, Series]]:
        """The entries of column j of -B̄ that lie in its block, each with its row."""

    @cached_property
    def Z0(self) -> arb:
        """‖I - P V‖, at P's low precision (condition V2)."""
        space = self.P[0][0].space
        columns = [[entry.within(space) for entry in column] for column in zip(*self.V, strict=True)]
        product = [[space.dot(zip(row, column, strict=True)) for column in columns] for row in self.P]
        defect = [[entry.plus(-1) if i == j else entry for j, entry in enumerate(row)] for i, row in enumerate(product)]
        return require_less("V2", "|I - P V|", matrix_norm(defect), arb(1)).value

    @cached_property
    def inward(self) -> arb_mat:
        """‖V⁻¹ X‖ is at most the norm of this times the matrix of the norms of X's entries (lemma 5.1)."""
        return norms(self.P) / (1 - self.Z0)

    @cached_property
    def outward(self) -> arb_mat:
        """‖X V‖ is at most the norm of the matrix of the norms of X's entries times this."""
        return norms(self.V)

    def around(self, gamma: list[Series], r: arb) -> list[Series]:
        """Balls that hold γ̄ + V z for ‖z‖ ≤ r."""
        return [f.widened(r * sum(row)) for f, row in zip(gamma, self.outward.tolist(), strict=True)]

    def residual(self, A: SeriesMatrix) -> SeriesMatrix:
        """A V - V' - V B̄."""
        V, n, space = self.V, len(self.V), self.V[0][0].space
        minus_one, minus_B = space.constant(-1), [self.minus_B(j) for j in range(n)]

        def entry(i: int, j: int) -> Series:
            A_V = [(A[i][l], V[l][j]) for l in range(n)]
            return space.dot([*A_V, (minus_one, V[i][j].derivative()), *((B, V[i][l]) for l, B in minus_B[j])])

        return [[entry(i, j) for j in range(n)] for i in range(n)]

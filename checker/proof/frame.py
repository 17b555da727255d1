"""The frame: an approximate Floquet form that serves as a change of variables (docs/mathematics.md, section 5)."""

from dataclasses import dataclass
from functools import cached_property
from itertools import count

from flint import acb, acb_mat, arb, arb_mat, fmpq

from checker.conditions import require, require_less
from checker.numbers.balls import identity, inverse, largest, norm
from checker.numbers.series import SeriesMatrix, matrix_norm


@dataclass(frozen=True)
class Frame:
    """V, the diagonal blocks of B̄, and P ≈ V⁻¹. All are exact, and the blocks' sizes sum to n."""

    V: SeriesMatrix
    blocks: list[arb_mat]
    P: SeriesMatrix

    @cached_property
    def signs(self) -> list[int]:
        return [entry.sign for entry in self.V[0]]

    @cached_property
    def ranges(self) -> list[range]:
        """The indices that each block occupies."""
        sizes = [block.nrows() for block in self.blocks]
        return [range(sum(sizes[:p]), sum(sizes[: p + 1])) for p in range(len(sizes))]

    @cached_property
    def B(self) -> arb_mat:
        B = arb_mat(len(self.V), len(self.V))
        for block, indices in zip(self.blocks, self.ranges, strict=True):
            for i in indices:
                for j in indices:
                    B[i, j] = block[i - indices.start, j - indices.start]
        return B

    @cached_property
    def inverse_norm(self) -> arb:
        """Verify the frame (conditions V1 and V2), and bound ‖V⁻¹‖ (lemma 5.1)."""
        n, signs = len(self.V), self.signs
        right_signs = all(self.V[i][j].sign == signs[j] == self.P[j][i].sign for i in range(n) for j in range(n))
        require("V1", right_signs, "a column of V and its row of P do not have one sign")
        require("V1", all(len({signs[j] for j in block}) == 1 for block in self.ranges), "a block mixes signs")
        Z0 = require_less("V2", "|I - P V|", matrix_norm(self.defect()), arb(1)).value
        return matrix_norm(self.P) / (1 - Z0)

    def defect(self) -> SeriesMatrix:
        """P V - I, at P's low precision."""
        space = self.P[0][0].space
        columns = [[entry.within(space) for entry in column] for column in zip(*self.V, strict=True)]
        product = [[space.dot(zip(row, column, strict=True)) for column in columns] for row in self.P]
        return [[entry.plus(-1) if i == j else entry for j, entry in enumerate(row)] for i, row in enumerate(product)]

    def residual(self, A: SeriesMatrix) -> SeriesMatrix:
        """A V - V' - V B̄."""
        V, space = self.V, self.V[0][0].space
        return [
            [
                space.dot(
                    [(A[i][l], V[l][j]) for l in range(len(V))]
                    + [(space.constant(-1), V[i][j].derivative())]
                    + [(space.constant(-self.B[l, j]), V[i][l]) for l in indices]
                )
                for indices in self.ranges
                for j in indices
            ]
            for i in range(len(V))
        ]


def scaled(kappa: arb, matrix: SeriesMatrix) -> SeriesMatrix:
    return [[entry.space.combine([(kappa, entry)]) for entry in row] for row in matrix]


def resolvent_bound(M: arb_mat, sign: int, skip_mean: bool) -> arb:
    """A number ≥ 1 that bounds every entry of (ik - M)⁻¹ for all k of this sign (lemma 5.2, condition V3)."""
    first = fmpq(1, 2) if sign == -1 else fmpq(int(skip_mean))
    bound, cut, one = arb(1), norm(M) + 1, acb_mat(identity(M.nrows()))
    for step in count():
        if first + step > cut:
            break
        resolvent = inverse(one * acb(0, arb(first + step)) - acb_mat(M), "V3", f"ik - M at k = {first + step}")
        bound = bound.max(largest(entry.abs_upper() for entry in resolvent.entries()))
    return bound

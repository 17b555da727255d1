"""The frame of Fourier series, and the inverse of its constant part (docs/mathematics.md, section 5)."""

from dataclasses import dataclass
from functools import cached_property

from flint import acb, acb_mat, arb, arb_mat, fmpq

from checker.conditions import require
from checker.numbers.balls import block_diagonal, identity, inverse, largest, norm
from checker.numbers.series import Series, SeriesMatrix, matrix_norm
from checker.proof.chart import Chart, block_ranges


@dataclass(frozen=True)
class Frame(Chart):
    """The blocks are those on the diagonal of B̄, and their sizes sum to n. This method multiplies whole norms."""

    V: SeriesMatrix
    blocks: list[arb_mat]
    P: SeriesMatrix

    @cached_property
    def signs(self) -> list[int]:
        return [entry.sign for entry in self.V[0]]

    @cached_property
    def ranges(self) -> list[range]:
        return block_ranges([block.nrows() for block in self.blocks])

    @cached_property
    def signed_blocks(self) -> list[tuple[arb_mat, int]]:
        return [(block, self.signs[indices.start]) for block, indices in zip(self.blocks, self.ranges, strict=True)]

    @cached_property
    def B(self) -> arb_mat:
        return block_diagonal(self.blocks)

    def minus_B(self, j: int) -> list[tuple[int, Series]]:
        block = next(indices for indices in self.ranges if j in indices)
        return [(l, self.V[0][0].space.constant(-self.B[l, j])) for l in block]

    @cached_property
    def inverse_norm(self) -> arb:
        """Verify the frame (conditions V1 and V2), and bound ‖V⁻¹‖ (lemma 5.1)."""
        n, signs = len(self.V), self.signs
        right_signs = all(self.V[i][j].sign == signs[j] == self.P[j][i].sign for i in range(n) for j in range(n))
        require("V1", right_signs, "a column of V and its row of P do not have one sign")
        require("V1", all(len({signs[j] for j in block}) == 1 for block in self.ranges), "a block mixes signs")
        return matrix_norm(self.P) / (1 - self.Z0)

    @cached_property
    def inward(self) -> arb_mat:
        return identity(len(self.V)) * self.inverse_norm

    @cached_property
    def outward(self) -> arb_mat:
        return identity(len(self.V)) * matrix_norm(self.V)


def resolvent_bound(M: arb_mat, sign: int, skip_mean: bool) -> arb:
    """A number ≥ 1 that bounds every entry of (ik - M)⁻¹ for all k of this sign (lemma 5.2, condition V3)."""
    k = fmpq(1, 2) if sign == -1 else fmpq(int(skip_mean))
    bound, cut, one = arb(1), norm(M) + 1, acb_mat(identity(M.nrows()))
    while not k > cut:
        resolvent = inverse(one * acb(0, arb(k)) - acb_mat(M), "V3", f"ik - M at k = {k}")
        bound = bound.max(largest(entry.abs_upper() for entry in resolvent.entries()))
        k += 1
    return bound

"""The weaker theorem: a last block of fast directions, of which only the decay is proved (docs/mesh.md, section 6)."""

from dataclasses import dataclass, replace
from functools import cached_property

from flint import acb, acb_mat, arb, arb_mat, fmpq

from checker.conditions import require_less
from checker.mesh.inverse import Rate, growth
from checker.mesh.mesh import Mesh
from checker.numbers.balls import block_diagonal, identity, largest, part, plus_minus, total
from checker.numbers.series import Series, SeriesMatrix, matrix_norm
from checker.proof.floquet import Eigenspace, NormalForm


@dataclass(frozen=True)
class Damped:
    """On each piece, the block's matrix F, a scalar b and a matrix G, with (F + Fᵀ)/2 ≈ b I - G Gᵀ."""

    signs: list[int]
    F: list[SeriesMatrix]
    b: list[Series]
    G: list[SeriesMatrix]

    @cached_property
    def rate(self) -> list[Series]:
        """On each piece, a scalar that is at least the largest eigenvalue of (F + Fᵀ)/2 (lemma M.11)."""
        return [b.plus(_excess(F, b, G)) for F, b, G in zip(self.F, self.b, self.G, strict=True)]

    def inverse_bound(self, mesh: Mesh) -> arb:
        """This block's share of C1."""
        return self._bound(Rate.of([chart.space for chart in mesh.charts], self.rate), arb(1))

    def coupling_bound(self, mesh: Mesh) -> arb:
        """The largest K of a pair of blocks that includes this one."""
        spaces, bounds = [chart.space for chart in mesh.charts], [arb(1)]
        for p, block in enumerate(mesh.blocks):
            turning = growth(-block.N).max(growth(-block.N.transpose()))
            bounds.append(self._bound(Rate.between(spaces, self.rate, mesh.rate(p)), turning))
        return largest(bounds)

    def _bound(self, rate: Rate, turning: arb) -> arb:
        """Lemma M.12, condition M7."""
        lap = turning * total(rate.integrals).exp()
        require_less("M7", "what a period leaves of the fast directions, against the others,", lap, arb(1))
        return arb(len(self.signs)).sqrt() * turning * rate.rise().exp() / (1 - lap)

    def joined_to(self, form: NormalForm, mesh: Mesh, r: arb) -> NormalForm:
        """The form of the other blocks, with what theorem M.13 says of this one."""
        d, n, spaces = len(self.signs), len(mesh.signs), [chart.space for chart in mesh.charts]
        highest = (total(Rate.of(spaces, self.rate).integrals) + d * r).upper()
        lowest = -d * (total(matrix_norm(F) * space.length for F, space in zip(self.F, spaces, strict=True)) + r)
        exponent = acb(lowest.union(highest), plus_minus(arb.pi())) / form.unit
        multiplier = acb(plus_minus(highest.exp()), plus_minus(highest.exp()))
        basis = part(acb_mat(identity(n)), range(n), list(range(n - d, n)))
        rest = Eigenspace(d, exponent, multiplier, "stable" if highest < 0 else "undecided", None, basis, False)
        B = block_diagonal([form.B, arb_mat(d, d)])
        return replace(form, B=B, signs=mesh.signs[: n - d] + [0] * d, rest=(rest,))


def _excess(F: SeriesMatrix, b: Series, G: SeriesMatrix) -> arb:
    """The norm of (F + Fᵀ)/2 - b I + G Gᵀ."""
    space, indices = F[0][0].space, range(len(F))
    half = space.constant(fmpq(1, 2))

    def entry(i: int, j: int) -> Series:
        rest = [(half, F[i][j]), (half, F[j][i]), (space.constant(-int(i == j)), b)]
        return space.dot([*rest, *zip(G[i], G[j], strict=True)])

    return matrix_norm([entry(i, j) for j in indices] for i in indices)

"""The frame that follows a manifold, and the inverse of L = D - B̄ - N (docs/manifold.md, section 3)."""

from dataclasses import dataclass, field
from itertools import count

from flint import arb, arb_mat

from checker.bivariate.power import PowerSpace
from checker.bivariate.series import Bivariate, bivariate
from checker.conditions import NotProved, require
from checker.frame.frame import Frame, resolvent_bound
from checker.numbers.balls import block_diagonal, identity, norm
from checker.numbers.series import Series, SeriesMatrix
from checker.proof.chart import Chart


@dataclass(frozen=True)
class FlowSpace(PowerSpace):
    """Power series in u whose derivative is D = ∂/∂θ + λ u ∂/∂u. The ball `rate` holds λ."""

    rate: arb = field(kw_only=True, compare=False)

    def derivative(self, f: Series) -> Bivariate:
        rows = [[m * value for value in row] for m, row in enumerate(bivariate(f).rows)]
        along, across = super().derivative(f), self.exact(rows, f.exponent)
        return self.dot([(self.constant(1), along), (self.constant(self.rate), across)])


@dataclass(frozen=True)
class FollowingFrame(Chart):
    """DV ≈ κ∇g(K) V - V (B̄ + N), with the signs and the B̄ of the orbit's frame. N has only its non-zero entries."""

    V: SeriesMatrix
    P: SeriesMatrix
    N: dict[tuple[int, int], Series]
    base: Frame

    def minus_B(self, j: int) -> list[tuple[int, Series]]:
        space, block = self.V[0][0].space, next(indices for indices in self.base.ranges if j in indices)
        constant = [(i, space.constant(-self.base.B[i, j]).within(space)) for i in block]
        return constant + [(i, space.combine([(-1, f)])) for (i, column), f in self.N.items() if column == j]

    def require_signs(self) -> None:
        """The frame's part of condition K2."""
        n, signs = len(self.V), self.base.signs
        right = all(self.V[i][j].sign == signs[j] == self.P[j][i].sign for i in range(n) for j in range(n))
        require("K2", right, "a column of V or a row of P does not have the sign of the orbit's frame")
        require("K2", all(f.sign == signs[i] * signs[j] for (i, j), f in self.N.items()), "N has a wrong sign")

    def inverse_bound(self, resolvents: arb_mat) -> arb:
        """C1, from the Γ of lemma K.2 (lemma K.3, condition K4)."""
        n = len(self.V)
        step = resolvents * arb_mat(
            [[self.N[i, j].norm if (i, j) in self.N else 0 for j in range(n)] for i in range(n)]
        )
        series, term = arb_mat(n, n), resolvents
        for _ in range(n):
            series, term = series + term, step * term
        require("K4", all(entry.is_zero() for entry in term.entries()), "N is not triangular")
        return norm(series)


def resolvent_bounds(base: Frame, rate: arb, twist: int) -> arb_mat:
    """Γ: on each block, a bound on every entry of (ik + mλ - B̄)⁻¹ for m ≥ 2 (lemma K.2, condition K3)."""
    bounds = []
    for block, sign in base.signed_blocks:
        d, bound, cut = block.nrows(), arb(1), norm(block) + 1
        for m in count(2):
            if m * rate.abs_lower() > cut:
                break
            try:
                bound = bound.max(resolvent_bound(block - identity(d) * (m * rate), sign * twist**m, False))
            except NotProved:
                raise NotProved("K3", f"the exponent may resonate with another at order {m}") from None
        bounds.append(arb_mat(d, d, [bound.upper()] * d**2))
    return block_diagonal(bounds)

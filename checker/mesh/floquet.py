"""The Floquet normal form by the mesh method (docs/mesh.md, section 5)."""

from dataclasses import dataclass
from functools import cached_property, reduce
from itertools import accumulate, combinations

from flint import acb, acb_mat, arb, arb_mat, fmpz

from checker.conditions import Inequality
from checker.language.system import System
from checker.mesh.chebyshev import half_of, values_near
from checker.mesh.inverse import Rate, periodic_bound, pinned_bound
from checker.mesh.mesh import Mesh
from checker.numbers.balls import block_diagonal, identity, largest, plus_minus, total, uncertain
from checker.numbers.series import Series
from checker.proof.chart import block_ranges
from checker.proof.floquet import NormalForm, commutator, linear_epsilon, normal_form_bounds
from checker.proof.orbit import Orbit
from checker.proof.radii import Bounds


@dataclass(frozen=True)
class MeshClaim:
    mesh: Mesh
    bounds: Bounds
    radius: arb

    @cached_property
    def betas(self) -> list[list[arb]]:
        """For each block, the integral β of its rate from 0 to each piece's start, and to 1."""
        charts, blocks = self.mesh.charts, range(len(self.mesh.blocks))
        return [list(accumulate((c.space.integral(c.rates[p]) for c in charts), initial=arb(0))) for p in blocks]

    def U(self, theta: arb) -> arb_mat:
        """V (I + W) diag(exp(β(s) - s β(1))) at s = θ/2π, where no entry of W exceeds the radius."""
        s, n = theta / (2 * arb.pi()), len(self.mesh.signs)
        if not s.rad() * 2 < 1:
            s = arb(1, 1)  # U has the period 2 in s
        lap = int(s.mid().floor().unique_fmpz() or fmpz(0))
        laps = [(s - k, k % 2) for k in ((0,) if s.is_zero() else (lap - 1, lap, lap + 1))]
        values = [self._U(i, time, odd) for time, odd in laps for i in range(len(self.mesh.charts))]
        entries = zip(*(value.entries() for value in values if value is not None), strict=True)
        return arb_mat(n, n, [reduce(arb.union, entry) for entry in entries])

    def _U(self, i: int, s: arb, odd: int) -> arb_mat | None:
        """U at the times s + odd for which s is in piece i."""
        chart, n = self.mesh.charts[i], len(self.mesh.signs)
        if not (place := chart.space.locate(s)):
            return None
        lengths = []
        for block, b, beta in zip(self.mesh.blocks, chart.rates, self.betas, strict=True):
            within = (_integral_to(b, place[0]) + plus_minus(b.norm * place[1])) * chart.space.length / 2
            lengths += [(beta[i] + within - s * beta[-1]).exp()] * block.N.nrows()
        lengths += [arb(1)] * len(chart.fast)
        scaling = [arb_mat([[length * sign**odd]]) for length, sign in zip(lengths, self.mesh.signs, strict=True)]
        V = arb_mat([[values_near(entry, *place) for entry in row] for row in chart.V])
        return V * (identity(n) + uncertain(n, self.radius)) * block_diagonal(scaling)


def _integral_to(b: Series, phi: arb) -> arb:
    """The integral of an exact series over x from cos φ to 1 (lemma M.2)."""
    h = [*half_of(b), fmpz(0), fmpz(0)]
    terms = ((h[k - 1] - h[k + 1]) * (1 - (phi * k).cos()) / k for k in range(1, len(h) - 1))
    return total(terms) * arb((1, b.exponent))


def floquet_bounds(system: System, orbit: Orbit, mesh: Mesh) -> Bounds:
    """Lemma M.9. A row sum of suprema is at most n times the supremum of the row sums."""
    epsilon = largest(linear_epsilon(system, chart) for chart in mesh.charts) if system.linear else orbit.epsilon
    return normal_form_bounds(inverse_bound(mesh), system.n * epsilon)


def inverse_bound(mesh: Mesh) -> arb:
    """C2."""
    spaces, sizes = [chart.space for chart in mesh.charts], [block.N.nrows() for block in mesh.blocks]
    bounds = [pinned_bound(commutator(block.N, block.N)) for block in mesh.blocks]
    for (p, left), (q, right) in combinations(enumerate(mesh.blocks), 2):
        rate, sign = Rate.between(spaces, mesh.rate(p), mesh.rate(q)), left.sign * right.sign
        bounds.append(periodic_bound(rate, commutator(left.N, right.N), sign))
        bounds.append(periodic_bound(-rate, commutator(right.N, left.N), sign))
    if mesh.damped:
        bounds.append(mesh.damped.coupling_bound(mesh))
        sizes.append(len(mesh.damped.signs))
    return max(sizes) ** 2 * largest(bounds)


def confined(basis: acb_mat, mesh: Mesh) -> acb_mat:
    """An invariant subspace's basis, with exact zeros in the blocks that it does not reach (lemma M.10).

    U would magnify any doubt about those by the ratio of two bundles' lengths, which can have millions of digits."""
    rows, ranges = basis.tolist(), block_ranges([block.N.nrows() for block in mesh.blocks])
    reached = {i for block in ranges if any(x.mid() != 0 for j in block for x in rows[j]) for i in block}
    projected = acb_mat([row if i in reached else [acb(0)] * len(row) for i, row in enumerate(rows)])
    return projected if (projected.conjugate().transpose() * projected).det() != 0 else basis


def mesh_form(orbit: Orbit, claim: MeshClaim, inequalities: list[Inequality]) -> NormalForm:
    """B = diag(β(1) I + N + D), where no entry of D exceeds the radius."""
    mesh, tau, blocks = claim.mesh, 2 * arb.pi() * orbit.kappa, []
    for block, beta in zip(mesh.blocks, claim.betas, strict=True):
        d = block.N.nrows()
        blocks.append(identity(d) * beta[-1] + block.N + uncertain(d, claim.radius))
    form = NormalForm(claim.U, block_diagonal(blocks), tau, mesh.signs, inequalities)
    return mesh.damped.joined_to(form, mesh, claim.radius) if mesh.damped else form

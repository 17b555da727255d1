"""From a refined iterate to a certificate: first its exact polynomials, then its claims."""

from dataclasses import dataclass, replace

import numpy as np
from flint import arb, ctx

from checker.language.system import System
from checker.mesh.certificate import MeshCertificate
from checker.mesh.floquet import MeshClaim, floquet_bounds, mesh_form
from checker.mesh.mesh import Mesh
from checker.mesh.orbit import MeshOrbit, conclude_orbit
from checker.numbers.balls import identity
from checker.numbers.series import Space
from checker.proof.chart import block_ranges
from checker.proof.orbit import Orbit, OrbitBounds, orbit_bounds, zero_orbit
from checker.proof.radii import Bounds
from prover.claims.accuracy import bits_short
from prover.claims.slack import SLACK, TooCoarse, above, claimed, negative_interval
from prover.claims.spectrum import Blocks, spectrum_claims
from prover.frame.iterate import rounded
from prover.frame.residuals import doubling_bits, guard_bits
from prover.mesh.budget import Budget, bits_for
from prover.mesh.equations import Equations
from prover.mesh.iterate import Iterate
from prover.mesh.rounding import rounded_mesh, rounded_orbit
from prover.mesh.spectral import floats


@dataclass(frozen=True)
class Draft:
    """`orbit` has no bounds and no radius yet. A linear system has no orbit."""

    system: System
    space: Space
    mesh: Mesh
    orbit: MeshOrbit | None

    def bounds(self, orbit: MeshOrbit) -> OrbitBounds:
        """Those of the draft's orbit, or of some of its pieces."""
        with ctx.workprec(self.space.precision + 32):
            return orbit_bounds(self.system, orbit)


def drafted(system: System, equations: Equations, iterate: Iterate, budget: Budget, spare_degrees: float) -> Draft:
    assert iterate.frame
    degree = max(iterate.gamma.shape[1], iterate.frame.V.shape[1])
    space = Space(_precision(system, equations, iterate, budget), _harmonics(spare_degrees * degree), 0)
    with ctx.workprec(space.precision + 32):
        iterate = replace(iterate, tau=rounded(iterate.tau, space.precision))
        mesh = rounded_mesh(equations, iterate, budget, space)
        return Draft(system, space, mesh, None if system.linear else _orbit(system, equations, iterate, budget, mesh))


def _precision(system: System, equations: Equations, iterate: Iterate, budget: Budget) -> int:
    """Each bit adds 1% to the check. γ̄ needs more of them than the field does, as the derivative magnifies errors."""
    assert iterate.frame
    if system.linear:
        bits, rates = bits_for(budget.frame), np.abs(floats(iterate.frame.rates)).max()
        return bits + guard_bits(system, bits) + int(np.log2(1 + rates**0.5))
    stored, field = bits_for(budget.orbit) + _offset_bits(equations, iterate), bits_for(budget.rounding)
    return max(stored + 4, field + 8 + doubling_bits(system, field))


def _offset_bits(equations: Equations, iterate: Iterate) -> int:
    """How far the variables' values exceed their units."""
    return int(np.log2(1 + np.abs(floats(iterate.gamma[:, 0]) / equations.units).max()))


def _harmonics(wanted: float) -> int:
    """The checker's guesses take twice as long from each power of 2 on."""
    below = 2 ** int(np.log2(wanted + 2)) - 1
    return below if below > 0.92 * wanted else int(wanted) + 2


def _orbit(system: System, equations: Equations, iterate: Iterate, budget: Budget, mesh: Mesh) -> MeshOrbit:
    space = mesh.charts[0].space
    reaches = np.array([[float(sum(row)) for row in chart.outward.tolist()] for chart in mesh.charts]) / equations.units
    # r* is small enough for the field to be nearly linear on its ball, and far above that ball's rounding.
    closeness = max(24, 8 - int(np.log2(budget.singular_radius * reaches.max())))
    depth = closeness + int(np.log2(reaches.max() / np.median(reaches)))
    r_star, bits = arb((1, -closeness - int(np.log2(reaches.max())))), bits_for(budget.orbit)
    share = min(1, (depth + 12) / bits)
    precision = depth + 4 + guard_bits(system, bits) + _offset_bits(equations, iterate)
    ball = Space(min(space.precision, precision), min(space.harmonics, int(space.harmonics * share) + 4), 0)
    gamma, tau = rounded_orbit(equations, iterate, budget, mesh), iterate.tau if system.free_period else None
    return MeshOrbit(tau, gamma, mesh, Bounds(arb(0), arb(0), arb(0)), r_star, ball, arb(0))


def completed(draft: Draft, computed: OrbitBounds | None, wanted: int) -> tuple[MeshCertificate, int]:
    """A certificate, and how many bits its enclosures are short of those wanted."""
    system, mesh = draft.system, draft.mesh
    with ctx.workprec(draft.space.precision + 32):
        claim, orbit = _proved_orbit(draft, computed)
        # An uncertainty is given and not computed, and slack on it would only widen the results.
        slack = 2 if system.statement.uncertainty else SLACK
        bounds = claimed(floquet_bounds(system, orbit, mesh), slack)
        floquet = MeshClaim(mesh, bounds, negative_interval(bounds)[0])
        form = mesh_form(orbit, floquet, [])
        centres = [
            (identity(b.N.nrows()) * beta[-1] + b.N).mid() for b, beta in zip(mesh.blocks, floquet.betas, strict=True)
        ]
        layout = Blocks(centres, block_ranges([block.nrows() for block in centres]), form.signs or [])
        U0 = form.U(arb(0))
        enclosures, spaces = spectrum_claims(system, layout, orbit.kappa, U0.mid(), form, True, floquet.radius, slack)
        short = bits_short(wanted, orbit, form, floquet.radius, spaces)
    return MeshCertificate(system, draft.space, claim, floquet, enclosures), short


def _proved_orbit(draft: Draft, computed: OrbitBounds | None) -> tuple[MeshOrbit | None, Orbit]:
    if not (draft.orbit and computed):
        return None, zero_orbit(draft.system, draft.mesh.charts[0].space)
    bounds = claimed(computed.bounds)
    claim = replace(draft.orbit, bounds=bounds, radius=above(negative_interval(bounds)[0], 1))
    if not claim.radius < claim.r_star:
        raise TooCoarse("the orbit's radius is not below r*")
    return claim, conclude_orbit(draft.system, claim, computed)

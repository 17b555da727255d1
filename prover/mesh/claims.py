"""The mesh method from end to end: a float64 curve in, a certificate out."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
from flint import arb, ctx

from checker.conditions import NotProved
from checker.language.system import System
from checker.mesh.certificate import MeshCertificate
from checker.mesh.floquet import MeshClaim, floquet_bounds, mesh_form
from checker.mesh.mesh import Mesh
from checker.mesh.orbit import MeshOrbit, conclude_orbit
from checker.numbers.balls import identity
from checker.numbers.series import Space
from checker.proof.chart import block_ranges
from checker.proof.orbit import Orbit, orbit_bounds, zero_orbit
from checker.proof.radii import Bounds
from prover.claims.accuracy import bits_short
from prover.claims.slack import SLACK, TooCoarse, above, claimed, negative_interval
from prover.claims.spectrum import Blocks, spectrum_claims
from prover.errors import NoProof
from prover.frame.iterate import rounded
from prover.frame.newton import guard_bits
from prover.mesh import MOST_DIGITS
from prover.mesh.budget import Budget, bits_for, budget_for, loose_pieces
from prover.mesh.damped import decay_certificate, with_metric
from prover.mesh.equations import Equations
from prover.mesh.first_frame import fast_counts, first_frame
from prover.mesh.iterate import FIRST_DEGREE, Iterate, Stuck, polished
from prover.mesh.newton import frame_step
from prover.mesh.orbit import first_orbit, orbit_step
from prover.mesh.rounding import rounded_mesh, rounded_orbit
from prover.mesh.spectral import floats
from prover.progress import NOTE, Progress
from prover.search.curve import Curve
from prover.search.field import Field

_ATTEMPTS = 4


def mesh_certificate(system: System, field: Field, curve: Curve, digits: int, progress: Progress) -> MeshCertificate:
    """`system` is the one to be proved. `field` has the same equations, without any winding."""
    if digits > MOST_DIGITS:
        raise NoProof(f"the mesh method gives at most {MOST_DIGITS} digits; ask for fewer with --digits")
    equations = Equations(field, curve)
    iterate = first_orbit(equations)
    # The field magnifies the orbit's error by the stiffness, and is the frame's first column.
    stiffness = np.abs(equations.jacobian_at_nodes(iterate, FIRST_DEGREE)).max(axis=(1, 2, 3)) / iterate.lengths
    iterate = _with_orbit(equations, iterate, 64 + int(np.log2(1 + stiffness.max())), progress)
    wanted = digits * 3322 // 1000 + 1

    def separating_all_but(fast: int) -> MeshCertificate:
        try:
            settled = _settled(equations, first_frame(equations, iterate, fast, progress), progress)
            return _certified(system, equations, settled, wanted, progress)
        except (NotProved, np.linalg.LinAlgError) as error:
            raise Stuck(str(error) if isinstance(error, NotProved) else "the frame is singular in float64") from None

    try:
        return separating_all_but(0)
    except Stuck as failure:
        for fast in fast_counts(equations, iterate):
            progress(f"{failure}; bounding the {fast} fastest multipliers together")
            with suppress(Stuck):
                certificate = separating_all_but(fast)
                progress(f"{NOTE}the {fast} fastest multipliers are only bounded, as {failure}")
                return certificate
        raise


def _with_orbit(equations: Equations, iterate: Iterate, bits: int, progress: Progress) -> Iterate:
    if equations.field.system.linear:
        return iterate
    return polished(iterate, partial(orbit_step, equations), "orbit", bits, progress)


def _settled(equations: Equations, iterate: Iterate, progress: Progress) -> Iterate:
    """A frame that is good enough to estimate the bounds, on a mesh on which they are sharp."""
    iterate = polished(iterate, partial(frame_step, equations), "frame", 36, progress)
    if fast := bool(iterate.frame and iterate.frame.fast_signs):
        iterate = polished(with_metric(iterate), partial(frame_step, equations), "frame", 36, progress)
    while fast and (rough := decay_certificate(iterate, 2 * FIRST_DEGREE)[2]).any():
        iterate = iterate.split(rough, "the decay of the fast directions")
    while (loose := loose_pieces(equations, iterate)).any():
        iterate = iterate.split(loose, "the bundles' rates")
    return iterate


def _certified(
    system: System, equations: Equations, iterate: Iterate, wanted: int, progress: Progress
) -> MeshCertificate:
    """Adds digits until the enclosures are as tight as was asked. An uncertain system's are as tight as they can be."""
    budget_bits, failure = 5, ""
    for attempt in range(_ATTEMPTS):
        budget = budget_for(equations, iterate, wanted).tighter(budget_bits)
        iterate = _with_orbit(equations, iterate, bits_for(budget.orbit), progress)
        iterate = polished(iterate, partial(frame_step, equations), "frame", bits_for(budget.frame), progress)
        progress(f"computing the bounds on {len(iterate.depths)} pieces")
        try:
            budget = budget_for(equations, iterate, wanted).tighter(budget_bits)
            certificate, short = _attempt(system, equations, iterate, budget, wanted, 1.15 + attempt / 4)
        except TooCoarse as error:
            short, failure = 40, str(error)
        except NotProved as error:
            if error.condition[0] != "S" and error.condition not in ("A4", "V2"):
                raise
            short, failure = wanted if error.condition[0] == "S" else 20, str(error)
        else:
            if short <= 0 or (system.statement.uncertainty and attempt):
                return certificate
            failure = f"the enclosures are {short * 3 // 10 + 1} digits short of those asked for"
        budget_bits += min(short, 2 * wanted) + 8
    digits = max(iterate.orbit_bits, iterate.frame_bits) * 3 // 10
    raise Stuck(f"the bounds do not close with {digits} digits on {len(iterate.depths)} pieces: {failure}")


def _attempt(
    system: System, equations: Equations, iterate: Iterate, budget: Budget, wanted: int, spare_degrees: float
) -> tuple[MeshCertificate, int]:
    """A certificate, and how many bits its enclosures are short of those wanted."""
    assert iterate.frame
    bits = bits_for(budget.frame if system.linear else budget.orbit)
    sizes = [
        np.abs(floats(iterate.gamma[:, 0]) / equations.units).max(),
        np.abs(floats(iterate.frame.rates)).max() ** 0.5,
    ]
    degree = max(iterate.gamma.shape[1], iterate.frame.V.shape[1])
    space = Space(bits + guard_bits(system, bits) + int(np.log2(1 + max(sizes))), int(spare_degrees * degree) + 2, 0)
    with ctx.workprec(space.precision + 32):
        iterate = replace(iterate, tau=rounded(iterate.tau, space.precision))
        mesh = rounded_mesh(equations, iterate, budget, space)
        claim, orbit = None, zero_orbit(system, mesh.charts[0].space) if system.linear else None
        if orbit is None:
            claim, orbit = _proved_orbit(system, equations, iterate, budget, mesh)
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
    return MeshCertificate(system, space, claim, floquet, enclosures), short


def _proved_orbit(
    system: System, equations: Equations, iterate: Iterate, budget: Budget, mesh: Mesh
) -> tuple[MeshOrbit, Orbit]:
    space = mesh.charts[0].space
    reaches = np.array([[float(sum(row)) for row in chart.outward.tolist()] for chart in mesh.charts]) / equations.units
    # r* is small enough for the field to be nearly linear on its ball, and far above that ball's rounding.
    depth = 24 + int(np.log2(reaches.max() / np.median(reaches)))
    r_star, bits = arb((1, -24 - int(np.log2(reaches.max())))), bits_for(budget.orbit)
    share = min(1, (depth + 12) / bits)
    ball = Space(space.precision - int(bits * (1 - share)), min(space.harmonics, int(space.harmonics * share) + 4), 0)
    gamma, tau = rounded_orbit(equations, iterate, budget, mesh), iterate.tau if system.free_period else None
    claim = MeshOrbit(tau, gamma, mesh, Bounds(arb(0), arb(0), arb(0)), r_star, ball, arb(0))
    computed = orbit_bounds(system, claim)
    bounds = claimed(computed.bounds)
    claim = replace(claim, bounds=bounds, radius=above(negative_interval(bounds)[0], 1))
    if not claim.radius < r_star:
        raise TooCoarse("the orbit's radius is not below r*")
    return claim, conclude_orbit(system, claim, computed)

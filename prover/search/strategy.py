"""Which search to use for what the user gave. Modules that need SciPy are imported late, as that is slow."""

from contextlib import suppress

import numpy as np

from prover.errors import BadInput, NoProof
from prover.model import Model
from prover.progress import Progress
from prover.search.branches import equilibrium, hopf_branch, lyapunov_family, to_level
from prover.search.collocation import Diverged, solve
from prover.search.curve import Curve, scales
from prover.search.diagnosis import point_text, require_isolated
from prover.search.field import Array, Field
from prover.search.stability import is_stable

# An orbit farther than this share of its size from the start is not one that the start pointed at.
_ROUGH = 0.1


def find_orbit(model: Model, field: Field, progress: Progress, transient: bool = False) -> Curve:
    """A periodic solution. A forced system's may take several forcing periods. With `transient`, the start is known
    to be no point of an orbit."""
    if field.system.linear:
        return Curve.sampled(lambda times: np.zeros((len(times), field.n)), field.period, 16)
    if model.start is None and not field.system.forced:
        return _from_equilibrium(model, field, progress)
    start = np.array(model.start or np.zeros(field.n), dtype=float)
    if not (np.isfinite(field(0, start)).all() and np.isfinite(field.jacobian(0, start)).all()):
        divisor = field.smallest_divisor(np.zeros(1), start[None])
        culprit = divisor[0] if divisor else "the field"
        raise NoProof(f"{culprit} cannot be bounded at the start {point_text(start)}; give another with --start")
    if transient and not field.system.symplectic:
        from prover.search.attractor import settle

        return settle(field, start, progress)
    progress("looking for an orbit near the start")
    if field.system.forced:
        return _forced(model, field, start, progress)
    search = _hamiltonian if field.system.hamiltonian else _autonomous
    return starting_nearest(field, search(model, field, start, progress), start)


def starting_nearest(field: Field, curve: Curve, point: Array) -> Curve:
    """The same orbit with γ(0) about nearest to the point."""
    require_isolated(field, curve)
    shifted = curve.starting_at(curve.nearest(point)[0])
    if (np.abs(shifted.nodes[0] - point) < 1e-5 * scales(curve.values)).all():
        shifted.values[0, 0] = point  # Newton's method keeps γ(0) on the plane through this point
    with suppress(Diverged):
        return solve(field, shifted)
    return curve


def _from_equilibrium(model: Model, field: Field, progress: Progress) -> Curve:
    guess = next(iter(model.equilibria.values()), None)
    if guess and field.system.hamiltonian:
        progress("following the family of orbits from the equilibrium")
        return lyapunov_family(field, equilibrium(field, guess))
    if guess and model.hopf:
        progress("following the branch from the Hopf bifurcation")
        return hopf_branch(model, *model.hopf, guess)
    names = ", ".join(model.statement.variables)
    raise BadInput(f"there is no start point; give {names} in a [start] table, or use --start or --trajectory")


def _autonomous(model: Model, field: Field, start: Array, progress: Progress) -> Curve:
    from prover.search.attractor import settle
    from prover.search.nearby import CLOSE, orbit_near

    near = orbit_near(field, start, model.period_guess)
    distance = near.distance_to(start) if near else np.inf
    if near:
        require_isolated(field, near)
        fits_guess = model.period_guess and abs(np.log(near.period / model.period_guess)) < 0.25
        if distance < CLOSE or (distance < 3 * _ROUGH and (fits_guess or is_stable(field, near))):
            return near
    if model.hopf and distance > _ROUGH:
        with suppress(NoProof):
            if (curve := _from_equilibrium(model, field, progress)).distance_to(start) < _ROUGH:
                return curve
    progress("waiting for the transient to die out")
    try:
        stable = settle(field, start, progress)
    except NoProof:
        if near and distance < _ROUGH:
            return near
        raise
    return near if near and distance < min(_ROUGH / 3, stable.distance_to(start) / 3) else stable


def _forced(model: Model, field: Field, start: Array, progress: Progress) -> Curve:
    from prover.search.attractor import settle
    from prover.search.nearby import distance_at_start, forced_orbit_near

    near = forced_orbit_near(field, start)
    distance = distance_at_start(near, start) if near else np.inf
    if near and (distance < _ROUGH or field.system.symplectic):
        return near
    progress("waiting for the transient to die out")
    try:
        return settle(field, start, progress)
    except NoProof:
        if near and (distance < 5 * _ROUGH or model.start is None):
            return near
        raise


def _hamiltonian(model: Model, field: Field, start: Array, progress: Progress) -> Curve:
    """First on the start's own level, so that the family is the start's; then straight on the wanted level."""
    from prover.search.nearby import orbit_near

    if np.abs(field(0, start)).max() < 1e-9:
        return lyapunov_family(field, start)
    own_level = orbit_near(field.through(start), start, model.period_guess)
    failure = NoProof(
        f"found no periodic orbit near {point_text(start)}, whose level is {field.integrals(0, start)[0]:.6g}, on that "
        f"level or on level {field.levels[0]:g}. Give a better point with --start, and --period-guess"
    )
    if own_level and own_level.distance_to(start) < 3 * _ROUGH:
        progress("following the family to the level")
        try:
            return to_level(field, own_level)
        except NoProof as error:
            failure = error
    direct = orbit_near(field, start, model.period_guess)
    if direct and direct.distance_to(start) < _ROUGH:
        return direct
    raise failure

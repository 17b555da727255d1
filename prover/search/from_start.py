"""The orbit that a start point means: one through it, the stable one that it leads to, or a short one in its chaos."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

import numpy as np

from prover.errors import NoProof
from prover.model import Model
from prover.progress import Progress
from prover.search.attractor import Escapes, Unsettled, settle
from prover.search.collocation import Diverged, solve
from prover.search.curve import Curve, scales
from prover.search.diagnosis import NotIsolated, point_text, require_isolated
from prover.search.families import choice_text, is_at_rest, lyapunov_family, onto_levels, to_choice
from prover.search.field import Array, Field
from prover.search.nearby import CLOSE, distance_at_start, forced_orbit_near, orbit_near
from prover.search.recurrence import Recurrences, same_orbit
from prover.search.stability import free_multipliers, is_stable
from prover.search.strategy import from_equilibrium

# An orbit farther than this share of its size from the start is not one that the start pointed at.
_ROUGH = 0.1
_MOST_CANDIDATES = 4


def orbits_from(model: Model, field: Field, start: Array, progress: Progress, transient: bool) -> Iterator[Curve]:
    try:
        if transient and not field.system.symplectic and not field.prescribed_period:
            curve = settle(field, _on_levels(field, start), progress)
        elif field.system.forced:
            curve = _forced(model, field, _on_levels(field, start), progress)
        else:
            search = _in_family if field.levels else _autonomous
            curve = _starting_nearest(field, search(model, field, start, progress), start)
    except Unsettled as chaos:
        yield from shortest_first(chaos, start, progress)
    except NoProof as error:
        if isinstance(error, NotIsolated) or (repelling := _repelling(field, start, progress)) is None:
            raise
        if not isinstance(error, Escapes) and repelling.distance_to(start) > 3 * _ROUGH:
            raise
        progress("note: the trajectory leaves this orbit, which was found with time reversed")
        yield repelling
    else:
        yield curve


def _repelling(field: Field, start: Array, progress: Progress) -> Curve | None:
    """An orbit all of whose directions grow is stable when time runs backwards."""
    statement = field.system.statement
    if statement.equations is None or field.system.forced or field.prescribed_period:
        return None
    backwards = Field(replace(statement, equations=[f"-({text})" for text in statement.equations]))

    def report(text: str) -> None:
        progress(f"with time reversed, {text}")

    with suppress(NoProof):
        curve = settle(backwards, _on_levels(backwards, start), report, briefly=True)
        return _starting_nearest(backwards, curve, start).reversed()
    return None


def _starting_nearest(field: Field, curve: Curve, point: Array) -> Curve:
    """The same orbit with γ(0) about nearest to the point."""
    require_isolated(field, curve)
    shifted = curve.starting_at(curve.nearest(point)[0])
    if (np.abs(shifted.nodes[0] - point) < 1e-5 * scales(curve.values)).all():
        shifted.values[0, 0] = point  # Newton's method keeps γ(0) on the plane through this point
    with suppress(Diverged):
        return solve(field, shifted)
    return curve


def shortest_first(chaos: Unsettled, start: Array, progress: Progress) -> Iterator[Curve]:
    """A few short orbits in the chaos, with a note that says so."""
    field, search = chaos.arc.field, Recurrences(chaos.arc, progress)
    if not (given := search.shortest(1)):
        raise search.refusal or chaos.without_orbit(search.tried)
    note = f"note: {chaos.finding}. This is the shortest periodic orbit that was found on it; --orbits N finds more"
    if chaos.near and chaos.near.distance_to(start) < CLOSE and not same_orbit(chaos.arc, chaos.near, given[0]):
        note += f", and --period-guess {chaos.near.period:.5g} picks one that passes near the start"
    progress(note)
    yield given[0] if field.system.forced else _starting_nearest(field, given[0], start)
    others = [curve for curve in search.shortest(_MOST_CANDIDATES) if curve is not given[0]]
    for curve in others[: _MOST_CANDIDATES - 1]:
        progress(f"note: that orbit was not proved, so the next is tried, of period {curve.period:.6g}")
        yield curve


def _autonomous(model: Model, field: Field, start: Array, progress: Progress) -> Curve:
    progress("looking for an orbit near the start")
    near = orbit_near(field, start, model.period_guess, progress)
    distance = near.distance_to(start) if near else np.inf
    if near:
        require_isolated(field, near)
        if distance < 3 * _ROUGH and (_fits_guess(model, near) or is_stable(field, near)):
            return near
        if distance < CLOSE and _is_no_accident(field, near, start):
            return near
    if model.hopf and distance > _ROUGH:
        with suppress(NoProof):
            if (curve := from_equilibrium(model, field, progress)).distance_to(start) < _ROUGH:
                return curve
    notes: list[str] = []  # they describe the stable orbit, which may not be the one chosen
    try:
        stable = settle(field, start, lambda text: (notes.append if text.startswith("note: ") else progress)(text))
    except NoProof as error:
        if near and distance < _ROUGH:
            if model.period_guess or not isinstance(error, Unsettled):
                return near
            error.near = near
        raise
    if near and distance < max(CLOSE, min(_ROUGH / 3, stable.distance_to(start) / 3)):
        return near
    for note in notes:
        progress(note)
    return stable


def _fits_guess(model: Model, curve: Curve) -> bool:
    return bool(model.period_guess and abs(np.log(curve.period / model.period_guess)) < 0.25)


def _is_no_accident(field: Field, curve: Curve, start: Array) -> bool:
    """In chaos some orbit passes near any point, but seldom one so short, so near and so little unstable. It counts in
    an orbit's favour if the start is one of its points, rounded to three digits or more."""
    miss = curve.distance_to(start) * float(np.abs(free_multipliers(field, curve)).max(initial=1))
    last_digit = 10.0 ** min(int(Decimal(repr(value)).normalize().as_tuple().exponent) for value in start.tolist())
    rounded = curve.nearest(start)[1] < last_digit < 0.005 * scales(curve.values).max()
    return miss * curve.swings() < (0.3 if rounded else 0.01 / curve.swings())


def _forced(model: Model, field: Field, start: Array, progress: Progress) -> Curve:
    progress("looking for an orbit near the start")
    near = forced_orbit_near(field, start)
    distance = distance_at_start(near, start) if near else np.inf
    if near and (distance < _ROUGH or field.system.symplectic):
        return near
    try:
        return settle(field, start, progress)
    except NoProof as error:
        if not (near and (distance < 5 * _ROUGH or model.start is None)):
            raise
        if isinstance(error, Unsettled):
            progress(f"note: {error.finding}. This orbit has the forcing's own period, the shortest there can be")
        return near


def _on_levels(field: Field, start: Array) -> Array:
    if (point := onto_levels(field, start)) is None:
        raise NoProof(f"found no point at {choice_text(field)} from {point_text(start)}; give one with --start")
    return point


def _in_family(model: Model, field: Field, start: Array, progress: Progress) -> Curve:
    """First on the start's own levels, so that the family is the start's; then straight on the wanted ones."""
    own, moved = field.through(start), onto_levels(field, start)
    on_levels = moved is not None and not field.prescribed_period and np.allclose(moved, start, 1e-9, 1e-12)
    if on_levels and not field.system.hamiltonian:
        return _autonomous(model, field, start, progress)
    if is_at_rest(field, start):
        return lyapunov_family(field, start, progress)
    progress("looking for an orbit near the start")
    failure = None
    try:
        if found := _on_own_levels(model, own, start, progress):
            progress(f"following the family to the {choice_text(field)}")
            return to_choice(field, found, progress)
    except NoProof as error:
        failure = error
    period = field.prescribed_period or model.period_guess
    with suppress(NotIsolated):
        if (direct := orbit_near(field, start, period, progress)) and direct.distance_to(start) < _ROUGH:
            return direct
    if failure and (field.system.hamiltonian or field.prescribed_period or moved is None):
        raise failure
    if moved is None or field.prescribed_period:
        raise NoProof(
            f"found no periodic orbit near {point_text(start)}, neither at its own {choice_text(own)} nor at "
            f"{choice_text(field)}. Give a better point with --start, and --period-guess"
        )
    return _autonomous(model, field, moved, progress)


def _on_own_levels(model: Model, own: Field, start: Array, progress: Progress) -> Curve | None:
    if not own.system.hamiltonian:
        return _autonomous(model, own, start, progress)
    near = orbit_near(own, start, model.period_guess, progress)
    return near if near and near.distance_to(start) < 3 * _ROUGH else None

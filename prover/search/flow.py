"""Trajectories by time stepping: LSODA, which turns implicit where the field is stiff, with the exact Jacobian."""

import warnings
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import LSODA, Radau

from prover.search.arc import Arc
from prover.search.field import Array, Field

ENDLESS = 1e30
_TOLERANCE = 1e-10
_RESCUE_STEPS = 150
_MOST_RESCUES = 6
_TRIAL_STEPS = 600
_RADAU_COST = 10  # of one step, in steps of LSODA


def integrate(
    field: Field,
    state: Array,
    start: float = 0.0,
    end: float = ENDLESS,
    steps: int = 200_000,
    sizes: Array | None = None,
) -> Arc:
    """The trajectory through `state` at time `start`, until `end` (which may be earlier) or for so many steps.

    `sizes` are the variables' magnitudes, if the state's own are not typical.
    """
    sizes = typical_sizes(field, state) if sizes is None else np.where(sizes > 1e-100, sizes, 1e-16 * sizes.max() or 1)
    sizes = np.maximum(sizes, _noise_floor(field, state, start))
    arc = _stepped(field, LSODA, state, start, end, steps, sizes, hand_over=end > start)
    if arc.ending == "crawling":
        state, time = arc.states[-1], float(arc.times[-1])
        return arc.then(_stepped(field, Radau, state, time, end, steps // _RADAU_COST, sizes))
    for _ in range(_MOST_RESCUES):
        if arc.ending != "failure" or end < start:
            break
        # Radau's method is slow but sure, and a fresh start counts time from 0, where it has more digits.
        for method, count in ((Radau, _RESCUE_STEPS), (LSODA, max(1, steps - len(arc.times)))):
            arc = arc.then(_stepped(field, method, arc.states[-1], float(arc.times[-1]), end, count, sizes))
            if arc.ending != "steps":
                return arc
    return arc


def typical_sizes(field: Field, state: Array) -> Array:
    """The state's magnitudes. For a variable at 0, how far it moves in the field's shortest time, if it moves."""
    rate = np.abs(np.linalg.eigvals(field.jacobian_at_point(0, state))).max() + field.omega
    sizes = np.where(state == 0, np.nan_to_num(np.abs(field(0, state))) / (rate or 1), np.abs(state))
    return np.where(sizes == 0, 1e-4 * (sizes.max() or 1), sizes)


def _noise_floor(field: Field, state: Array, time: float) -> Array:
    """A variable whose rate is a difference of larger terms cannot be followed below their rounding."""
    jacobian = np.nan_to_num(field.jacobian_at_point(time, state), posinf=0, neginf=0)
    rate = np.abs(np.linalg.eigvals(jacobian)).max() + field.omega
    return np.asarray(1e-4 * np.abs(jacobian) @ np.abs(state) / (rate or np.inf))


def _stepped(
    field: Field,
    method: type,
    state: Array,
    start: float,
    end: float,
    steps: int,
    sizes: Array,
    hand_over: bool = False,
) -> Arc:
    """With `hand_over`, it ends early as "crawling" if Radau's method would take far longer steps."""
    origin = field.period * np.floor(start / field.period) if field.system.forced else start
    rate = float(np.abs(field.jacobian_at_point(start, state) * sizes / sizes[:, None]).max()) + field.omega
    tolerance = _TOLERANCE if method is LSODA else 100 * _TOLERANCE  # Radau's estimate of its error is too high
    solver = method(
        _velocity(field, sizes),
        start - origin,
        state,
        end - origin,
        first_step=min(1e-6 / (rate or 1), abs(end - start)),
        max_step=field.period / 8 or np.inf,
        rtol=tolerance,
        atol=np.where(_proportional(field), 1e-16, 0.01) * tolerance * sizes,
        jac=field.jacobian_at_point,
    )
    times, states = [start - origin], [state]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        far = 1e15 * max(float(sizes.max()), 1)
        ending = _advance(solver, min(steps, _TRIAL_STEPS), times, states, far)
        if ending == "steps" and steps > _TRIAL_STEPS:
            pace = (times[-1] - times[-200]) / 199
            if hand_over and _is_crawling(field, states[-1], origin + times[-1], pace, sizes):
                ending = "crawling"
            else:
                ending = _advance(solver, steps - _TRIAL_STEPS, times, states, far)
    if ending == "failure" and np.abs(states[-1]).max() > 1e6 * max(float(sizes.max()), 1):
        ending = "escape"
    kept = _spaced(origin + np.array(times), np.array(states[:100]))[:: 1 if end > start else -1]
    return Arc(field, origin + np.array(times)[kept], np.array(states)[kept], ending)


def _is_crawling(field: Field, state: Array, time: float, pace: float, sizes: Array) -> bool:
    """LSODA's implicit formulas are unstable beside a lightly damped fast focus, which then holds its steps down."""
    rates = np.linalg.eigvals(field.jacobian_at_point(time, state))
    if not ((rates.real < 0) & (rates.imag > -rates.real) & (rates.imag * pace > 0.1)).any():
        return False
    trial = _stepped(field, Radau, state, time, ENDLESS, 40, sizes)
    return bool(np.diff(trial.times).max(initial=0) > 2 * _RADAU_COST * pace)


def _proportional(field: Field) -> list[bool]:
    """The variables that are a factor of their own rate, as populations are. They come back from tiny values."""
    index = {atom.order: at for atom, at in field.system.algebra.atoms.items() if atom.kind == "variable"}
    return [
        all(dict(monomial).get(index[i], 0) > 0 for monomial, _ in rate) for i, rate in enumerate(field.system.field)
    ]


def _advance(solver: LSODA, steps: int, times: list[float], states: list[Array], far: float) -> str:
    """Appends the steps, and says why they ended."""
    for _ in range(steps):
        try:
            solver.step()
        except ValueError:  # Radau's linear algebra refuses NaN
            return "failure"
        magnitude = sum(map(abs, solver.y.tolist()))
        if magnitude > far:
            return "escape"
        if solver.status == "failed" or solver.t == times[-1] or magnitude != magnitude:
            return "failure"
        times.append(solver.t)
        states.append(solver.y)
        if solver.status == "finished":
            return "time"
    return "steps"


def _velocity(field: Field, sizes: Array) -> Callable[[float, Array], list[float]]:
    """A concentration that rounding takes below 0 counts as 0 under a root."""
    if not any(atom.kind in ("root", "log") for atom in field.system.algebra.atoms):
        return field.at_point

    def velocity(time: float, state: Array) -> list[float]:
        values = field.at_point(time, state)
        if (total := sum(values)) == total:
            return values
        return field.at_point(time, np.where((-1e-7 * sizes < state) & (state <= 0), 1e-30 * sizes, state))

    return velocity


def _spaced(times: Array, first_states: Array) -> NDArray[np.intp]:
    """The steps to keep: not the tiny ones with which a solver starts, as they would crowd a mesh."""
    kept = np.append(True, np.diff(times) != 0)
    moved = (np.abs(first_states - first_states[0]) >= 0.02 * np.ptp(first_states, axis=0)).sum(axis=1)
    kept[1 : int(np.argmax(moved > moved[0]))] = False
    return np.flatnonzero(kept)

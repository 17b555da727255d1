"""Waiting out the transient: the stable orbit that a trajectory settles on, or what it does instead."""

import numpy as np
from numpy.typing import NDArray

from prover.errors import NoProof
from prover.progress import Progress
from prover.search.arc import EXACT, Arc, Return
from prover.search.curve import Curve, scales
from prover.search.diagnosis import HAMILTONIAN_POINTER, point_text, preserves_volume
from prover.search.drift import drift_text, orbit_after_drift
from prover.search.field import Array, Field
from prover.search.flow import integrate, typical_sizes
from prover.search.last_loop import returns_to, stable_orbit
from prover.search.nearby import converge
from prover.search.stability import eigenpairs, equilibrium_near

# Counted in steps, not seconds, so that a command gives the same answer on a slow machine.
_WINDOWS = [2000, 4000, 8000, 16_000, 16_000, 16_000] + [32_000] * 12
_CHAOS_TESTS = (5, 8, 12, 17)  # after these windows
_MEMORY = 200_000
ADVICE = "Give a point nearer the orbit with --start, and --period-guess if it is unstable"


class Escapes(NoProof):
    """The trajectory has grown beyond all measure."""


class Unsettled(NoProof):
    """The trajectory stays bounded, and comes to rest nowhere. `arc` is its last part, and `finding` says what was
    seen. `near` is an orbit that passes near the start, if one is known."""

    def __init__(self, finding: str, arc: Arc) -> None:
        conservative = preserves_volume(arc.field, arc.states[::100]) and not arc.field.levels
        self.advice = f"The field preserves volume. {HAMILTONIAN_POINTER}" if conservative else ADVICE
        super().__init__(f"{finding}. {self.advice}")
        self.finding, self.arc = finding, arc
        self.near: Curve | None = None

    def without_orbit(self, tried: int) -> NoProof:
        return NoProof(f"{self.finding}, and none of {tried} close returns led to a periodic orbit. {self.advice}")


def settle(field: Field, start: Array, progress: Progress, briefly: bool = False) -> Curve:
    """The orbit may take several forcing periods. `briefly` gives up early, on a search that is a long shot."""
    subject = f"the trajectory from {point_text(start)}"
    history, peaks, ranges = Arc(field, np.zeros(1), start[None]), np.abs(start), []
    sizes, nudged, tried = typical_sizes(field, start), False, list[Return]()
    far = 1e15 * max(1, sizes.max())
    for window, steps in enumerate(_WINDOWS[:5] if briefly else _WINDOWS):
        arc = integrate(field, history.states[-1], float(history.times[-1]), steps=steps, sizes=sizes)
        history, peaks = history.then(arc).last(_MEMORY), np.maximum(peaks, np.abs(arc.states).max(axis=0))
        recent = arc.states[len(arc.states) // 2 :]
        sizes = np.maximum(np.abs(recent).max(axis=0), 1e-10 * peaks)
        ranges.append(np.where(arc.shifts.angles, 0, np.ptp(recent, axis=0)))
        if circle := _steady_rotation(arc, progress):
            return circle
        _require_progress(subject, arc, far)
        progress(
            f"waiting for the transient to die out: t = {arc.times[-1]:.4g} after {sum(_WINDOWS[: window + 1])} steps"
        )
        if not field.system.forced and (rest := _resting_point(arc, peaks)) is not None:
            if nudged or (beside := _beside_repeller(field, rest, peaks)) is None:
                raise _equilibrium(field, subject, rest, peaks)
            progress(f"leaving the unstable equilibrium {point_text(rest, peaks)}")
            history, sizes, nudged = Arc(field, np.zeros(1), beside[None]), typical_sizes(field, beside), True
        elif arc.ending == "time":
            raise NoProof(f"{subject} drifts without oscillating, as far as t = {arc.times[-1]:.4g}. {ADVICE}")
        elif curve := stable_orbit(field, history, tried, progress):
            return curve
        elif extinction := _extinction(start, arc, tried):
            raise NoProof(f"{subject} {extinction}")
        elif window >= 3 and (accumulation := _accumulation(arc)):
            raise NoProof(f"{subject} cannot close: {accumulation}")
        elif window in _CHAOS_TESTS and not _trend(ranges).any():
            _require_regular(subject, history, 2 * steps, sizes)
    if not briefly and drift_text(history) and (curve := orbit_after_drift(history, progress)):
        return curve
    raise _still_moving(subject, history, ranges, peaks)


def _idle(arc: Arc) -> NDArray[np.bool_]:
    """The variables on which nothing depends, and which have moved by most of a turn."""
    unused = [not any(column) for column in zip(*arc.field.system.jacobian, strict=True)]
    return np.asarray(np.array(unused) & arc.shifts.angles)


def _steady_rotation(arc: Arc, progress: Progress) -> Curve | None:
    """A circle in polar coordinates. All else is at rest there, so the integrator's steps pass over many turns."""
    field, idle, state = arc.field, _idle(arc), arc.states[-1]
    if arc.ending != "escape" or field.system.forced or idle.sum() != 1:
        return None
    velocity, (halfway,) = field(0, state) * idle, arc(arc.times[-1:] / 2)
    if not (velocity.any() and np.allclose(state[~idle], halfway[~idle], 1e-6, 1e-9)):
        return None
    first, edges = np.where(idle, arc.states[0], state), np.linspace(0, 2 * np.pi / np.abs(velocity).max(), 17)
    winding = tuple(int(sign) for sign in np.sign(velocity))
    if circle := converge(field, Curve.on_mesh(lambda times: first + np.outer(times, velocity), edges, winding)):
        name = field.system.statement.variables[int(idle.argmax())]
        progress(f"note: all variables come to rest but {name}, on which nothing depends; it is taken as an angle")
    return circle


def _accumulation(arc: Arc) -> str | None:
    """What to say if the trajectory would be periodic but for variables that only add up the others."""
    idle, field = _idle(arc), arc.field
    if not idle.any() or idle.all():
        return None
    rest, end = Arc(field, arc.times, arc.states * ~idle), arc.times[-1]
    returns = returns_to(rest, end)
    if not (periods := [back.time for back in returns if back.miss < EXACT]):
        return None
    gains = np.diff(arc(np.array([end - periods[0], end])), axis=0)[0] * idle
    if np.abs(gains).max() < 1e-3:
        return None
    name = field.system.statement.variables[(largest := int(np.abs(gains).argmax()))]
    return (
        f"the other variables repeat with the period {periods[0]:.6g}, but {name} gains {gains[largest]:.4g} each "
        f"time. Nothing depends on {name}, so leave it out"
    )


def _extinction(start: Array, arc: Arc, tried: list[Return]) -> str | None:
    """What to say if the trajectory repeats, but a variable has died out under a root or in a denominator."""
    if not (closed := [back.time for back in tried if back.miss < EXACT]):
        return None
    loop = np.flatnonzero(arc.times > arc.times[-1] - closed[0])
    ends = [arc.field.smallest_divisor(arc.times[[0, i]], np.array([start, arc.states[i]])) for i in loop[::20]]
    if not (ends and ends[0] and all(end and end[1] < 1e-12 and end[0] == ends[0][0] for end in ends)):
        return None
    return (
        f"settles on a loop of period {closed[0]:.6g}, on which {ends[0][0]} is not analytic, as its argument has died "
        "out. Leave out the variable that vanishes there"
    )


def _require_progress(subject: str, arc: Arc, far: float) -> None:
    field, time, state = arc.field, arc.times[-1], arc.states[-1]
    if arc.ending == "escape" or np.abs(state).max() > far:
        largest = int(np.abs(state).argmax())
        name = field.system.statement.variables[largest]
        unread = field.n > 2 and not any(row[largest] for i, row in enumerate(field.system.jacobian) if i != largest)
        advice = f"No other variable depends on {name}, so try leaving it out" if unread else ADVICE
        raise Escapes(f"{subject} escapes: {name} reaches {state[largest]:.3g} at t = {time:.4g}. {advice}")
    if arc.ending == "failure":
        where = f"at t = {time:.4g}, at the point {point_text(state)}"
        divisor = field.smallest_divisor(arc.times, arc.states)
        if divisor and divisor[1] < 0.01:
            raise NoProof(f"{subject} runs into a singularity of {divisor[0]} {where}. {ADVICE}")
        raise NoProof(f"{subject} cannot be followed further: the integrator's steps shrink to 0 {where}. {ADVICE}")


def _resting_point(arc: Arc, peaks: Array) -> Array | None:
    """The equilibrium that the end of the arc has reached, if any."""
    units, state = np.where(peaks > 0, peaks, 1.0), arc.states[-1]
    if arc.ending == "time":  # the steps have grown without bound
        still = (np.abs(state - arc(arc.times[-1:] / 2)[0]) < 1e-6 * units).all()
        return np.asarray(state) if still else None
    recent = arc.states[len(arc.states) // 2 :]
    if (np.ptp(recent, axis=0) > 1e-7 * units).any():
        return None
    rest = equilibrium_near(arc.field, state, units)
    if rest is None or (np.abs(rest - state) > 1e-6 * units).any() or eigenpairs(arc.field, rest)[0][0].real > 0:
        return None
    return rest


def _beside_repeller(field: Field, rest: Array, peaks: Array) -> Array | None:
    """A point from which the trajectory leaves the equilibrium, with no new negative entry if that can be helped."""
    values, vectors = eigenpairs(field, rest)
    if values[0].real <= 0:
        return None
    units = np.where(peaks > 0, peaks, peaks.max() or 1.0)
    direction = (vectors[0] / vectors[0][np.abs(vectors[0] / units).argmax()]).real
    direction *= 1e-3 / np.abs(direction / units).max()
    sides: list[Array] = [rest + direction, rest - direction]
    return min(sides, key=lambda point: int((point < -1e-9 * units).sum()))


def _equilibrium(field: Field, subject: str, point: Array, peaks: Array) -> NoProof:
    values = [value for value in eigenpairs(field, point)[0] if value.imag >= 0]
    texts = [f"{value.real:.4g}" + (f" ± {value.imag:.4g}i" if value.imag else "") for value in values]
    return NoProof(
        f"{subject} goes to the equilibrium {point_text(point, peaks)}, whose eigenvalues are {', '.join(texts)}. "
        "Try other parameters, or a point nearer the orbit with --start, and --period-guess if it is unstable"
    )


def _trend(ranges: list[Array]) -> Array:
    """For each variable, by what factor its range has changed, if it did so steadily over the last windows; else 0."""
    with np.errstate(all="ignore"):
        ratios = np.array(ranges[-4:]) / np.array(ranges[-5:-1])
    growing, shrinking = (ratios > 1.1).all(axis=0), (ratios < 0.999).all()
    return np.where(growing | shrinking, ratios.prod(axis=0), 0)


def _still_moving(subject: str, history: Arc, ranges: list[Array], peaks: Array) -> NoProof:
    field, trend, time = history.field, _trend(ranges), history.times[-1]
    if trend.max() > 1:
        name = field.system.statement.variables[int(trend.argmax())]
        return NoProof(f"{subject} escapes, or is very slow to settle: {name} still grows at t = {time:.4g}. {ADVICE}")
    if not field.system.forced and (np.diff(np.max(ranges[-5:], axis=1)) < 0).all():
        rest = equilibrium_near(field, history.states[-1000:].mean(axis=0), np.where(peaks > 0, peaks, 1.0))
        if rest is not None and eigenpairs(field, rest)[0][0].real <= 0:
            return _equilibrium(field, subject, rest, peaks)
    finding = f"{subject} has not settled on a periodic orbit by t = {time:.4g}, after {sum(_WINDOWS)} steps"
    return Unsettled(f"{finding}: {drift}" if (drift := drift_text(history)) else finding, history)


def _require_regular(subject: str, history: Arc, steps: int, sizes: Array) -> None:
    if time := _separation_time(history.last(steps), sizes):
        finding = f"{subject} looks chaotic: a difference of 1e-8 in its state grows to 0.001 in the time {time:.3g}"
        raise Unsettled(finding, history.last(len(history.times) * 7 // 8))


def _separation_time(arc: Arc, sizes: Array) -> float | None:
    """How long a neighbouring trajectory takes to part from the arc for good, if it does."""
    units = scales(arc.states)
    units[arc.shifts.angles] = 2 * np.pi
    beside = arc.states[0] + 1e-8 * np.minimum(units, sizes) * np.cos(np.arange(arc.field.n))
    twin = integrate(arc.field, beside, float(arc.times[0]), float(arc.times[-1]), 2 * len(arc.times), sizes)
    distances = np.abs((twin(arc.times) - arc.states) / units).max(axis=1)
    # In a spike, a slight lag is a large distance, so the steps are weighed by their length.
    late = slice(len(distances) * 3 // 4, None)
    if twin.ending != "time" or np.average(distances[late] > 1e-3, weights=np.gradient(arc.times)[late]) < 0.5:
        return None
    early, parted = (float(arc.times[np.argmax(distances > size)] - arc.times[0]) for size in (1e-5, 1e-3))
    return parted if parted < 20 * early else None  # on a torus they part too, but only in proportion to the time

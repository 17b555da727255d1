"""The orbit that a sampled trajectory traces."""

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.spatial import KDTree

from prover.errors import BadInput
from prover.search.arc import Arc, records
from prover.search.curve import Curve, scales
from prover.search.field import Array, Field
from prover.search.nearby import converge


def orbit_of_samples(field: Field, times: Array | None, states: Array) -> Curve | None:
    """The orbit that the end or the beginning of the samples stays near, or None."""
    moving = np.append(True, np.diff(states, axis=0).any(axis=1))
    if moving.sum() < 4:
        return None
    states = states[moving]
    times = _estimated_times(field, states) if times is None else times[moving]
    if not (np.diff(times) > 0).all():
        raise BadInput("the times in the trajectory do not rise; sort the rows by time")
    dense = np.interp(np.arange(0, len(times) - 0.9, 0.25), np.arange(len(times)), times)
    arc, third = Arc(field, dense, CubicSpline(times, states)(dense)), max(4, len(states) // 3)
    best: tuple[float, Curve] | None = None
    for start, period in _loops(field, arc):
        if curve := converge(field, arc.closed(start, period)):
            misfit = min(_misfit(curve, states[-third:]), _misfit(curve, states[:third]))
            if misfit < (best[0] / 3 if best else 0.05):
                best = misfit, curve
    return best[1] if best else None


def _loops(field: Field, arc: Arc) -> list[tuple[float, float]]:
    """The start and the length of each stretch that may be one period."""
    first, last = float(arc.times[0]), float(arc.times[-1])
    if field.system.forced:
        end = field.period * np.floor(last / field.period + 0.05)
        counts = range(1, min(8, int((end - first) / field.period + 0.05)) + 1)
        return [(end - count * field.period, count * field.period) for count in counts]
    loops = [(last - period, period) for period in _periods(arc, forward=False)[:4]]
    loops += [(first, period) for period in _periods(arc, forward=True)[:2]]
    gap = np.abs(arc.shifts.reduced(arc.states[-1] - arc.states[0]) / scales(arc.states)).max()
    # A table of just one period stops a sample short of closing.
    whole = [(first, (last - first) * (1 + 4 / len(arc.times)))] if gap < 0.5 and len(loops) < 3 else []
    return loops + whole


def _periods(arc: Arc, forward: bool) -> list[float]:
    return [back.time for back in records(arc.returns(forward), 0.2)]


def _misfit(curve: Curve, states: Array) -> float:
    units, mesh = scales(curve.values), np.arange(curve.intervals + 1)
    times = np.interp(np.linspace(0, curve.intervals, max(20_000, 16 * curve.intervals)), mesh, curve.edges)
    if any(curve.winding):
        turns = np.round((states - curve.nodes.mean(axis=0)) @ curve.shift / (curve.shift @ curve.shift))
        states = states - np.outer(turns, curve.shift)
        times = np.concatenate([times - curve.period, times, times + curve.period])
    points = curve(times)
    return float(KDTree(points / units).query(states / units)[0].max())


def _estimated_times(field: Field, states: Array) -> Array:
    """Each step takes its length divided by the field's speed there."""
    if field.system.forced:
        raise BadInput("a forced system's trajectory needs a time column, since the phase of the forcing matters")
    units = scales(states)
    speeds = np.linalg.norm(field(0, states) / units, axis=1)
    steps = 2 * np.linalg.norm(np.diff(states, axis=0) / units, axis=1) / (speeds[1:] + speeds[:-1])
    if not np.isfinite(steps).all():
        raise BadInput("the equations are not defined at some points of the trajectory; check the order of its columns")
    return np.append(0, np.cumsum(steps))

"""Transients too slow to wait out: each loop ends a little beside its start, and that drift is extrapolated."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from prover.progress import Progress
from prover.search.angles import in_waves
from prover.search.arc import EXACT, Arc, records
from prover.search.curve import Curve, scales
from prover.search.diagnosis import NotIsolated
from prover.search.families import onto_levels
from prover.search.field import Array, Field
from prover.search.flow import integrate
from prover.search.last_loop import returns_to, section_time, stable_orbit

_MOST_STEPS = 500_000
_MOST_LOSSES = 6
_LOOPS_BETWEEN_LEAPS = 16
# A leap ends before the drift, at its present rate of change, has changed by this share.
_BEND = 0.5


def drift_text(arc: Arc) -> str | None:
    """What to say of a variable that moves one way throughout the arc, and by more than it oscillates."""
    parts = np.array_split(arc.states, min(6, len(arc.states)))
    means = np.array([part.mean(axis=0) for part in parts])
    gains, change = np.diff(means, axis=0), np.abs(means[-1] - means[0])
    steady = ((gains > 0).all(axis=0) | (gains < 0).all(axis=0)) & (change > np.ptp(parts[-1], axis=0))
    # One that is dying out has next to no effect any more.
    steady &= ~in_waves(arc.field) & (np.abs(means[-1]) > 1e-3 * np.abs(means[0]))
    shares = np.where(steady, change / (np.abs(means).max(axis=0) + 1e-300), 0)
    if shares.max() < 1e-6:
        return None
    index = int(shares.argmax())
    name, way = arc.field.system.statement.variables[index], "rises" if gains[0, index] > 0 else "falls"
    return f"{name} still {way}, to {arc.states[-1, index]:.4g} so far"


@dataclass(frozen=True)
class _Drift:
    """`rate` is that of `state`, or of its logarithm where it is `falling`. It holds for the time `horizon`."""

    field: Field
    state: Array
    rate: Array
    falling: NDArray[np.bool_]
    horizon: float
    loop: Array

    def followed(self, time: float) -> Arc | None:
        """The trajectory from where the drift leads in that time."""
        field, change = self.field, self.rate * time
        moved = np.where(self.falling, self.state * np.exp(np.minimum(change, 0)), self.state + change)
        if (later := onto_levels(field, moved)) is None:
            return None
        steps = int(np.clip(_LOOPS_BETWEEN_LEAPS * len(self.loop), 8000, 64_000))
        return integrate(field, later, steps=steps, sizes=np.abs(self.loop).max(axis=0))


def orbit_after_drift(history: Arc, progress: Progress) -> Curve | None:
    """The stable orbit at which the drift ends, if leaps along it reach one. One that loses the loop is shortened."""
    drift, elapsed = _measured(history.last(32_000)), float(history.times[-1])
    spent, longest, losses = 0, elapsed, 0
    while drift and spent < _MOST_STEPS and losses < _MOST_LOSSES:
        time = min(drift.horizon, longest)
        progress(f"leaping along a slow drift, to about t = {elapsed + time:.3g}")
        if (arc := drift.followed(time)) is None:
            break
        spent += len(arc.times)
        if arc.ending != "steps" or (further := _measured(arc)) is None:
            longest, losses = time / 4, losses + 1
            continue
        drift, elapsed = further, elapsed + time + float(arc.times[-1])
        longest = min(2 * longest, elapsed)
        try:
            curve = stable_orbit(history.field, arc, [], progress)
        except NotIsolated:  # the drift has only become too slow for float64
            break
        if curve:
            progress(f"note: the transient is very slow, so its drift was extrapolated to about t = {elapsed:.3g}")
            return curve
    return None


def _measured(arc: Arc) -> _Drift | None:
    """None unless the arc ends in loops that nearly close."""
    end = section_time(arc)
    returns = returns_to(arc, end)
    # A forced loop may be smaller than its drift.
    if not (loops := records(returns, 0.03) or (returns[:1] if arc.field.system.forced else [])):
        return None
    period, lags = loops[-1].time, np.array([back.time for back in returns])
    # The first loops still relax from the last leap.
    count = max(1, int(min((end - arc.times[0]) / 2, lags[-1]) / period / 2))
    first, second = (float(lags[np.abs(lags - k * count * period).argmin()]) for k in (1, 2))
    if second == first:
        return None
    states, loop = arc(end - np.array([second, first, 0])), arc.states[arc.times > end - period]
    gains, units = arc.shifts.reduced(np.diff(states, axis=0)), scales(loop, least=0)
    units[arc.shifts.angles] = 2 * np.pi
    # A leap would magnify the errors of time stepping.
    gains[:, np.abs(gains[1]) < EXACT * units] = 0
    # A concentration that falls does so in proportion, and stays positive.
    falling = (np.vstack([loop, states]) * states[2] > 0).all(axis=0) & (gains[1] * states[2] < 0) & ~arc.shifts.angles
    gains[:, falling] = np.log(states[1:, falling] / states[:-1, falling])
    units[falling] /= np.abs(states[2, falling])
    if not gains.any():
        return None
    bend = np.abs((gains[1] - gains[0]) / units).max() / np.abs(gains[1] / units).max()
    return _Drift(arc.field, states[2], gains[1] / first, falling, first * _BEND / max(bend, 1e-12), loop)

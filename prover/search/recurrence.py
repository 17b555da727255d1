"""Short periodic orbits from the close returns of one long trajectory.

Every orbit passes a maximum of each variable, so the trajectory is cut at the maxima of one, or once in each forcing
period. A stretch of k cuts that ends near where it began is a guess, and the guesses are tried by rising k.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from prover.progress import Progress
from prover.search.arc import Arc
from prover.search.curve import Curve, scales
from prover.search.diagnosis import NotIsolated, require_isolated
from prover.search.field import Array
from prover.search.flow import integrate
from prover.search.nearby import converge

_MOST_CUTS = 64
# In each round: the trajectory's least number of steps, the widest miss, and how many guesses in a row may be in vain.
_ROUNDS = [(40_000, 0.2, 6), (120_000, 0.35, 10)]
_STEPS_FOR_AN_ORBIT = 3000
_MOST_STEPS = 1_000_000
# Intervals of all the guesses that gave nothing new, in one round. Time is not counted, so that results repeat.
_WASTE = 8000
_OFF_THE_ATTRACTOR = 0.15


@dataclass(frozen=True)
class _Cuts:
    """The times of the cuts, and the states there in units of the attractor's size."""

    arc: Arc
    times: Array
    states: Array
    units: Array

    def distances(self, differences: Array) -> Array:
        return np.asarray(np.abs(self.arc.shifts.reduced(differences) / self.units).max(axis=-1))


class Recurrences:
    """The orbits found so far. `refusal` is set if an orbit was met that lies in a family."""

    def __init__(self, arc: Arc, progress: Progress) -> None:
        self.arc, self._progress = arc, progress
        self.orbits: list[Curve] = []
        self.refusal: NotIsolated | None = None
        self.tried = 0
        self._strays: list[Curve] = []
        self._itineraries: list[tuple[Array, float]] = []

    def shortest(self, count: int) -> list[Curve]:
        """Up to `count` orbits by rising period. Those that leave the attractor serve only if there is no other."""
        for steps, widest, patience in _ROUNDS:
            self._extend(min(steps + _STEPS_FOR_AN_ORBIT * (count - 1), _MOST_STEPS))
            self._search(_cut(self.arc), count, widest, patience + count // 2)
            if len(self.orbits) >= count:
                break
        return (self.orbits or self._strays)[:count]

    def _extend(self, steps: int) -> None:
        while (missing := steps - len(self.arc.times)) > 1000 and self.arc.ending == "steps":
            self._progress(f"following the trajectory for close returns: {len(self.arc.times)} of {steps} steps")
            state, time, sizes = self.arc.states[-1], float(self.arc.times[-1]), np.abs(self.arc.states).max(axis=0)
            more = integrate(self.arc.field, state, time, steps=min(missing, 30_000), sizes=sizes)
            if more.ending != "steps":
                return
            self.arc = self.arc.then(more)

    def _search(self, cuts: _Cuts, count: int, widest: float, patience: int) -> None:
        waste = 0
        for length in range(1, min(_MOST_CUTS, len(cuts.times) - 1) + 1):
            in_vain = 0
            for first in self._guesses(cuts, length, widest):
                start, period = cuts.times[first], cuts.times[first + length] - cuts.times[first]
                if len(self.orbits) >= count and period > 1.1 * self.orbits[count - 1].period:
                    continue
                guess = self.arc.closed(start, period)
                self._progress(f"trying a close return of period {period:.5g}; {len(self.orbits)} orbits found so far")
                if self._is_fruitful(guess, cuts.states[first : first + length], cuts):
                    in_vain = 0
                    continue
                in_vain, waste = in_vain + 1, waste + guess.intervals
                if waste > _WASTE * (1 + count / 10):
                    return
                if in_vain >= patience:
                    break

    def _guesses(self, cuts: _Cuts, length: int, widest: float) -> Iterator[int]:
        """The first cut of each stretch that closes, the best first, unless it shadows one that was tried."""
        offsets = cuts.states[length:] - cuts.states[:-length]
        misses = cuts.distances(offsets)
        for first in np.argsort(misses, kind="stable")[: (misses < widest).sum()]:
            stretch = cuts.states[first : first + length]
            if self.arc.shifts.winding(offsets[first]) is not None and not self._is_known(stretch, cuts):
                yield int(first)

    def _is_known(self, stretch: Array, cuts: _Cuts) -> bool:
        for itinerary, radius in self._itineraries:
            if len(stretch) % len(itinerary) == 0:
                for offset in np.flatnonzero(cuts.distances(itinerary - stretch[0]) < radius):
                    if (
                        cuts.distances(itinerary[(offset + np.arange(len(stretch))) % len(itinerary)] - stretch).max()
                        < radius
                    ):
                        return True
        return False

    def _is_fruitful(self, guess: Curve, stretch: Array, cuts: _Cuts) -> bool:
        self.tried += 1
        self._itineraries.append((stretch, 0.03))
        try:
            if (curve := converge(self.arc.field, guess, newton_first=False)) is None:
                return False
            require_isolated(self.arc.field, curve)
        except NotIsolated as error:
            self.refusal = self.refusal or error
            return False
        if any(same_orbit(self.arc.field.period, curve, other) for other in self.orbits + self._strays):
            return False
        samples = curve.nodes[:: max(1, curve.intervals // 12)]
        on_it = max(cuts.distances(self.arc.states[::2] - point).min() for point in samples) < _OFF_THE_ATTRACTOR
        kind = self.orbits if on_it else self._strays
        kind.append(curve)
        # Mirror images have one period but for rounding, which must not decide their order.
        kind.sort(key=lambda orbit: float(f"{orbit.period:.9e}"))
        return bool(on_it)


def same_orbit(forcing_period: float, curve: Curve, other: Curve) -> bool:
    """Also if they differ by whole turns of angles, or by whole periods of the forcing."""
    if abs(curve.period / other.period - 1) > 1e-7 or curve.winding != other.winding:
        return False
    units = scales(curve.values)
    times = np.arange(round(curve.period / forcing_period)) * forcing_period if forcing_period else curve.times.ravel()
    offsets = curve(times) - other.nodes[0]
    turns = 2 * np.pi * np.round(offsets / (2 * np.pi))
    distances = np.abs((offsets - turns) / units).max(axis=1)
    if forcing_period:
        return bool(distances.min() < 1e-5)
    shifts = np.unique(np.append(turns[distances < 0.1], 0 * turns[:1], axis=0), axis=0)
    return any(curve.distance_to(other.nodes[0] + shift) < 1e-5 for shift in shifts)


def _cut(arc: Arc) -> _Cuts:
    units, period = np.where(arc.shifts.angles, 2 * np.pi, scales(arc.states[len(arc.times) // 4 :])), arc.field.period
    if arc.field.system.forced:
        times = period * np.arange(np.ceil(arc.times[0] / period), arc.times[-1] / period)
    else:
        times = _peak_times(arc, units)
    return _Cuts(arc, times, arc(times), units)


def _peak_times(arc: Arc, units: Array) -> Array:
    """The maxima of the variable that has the fewest, of those that have enough. An angle counts by its sine."""
    heights = np.where(arc.shifts.angles, np.sin(arc.states), arc.states)
    rises = np.diff(heights, axis=0)
    peaked = (rises[:-1] > 0) & (rises[1:] <= 0)
    counts = peaked.sum(axis=0) * (np.ptp(heights[len(heights) // 2 :], axis=0) > 0.1 * units)
    enough = counts >= counts.max() / 3
    chosen = int(np.where(enough, counts, np.inf).argmin())
    index = np.flatnonzero(peaked[:, chosen])
    # The slope between two steps belongs to their middle, and is 0 at the peak.
    middles, slopes = (arc.times[1:] + arc.times[:-1]) / 2, rises[:, chosen] / np.diff(arc.times)
    share = slopes[index] / (slopes[index] - slopes[index + 1])
    return np.asarray(middles[index] + share * (middles[index + 1] - middles[index]))

"""Short periodic orbits from the close returns of one long trajectory.

Every orbit passes a maximum of each variable, so the trajectory is cut at the maxima of one, or once in each forcing
period. A stretch of k cuts that ends near where it began is a guess, and the guesses are tried by rising k.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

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
_SHADOW = 0.025
_MOST_INTERVALS = 3000

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class _Cuts:
    """The times of the cuts, and the states there in units of the attractor's size."""

    arc: Arc
    times: Array
    states: Array
    units: Array

    def distances(self, differences: Array) -> Array:
        return np.asarray(np.abs(self.arc.shifts.reduced(differences) / self.units).max(axis=-1))

    def closing(self, length: int, widest: float) -> Indices:
        """The first cut of each stretch of that length that ends near where it began, the nearest first."""
        offsets = self.states[length:] - self.states[:-length]
        misses = self.distances(offsets)
        firsts = np.argsort(misses, kind="stable")[: (misses < widest).sum()]
        if not self.arc.shifts.angles.any():
            return firsts
        return np.array([first for first in firsts if self.arc.shifts.winding(offsets[first]) is not None], dtype=int)

    def apart_from(self, itinerary: Array, firsts: Indices, length: int) -> Indices:
        """Those of the stretches that do not shadow this cycle of cuts, however often and from whichever cut."""
        if length % len(itinerary) or not len(firsts):
            return firsts
        rows, offsets = np.nonzero(self.distances(self.states[firsts, None] - itinerary) < _SHADOW)
        along = np.arange(length)
        gaps = self.states[firsts[rows, None] + along] - itinerary[(offsets[:, None] + along) % len(itinerary)]
        return np.delete(firsts, rows[self.distances(gaps).max(axis=1) < _SHADOW])


class Recurrences:
    """The orbits found so far. `refusal` is set if an orbit was met that lies in a family."""

    def __init__(self, arc: Arc, progress: Progress) -> None:
        self.arc, self._progress = arc, progress
        self.orbits: list[Curve] = []
        self.refusal: NotIsolated | None = None
        self.tried = 0
        self._strays: list[Curve] = []
        self._itineraries: list[Array] = []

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
            # The shortest orbits matter most, and the descent reaches them from farther away.
            firsts = cuts.closing(length, max(widest, 0.6 / length))
            periods, in_vain = cuts.times[length:] - cuts.times[:-length], 0
            firsts = firsts[periods[firsts] < self._longest_wanted(count)]
            for itinerary in self._itineraries:
                firsts = cuts.apart_from(itinerary, firsts, length)
            while len(firsts) and in_vain < patience:
                first, found = firsts[0], len(self.orbits)
                self._progress(f"trying a close return of period {periods[first]:.5g}; {found} orbits found so far")
                guess = self.arc.closed(cuts.times[first], periods[first])
                if guess.intervals <= _MOST_INTERVALS and self._is_fruitful(guess, cuts):
                    in_vain = 0
                else:
                    in_vain, waste = in_vain + 1, waste + max(guess.intervals, 60)
                if waste > _WASTE * (1 + count / 10):
                    return
                self._itineraries.append(cuts.states[first : first + length])
                firsts = cuts.apart_from(self._itineraries[-1], firsts[1:], length)
                firsts = firsts[periods[firsts] < self._longest_wanted(count)]

    def _longest_wanted(self, count: int) -> float:
        """A guess's period is only roughly its orbit's."""
        return 1.05 * self.orbits[count - 1].period if len(self.orbits) >= count else np.inf

    def _is_fruitful(self, guess: Curve, cuts: _Cuts) -> bool:
        self.tried += 1
        try:
            if (curve := converge(self.arc.field, guess, persistent=False)) is None:
                return False
            require_isolated(self.arc.field, curve)
        except NotIsolated as error:
            self.refusal = self.refusal or error
            return False
        if any(same_orbit(self.arc, curve, other) for other in self.orbits + self._strays):
            return False
        samples, visited = (
            curve.nodes[:: max(1, curve.intervals // 8)],
            self.arc.states[:: len(self.arc.times) // 10_000 + 1],
        )
        on_it = max(cuts.distances(visited - point).min() for point in samples) < _OFF_THE_ATTRACTOR
        kind = self.orbits if on_it else self._strays
        kind.append(curve)
        # Mirror images have one period but for rounding, which must not decide their order.
        kind.sort(key=lambda orbit: float(f"{orbit.period:.9e}"))
        return bool(on_it)


def same_orbit(arc: Arc, curve: Curve, other: Curve) -> bool:
    """Also if they differ by whole turns of the arc's angles, or by whole periods of the forcing."""
    if abs(curve.period / other.period - 1) > 1e-7 or curve.winding != other.winding:
        return False
    forcing, point, units = arc.field.period, other.nodes[0], scales(curve.values)
    times: Array = forcing * np.arange(round(curve.period / forcing), dtype=float) if forcing else curve.times.ravel()
    offsets = curve(times) - point
    distances = np.abs(arc.shifts.reduced(offsets) / units).max(axis=1)
    if forcing:
        return bool(distances.min() < 1e-5)
    turns = {tuple(row) for row in arc.shifts.turns(offsets[np.argsort(distances)[:20]])}
    return any(curve.distance_to(point + 2 * np.pi * np.array(row)) < 1e-5 for row in turns)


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

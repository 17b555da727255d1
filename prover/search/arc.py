"""A stretch of a trajectory, and the times at which it comes back."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from prover.search.angles import Shifts
from prover.search.curve import Curve, scales
from prover.search.field import Array, Field

_STEPS_IN_AN_INTERVAL = 12
_MOST_RETURNS = 400
# A return that misses by less has closed, as far as time stepping can tell.
EXACT = 2e-5


class Return(NamedTuple):
    """After this time the trajectory misses its first state by this share of the loop's size."""

    time: float
    miss: float


@dataclass(frozen=True)
class Arc:
    """States at rising times. `ending` is "steps", "time" (the end was reached), "escape" or "failure"."""

    field: Field
    times: Array
    states: Array
    ending: str = "time"

    @cached_property
    def shifts(self) -> Shifts:
        return Shifts(self.field, self.states)

    def __call__(self, times: Array) -> Array:
        """By cubics through the states. Slopes from a stiff field would magnify the errors of those."""
        times, count = np.clip(times, self.times[0], self.times[-1]), min(4, len(self.times))
        first = np.clip(np.searchsorted(self.times, times) - 2, 0, len(self.times) - count)
        knots = [self.times[first + k][:, None] for k in range(count)]
        table = [self.states[first + k] for k in range(count)]
        for order in range(1, count):  # Neville's scheme
            table = [
                low + (high - low) * ((times[:, None] - knots[k]) / (knots[k + order] - knots[k]))
                for k, (low, high) in enumerate(pairwise(table))
            ]
        return table[0]

    def last(self, steps: int) -> "Arc":
        return Arc(self.field, self.times[-steps:], self.states[-steps:], self.ending)

    def then(self, following: "Arc") -> "Arc":
        later = following.times > self.times[-1]
        times, states = following.times[later], following.states[later]
        return Arc(self.field, np.append(self.times, times), np.concatenate([self.states, states]), following.ending)

    def mesh(self, start: float, end: float, fewest: int = 16) -> Array:
        """Edges that are as dense as the steps were."""
        knots = np.concatenate([[start], self.times[(start < self.times) & (self.times < end)], [end]])
        intervals = max(fewest, len(knots) // _STEPS_IN_AN_INTERVAL)
        return np.asarray(np.interp(np.linspace(0, len(knots) - 1, intervals + 1), np.arange(len(knots)), knots))

    def closed(self, start: float, period: float) -> Curve:
        """A guess for an orbit, which jumps back at its end."""
        first, last = self(np.array([start, start + period]))
        return Curve.on_mesh(self, self.mesh(start, start + period), self.shifts.winding(last - first) or ())

    def returns(self, forward: bool) -> list[Return]:
        """Each return to the plane across the first state (or, looking back, the last), with angles modulo 2π."""
        order = slice(None, None, 1 if forward else -1)
        times, states = self.times[order], self.states[order]
        if len(times) < 4:
            return []
        offsets, peaks = states - states[0], np.abs(states).max(axis=0)
        lowest, highest = np.minimum.accumulate(states), np.maximum.accumulate(states)
        highest = np.where(self.shifts.angles, np.minimum(highest, lowest + 2 * np.pi), highest)
        turns = self.shifts.turns(offsets)
        # Once with all variables alike, and once so that the small ones, which may be dying out, count for little.
        box = np.stack([lowest[:4000][-1], highest[:4000][-1]])
        found: dict[int, Return] = {}
        for units in (scales(box), scales(box, least=0)):
            normal = offsets[1] / units**2
            side = (offsets - 2 * np.pi * turns) @ normal
            crossings = (side[:-1] < 0) & (side[1:] >= 0) & (turns[:-1] == turns[1:]).all(axis=1)
            index = np.flatnonzero(crossings)[:_MOST_RETURNS]
            base = states[0] + 2 * np.pi * turns[index]
            crossed = self._crossing_times(times[index], times[index + 1], base, normal)
            misses = _misses(self(crossed) - base, lowest[index + 1], highest[index + 1], peaks)
            for i, time, miss in zip(index, crossed, misses, strict=True):
                if self.shifts.winding(offsets[i]) is not None and (i not in found or miss < found[i].miss):
                    found[i] = Return(abs(float(time - times[0])), float(miss))
        return sorted(found.values())

    def _crossing_times(self, before: Array, after: Array, base: Array, normal: Array) -> Array:
        for _ in range(8):
            middle = (before + after) / 2
            crossed = (self(middle) - base) @ normal >= 0
            before, after = np.where(crossed, before, middle), np.where(crossed, middle, after)
        low, high = (self(before) - base) @ normal, (self(after) - base) @ normal
        return np.asarray(before + (after - before) * np.clip(-low / np.maximum(high - low, 1e-300), 0, 1))


def _misses(offsets: Array, lowest: Array, highest: Array, peaks: Array) -> Array:
    """The smaller of two measures. One is blind to variables far smaller than the rest. The other takes each variable
    by its own range, unless it drifts and does not oscillate."""
    offsets, ranges = np.abs(offsets), highest - lowest + 1e-300
    lenient = np.maximum(np.maximum(ranges, 0.01 * ranges.max(axis=1, keepdims=True)), 1e-4 * np.abs(highest))
    drifting = offsets > 0.5 * ranges
    own = np.where(drifting & ~drifting.all(axis=1, keepdims=True), np.maximum(peaks, ranges), ranges)
    return np.asarray(np.minimum((offsets / lenient).max(axis=1), (offsets / own).max(axis=1)))


def records(returns: list[Return], worst: float) -> list[Return]:
    """The returns that miss by less than `worst`, and by much less than each such return before."""
    best: list[Return] = []
    for back in returns:
        if back.miss < worst:
            if best and back.time < 1.02 * best[-1].time:
                best.pop()
            best.append(back)
            worst = back.miss / 2 if back.miss > EXACT else 0
    return best

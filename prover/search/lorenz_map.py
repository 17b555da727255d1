"""Lorenz's map of the maxima of z, as a table from which the orbit of any word is pieced together.

The maxima lie close to a curve, on which the flow induces a tent-shaped map of z. A word says which branch of that map
each step takes, and the inverse branches contract, so iterating them finds the orbit's maxima.
"""

import math
from bisect import bisect
from dataclasses import dataclass
from functools import cache

import numpy as np

from prover.search.curve import POINTS, Curve
from prover.search.field import Array

_INTERVALS_IN_AN_ARC = 7
_MIRROR = np.array([-1.0, -1.0, 1.0])


@dataclass(frozen=True)
class Flow:
    """Many Lorenz trajectories at once, by the classical Runge-Kutta method. States have the shape (3, count)."""

    sigma: float
    beta: float
    rho: float

    @property
    def h(self) -> float:
        return 0.04 / math.sqrt(self.sigma + self.beta + self.rho)

    def velocity(self, states: Array) -> Array:
        x, y, z = states
        return np.array([self.sigma * (y - x), (self.rho - z) * x - y, x * y - self.beta * z])

    def step(self, states: Array, h: Array | float) -> Array:
        a = self.velocity(states)
        b = self.velocity(states + h / 2 * a)
        c = self.velocity(states + h / 2 * b)
        return states + h / 6 * (a + 2 * (b + c) + self.velocity(states + h * c))

    def next_maxima(self, states: Array) -> tuple[Array, Array]:
        """The states at the next maximum of z and the times to it; NaN where none comes."""
        h, before = self.h, np.zeros(states.shape[1])
        last, times = np.full_like(states, np.nan), np.full_like(before, np.nan)
        shares = np.zeros_like(before)
        for count in range(1500):
            x, y, z = following = self.step(states, h)
            rise = x * y - self.beta * z
            if count > 5 and (peaked := (before > 0) & (rise <= 0) & np.isnan(times)).any():
                shares[peaked] = before[peaked] / (before - rise)[peaked]
                last[:, peaked], times[peaked] = states[:, peaked], h * (count + shares[peaked])
                if not np.isnan(times).any():
                    break
            states, before = following, rise
        return self.step(last, h * shares), times

    def arcs(self, states: Array, durations: Array) -> Array:
        """For each state, the values of a curve over its duration. The steps are those of `next_maxima`, since near the
        cusp any other rounding sends a trajectory the other way round the origin."""
        history = [states]
        while len(history) * self.h <= durations.max():
            history.append(self.step(history[-1], self.h))
        shares = (np.arange(_INTERVALS_IN_AN_ARC)[:, None] + POINTS) / _INTERVALS_IN_AN_ARC
        whole, rest = np.divmod(np.outer(durations, shares), self.h)
        before = np.array(history)[whole.astype(int), :, np.arange(len(durations))[:, None]]
        return self.step(before.reshape(-1, 3).T, rest.ravel()).T.reshape(len(durations), *shares.shape, 3)


@dataclass(frozen=True)
class _Branch:
    """Arcs from a maximum with x > 0 to the next, by rising height of that next one."""

    next_heights: list[float]
    heights: list[float]
    durations: Array
    arcs: Array

    def position(self, next_height: float) -> tuple[int, float]:
        """The row after which this next height lies, and by what share of the way to the following one."""
        row = min(max(bisect(self.next_heights, next_height), 1), len(self.heights) - 1) - 1
        low, high = self.next_heights[row : row + 2]
        return row, min(max((next_height - low) / (high - low), 0.0), 1.0)

    def height_before(self, next_height: float) -> float:
        row, share = self.position(next_height)
        return (1 - share) * self.heights[row] + share * self.heights[row + 1]

    def arc_to(self, next_height: float) -> tuple[Array, float]:
        row, share = self.position(next_height)
        values = (1 - share) * self.arcs[row] + share * self.arcs[row + 1]
        return values, (1 - share) * self.durations[row] + share * self.durations[row + 1]


@dataclass(frozen=True)
class LorenzMap:
    """The branch on which x keeps its sign, and the one on which it changes."""

    staying: _Branch
    crossing: _Branch

    def guess(self, word: str) -> Curve | None:
        """A curve from the maximum that the first letter names, or None if the map has no such cycle."""
        branches = [self.staying if a == b else self.crossing for a, b in zip(word, word[1:] + word[0], strict=True)]
        height, targets = self.staying.next_heights[-1], [0.0] * len(word)
        for _ in range(3 + 600 // len(word)):
            began = height
            for i in reversed(range(len(word))):
                targets[i], height = height, branches[i].height_before(height)
            if abs(height - began) < 1e-9:
                break
        values, durations = [], []
        for letter, branch, target in zip(word, branches, targets, strict=True):
            if not branch.next_heights[0] < target < branch.next_heights[-1]:
                return None
            arc, duration = branch.arc_to(target)
            values.append(arc * _MIRROR if letter == "L" else arc)
            durations.append(duration / _INTERVALS_IN_AN_ARC)
        return Curve(np.concatenate(values), np.repeat(durations, _INTERVALS_IN_AN_ARC))


@cache
def lorenz_map(flow: Flow) -> LorenzMap | None:
    """None if the trajectories do not wind round both equilibria."""
    height, x = flow.rho - 1, (flow.beta * (flow.rho - 1)) ** 0.5
    # From beside the equilibrium, and from beside the origin, whose unstable manifold reaches the highest maximum.
    seeds = [[x, x, height * (1 + share)] for share in np.linspace(0.005, 0.6, 150)] + [[1e-3, 1e-3, 0.0]]
    maxima = flow.next_maxima(np.array(seeds).T)[0]
    maxima = np.concatenate([maxima[:, -1:], flow.next_maxima(maxima)[0]], axis=1)
    maxima = maxima[:, maxima[2] > height]
    if maxima.shape[1] < 50:
        return None
    x_of_z = np.polynomial.Polynomial.fit(maxima[2], np.abs(maxima[0]), 5)

    def points(heights: Array) -> Array:
        return np.array([x_of_z(heights), flow.beta * heights / x_of_z(heights), heights])

    # A row has a height, and the next maximum's x, height and time.
    heights, table = np.linspace(height * 1.002, maxima[2].max(), 300), np.empty((0, 4))
    for _ in range(9):  # each round looks closer at the cusp, where the side changes
        images, durations = flow.next_maxima(points(heights))
        rows = np.column_stack([heights, images[0], images[2], durations])
        table = np.concatenate([table, rows[np.isfinite(durations)]])
        table = table[table[:, 0].argsort()]
        if not (cusp := int(np.argmax(table[:, 1] < 0))):
            return None
        heights = np.linspace(table[max(cusp - 2, 0), 0], table[min(cusp + 1, len(table) - 1), 0], 60)[1:-1]

    def branch(rows: Array) -> _Branch:
        rows = rows[rows[:, 2].argmin() :]
        rows = rows[np.append(True, np.diff(np.maximum.accumulate(rows[:, 2])) > 0)]
        return _Branch(rows[:, 2].tolist(), rows[:, 0].tolist(), rows[:, 3], flow.arcs(points(rows[:, 0]), rows[:, 3]))

    staying, crossing = branch(table[:cusp]), branch(table[cusp:][::-1])
    return LorenzMap(staying, crossing) if min(len(staying.heights), len(crossing.heights)) > 1 else None

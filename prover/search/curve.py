"""A closed curve as polynomials on a mesh of time, stored by their values at the left ends and the Radau points."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

from prover.search.field import Array

STAGES = 8
_RADAU = np.sort(legendre.legroots([0] * (STAGES - 1) + [-1, 1]).real)
POINTS = np.concatenate([[0.0], (_RADAU[:-1] + 1) / 2, [1.0]])
_TO_LEGENDRE = np.linalg.inv(legendre.legvander(2 * POINTS - 1, STAGES))
_END_SLOPE = 2 * legendre.legval(1.0, legendre.legder(_TO_LEGENDRE))
MOST_INTERVALS = 2**16
_FEWEST_INTERVALS = 12


def scales(states: Array, least: float = 0.01) -> Array:
    """A unit for each variable, so that distances depend little on the user's units.

    None is below the share `least` of the widest range: a small variable may be one that vanishes on the orbit.
    """
    flat = states.reshape(-1, states.shape[-1])
    ranges = np.ptp(flat, axis=0)
    spread = np.maximum(np.maximum(ranges, least * ranges.max()), 1e-4 * np.abs(flat).max(axis=0))
    return np.where(spread > 1e-11 * spread.max(), spread, spread.max() or 1.0)


@dataclass(frozen=True)
class Curve:
    """`values` has the shape (intervals, 1 + STAGES, n), and `steps` holds the intervals' lengths.

    curve(t + period) = curve(t) + 2π winding, where `winding` is n integers. A guess may jump between intervals.
    `floor` is, for each variable, a size against which its rounding errors are small.
    """

    values: Array
    steps: Array
    winding: tuple[int, ...] = ()
    floor: Array | float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "winding", self.winding or (0,) * self.values.shape[-1])

    @staticmethod
    def sampled(function: Callable[[Array], Array], period: float, intervals: int) -> "Curve":
        return Curve.on_mesh(function, np.linspace(0, period, intervals + 1))

    @staticmethod
    def on_mesh(function: Callable[[Array], Array], edges: Array, winding: tuple[int, ...] = ()) -> "Curve":
        """The function between the first edge, which becomes time 0, and the last."""
        steps = np.diff(edges)
        times = edges[:-1, None] + steps[:, None] * POINTS
        return Curve(function(times.ravel()).reshape(len(steps), 1 + STAGES, -1), steps, winding)

    @property
    def intervals(self) -> int:
        return len(self.values)

    @cached_property
    def edges(self) -> Array:
        """The mesh, rising from 0 to the period."""
        return np.append(0.0, np.cumsum(self.steps, dtype=np.longdouble).astype(float))

    @property
    def period(self) -> float:
        return float(self.edges[-1])

    @property
    def nodes(self) -> Array:
        return self.values[:, 0]

    @property
    def times(self) -> Array:
        return np.asarray(self.edges[:-1, None] + self.steps[:, None] * POINTS)

    @property
    def shift(self) -> Array:
        """What the curve gains in one period."""
        return np.asarray(2 * np.pi * np.array(self.winding, dtype=float))

    @property
    def next_nodes(self) -> Array:
        return np.asarray(np.concatenate([self.nodes[1:], self.nodes[:1] + self.shift]))

    @property
    def tangents(self) -> Array:
        """The velocity at the nodes. On a stiff orbit the field there would magnify the curve's error."""
        at_ends: Array = _END_SLOPE @ (self.values - self.values[:, :1]) / self.steps[:, None]
        return np.roll(at_ends, 1, axis=0)

    @cached_property
    def units(self) -> Array:
        """Each variable's own range, unless it is as good as constant."""
        flat = self.values.reshape(-1, self.values.shape[-1])
        lowest, highest = flat.min(axis=0), flat.max(axis=0)
        spread = np.maximum(np.maximum(highest - lowest, 1e-4 * np.maximum(highest, -lowest)), self.floor)
        return np.where(spread > 1e-100, spread, spread.max() if spread.max() > 1e-100 else 1.0)

    def __call__(self, times: Array) -> Array:
        """The states at any real times, with the shape times.shape + (n,)."""
        turns, within = np.divmod(np.ravel(times), self.period)
        index = np.clip(np.searchsorted(self.edges, within, side="right") - 1, 0, self.intervals - 1)
        weights = legendre.legvander(2 * (within - self.edges[index]) / self.steps[index] - 1, STAGES) @ _TO_LEGENDRE
        states = (weights[:, None] @ self.values[index])[:, 0] + turns[:, None] * self.shift
        return np.asarray(states.reshape(*np.shape(times), len(self.winding)))

    def resampled(self, edges: Array) -> "Curve":
        """On another mesh, which spans one period from any time."""
        return replace(Curve.on_mesh(self, edges, self.winding), floor=self.floor)

    def remeshed(self, intervals: int, shift: float = 0.0) -> "Curve":
        """On a uniform mesh."""
        uniform = self.resampled(shift + np.linspace(0, self.period, intervals + 1))
        return replace(uniform, steps=np.full(intervals, self.period / intervals))

    def starting_at(self, time: float) -> "Curve":
        """With that time as time 0, on a mesh of the same density."""
        turns, within = divmod(time, self.period)
        twice, count = np.append(self.edges, self.period + self.edges[1:]), np.arange(2 * self.intervals + 1)
        edges = np.interp(np.interp(within, twice, count) + count[: self.intervals + 1], count, twice)
        return self.resampled(edges + turns * self.period)

    def rolled(self, intervals: int) -> "Curve":
        """Starting so many intervals later, or earlier."""
        turns, order = np.divmod(np.arange(self.intervals) + intervals, self.intervals)
        return replace(self, values=self.values[order] + turns[:, None, None] * self.shift, steps=self.steps[order])

    def reversed(self) -> "Curve":
        """With time running backwards from the same start."""
        winding = tuple(-turns for turns in self.winding)
        backwards = Curve.on_mesh(lambda times: self(-times), self.period - self.edges[::-1], winding)
        return replace(backwards, floor=self.floor)

    def with_period(self, period: float) -> "Curve":
        return replace(self, steps=self.steps * (period / self.period))

    def errors(self) -> Array:
        """The top coefficients on each interval, in `units`: more than the error between its nodes.

        A variable that keeps its sign is also resolved where it is tiny, since it may grow back from there.
        """
        signed = (self.nodes > 0).all(axis=0) | (self.nodes < 0).all(axis=0)
        local = np.clip(1000 * np.abs(self.values).max(axis=1, keepdims=True), 1e-17 * self.units, self.units)
        units = np.where(signed & (np.ptp(self.nodes, axis=0) > 0.1 * self.units), local, self.units)
        top = np.abs(_TO_LEGENDRE[-2:] @ (self.values - self.values[:, :1]) / units).max(axis=2)
        return np.asarray(np.maximum(top[:, 1], top[:, 0] / 30))

    def roughness(self) -> float:
        return float(self.errors().max())

    def evenness(self) -> Array:
        """Each interval's length over that of its longer neighbour."""
        return np.asarray(self.steps / np.maximum(np.roll(self.steps, 1), np.roll(self.steps, -1)))

    def adapted(self, tolerance: float, least: Array | float = 0.0) -> "Curve":
        """On a mesh that spreads the error evenly, with about `least` new intervals or more in each present one."""
        fewest = np.maximum(least, 0.4) * np.minimum(1, 8 * self.evenness())  # a sliver joins its neighbour
        pieces = np.clip((self.errors() / tolerance) ** (1 / STAGES), fewest, 5)
        # An error estimate can be small by chance, so an interval takes after its neighbours.
        density = pieces / self.steps
        beside = np.maximum(np.roll(density, 1), np.roll(density, -1))
        pieces = np.maximum(pieces, np.minimum(beside * self.steps / 2, 1.5))
        count = np.append(0, np.cumsum(pieces))
        intervals = max(_FEWEST_INTERVALS, int(np.ceil(count[-1])))
        return self.resampled(np.interp(np.linspace(0, count[-1], intervals + 1), count, self.edges))

    def is_point(self) -> bool:
        sizes = np.maximum(np.abs(self.nodes).max(axis=0), self.floor)
        return bool((np.ptp(self.nodes, axis=0) <= np.maximum(1e-9 * sizes, 1e-15 * min(1, sizes.max()))).all())

    def nearest(self, point: Array, units: Array | float = 1.0) -> tuple[float, float]:
        """The time at which the curve is nearest to the point, and that distance. A curve that winds is endless."""
        turns = round((point - self.nodes.mean(axis=0)) @ self.shift / (self.shift @ self.shift or 1))
        nearby = np.array([-1, 0, 1] if any(self.winding) else [0]) + turns
        times = (nearby[:, None] * self.period + self.times[:, :-1].ravel()).ravel()
        states = (nearby[:, None, None, None] * self.shift + self.values[:, :-1]).reshape(len(times), -1)
        index = int(np.linalg.norm((states - point) / units, axis=1).argmin())
        gaps = np.diff(times, append=times[0] + len(nearby) * self.period)
        best, width = float(times[index]), max(gaps[index], gaps[index - 1])
        for _ in range(4):
            times = best + np.linspace(-width, width, 129)
            distances = np.linalg.norm((self(times) - point) / units, axis=1)
            best, width = float(times[distances.argmin()]), width / 64
        return best, float(distances.min())

    def distance_to(self, point: Array) -> float:
        """As a share of the curve's own size."""
        return self.nearest(point, scales(self.values))[1]

    def repeats(self, count: int) -> bool:
        """Whether the curve runs `count` times through a shorter period."""
        if any(turns % count for turns in self.winding):
            return False
        later = self(self.edges[:-1] + self.period / count) - self.shift / count
        # In a fast jump, a slight error in time is a large one in space.
        allowed = 1e-5 * self.units + 1e-8 * self.period * np.abs(self.tangents)
        return bool((np.abs(later - self.nodes) <= allowed + 10 * self.roughness() * self.units).all())

    def swings(self) -> int:
        """The most times that a variable rises through the middle of its range."""
        states = self.values[:, 1::2].reshape(-1, len(self.winding))
        above = states > (states.min(axis=0) + states.max(axis=0)) / 2
        return int(
            (above & ~np.roll(above, 1, axis=0))[:, np.ptp(states, axis=0) > 1e-4 * self.units]
            .sum(axis=0)
            .max(initial=1)
        )

    def loops(self) -> int:
        """How many times the curve runs through its least period."""
        most = int(np.gcd.reduce(self.winding)) or self.swings()
        return next((count for count in range(min(most, 64), 1, -1) if self.repeats(count)), 1)

    def first_of(self, loops: int) -> "Curve":
        """The first of so many equal loops."""
        inner = self.edges[self.edges + np.append(self.steps, 0) / 4 < self.period / loops]
        winding = tuple(turns // loops for turns in self.winding)
        return replace(Curve.on_mesh(self, np.append(inner, self.period / loops), winding), floor=self.floor)

"""Lorenz orbits by their symbols: L and R are maxima of z with x < 0 and x > 0.

The maxima lie close to a curve, on which the flow induces Lorenz's tent-shaped map of z. A word says which branch of
that map each step takes, and the inverse branches contract, so iterating them finds the orbit's maxima.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np

from prover.errors import BadInput, NoProof
from prover.search.collocation import Diverged, solve
from prover.search.curve import POINTS, Curve
from prover.search.descent import descend
from prover.search.field import Array, Field

LONGEST_WORD = 400


def checked_word(word: str) -> str:
    word = word.strip().upper()
    if not word or set(word) - set("LR"):
        raise BadInput(f"the word {word[:40]!a} must consist of the letters L and R, as in LLRLR")
    if len(word) > LONGEST_WORD:
        raise BadInput(f"the word has {len(word)} symbols; the prover takes at most {LONGEST_WORD}")
    if (root := (word + word).index(word, 1)) < len(word):
        raise BadInput(f"the word {word} repeats {word[:root]}, so it is the same orbit; use --word {word[:root]}")
    return word


def words_up_to(length: int) -> Iterator[str]:
    """One word for each orbit of 2 to `length` symbols: the first of its rotations in the alphabet."""
    for size in range(2, length + 1):
        for number in range(2**size):
            word = format(number, f"0{size}b").replace("0", "L").replace("1", "R")
            if all(word < word[i:] + word[:i] for i in range(1, size)):
                yield word


def word_of(states: Array) -> str:
    """The symbols of an orbit that is sampled densely over one period."""
    z = states[:, 2]
    return "".join("L" if x < 0 else "R" for x in states[(z > np.roll(z, 1)) & (z >= np.roll(z, -1)), 0])


def same_cycle(word: str, other: str) -> bool:
    return len(word) == len(other) and word in other + other


def orbit_of_word(field: Field, word: str) -> Curve:
    """γ(0) is the maximum of z that the first letter names."""
    sigma, beta, rho = lorenz_parameters(field)
    absent = f"found no orbit with the word {word} at rho = {rho:g}"
    if not (rho > 1 and sigma > 0 and beta > 0) or (section := _section(sigma, beta, rho)) is None:
        raise NoProof(f"{absent}: the trajectories do not wind round both equilibria here. Try rho = 28")
    heights = section.heights(word)
    if heights is None:
        raise NoProof(f"{absent}: it is not admissible, as a run of one letter is longer than the flow allows")
    sides = np.array([-1.0 if letter == "L" else 1.0 for letter in word])
    starts = section.points(heights) * np.column_stack([sides, sides, np.ones(len(word))])
    durations = section.flow.next_maxima(starts)[1]
    try:
        values = section.flow.arcs(starts, durations)
        per_arc = len(values) // len(word)
        curve = solve(field, descend(field, Curve(values, np.repeat(durations / per_arc, per_arc)), tolerance=1e-3))
    except Diverged:
        raise NoProof(f"{absent}: Newton's method diverged, so the word may not be admissible there") from None
    if not same_cycle(word, found := word_of(curve.values[:, 1:].reshape(-1, 3))):
        raise NoProof(f"{absent}: the nearest orbit has the word {found}")
    return curve


def lorenz_parameters(field: Field) -> tuple[float, float, float]:
    """σ, β and ρ, read from the field itself, so that any spelling of the Lorenz equations serves."""
    if field.n == 3 and not field.system.forced:
        linear = field.jacobian(0, np.zeros(3))
        parameters = float(linear[0, 1]), float(-linear[2, 2]), float(linear[1, 0])
        probes = np.random.default_rng(0).normal(size=(5, 3))
        if np.allclose(field(0, probes), _Flow(*parameters).velocity(probes)):
            return parameters
    raise BadInput("words name orbits of the Lorenz equations only; for this system use --start")


@dataclass(frozen=True)
class _Flow:
    """Many Lorenz trajectories at once, by the classical Runge-Kutta method."""

    sigma: float
    beta: float
    rho: float

    @property
    def h(self) -> float:
        return 0.04 / math.sqrt(self.sigma + self.beta + self.rho)

    def velocity(self, states: Array) -> Array:
        x, y, z = states.T
        return np.column_stack([self.sigma * (y - x), (self.rho - z) * x - y, x * y - self.beta * z])

    def step(self, states: Array, h: Array | float) -> Array:
        a = self.velocity(states)
        b = self.velocity(states + h / 2 * a)
        c = self.velocity(states + h / 2 * b)
        return states + h / 6 * (a + 2 * b + 2 * c + self.velocity(states + h * c))

    def next_maxima(self, states: Array) -> tuple[Array, Array]:
        """The states at the next maximum of z and the times to it; NaN where none comes."""
        h = self.h
        found, times, before = np.full_like(states, np.nan), np.full(len(states), np.nan), np.zeros(len(states))
        for count in range(1500):
            following = self.step(states, h)
            rise = self.velocity(following)[:, 2]
            if (peaked := (before > 0) & (rise <= 0) & np.isnan(times) & (count > 5)).any():
                share = before[peaked] / (before - rise)[peaked]
                found[peaked], times[peaked] = self.step(states[peaked], h * share[:, None]), h * (count + share)
                if not np.isnan(times).any():
                    break
            states, before = following, rise
        return found, times

    def arcs(self, states: Array, durations: Array) -> Array:
        """The values of a Curve with one arc from each state. The steps are those of `next_maxima`, since near the cusp
        any other rounding sends a trajectory the other way round the origin."""
        history, intervals = [states], 16 * math.ceil(durations.max() / np.median(durations) / 1.5)
        while len(history) * self.h < durations.max():
            history.append(self.step(history[-1], self.h))
        whole, rest = np.divmod(np.outer(durations, (np.arange(intervals)[:, None] + POINTS) / intervals), self.h)
        before = np.array(history)[whole.astype(int), np.arange(len(states))[:, None]]
        return self.step(before.reshape(-1, 3), rest.reshape(-1, 1)).reshape(-1, len(POINTS), 3)


@dataclass(frozen=True)
class _Section:
    """The curve of maxima with x > 0, as x against z, and the map's branches as (next z, z) by rising next z."""

    flow: _Flow
    curve: np.polynomial.Polynomial
    branches: dict[bool, tuple[Array, Array]]

    def points(self, heights: Array) -> Array:
        x = self.curve(heights)
        return np.column_stack([x, self.flow.beta * heights / x, heights])

    def heights(self, word: str) -> Array | None:
        """z at each maximum, or None if the map has no such cycle."""
        stays = [letter == following for letter, following in zip(word, word[1:] + word[0], strict=True)]
        heights = np.full(len(word), self.branches[True][1][-1])
        for _ in range(3 + 600 // len(word)):
            for i in reversed(range(len(word))):
                heights[i] = np.interp(heights[(i + 1) % len(word)], *self.branches[stays[i]])
        reached = [self.branches[stay][0] for stay in stays]
        inside = all(z[0] < height < z[-1] for z, height in zip(reached, np.roll(heights, -1), strict=True))
        return heights if inside else None


@cache
def _section(sigma: float, beta: float, rho: float) -> _Section | None:
    flow, x = _Flow(sigma, beta, rho), (beta * (rho - 1)) ** 0.5
    # From beside the equilibrium, and from beside the origin, whose unstable manifold reaches the highest maximum.
    seeds = [[x, x, (rho - 1) * (1 + share)] for share in np.linspace(0.005, 0.6, 150)] + [[1e-3, 1e-3, 0.0]]
    maxima = flow.next_maxima(np.array(seeds))[0]
    maxima = np.concatenate([maxima[-1:], flow.next_maxima(maxima)[0]])
    maxima = maxima[np.isfinite(maxima[:, 2]) & (maxima[:, 2] > rho - 1)]
    if len(maxima) < 50:
        return None
    section = _Section(flow, np.polynomial.Polynomial.fit(maxima[:, 2], np.abs(maxima[:, 0]), 5), {})
    heights, table = np.linspace((rho - 1) * 1.002, maxima[:, 2].max(), 300), np.empty((0, 3))
    for _ in range(9):  # each round looks closer at the cusp, where the side changes
        images = flow.next_maxima(section.points(heights))[0]
        table = np.concatenate(
            [table, np.column_stack([heights, images[:, 0], images[:, 2]])[np.isfinite(images[:, 0])]]
        )
        table = table[table[:, 0].argsort()]
        if not (cusp := int(np.argmax(table[:, 1] < 0))):
            return None
        heights = np.linspace(table[max(cusp - 2, 0), 0], table[min(cusp + 1, len(table) - 1), 0], 60)[1:-1]
    for stays, rows in ((True, table[:cusp]), (False, table[cusp:][::-1])):
        rows = rows[rows[:, 2].argmin() :]
        section.branches[stays] = np.maximum.accumulate(rows[:, 2]), rows[:, 0]
    return section

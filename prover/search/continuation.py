"""Following a branch of orbits while a parameter, a level or the period changes."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from prover.progress import Progress
from prover.search.collocation import Diverged, newton, solve
from prover.search.curve import Curve, scales
from prover.search.descent import descend
from prover.search.field import Array, Field
from prover.search.stability import equilibrium_near, free_multipliers

# For a position along the path, the field there, with its levels.
Path = Callable[[float], Field]
Point = tuple[float, Curve]
_MOST_STEPS = 400
_MOST_INTERVALS = 4096
_ROUGHEST = 1e-4


class Stalled(Exception):
    """The branch could not be followed past `position`. The message says what was seen there."""

    def __init__(self, position: float, cause: str) -> None:
        super().__init__(cause)
        self.position = position


def silent(_: str) -> None:
    """A Progress that shows nothing."""


def follow(path: Path, known: list[Point], goal: float, step: float, progress: Progress = silent) -> Curve:
    """The orbit at `goal`, from the orbits at one or two smaller positions."""
    for position, curve in walk(path, known, goal, step):
        if position < goal:
            progress(f"following the branch: {position / goal:.0%} of the way, at the period {curve.period:.6g}")
    try:
        return solve(path(goal), curve)
    except Diverged:
        raise Stalled(goal, _cause(path, [*known, (goal, curve)])) from None


def walk(path: Path, known: list[Point], goal: float, step: float) -> Iterator[Point]:
    """Rough orbits at rising positions, of which the last is `goal`. Raises Stalled."""
    known, origin, first_step = list(known), known[0][0], min(step, goal - known[0][0])
    periods = round(known[-1][1].period / (path(known[-1][0]).period or np.inf))
    shares = known[-1][1].edges / known[-1][1].period
    recent = [(at, curve.resampled(shares * curve.period)) for at, curve in known]
    least_unit = _forced_unit(known[0][1]) if periods else 0.0
    for _ in range(_MOST_STEPS):
        position = min(goal, known[-1][0] + step)
        field, guess = path(position), _extrapolated(recent, position)
        if field.system.forced:  # the forcing's period may depend on the parameter
            guess = guess.with_period(field.period * periods)
        try:
            curve = _corrected(field, guess)
            miss = np.abs((curve.nodes - guess.nodes) / np.maximum(scales(curve.values), least_unit)).max()
            if miss <= 0.1:
                recent = _remeshed(field, [*recent[-2:], (position, curve)])
        except Diverged:
            miss = np.inf
        if miss > 0.1:  # a larger correction may have jumped to another branch
            behind, ahead = known[-1][0] - origin, goal - known[-1][0]
            step = (position - known[-1][0]) / (2 if behind else 4)
            if step < max(1e-5 * min(behind, ahead), 1e-13 * max(behind, first_step)):
                break
            continue
        known.append(recent[-1])
        yield known[-1]
        if position == goal:
            return
        step *= 2 if miss < 0.01 else 1.3 if miss < 0.04 else 1
        if curve.intervals > _MOST_INTERVALS:
            break
    raise Stalled(known[-1][0], _cause(path, known))


def _forced_unit(first: Curve) -> Array:
    """A forced response may shrink to a point and grow again, so its present size is no measure of a correction."""
    if first.is_point():
        return np.full_like(first.units, np.abs(first.nodes).max() or 1.0)
    return scales(first.values)


def _is_even(curve: Curve) -> bool:
    return bool(curve.steps.max() < 1.001 * curve.steps.min())


def _corrected(field: Field, guess: Curve) -> Curve:
    """On an even mesh Newton's method is enough, and cheaper. On any other, the spikes must be free to move;
    but next to a fold the descent's damping slows it, and Newton's method gets further."""
    if not _is_even(guess):
        with suppress(Diverged):
            return descend(field, guess, iterations=10, keep_mesh=True)
    return newton(field, guess, iterations=7, last_step=1e-4)[0]


def _remeshed(field: Field, recent: list[Point]) -> list[Point]:
    """With a mesh that suits the last curve. The others' intervals are cut alike, so that they can be extrapolated."""
    for attempt in range(4):
        position, last = recent[-1]
        if (last.roughness() <= _ROUGHEST and (attempt or last.evenness().min() > 0.03)) or last.is_point():
            return recent
        finer, index = last.adapted(_ROUGHEST / 100, least=0.9 * bool(attempt)), np.arange(last.intervals + 1)
        cuts = np.interp(finer.edges, last.edges, index)
        recent = [(at, curve.resampled(np.interp(cuts, index, curve.edges))) for at, curve in recent[:-1]]
        recent.append((position, _corrected(field, finer)))
    raise Diverged


def _extrapolated(known: list[Point], position: float) -> Curve:
    # Nothing holds the nodes of a moving mesh in place along the orbit, so a parabola would speed their drift.
    known = known if _is_even(known[-1][1]) else known[-2:]
    positions, curves = [at for at, _ in known], [curve for _, curve in known]
    weights = [np.prod([(position - b) / (a - b) for b in positions if b != a]) for a in positions]
    stretches = np.tensordot(weights, [np.log(curve.steps / curves[-1].steps) for curve in curves], 1)
    values = np.tensordot(weights, [curve.values for curve in curves], 1)
    return replace(curves[-1], values=values, steps=curves[-1].steps * np.exp(np.clip(stretches, -2, 2)))


def _cause(path: Path, known: list[Point]) -> str:
    position, curve = known[-1]
    field = path(position)
    divisor = field.smallest_divisor(curve.times, curve.values)
    began = field.smallest_divisor(known[0][1].times, known[0][1].values)
    if divisor and began and divisor[1] < 0.03 * began[1]:
        return f"the orbit comes too near a collision or other singularity, in {divisor[0]}"
    widest = np.max([np.ptp(other.nodes, axis=0) for _, other in known], axis=0)
    if not field.system.forced and (np.ptp(curve.nodes, axis=0) <= 0.05 * np.maximum(widest, curve.units)).all():
        return "the orbit shrinks to an equilibrium, and the family ends"
    if curve.period > 1.5 * known[0][1].period and _lingers(field, curve):
        return f"the period has grown to {curve.period:.4g} and the orbit nears an equilibrium (a homoclinic orbit)"
    nearest = free_multipliers(field, curve)[:1]
    if (np.abs(nearest - 1) < 0.7).any():
        return f"the family folds back, or turns too sharply to follow (a further multiplier is {nearest[0].real:.3g})"
    return "Newton's method stops converging there"


def _lingers(field: Field, curve: Curve) -> bool:
    """Whether the orbit passes close to an equilibrium. A stiff orbit is slow in places without doing so."""
    units = scales(curve.values)
    slowest = curve.nodes[np.abs(curve.tangents / units).max(axis=1).argmin()]
    rest = None if field.system.forced else equilibrium_near(field, slowest, units)
    return rest is not None and bool(np.abs((rest - slowest) / units).max() < 0.03)

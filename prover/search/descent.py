"""A descent to a periodic orbit with a wide basin, in which the length of every interval is an unknown too.

On a fixed mesh, Newton's method fails once a spike must move by more than its width. Here there are more unknowns than
equations, and each step is the smallest that solves them, so a spike moves with its part of the mesh. Levenberg and
Marquardt's damping, in proportion to the residual, keeps the steps short, and copes with families of orbits.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from prover.search.curve import POINTS, Curve
from prover.search.cyclic import solve_cycle
from prover.search.field import Array, Field
from prover.search.radau import Diverged, gaps, responses, value_changes, with_floor

_ROUGHEST = 3e-3


class Manner(NamedTuple):
    """Lengthening an interval by the factor e counts as much as moving a node by the share `stretch_cost` of the
    curve's size. No step moves a node by more than `longest_step`."""

    stretch_cost: float
    damping: float
    longest_step: float


CAUTIOUS = Manner(0.2, 1.0, 0.3)
# For a guess whose timing is about right, but which ends far from its start, as it does beside an unstable orbit.
BOLD = Manner(1.0, 0.01, 0.5)


def descend(
    field: Field,
    guess: Curve,
    manner: Manner = CAUTIOUS,
    iterations: int = 30,
    tolerance: float = 1e-4,
    keep_mesh: bool = False,
) -> Curve:
    """An orbit near the guess, to the tolerance. With `keep_mesh`, its intervals are those of the guess, moved."""
    first = with_floor(field, guess)
    # A variable that is nearly constant on the guess must be free to move by more than its range.
    leeway = np.maximum(0.03 * np.abs(first.nodes).max(axis=0), 3000 * first.floor)
    curve, residuals = replace(first, floor=np.maximum(first.units, leeway)), []
    period = guess.period if field.system.forced else field.prescribed_period
    with np.errstate(all="ignore"):
        for _ in range(iterations):
            try:
                change, stretches, residual = _smallest_step(field, curve, period, manner)
            except np.linalg.LinAlgError:
                break
            size = max(np.abs(change / curve.units).max(), np.abs(stretches).max() / 3)
            residuals.append(residual)
            if not np.isfinite(size) or (len(residuals) > 8 and min(residuals[-5:]) > 0.7 * min(residuals[:-5])):
                break
            share = min(1.0, manner.longest_step / size) if size else 1.0
            steps = curve.steps * np.maximum(1 + share * stretches, 0.1)  # time must run forwards
            curve = replace(curve, values=curve.values + share * change, steps=steps)
            if field.system.forced:
                curve = curve.with_period(guess.period)
            elif (np.ptp(curve.nodes, axis=0) < 0.01 * first.units).all() or curve.period < 0.2 * guess.period:
                break
            if size < tolerance and residual < tolerance:
                return with_floor(field, curve)
            if not keep_mesh and size < 0.1 and curve.roughness() > _ROUGHEST and curve.intervals < 3 * guess.intervals:
                curve = curve.adapted(_ROUGHEST / 100, least=0.8)
    raise Diverged


def _smallest_step(field: Field, curve: Curve, period: float | None, manner: Manner) -> tuple[Array, Array, float]:
    """The changes of the values, the relative changes of the steps, and the size of the present residual."""
    n, times, stages = field.n, curve.times[:, 1:], curve.values[:, 1:]
    velocity = field(times, stages)
    pushes = [velocity]
    if period:  # time becomes one more variable, whose unit is the period
        drift = field.time_derivative(times, stages)
        pushes = [drift * period, velocity + drift * (curve.steps[:, None] * POINTS[1:])[..., None]]
    response = responses(field, curve, velocity, pushes)
    ends = response[:, -1].copy()
    ends[..., -1] += gaps(curve)
    conditions = [(value, gradient * curve.units) for value, gradient in field.level_misses(curve.nodes[0])]
    if period:
        clock = np.zeros((curve.intervals, 1, n + 3))
        clock[:, 0, n], clock[:, 0, n + 1] = 1, curve.steps / period
        clock[-1, 0, -1] = curve.period / period - 1
        ends = np.concatenate([ends, clock], axis=1)
        conditions = [(value, np.append(gradient, 0)) for value, gradient in conditions] + [(0.0, np.eye(n + 1)[n])]
    residual = float(np.sqrt(np.mean(np.sum(ends[..., -1] ** 2, axis=1))))
    # On a coarse mesh an integral drifts. Undamped, the steps would distort the mesh to cancel that.
    least = min(3e-5 + curve.roughness(), 1e-3) if field.levels else 1e-7
    nodes, stretches = _least_norm(ends, conditions, max(manner.damping * residual, least), manner.stretch_cost)
    return value_changes(curve, response, np.column_stack([nodes, stretches])), stretches, residual


def _least_norm(ends: Array, conditions: list[tuple[float, Array]], damping: float, cost: float) -> tuple[Array, Array]:
    """The least x and σ with x_(i+1) = A_i x_i + a_i σ_i + r_i, but for a slack that costs 1/damping, where `ends`
    holds [A, a, r]. With their Lagrange multipliers μ, the x solve a cycle of twice the dimension."""
    count, d = ends.shape[:2]
    A, a, identity = ends[..., :d], ends[..., d] / cost, np.eye(d)
    balance = 1 / count  # about the least singular value, which keeps the condition number from being squared
    links = np.zeros((count, 2 * d, 4 * d + len(conditions) + 1))
    links[:, :d, :d], links[:, :d, 2 * d : 3 * d], links[:, :d, -1] = A, -identity, ends[..., -1]
    links[:, :d, 3 * d : 4 * d] = -(a[:, :, None] * a[:, None] + damping**2 * identity) / balance
    links[:, d:, :d], links[:, d:, d : 2 * d], links[:, d:, 3 * d : 4 * d] = balance * identity, -identity, A.mT
    rows = np.zeros((len(conditions), 2 * d + len(conditions) + 1))
    for k, (value, gradient) in enumerate(conditions):
        size = np.abs(gradient).max()
        links[0, d:, 4 * d + k] = rows[k, :d] = gradient / size
        rows[k, -1] = value / size
    unknowns = solve_cycle(links, rows)[0]
    multipliers = np.roll(unknowns[:, d:], -1, axis=0) / balance
    return unknowns[:, :d], -np.sum(a * multipliers, axis=1) / cost

"""Newton's method for a periodic orbit: multiple shooting with one collocation step on each interval of the mesh."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from prover.search.curve import Curve, scales
from prover.search.cyclic import solve_cycle
from prover.search.field import Array, Field
from prover.search.radau import Diverged, gaps, responses, scaled_transitions, value_changes, with_floor

__all__ = ["ACCURATE", "Diverged", "Unfolding", "Unresolved", "newton", "solve", "transitions"]

# The roughness of a finished orbit. Its error is smaller, as a share of each variable's range.
ACCURATE = 3e-8
_MOST_ADAPTIVE_INTERVALS = 20_000
_MOST_REFINEMENTS = 12


class Unresolved(Diverged):
    """The orbit needs a finer mesh than is allowed."""


@dataclass(frozen=True)
class Unfolding:
    """More unknowns β and as many equations: y' = g(y) + Σ β_k direction_k(t, y), and each constraint(y(0)) = 0.

    A direction's Jacobian is taken to be `slope` times the identity. A constraint gives its value and gradient.
    With a `period`, there is one constraint fewer, and the orbit has that period.
    """

    directions: Callable[[Array, Array], list[Array]]
    constraints: Callable[[Array], list[tuple[float, Array]]]
    slope: float = 0.0
    period: float | None = None


def _integral_unfolding(field: Field, guess: Curve) -> Unfolding:
    """A gradient term destroys every periodic orbit, so each β comes out as 0. A level or the period picks one orbit
    of the family, and where an integral brings a symmetry, a plane across that symmetry's direction does."""
    anchor, units = guess.nodes[0], guess.units
    across = field.symmetries(anchor) / units**2

    def directions(times: Array, states: Array) -> list[Array]:
        scaled = np.moveaxis(field.gradients(times, states), -2, 0) * units
        return [gradient * units / (np.abs(gradient).max() * guess.period) for gradient in scaled]

    def constraints(state: Array) -> list[tuple[float, Array]]:
        return field.level_misses(state) + [(float(normal @ (state - anchor)), normal) for normal in across]

    return Unfolding(directions, constraints, period=field.prescribed_period)


def solve(field: Field, guess: Curve, iterations: int = 30, smooth: float = ACCURATE) -> Curve:
    """The orbit near the guess, on a mesh that is adapted until its roughness is below `smooth`."""
    curve, previous = newton(field, guess, iterations=iterations)[0], np.inf
    if smooth == np.inf:
        return curve
    # An integrator's steps can be far denser than the orbit needs.
    while curve.intervals > 48 and (leaner := curve.adapted(smooth / 8)).intervals < 0.7 * curve.intervals:
        try:
            curve = newton(field, leaner, iterations=6)[0]
        except Diverged:
            break
    for _ in range(_MOST_REFINEMENTS):
        roughness = curve.roughness()
        at_rounding = previous / 2 < roughness < 1e-6
        if roughness <= smooth or at_rounding or curve.is_point():
            return curve
        if curve.intervals > _MOST_ADAPTIVE_INTERVALS:
            break
        # Coarsening ends once the mesh is nearly right, so that refinement cannot go round in circles.
        finer = curve.adapted(smooth / 8, least=0.0 if previous == np.inf else 0.9)
        curve, previous = newton(field, finer, iterations=12)[0], roughness
    raise Unresolved


def newton(
    field: Field, curve: Curve, unfolding: Unfolding | None = None, iterations: int = 30, last_step: float = 1e-9
) -> tuple[Curve, Array]:
    """The orbit and β, on the guess's mesh, stretched evenly. An autonomous orbit starts on the plane across the
    guess at its start, unless it is very slow there."""
    first = curve = with_floor(field, curve)
    if not (field.system.forced or unfolding):
        # Where the orbit is slow, a slight change across the plane would shift it far in time, and move its spikes.
        speeds = np.abs(curve.tangents / curve.units).max(axis=1)
        if speeds[0] < 0.01 * speeds[fastest := int(speeds.argmax())]:
            curve, beta = newton(field, curve.rolled(fastest), None, iterations, last_step)
            return curve.rolled(-fastest), beta
    unfolding = unfolding or _integral_unfolding(field, curve)
    plane = curve.nodes[0], _normal(field, curve)
    beta = np.zeros(len(unfolding.constraints(curve.nodes[0])) + (unfolding.period is not None))
    # A variable that vanishes on the orbit keeps the unit that it has in the guess.
    curve, previous = replace(curve, floor=curve.units), np.inf
    with np.errstate(all="ignore"):
        for _ in range(iterations):
            try:
                change, stretch, beta_change = _newton_step(field, curve, plane, unfolding, beta)
            except np.linalg.LinAlgError:
                break
            largest = np.abs(change).max(axis=(0, 1))
            size = max((largest / curve.units).max(), abs(stretch))
            if not np.isfinite(size):
                break
            reach = max((largest / scales(curve.values + change)).max(), abs(stretch)) if size > 0.25 else 0
            to_zero = field.system.forced and np.abs(curve.values + change).max() < 0.1 * largest.max()
            damping = 1.0 if reach < 0.25 or to_zero or curve.is_point() else 0.25 / reach
            curve = replace(curve, values=curve.values + damping * change, steps=curve.steps * (1 + damping * stretch))
            beta = beta + damping * beta_change
            if not field.system.forced and (np.ptp(curve.nodes, axis=0) < 1e-7 * first.units).all():
                break
            # Converged, about to be at this rate, or down to rounding.
            if size < last_step or (
                size < 1e-6 and not 1e-11 * previous < size**2 < size * previous / 4 and previous < 1
            ):
                vanishing = np.abs(curve.values).max(axis=(0, 1)) < 1e-10 * first.units
                return with_floor(field, replace(curve, values=np.where(vanishing, 0.0, curve.values))), beta
            previous = size
    raise Diverged


def _normal(field: Field, curve: Curve) -> Array:
    """The direction of the flow at the start. It is taken in the user's own units, unless those are far apart."""
    units, direction, tangent = curve.units, field(0, curve.nodes[0]), curve.tangents[0]
    if not np.abs((direction - tangent) / units).max() < 0.5 * np.abs(tangent / units).max():
        direction = tangent  # the start is off a slow manifold
    moving = np.abs(direction / units) > 1e-6 * np.abs(direction / units).max()
    closing = np.abs(gaps(curve)).sum(axis=0) < 0.3  # the others may be dying out
    moving &= closing | ~(closing & moving).any()
    return np.asarray(direction * moving / np.minimum(units, 0.01 * units.max()) ** 2)


def transitions(field: Field, curve: Curve) -> Array:
    """The linearised flow across each interval."""
    return np.asarray(scaled_transitions(field, curve) * (curve.units[:, None] / curve.units))


def _newton_step(
    field: Field, curve: Curve, plane: tuple[Array, Array], unfolding: Unfolding, beta: Array
) -> tuple[Array, float, Array]:
    """The changes of the values, of the logarithm of the period, and of β."""
    n, units, times, stages = field.n, curve.units, curve.times[:, 1:], curve.values[:, 1:]
    directions = unfolding.directions(times, stages) if len(beta) else []
    velocity = field(times, stages)
    for weight, direction in zip(beta, directions, strict=True):
        velocity += weight * direction
    response = responses(field, curve, velocity, [velocity, *directions], unfolding.slope * beta.sum())
    ends = response[:, -1]
    links = np.concatenate([ends[..., :n], np.broadcast_to(-np.eye(n), (len(ends), n, n)), ends[..., n:]], axis=2)
    links[..., -1] += gaps(curve)

    constraints = unfolding.constraints(curve.nodes[0])
    if not field.system.forced:
        anchor, normal = plane
        constraints.append((float(normal @ (curve.nodes[0] - anchor)), normal))
    conditions = np.zeros((1 + len(beta), n + len(beta) + 2))
    for row, (value, gradient) in zip(conditions, constraints, strict=False):
        row[:n], row[-1] = gradient * units, value
        row /= np.abs(row[:n]).max()
    if len(constraints) < len(conditions):  # the period is given, by the user or by the forcing
        conditions[-1, n], conditions[-1, -1] = 1, 1 - (unfolding.period or curve.period) / curve.period
    nodes, p = solve_cycle(links, conditions)
    change = value_changes(curve, response, np.column_stack([nodes, np.tile(p, (len(nodes), 1))]))
    return change, 0.0 if field.system.forced else float(p[0]), p[1:]

"""Branches of orbits in a parameter: from a Hopf bifurcation, or from an orbit at other parameters."""

from dataclasses import replace
from functools import cache, lru_cache

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from checker.language.system import Statement
from prover.errors import NoProof
from prover.model import Model
from prover.progress import Progress
from prover.search.collocation import Diverged, Unfolding, newton, solve
from prover.search.continuation import Stalled, follow, silent
from prover.search.curve import Curve
from prover.search.field import Array, Field

_FIRST_AMPLITUDE = 0.02


def field_at(model: Model, values: dict[str, float]) -> Field:
    exact = {name: fmpq(*float(value).as_integer_ratio()) for name, value in values.items()}
    return Field(replace(model.with_parameters(exact).statement, signs=()))


def equilibrium(field: Field, guess: tuple[str, ...]) -> Array:
    """The equilibrium near the point that these expressions in the parameters give."""
    statement = field.system.statement
    constants = Statement(statement.variables, statement.parameters, [], list(guess))
    return _polished(field, Field(constants)(0, np.zeros(field.n)))


def _polished(field: Field, point: Array) -> Array:
    for _ in range(50):
        jacobian, value = field.jacobian(0, point), field(0, point)
        if not (np.isfinite(jacobian).all() and np.isfinite(value).all()):
            break
        step = np.linalg.lstsq(jacobian, value)[0]
        point = point - step
        if np.abs(step).max() <= 1e-12 * (1 + np.abs(point).max()):
            return point
    raise NoProof("there is no equilibrium near the one that [equilibria] names; give a point with --start")


def oscillations(field: Field, point: Array) -> list[tuple[complex, NDArray[np.complex128]]]:
    values, vectors = np.linalg.eig(field.jacobian(0, point))
    return [(complex(value), vector) for value, vector in zip(values, vectors.T + 0j, strict=True) if value.imag > 1e-9]


def ellipse(centre: Array, vector: NDArray[np.complex128], frequency: float) -> Curve:
    """The linear oscillation, starting where its largest component peaks."""
    largest = vector[np.abs(vector).argmax()]
    vector = vector * (np.abs(vector) > 1e-14 * abs(largest)) * (abs(largest) / largest if largest else 0)
    return Curve.sampled(
        lambda t: centre + np.outer(np.exp(1j * frequency * t), vector).real, 2 * np.pi / frequency, 16
    )


def hopf_branch(model: Model, name: str, near: float, guess: tuple[str, ...], progress: Progress = silent) -> Curve:
    """The orbit at the model's value of the parameter `name`, on the branch from the Hopf point near `near`."""

    points: list[Array] = []

    @cache
    def linearised(value: float) -> tuple[Field, Array, complex, NDArray[np.complex128]]:
        field = field_at(model, {name: value})
        beside_the_last = points and abs(value - near) < 0.01 * abs(near)  # which saves parsing the guess again
        points.append(_polished(field, points[-1]) if beside_the_last else equilibrium(field, guess))
        if not (modes := oscillations(field, points[-1])):
            raise Diverged
        return field, points[-1], *min(modes, key=lambda mode: abs(mode[0].real))

    try:
        before, onset = near + 1e-3 * (abs(near) or 1), near
        for _ in range(40):
            slope = (linearised(onset)[2].real - linearised(before)[2].real) / (onset - before)
            if slope == 0 or abs(linearised(onset)[2].real / slope) < 1e-10 * (abs(onset) or 1):
                break
            before, onset = onset, onset - linearised(onset)[2].real / slope
        field, point, rate, vector = linearised(onset)
        if slope == 0 or abs(rate.real) > 1e-6 * rate.imag:
            raise Diverged
        # The damping β that a small orbit needs at the onset tells on which side of it, and how far, that orbit lies.
        small = ellipse(point, _FIRST_AMPLITUDE * (np.abs(point).max() or 1) * vector, rate.imag)
        outward = small.nodes[0] - point
        rim = small.nodes[0]
        amplitude = Unfolding(lambda _, y: [y - point], lambda y: [(float(outward @ (y - rim)), outward)], slope=1.0)
        small, (beta,) = newton(field, small, amplitude, 20)
    except (Diverged, NoProof):
        raise NoProof(f"found no Hopf bifurcation near {name} = {near:g}; give a point with --start") from None
    wanted, side = float(model.statement.parameters[name]), np.sign(beta / slope)
    missed = (
        f"the branch of orbits from the Hopf bifurcation at {name} = {onset:.6g} does not reach {name} = {wanted:g}"
    )
    if (wanted - onset) * side <= 1e-9 * abs(onset):
        advice = f"Try a {'larger' if side > 0 else 'smaller'} {name}, or find other orbits with --start or --orbits"
        raise NoProof(f"{missed}: it lies {'above' if side > 0 else 'below'} that value. {advice}")

    # The amplitude grows like the square root of the distance from the onset.
    @cache
    def path(root: float) -> Field:
        return field_at(model, {name: onset + side * root**2})

    goal, root = abs(wanted - onset) ** 0.5, abs(beta / slope) ** 0.5
    first = min(goal, root)
    try:
        centre = equilibrium(path(first), guess)
        curve = solve(path(first), Curve(centre + (small.values - point) * first / root, small.steps))
        known = [(0.0, ellipse(point, 0 * vector, rate.imag)), (first, curve)]
        return curve if first == goal else follow(path, known, goal, 2 * first, progress)
    except (Diverged, Stalled) as error:
        end = onset + side * (error.position**2 if isinstance(error, Stalled) else 0)
        advice = f"Try a value between {end:.5g} and {onset:.5g}, or choose another orbit with --start"
        raise NoProof(f"{missed}: it stops near {end:.5g}, where {error or 'it is degenerate'}. {advice}") from None


def to_parameters(before: Model, curve: Curve, after: Model, progress: Progress = silent) -> Curve:
    """Carry an orbit along the straight line from one model's parameters to another's. Raises Stalled."""
    old, new = before.statement.parameters, after.statement.parameters
    first, last = Field(before.statement), Field(after.statement)
    if before.statement.variables != after.statement.variables or first.system.forced != last.system.forced:
        raise Stalled(0.0, "the equations change their form")

    @lru_cache(maxsize=4)
    def at(s: float) -> Field:
        moved = {
            name: float(old[name]) * (1 - s) + float(new[name]) * s
            for name in old
            if old[name] != new.get(name, old[name])
        }
        return field_at(after, moved) if moved and s < 1 else last

    # A level or a period follows its own expression in the parameters. What that leaves of the change fades linearly.
    origin = at(0) if first.levels else last

    def faded(value: float | None, begun: float | None, given: float | None, s: float) -> float | None:
        return value if value is None or begun is None or given is None else value + (1 - s) * (begun - given)

    def path(s: float) -> Field:
        field = at(s)
        if not len(field.levels) == len(first.levels) == len(origin.levels):
            return field
        levels = [faded(*values, s) for values in zip(field.levels, first.levels, origin.levels, strict=True)]
        return field.picking(
            levels, faded(field.prescribed_period, first.prescribed_period, origin.prescribed_period, s)
        )

    return follow(path, [(0.0, curve)], 1.0, 1.0, progress)

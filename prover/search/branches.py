"""Orbits on a branch that starts at an equilibrium: a Hopf bifurcation, or a Hamiltonian's Lyapunov family."""

from dataclasses import replace
from functools import cache

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from prover.errors import NoProof
from prover.model import Model
from prover.search.collocation import Diverged, Unfolding, newton, solve
from prover.search.continuation import Stalled, follow
from prover.search.curve import Curve
from prover.search.field import Array, Field

_FIRST_AMPLITUDE = 0.02


def field_at(model: Model, values: dict[str, float]) -> Field:
    exact = {name: fmpq(*float(value).as_integer_ratio()) for name, value in values.items()}
    return Field(model.with_parameters(exact).statement)


def equilibrium(field: Field, guess: tuple[str, ...]) -> Array:
    """The equilibrium near the point that these expressions in the parameters give."""
    constants = replace(field.system.statement, equations=list(guess), energy=None, level=None, definitions=[])
    point = Field(constants)(0, np.zeros(field.n))
    for _ in range(50):
        jacobian, value = field.jacobian(0, point), field(0, point)
        if not (np.isfinite(jacobian).all() and np.isfinite(value).all()):
            break
        step = np.linalg.lstsq(jacobian, value)[0]
        point = point - step
        if np.abs(step).max() <= 1e-12 * (1 + np.abs(point).max()):
            return point
    raise NoProof("there is no equilibrium near the one that [equilibria] names; give a point with --start")


def _oscillations(field: Field, point: Array) -> list[tuple[complex, NDArray[np.complex128]]]:
    values, vectors = np.linalg.eig(field.jacobian(0, point))
    return [(complex(value), vector) for value, vector in zip(values, vectors.T + 0j, strict=True) if value.imag > 1e-9]


def _ellipse(centre: Array, vector: NDArray[np.complex128], frequency: float) -> Curve:
    """The linear oscillation, starting where its largest component peaks."""
    largest = vector[np.abs(vector).argmax()]
    vector = vector * (np.abs(vector) > 1e-14 * abs(largest)) * (abs(largest) / largest if largest else 0)
    return Curve.sampled(
        lambda t: centre + np.outer(np.exp(1j * frequency * t), vector).real, 2 * np.pi / frequency, 16
    )


def hopf_branch(model: Model, name: str, near: float, guess: tuple[str, ...]) -> Curve:
    """The orbit at the model's value of the parameter `name`, on the branch from the Hopf point near `near`."""

    @cache
    def linearised(value: float) -> tuple[Field, Array, complex, NDArray[np.complex128]]:
        field = field_at(model, {name: value})
        point = equilibrium(field, guess)
        if not (modes := _oscillations(field, point)):
            raise Diverged
        return field, point, *min(modes, key=lambda mode: abs(mode[0].real))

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
        small = _ellipse(point, _FIRST_AMPLITUDE * (np.abs(point).max() or 1) * vector, rate.imag)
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
        advice = f"Try a {'larger' if side > 0 else 'smaller'} {name}, or choose another orbit with --start"
        raise NoProof(f"{missed}: it lies {'above' if side > 0 else 'below'} that value. {advice}")

    # The amplitude grows like the square root of the distance from the onset.
    def path(root: float) -> Field:
        return field_at(model, {name: onset + side * root**2})

    goal, root = abs(wanted - onset) ** 0.5, abs(beta / slope) ** 0.5
    first = min(goal, root)
    try:
        centre = equilibrium(path(first), guess)
        curve = solve(path(first), Curve(centre + (small.values - point) * first / root, small.steps))
        known = [(0.0, _ellipse(point, 0 * vector, rate.imag)), (first, curve)]
        return curve if first == goal else follow(path, known, goal, 2 * first)
    except (Diverged, Stalled) as error:
        end = onset + side * (error.position**2 if isinstance(error, Stalled) else 0)
        advice = f"Try a value between {end:.5g} and {onset:.5g}, or choose another orbit with --start"
        raise NoProof(f"{missed}: it stops near {end:.5g}, where {error or 'it is degenerate'}. {advice}") from None


def lyapunov_family(field: Field, point: Array) -> Curve:
    """The orbit at the field's level that grows from the equilibrium's fastest oscillation, which cannot resonate."""
    modes = [mode for mode in _oscillations(field, point) if abs(mode[0].real) < 1e-7 * mode[0].imag]
    if not modes:
        raise NoProof("the equilibrium has no oscillation from which a family of orbits starts; give --start")
    rate, vector = max(modes, key=lambda mode: mode[0].imag)
    size, base = 1e-3 * (np.abs(point).max() or 1), float(field.integrals(0, point)[0])
    level = field.levels[0] or 0.0
    rise = float(field.integrals(0, _ellipse(point, size * vector, rate.imag).nodes)[:, 0].mean()) - base
    if (level - base) / rise <= 0:
        side = "above" if rise > 0 else "below"
        raise NoProof(
            f"there is no orbit of this family at level {level:g}: it starts at the equilibrium's level, "
            f"{base:.10g}, and lies {side} it. Try a level {side} that"
        )
    goal = ((level - base) / rise) ** 0.5

    def path(amplitude: float) -> Field:
        return field.picking([base + rise * amplitude**2])

    try:
        known = [(0.0, _ellipse(point, 0 * vector, rate.imag))]
        first = min(goal, 1.0)
        curve = solve(path(first), _ellipse(point, first * size * vector, rate.imag))
        return curve if first == goal else follow(path, [*known, (1, curve)], goal, 2)
    except Diverged:
        raise NoProof("the family of orbits is degenerate at the equilibrium; give a point with --start") from None
    except Stalled as error:
        raise _level_missed(field, base + rise * error.position**2, error) from None


def to_level(field: Field, curve: Curve) -> Curve:
    """The orbit at the field's level in the family of this one."""
    base, level = float(field.integrals(0, curve.nodes[0])[0]), field.levels[0] or 0.0
    try:
        return follow(lambda s: field.picking([base + s * (level - base)]), [(0.0, curve)], 1.0, 1.0)
    except Stalled as error:
        raise _level_missed(field, base + error.position * (level - base), error) from None


def _level_missed(field: Field, end: float, cause: Stalled) -> NoProof:
    return NoProof(
        f"the family has no orbit within reach at level {field.levels[0]:g}: it stops near level {end:.6g}, "
        f"where {cause}. Try a level short of that, or choose another family with --start"
    )


def to_parameters(before: Model, curve: Curve, after: Model) -> Curve:
    """Carry an orbit along the straight line from one model's parameters and level to another's. Raises Stalled."""
    old, new = before.statement.parameters, after.statement.parameters
    pairs = list(zip(Field(before.statement).levels, Field(after.statement).levels, strict=True))

    def path(s: float) -> Field:
        values = {name: float(old[name]) * (1 - s) + float(new[name]) * s for name in new if old[name] != new[name]}
        return field_at(after, values).picking([None if a is None or b is None else a + s * (b - a) for a, b in pairs])

    return follow(path, [(0.0, curve)], 1.0, 1.0)

"""Families of orbits along which an integral varies: reaching the levels, or the period, that pick one."""

from contextlib import suppress

import numpy as np

from prover.errors import NoProof
from prover.progress import Progress
from prover.search.branches import ellipse, oscillations
from prover.search.collocation import Diverged, solve
from prover.search.continuation import Stalled, follow, walk
from prover.search.curve import Curve
from prover.search.field import Array, Field

Levels = list[float | None]


def between(first: Levels, last: Levels, share: float) -> Levels:
    """A level that `last` leaves open stays that of `first`."""
    return [a if a is None or b is None else (1 - share) * a + share * b for a, b in zip(first, last, strict=True)]


def choice_text(field: Field) -> str:
    """What picks the orbit, such as "level 2.5"."""
    levels = [f"{level:g}" for level in field.levels if level is not None]
    parts = [f"level{'s' * (len(levels) > 1)} {', '.join(levels)}"] * bool(levels)
    return " and ".join(parts + ([f"period {field.prescribed_period:g}"] if field.prescribed_period else []))


def is_at_rest(field: Field, point: Array) -> bool:
    terms = np.abs(field.jacobian(0, point)) @ (np.abs(point) + (not point.any()))
    return bool((np.abs(field(0, point)) <= 1e-9 * terms.max()).all())


def onto_levels(field: Field, point: Array) -> Array | None:
    """A point on the levels, reached from this one along the gradients."""
    units = np.maximum(np.abs(point), 0.1 * np.abs(point).max()) if point.any() else np.ones(field.n)
    for _ in range(300):
        if not (misses := field.level_misses(point)):
            return point
        excess, gradients = np.array([value for value, _ in misses]), np.array([row for _, row in misses]) * units
        sizes = np.abs(gradients).max(axis=1)
        if not (np.isfinite(excess).all() and np.isfinite(sizes).all() and sizes.all()):
            return None
        if (np.abs(excess) < 1e-12 * sizes).all():
            return point
        step = np.linalg.lstsq(gradients / sizes[:, None], -excess / sizes)[0]
        step *= units * min(1, 0.3 / (np.abs(step).max() or 1))
        for _ in range(30):  # stay where the integrals are defined
            if np.isfinite(field.integrals(0, point + step)).all():
                break
            step /= 2
        point = point + step
        units = np.maximum(units, np.abs(point))
    return None


def to_choice(field: Field, curve: Curve, progress: Progress) -> Curve:
    """The orbit with the field's levels, or period, in the family of this one."""
    own = field.through(curve.nodes[0]).levels
    if own != between(own, field.levels, 1):
        try:
            curve = follow(lambda s: field.picking(between(own, field.levels, s)), [(0.0, curve)], 1.0, 1.0, progress)
        except Stalled as error:
            raise _missed(field, field.picking(between(own, field.levels, error.position)), error) from None
    return _to_period(field, field.prescribed_period, curve, progress) if field.prescribed_period else curve


def _missed(field: Field, end: Field, cause: Stalled) -> NoProof:
    return NoProof(
        f"the family has no orbit within reach at {choice_text(field)}: it stops near {choice_text(end)}, "
        f"where {cause}. Try a level short of that, or choose another family with --start"
    )


def _to_period(field: Field, period: float, curve: Curve, progress: Progress) -> Curve:
    """By way of the period if that can be done. Where the period turns, or hardly varies, by way of the level."""

    def straight_from(near: Curve) -> Curve:
        def path(s: float) -> Field:
            return field.picking(field.levels, near.period * (period / near.period) ** s)

        return follow(path, [(0.0, near)], 1.0, 1.0, progress)

    with suppress(Stalled):
        return straight_from(curve)
    own, free = field.through(curve.nodes[0]).levels, field.levels.index(None)
    unit = 0.02 * float(np.abs(field.gradients(0, curve.nodes)[:, free] * curve.units).max())
    periods = [curve.period]
    for sign in (1, -1):
        moved = [(level or 0.0) + sign * unit if k == free else level for k, level in enumerate(own)]

        def by_level(s: float, moved: Levels = moved) -> Field:
            return field.picking(between(own, moved, s))

        with suppress(Stalled):
            for _, other in walk(by_level, [(0.0, curve)], 1e12, 1.0):
                progress(f"following the family: the period is {other.period:.6g}")
                periods.append(other.period)
                if (other.period - period) * (curve.period - period) <= 0:
                    return straight_from(other)
    if np.ptp(periods) < 1e-7 * curve.period:
        raise NoProof(f"every orbit met in this family has the period {curve.period:.7g}; pick one by its level")
    raise NoProof(
        f"found no orbit of period {period:g} in this family: the periods met along it lie between "
        f"{min(periods):.6g} and {max(periods):.6g}. Try one of those, or choose another family with --start"
    )


def lyapunov_family(field: Field, point: Array, progress: Progress) -> Curve:
    """The chosen orbit of the family from the equilibrium's fastest oscillation, which cannot resonate."""
    modes = [mode for mode in oscillations(field, point) if abs(mode[0].real) < 1e-7 * mode[0].imag]
    if not modes:
        raise NoProof("the equilibrium has no oscillation from which a family of orbits starts; give --start")
    rate, vector = max(modes, key=lambda mode: mode[0].imag)
    size, level = 1e-3 * (np.abs(point).max() or 1), field.levels[0]
    small = ellipse(point, size * vector, rate.imag)
    try:
        if level is None or field.through(point).levels[1:].count(None) < len(field.levels) - 1:
            small = ellipse(point, 20 * size * vector, rate.imag)
            return to_choice(field, solve(field.through(small.nodes[0]), small), progress)
        base = float(field.integrals(0, point)[0])
        rise = float(field.integrals(0, small.nodes)[:, 0].mean()) - base
        if (level - base) * rise <= 0:
            side = "above" if rise > 0 else "below"
            raise NoProof(
                f"there is no orbit of this family at level {level:g}: it starts at the equilibrium's level, "
                f"{base:.10g}, and lies {side} it. Try a level {side} that"
            )

        def path(amplitude: float) -> Field:
            return field.picking([base + rise * amplitude**2, *field.levels[1:]])

        goal = ((level - base) / rise) ** 0.5
        first = min(goal, 1.0)
        curve = solve(path(first), ellipse(point, first * size * vector, rate.imag))
        known = [(0.0, ellipse(point, 0 * vector, rate.imag)), (first, curve)]
        return curve if first == goal else follow(path, known, goal, 2, progress)
    except Diverged:
        raise NoProof("the family of orbits is degenerate at the equilibrium; give a point with --start") from None
    except Stalled as error:
        raise _missed(field, path(error.position), error) from None

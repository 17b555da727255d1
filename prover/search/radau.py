"""One step of Radau IIA collocation on each interval of a curve, linearised.

The method is L-stable: a step far longer than a fast time scale damps that direction, as the flow does.
"""

from dataclasses import replace

import numpy as np
from numpy.polynomial import legendre

from prover.search.curve import POINTS, STAGES, Curve
from prover.search.field import Array, Field


class Diverged(Exception):
    """Newton's method found no orbit near the guess."""


def _integration_matrix() -> Array:
    """Integrals from 0 to each Radau point of the polynomial with given values at those points."""
    basis = np.linalg.inv(legendre.legvander(2 * POINTS[1:] - 1, STAGES - 1))
    return np.asarray(legendre.legval(2 * POINTS[1:] - 1, legendre.legint(basis, lbnd=-1)).T / 2)


_INTEGRALS = _integration_matrix()
_NUMBERS_AT_ONCE = 500_000


def responses(field: Field, curve: Curve, velocity: Array, pushes: list[Array], slope: float = 0.0) -> Array:
    """How the stages must change, in the curve's units, for the curve to have this velocity at them.

    The shape is (intervals, STAGES, n, n + len(pushes) + 1). The columns belong to a change of the left end, to each
    push that is added to the velocity, and to no change. The velocity's Jacobian is the field's plus `slope`.
    """
    n, units, times, stages = field.n, curve.units, curve.times[:, 1:], curve.values[:, 1:]
    steps = curve.steps[:, None, None]
    response = np.empty((curve.intervals, STAGES, n, n + len(pushes) + 1))
    response[..., :n] = np.eye(n)
    for column, push in enumerate([*pushes, velocity], n):
        response[..., column] = steps * (_INTEGRALS @ push) / units
    response[..., -1] += (curve.nodes[:, None] - stages) / units
    batch = max(1, _NUMBERS_AT_ONCE // (STAGES * n) ** 2)
    for start in range(0, curve.intervals, batch):
        part = slice(start, start + batch)
        jacobian = (field.jacobian(times[part], stages[part]) + slope * np.eye(n)) * (units / units[:, None])
        by_row = (jacobian * -steps[part, None]).swapaxes(1, 2).reshape(-1, 1, n, STAGES * n)
        matrix = (np.repeat(_INTEGRALS, n, axis=1)[:, None] * by_row).reshape(-1, STAGES * n, STAGES * n)
        matrix += np.eye(STAGES * n)
        try:
            solved = np.linalg.solve(matrix, response[part].reshape(len(matrix), STAGES * n, -1))
        except np.linalg.LinAlgError:
            raise Diverged from None
        response[part] = solved.reshape(len(matrix), STAGES, n, -1)
    if not np.isfinite(response).all():
        raise Diverged
    return response


def gaps(curve: Curve) -> Array:
    """By how much each interval's right end passes the next one's left end, in the curve's units."""
    return np.asarray((curve.values[:, -1] - curve.next_nodes) / curve.units)


def value_changes(curve: Curve, response: Array, causes: Array) -> Array:
    """The change of the curve's values. `causes` weighs the response's columns, but for the last, on each interval."""
    stages = (response[..., :-1] @ causes[:, None, :, None])[..., 0] + response[..., -1]
    return np.asarray(np.concatenate([causes[:, None, : len(curve.units)], stages], axis=1) * curve.units)


def scaled_transitions(field: Field, curve: Curve) -> Array:
    """The linearised flow across each interval, in the curve's units."""
    with np.errstate(all="ignore"):
        return responses(field, curve, np.zeros_like(curve.values[:, 1:]), [])[:, -1, :, : field.n]


def with_floor(field: Field, curve: Curve) -> Curve:
    """A variable that is small only because large terms cancel in its equation is measured against those terms."""
    rates = np.abs(np.nan_to_num(field.jacobian(curve.edges[:-1], curve.nodes), posinf=0, neginf=0))
    terms = curve.steps @ (rates @ np.abs(curve.nodes)[..., None])[..., 0]
    damping = 1 + curve.steps @ np.diagonal(rates, axis1=1, axis2=2)
    return replace(curve, floor=1e-5 * terms / damping)

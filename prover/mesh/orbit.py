"""The orbit on a mesh: a first mesh, and Newton's method with precise residuals and corrections in float64."""

from dataclasses import replace

import numpy as np
from flint import arb, ctx

from checker.language.algebra import symbol
from prover.compiled import compiled
from prover.mesh.collocation import responses
from prover.mesh.equations import Equations
from prover.mesh.fixed import Balls, fixed
from prover.mesh.iterate import FIRST_DEGREE, Iterate, graded, halved_depths
from prover.mesh.spectral import (
    Mask,
    balls,
    corrected,
    float_coefficients,
    floats,
    nodes,
    slopes_of,
    tails,
    values_of,
)
from prover.search.cyclic import solve_cycle
from prover.search.field import Array

# Collocation follows a growth by e to this power across one piece.
_MOST_GROWTH = 10
# A reciprocal loses as many bits as its divisor spans on the piece, and the guard bits must cover them.
_MOST_RANGE = 2**20


def first_orbit(equations: Equations) -> Iterate:
    """The curve, on a mesh that resolves it and the parts of the equations as well as its own accuracy shows."""
    curve, system, shares = equations.curve, equations.field.system, nodes(FIRST_DEGREE)
    with ctx.workprec(128):
        tau = arb(curve.period) if system.free_period else equations.constant(system.period)
    iterate = Iterate((3,) * 8, tau, fixed(np.empty(0)), _spare_bits(equations))
    while True:
        states = curve(equations.times(iterate, shares))
        blur = 1e-15 / iterate.lengths[:, None]  # what the rounding of the times does, as a share of a piece
        rough = (tails(float_coefficients(states)) > 1e-7 * equations.units + blur * np.ptp(states, axis=1)).any(axis=1)
        rough |= _rough_atoms(equations, iterate, states)
        if not system.linear:
            rough |= np.minimum(*_growth_and_decay(equations.jacobian(iterate, shares, states))) > _MOST_GROWTH
        if not rough.any():
            return replace(iterate, gamma=fixed(float_coefficients(states)))
        iterate = replace(iterate, depths=halved_depths(iterate.depths, graded(iterate.depths, rough), "the orbit"))


def _spare_bits(equations: Equations) -> int:
    """How far below 1 the smallest variable's unit is, or the field at its slowest, which is a column of the frame."""
    curve, least = equations.curve, equations.units.min()
    if equations.field.system.flows:
        least = min(least, np.abs(equations.field(curve.times, curve.values) / equations.units).max(axis=-1).min())
    return int(-np.log2(np.clip(least, 2.0**-200, 1)))


def _rough_atoms(equations: Equations, iterate: Iterate, states: Array) -> Mask:
    """The checker needs each function and each reciprocal as a polynomial, even one that the field hardly feels."""
    field, algebra = equations.field, equations.field.system.algebra
    functions = [index for atom, index in algebra.atoms.items() if atom.kind not in ("time", "variable", "group")]
    parts = [*map(symbol, functions), *(symbol(index, -1) for index in algebra.divisors)]
    theta = equations.times(iterate, nodes(FIRST_DEGREE)) * field.omega
    with np.errstate(all="ignore"):
        found = compiled(field.system, parts)(theta, np.moveaxis(states, -1, 0))
        values = np.stack([np.broadcast_to(value, theta.shape) for value in found], axis=-1)
        sizes = np.abs(values).max(axis=1)
        rough = tails(float_coefficients(values)) > (
            1e-6 + 1e-14 / iterate.lengths[:, None]
        ) * sizes + 1e-9 * np.median(sizes, axis=0)
        steep = (sizes > _MOST_RANGE * np.abs(values).min(axis=1))[:, len(functions) :]
    return np.asarray(rough.any(axis=1) | steep.any(axis=1))


def _growth_and_decay(A: Array) -> tuple[Array, Array]:
    """Roughly the logarithms of what the fastest growing and the fastest decaying direction do on each piece."""
    rates = np.linalg.eigvals(np.nan_to_num(A[:, :: max(1, A.shape[1] // 6)])).real
    return np.maximum(rates.max(axis=2), 0).mean(axis=1), np.maximum(-rates.min(axis=2), 0).mean(axis=1)


def orbit_step(equations: Equations, iterate: Iterate, degree: int) -> tuple[Iterate, float, Array]:
    """The unknowns are the change of γ, that of log τ if it is free, and for each integral a push along its gradient,
    which comes out as 0."""
    system, units, n = equations.field.system, equations.units, equations.field.n
    tau = iterate.tau if system.free_period else equations.constant(system.period)
    values, slopes = values_of(iterate.gamma, degree), slopes_of(iterate.gamma, degree)
    y, states = values.balls(), floats(values)
    g = equations.exactly(system.field, equations.angles(iterate, degree), y)
    residual = floats(fixed(g * (balls(iterate.lengths) * tau)[:, None, None]) - slopes) / units
    following = np.concatenate([y[1:, 0], y[:1, 0] + balls(np.array(equations.curve.winding, object)) * (2 * arb.pi())])
    jumps = floats(following - y[:, -1]) / units

    A = equations.jacobian(iterate, nodes(degree), states)
    pushes = equations.field.gradients(equations.times(iterate, nodes(degree)), states) * units
    pushes *= iterate.lengths[:, None, None, None] / np.abs(pushes).max(axis=(0, 1, 3), initial=0)[:, None]
    stretch = [floats(slopes)[..., None] / units[:, None]] * system.free_period
    forcing = np.concatenate([*stretch, pushes.swapaxes(2, 3), residual[..., None]], axis=-1)

    # Each piece is solved from its start, or from its end if something grows fast on it.
    growth, decay = _growth_and_decay(A)
    backward = (growth > _MOST_GROWTH) & (growth > decay)
    A[backward], forcing[backward] = -A[backward, ::-1], -forcing[backward, ::-1]
    response = responses(A, forcing)
    across, driven = response[:, -1, :, :n], response[:, -1, :, n:].copy()
    driven[..., -1] += np.where(backward[:, None], np.einsum("pij,pj->pi", across, jumps), -jumps)
    flipped = backward[:, None, None]
    links = np.concatenate(
        [np.where(flipped, -np.eye(n), across), np.where(flipped, across, -np.eye(n)), driven], axis=2
    )
    starts, p = solve_cycle(links, _conditions(equations, y[0, 0], forcing.shape[-1] - 1))

    given = np.where(backward[:, None], np.roll(starts, -1, axis=0) + jumps, starts)
    change = np.einsum("pknc,pc->pkn", response, np.column_stack([given, np.tile(np.append(p, 1), (len(given), 1))]))
    change[backward] = change[backward, ::-1]
    gamma = corrected(iterate.gamma, change * units)
    improved = replace(iterate, gamma=gamma, tau=(tau + tau * float(p[0])).mid() if system.free_period else tau)
    return improved, float(np.abs(change).max()), (np.abs(floats(gamma)) / units).max(axis=2)


def _conditions(equations: Equations, start: Balls, unknowns: int) -> Array:
    """Rows that put γ(0) on its planes and on the integrals' levels."""
    field, system, (point, normals) = equations.field, equations.field.system, equations.planes
    rows = [(normal, float(((start - point) * normal).sum())) for normal in normals]
    values, gradients = equations.exactly(system.integrals, arb(0), start), field.gradients(0, floats(start))
    for value, gradient, level in zip(values, gradients, system.levels, strict=True):
        if level is not None:
            rows.append((gradient, float(value - equations.constant(level))))
    scaled = [np.r_[row * equations.units, np.zeros(unknowns), miss] for row, miss in rows]
    return np.array([row / np.abs(row[:-1]).max() for row in scaled]).reshape(len(rows), field.n + unknowns + 1)

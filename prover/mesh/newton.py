"""Newton's method for the frame on a mesh: V ← V (I + W), where each block of W solves a small linear equation."""

from dataclasses import replace

import numpy as np
from flint import arb, arb_mat

from checker.language.system import System
from checker.mesh.mesh import Block
from prover.mesh.corrections import corrections
from prover.mesh.equations import Equations
from prover.mesh.iterate import Frame, Iterate
from prover.mesh.spectral import (
    Balls,
    Mask,
    along_nodes,
    balls,
    coefficients_of,
    corrected,
    differentiation,
    floats,
    slopes_of,
    tails,
    values_of,
)
from prover.search.field import Array

# Past this condition of V, products with it and its inverse are taken in Arb.
_FLOAT_CONDITION = 1e5
# W is about as rough as the last step's error. Without these further nodes, V W would alias.
_SPARE_DEGREES = 10


def frame_step(equations: Equations, iterate: Iterate, kept: int) -> tuple[Iterate, float, Array]:
    """The new frame has the degree `kept`."""
    system, frame = equations.field.system, iterate.frame
    assert frame
    degree, lengths = max(kept, frame.V.shape[1] + _SPARE_DEGREES), iterate.lengths[:, None, None, None]
    y, theta = values_of(iterate.gamma, degree), equations.angles(iterate, degree)
    series, free = frame.V[..., system.flows :], slice(system.flows, None)
    V, slopes = values_of(series, degree), slopes_of(series, degree)
    flows = np.empty((*y.shape, 0), dtype=object)
    if system.flows:
        flows = equations.flows(theta, y)
        V = np.concatenate([flows, V], axis=-1)
    B, residual = _blocks(frame, degree), _times_jacobian(equations, iterate, theta, y, V[..., free]) - slopes
    for block, columns in zip(B, frame.slices, strict=True):
        own = slice(max(0, columns.start - system.flows), columns.stop - system.flows)
        residual[..., own] -= V[..., columns] @ (block[..., max(0, system.flows - columns.start) :] * balls(lengths))
    gaps = np.concatenate([V[1:, 0], V[:1, 0] * frame.signs.astype(object)]) - V[:, -1]

    rough_V, rough_B = floats(V), [floats(block) * lengths for block in B]
    (P, hard), E, jumps = inverses(rough_V), np.zeros_like(rough_V), np.zeros_like(rough_V[:, 0])
    E[..., free], jumps[..., free] = P @ floats(residual), P[:, -1] @ floats(gaps[..., free])
    E[hard, ..., free], jumps[hard, ..., free] = (
        solved(V[hard], residual[hard]),
        solved(V[hard, -1], gaps[hard][..., free]),
    )
    W, changes = corrections(iterate, frame, system.trivial, rough_B, E, jumps)
    for p, columns in enumerate(frame.slices):
        if p or not system.trivial:
            gauge = _gauge(frame, p, V[..., columns], rough_V @ W[..., columns])
            W[..., columns, columns] += gauge
            changes[p] += rough_B[p] @ gauge - gauge @ rough_B[p] - along_nodes(differentiation(degree), gauge)
    change = rough_V @ W[..., free]
    improved = corrected(series, change)
    if hard.any():
        improved[hard] = corrected(series[hard], V[hard] @ W[hard][..., free])

    series = np.concatenate([coefficients_of(flows), improved], axis=-1)[:, : kept + 1]
    frame = _updated(replace(frame, V=series), [change / lengths for change in changes], system)
    sizes = np.abs(rough_V).max(axis=(1, 2))
    moved = (np.abs(change).max(axis=(1, 2)) / sizes[:, free]).max(initial=0)
    last = tails(floats(series[:, -3:])).max(axis=1) / sizes
    return replace(iterate, frame=frame), float(moved), last.max(axis=1)


def inverses(V: Array) -> tuple[Array, Mask]:
    """V⁻¹ at each node, and the pieces on which float64 loses too much of it."""
    sizes = np.abs(V).max(axis=-2, keepdims=True)
    P = np.linalg.inv(V / sizes)
    return np.asarray(P / sizes.swapaxes(-1, -2)), np.abs(P).max(axis=(1, 2, 3)) > _FLOAT_CONDITION


def solved(V: Balls, right: Balls) -> Balls:
    """V⁻¹ times the right side, at each node."""
    n, m = right.shape[-2:]
    pairs = zip(V.reshape(-1, n * n).tolist(), right.reshape(V.size // n**2, n * m).tolist(), strict=True)
    found = [
        x for left, side in pairs for x in arb_mat(n, n, left).solve(arb_mat(n, m, side), algorithm="approx").entries()
    ]
    return np.fromiter(found, object, len(found)).reshape(right.shape)


def _blocks(frame: Frame, degree: int) -> list[Balls]:
    """The diagonal blocks of B̄ at the nodes."""
    rates, blocks = values_of(frame.rates, degree), []
    for p, block in enumerate(frame.blocks):
        B = np.tile(np.array(block.N.tolist(), dtype=object), (*rates.shape[:2], 1, 1))
        for i in range(block.N.nrows()):
            B[..., i, i] += rates[..., p]
        blocks.append(B)
    return blocks + ([values_of(frame.F, degree)] if frame.fast_signs else [])


def _times_jacobian(equations: Equations, iterate: Iterate, theta: Balls | arb, y: Balls, V: Balls) -> Balls:
    """A V, by the entries of A that are not 0."""
    system, units = equations.field.system, equations.units
    tau = iterate.tau if system.free_period else equations.constant(system.period)
    places = [(i, l) for i, row in enumerate(system.jacobian) for l, entry in enumerate(row) if entry]
    entries = equations.exactly([system.jacobian[i][l] for i, l in places], theta, y)
    rows: list[Balls | None] = [None] * system.n
    for k, (i, l) in enumerate(places):
        term = (entries[..., k] * (balls(iterate.lengths * units[l] / units[i]) * tau)[:, None])[..., None] * V[:, :, l]
        rows[i] = term if rows[i] is None else term + rows[i]
    return np.stack([V[:, :, 0] * 0 if row is None else row for row in rows], axis=2)


def _gauge(frame: Frame, p: int, V: Balls, change: Array) -> Array:
    """The change of basis within a block that keeps its length 1, or Y V = I. So V is as smooth as its span is."""
    d = V.shape[-1]
    if p == len(frame.blocks):
        Y = values_of(frame.Y, V.shape[1] - 1)
        return np.asarray(np.linalg.solve(floats(Y) @ floats(V), floats(np.eye(d) - Y @ V) - floats(Y) @ change))
    shortfall = floats(1 - (V * V).sum(axis=(2, 3)))
    return np.asarray((shortfall / 2 - (floats(V) * change).sum(axis=(2, 3)))[..., None, None] * np.eye(d))


def _updated(frame: Frame, changes: list[Array], system: System) -> Frame:
    """Each change is a scalar that depends on time, plus a constant matrix. The fast block's is any."""
    scalars, blocks, terms, flows, trivial = [], [], frame.V.shape[1], system.flows, system.trivial
    for p, (block, change) in enumerate(zip(frame.blocks, changes, strict=False)):
        d = block.N.nrows()
        scalar = np.einsum("...ii->...", change) / d * (p > 0 or not trivial)
        D = change[0, 0] - scalar[0, 0] * np.eye(d)
        if p == 0 and trivial:
            D[flows:], D[:, :flows] = 0, 0
        scalars.append(scalar)
        blocks.append(Block(block.sign, (block.N + arb_mat(D.tolist())).mid()))
    F = corrected(frame.F, changes[-1])[:, :terms] if frame.fast_signs else frame.F
    return replace(frame, rates=corrected(frame.rates, np.stack(scalars, axis=-1))[:, :terms], blocks=blocks, F=F)

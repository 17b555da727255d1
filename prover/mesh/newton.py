"""Newton's method for the frame on a mesh: V ← V (I + W), where each block of W solves a small linear equation."""

from dataclasses import replace

import numpy as np
from flint import arb, arb_mat

from checker.language.system import System
from checker.mesh.mesh import Block
from prover.mesh.corrections import corrections
from prover.mesh.equations import Equations
from prover.mesh.fixed import Balls, Fixed, dot, fixed, joined
from prover.mesh.iterate import Frame, Iterate
from prover.mesh.spectral import (
    Mask,
    along_nodes,
    balls,
    coefficients_of,
    corrected,
    differentiation,
    floats,
    slopes_of,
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
    y, theta = values_of(iterate.gamma, degree).balls(), equations.angles(iterate, degree)
    series, free = frame.V[..., system.flows :], slice(system.flows, None)
    flows = fixed(equations.flows(theta, y) if system.flows else np.empty((*y.shape, 0)))
    V, B = joined([flows, values_of(series, degree)], -1), _blocks(frame, degree, fixed(lengths))
    V_B = joined([V[..., columns] @ block for block, columns in zip(B, frame.slices, strict=True)], -1)[..., free]
    residual = _times_jacobian(equations, iterate, theta, y, V[..., free]) - slopes_of(series, degree) - V_B
    gaps = (joined([V[1:, 0], V[:1, 0] * fixed(frame.signs[None, None])], 0) - V[:, -1])[..., free]

    rough_V, rough_B = floats(V), list(map(floats, B))
    (P, hard), E, jumps = inverses(rough_V), np.zeros_like(rough_V), np.zeros_like(rough_V[:, 0])
    E[..., free], jumps[..., free] = P @ floats(residual), P[:, -1] @ floats(gaps)
    E[hard, ..., free], jumps[hard, ..., free] = solved(V[hard], residual[hard]), solved(V[hard][:, -1], gaps[hard])
    W, changes = corrections(iterate, frame, system.trivial, rough_B, E, jumps)
    for p, columns in enumerate(frame.slices):
        if p or not system.trivial:
            gauge = _gauge(frame, p, V[..., columns], rough_V @ W[..., columns])
            W[..., columns, columns] += gauge
            changes[p] += rough_B[p] @ gauge - gauge @ rough_B[p] - along_nodes(differentiation(degree), gauge)
    change = rough_V @ W[..., free]
    improved = corrected(series, change)
    if hard.any():
        improved = improved.with_part(hard, corrected(series[hard], V[hard] @ fixed(W[hard][..., free])))

    series = joined([coefficients_of(flows), improved], -1)[:, : kept + 1]
    frame = _updated(replace(frame, V=series), [change / lengths for change in changes], system)
    sizes = np.abs(rough_V).max(axis=(1, 2))
    moved = (np.abs(change).max(axis=(1, 2)) / sizes[:, free]).max(initial=0)
    return (
        replace(iterate, frame=frame),
        float(moved),
        (np.abs(floats(series)).max(axis=2) / sizes[:, None]).max(axis=2),
    )


def inverses(V: Array) -> tuple[Array, Mask]:
    """V⁻¹ at each node, and the pieces on which float64 loses too much of it."""
    sizes = np.abs(V).max(axis=-2, keepdims=True)
    P = np.linalg.inv(V / sizes)
    return np.asarray(P / sizes.swapaxes(-1, -2)), np.abs(P).max(axis=(1, 2, 3)) > _FLOAT_CONDITION


def solved(V: Fixed, right: Fixed) -> Balls:
    """V⁻¹ times the right side, at each node."""
    n, m = right.shape[-2:]
    lefts = V.balls().reshape(-1, n * n).tolist()
    pairs = zip(lefts, right.balls().reshape(len(lefts), n * m).tolist(), strict=True)
    found = [
        x for left, side in pairs for x in arb_mat(n, n, left).solve(arb_mat(n, m, side), algorithm="approx").entries()
    ]
    return np.fromiter(found, object, len(found)).reshape(right.shape)


def _blocks(frame: Frame, degree: int, lengths: Fixed) -> list[Fixed]:
    """The diagonal blocks of B̄ at the nodes, times the pieces' lengths."""
    rates, blocks = values_of(frame.rates, degree), []
    for p, block in enumerate(frame.blocks):
        N, one = (fixed(matrix[None, None]) for matrix in (np.array(block.N.tolist()), np.eye(block.N.nrows())))
        blocks.append(dot([(lengths, N), (rates[..., p, None, None] * lengths, one)]))
    return blocks + ([values_of(frame.F, degree) * lengths] if frame.fast_signs else [])


def _times_jacobian(equations: Equations, iterate: Iterate, theta: Balls | arb, y: Balls, V: Fixed) -> Fixed:
    """A V, by the entries of A that are not 0."""
    system, units = equations.field.system, equations.units
    tau = iterate.tau if system.free_period else equations.constant(system.period)
    places = [(i, l) for i, row in enumerate(system.jacobian) for l, entry in enumerate(row) if entry or i == l]
    A: dict[tuple[int, int], Fixed] = {}
    for varies in (True, False):  # most of the time goes into Arb's numbers, so a constant is one for each piece
        own = [(i, l) for i, l in places if varies == any(monomial for monomial, _ in system.jacobian[i][l])]
        scales = balls(np.outer(iterate.lengths, [units[l] / units[i] for i, l in own]))[:, None] * tau
        entries = [system.jacobian[i][l] for i, l in own]
        values = fixed(equations.exactly(entries, *((theta, y) if varies else (arb(0), y[:1, :1]))) * scales)
        A |= {place: values[..., k, None] for k, place in enumerate(own)}
    rows = [dot([(A[i, l], V[:, :, l]) for i, l in places if i == row]) for row in range(system.n)]
    return joined([row[:, :, None] for row in rows], 2)


def _gauge(frame: Frame, p: int, V: Fixed, change: Array) -> Array:
    """The change of basis within a block that keeps its length 1, or Y V = I. So V is as smooth as its span is."""
    n, d = V.shape[-2:]
    if p == len(frame.blocks):
        Y, one = values_of(frame.Y, V.shape[1] - 1), fixed(np.eye(d)[None, None])
        return np.asarray(np.linalg.solve(floats(Y) @ floats(V), floats(one - Y @ V) - floats(Y) @ change))
    shortfall = floats(fixed(np.ones((1, 1))) - dot([(V[..., i, j],) * 2 for i, j in np.ndindex(n, d)]))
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

"""Samples of an approximate Floquet frame along a float64 orbit.

The intervals' transition matrices are multiplied in high precision, as if they were exact. That keeps every
multiplier's relative accuracy, however small it is, and needs no gap between their moduli.
"""

from dataclasses import dataclass

import numpy as np
from flint import acb, acb_mat, arb, arb_mat, ctx

from checker.numbers.balls import norm
from prover.claims.eigen import approximate_eigenpairs, clusters, orthonormal
from prover.search.collocation import transitions
from prover.search.curve import Curve, scales
from prover.search.field import Array, Field

# Multipliers whose logarithms are closer than this share a block. A Jordan block's are split by rounding.
_SAME_BLOCK = 0.02


@dataclass(frozen=True)
class SampledBlock:
    """At the nodes, this block's columns of V are exp(log_size)·columns, with `columns` of size about 1."""

    sign: int
    B: Array
    columns: Array
    log_size: Array


def sampled_frame(field: Field, curve: Curve) -> list[SampledBlock]:
    """The flow direction's block comes first, if there is one."""
    units = scales(curve.values, least=0)
    factors = transitions(field, curve) * units / units[:, None]
    bits = 192
    while True:
        with ctx.workprec(bits):
            steps = [arb_mat(factor) for factor in factors.tolist()]
            monodromy = arb_mat(np.eye(field.n).tolist())
            for step in steps:
                monodromy = (step * monodromy).mid()
            values, vectors = approximate_eigenpairs(monodromy, norm(monodromy) * arb((1, 40 - bits)))
            logs = [float(value.abs_upper().log()) / np.log(2) if value != 0 else -bits for value in values]
            needed = 160 + int(1.5 * (max(logs) - min(logs)))
            if bits >= needed:
                blocks = _blocks(field, curve, units, steps, monodromy, values, vectors)
                return [SampledBlock(b.sign, b.B, b.columns * units[:, None], b.log_size) for b in blocks]
        bits = max(needed, 2 * bits) if needed > 1.2 * bits else needed + 32


def _blocks(
    field: Field,
    curve: Curve,
    units: Array,
    steps: list[arb_mat],
    monodromy: arb_mat,
    values: list[acb],
    vectors: acb_mat,
) -> list[SampledBlock]:
    logs = np.array([complex(value.log()) for value in values])
    trivial = list(np.argsort(np.abs(logs))[: 0 if field.system.forced else 1 + field.system.hamiltonian])
    # A multiplier and its conjugate belong to one real block.
    folded = logs.real + 1j * np.abs(logs.imag)
    others = sorted((i for i in range(field.n) if i not in trivial), key=lambda i: (folded[i].real, folded[i].imag))
    groups = clusters(others, lambda i, j: abs(folded[i] - folded[j]) < _SAME_BLOCK)
    bases = [_real_basis(vectors, group) for group in ([trivial] if len(trivial) == 2 else []) + groups]
    samples = _propagated(steps, bases)
    theta: Array = np.linspace(0, 2 * np.pi, curve.intervals, endpoint=False)
    blocks = []
    if trivial:
        flow = field(0, curve.nodes) / units
        if len(trivial) == 1:
            blocks.append(SampledBlock(1, np.zeros((1, 1)), flow[:, :, None], 0 * theta))
        else:
            blocks.append(_jordan_partner(flow, bases.pop(0), monodromy, samples.pop(0), theta))
    for group, basis, (columns, log_size) in zip(groups, bases, samples, strict=True):
        sign, growth = 1 if folded[group].imag.mean() < np.pi / 2 else -1, float(logs[group].real.mean())
        rotation = _logarithm(_floats(basis.transpose() * monodromy * basis * (sign * arb(-growth).exp()))) / (
            2 * np.pi
        )
        B = rotation + np.eye(len(group)) * growth / (2 * np.pi)
        blocks.append(
            SampledBlock(sign, B, columns @ _powers(-rotation, theta), log_size - growth * theta / (2 * np.pi))
        )
    return blocks


def _real_basis(vectors: acb_mat, group: list[int]) -> arb_mat:
    """An orthonormal basis of the real subspace that these eigenvectors span."""
    columns = [acb_mat([[vectors[i, j]] for i in range(vectors.nrows())]) for j in group]
    parts = [acb_mat(part) for column in columns for part in (column.real, column.imag)]
    return arb_mat([column.real.entries() for column in orthonormal(parts, len(group), pivot=True)]).transpose()


def _floats(matrix: arb_mat) -> Array:
    return np.array(list(map(float, matrix.entries()))).reshape(matrix.nrows(), matrix.ncols())


def _propagated(steps: list[arb_mat], bases: list[arb_mat]) -> list[tuple[Array, Array]]:
    """Each basis at every node, as columns of size about 1 and the logarithm of their true size."""
    if not bases:
        return []
    state = arb_mat([row for basis in bases for row in basis.transpose().tolist()]).transpose()
    owner = np.repeat(np.arange(len(bases)), [basis.ncols() for basis in bases])
    samples, exponents, exponent = [], [], np.zeros(len(bases))
    for step in steps:
        samples.append(_floats(state))
        exponents.append(exponent)
        state = (step * state).mid()
        if len(samples) % 16 == 0:  # rescale by powers of two before a float could overflow
            sizes = np.abs(samples[-1]).max(axis=0)
            shift = np.frexp([sizes[owner == p].max() for p in range(len(bases))])[1]
            state, exponent = state * arb_mat(np.diag(np.ldexp(1.0, -shift[owner])).tolist()), exponent + shift
    result = []
    for p in range(len(bases)):
        columns = np.array(samples)[:, :, owner == p]
        size = np.linalg.norm(columns, axis=(1, 2))
        result.append((columns / size[:, None, None], np.log(size) + np.array(exponents)[:, p] * np.log(2)))
    return result


def _jordan_partner(
    flow: Array, basis: arb_mat, monodromy: arb_mat, sample: tuple[Array, Array], theta: Array
) -> SampledBlock:
    """The block of g and of the vector v across it with (M - I) v = 2πc g."""
    plane = _floats(basis)
    along = plane.T @ flow[0]
    across = np.array([-along[1], along[0]])
    c = float(along @ (_floats(basis.transpose() * monodromy * basis) - np.eye(2)) @ across / (along @ along)) / (
        2 * np.pi
    )
    partner = (sample[0] @ across) * np.exp(sample[1])[:, None] - c * theta[:, None] * flow
    scale = np.abs(flow).max() / np.abs(partner).max()
    return SampledBlock(1, np.array([[0, c * scale], [0, 0]]), np.stack([flow, partner * scale], axis=2), 0 * theta)


def _logarithm(matrix: Array) -> Array:
    """The real logarithm of a matrix whose eigenvalues are away from the negative axis."""
    if len(matrix) == 1:
        return np.log(matrix)
    from scipy.linalg import logm

    return np.asarray(logm(matrix).real)


def _powers(generator: Array, theta: Array) -> Array:
    """exp(generator·θ) at each θ."""
    if len(generator) == 1:
        return np.exp(generator * theta[:, None, None])
    from scipy.linalg import expm

    return np.asarray(expm(generator * theta[:, None, None]))

"""Samples of an approximate Floquet frame along a float64 orbit.

The stretches' transition matrices are multiplied in high precision, as if they were exact. That keeps every
multiplier's relative accuracy, however small it is, and needs no gap between their moduli.
"""

from dataclasses import dataclass

import numpy as np
from flint import acb_mat, arb, arb_mat, ctx

from checker.numbers.balls import identity, norm
from prover.claims.eigen import approximate_eigenpairs, clusters, orthonormal
from prover.errors import NoProof
from prover.frame.fourier import matrix_floats
from prover.frame.grid import angles
from prover.frame.residuals import first_block, known_flows
from prover.frame.transport import Transport
from prover.search.field import Array, Field

# Multipliers whose logarithms are closer than this share a block. A Jordan block's are split by rounding.
_SAME_BLOCK = 0.02


@dataclass(frozen=True)
class SampledBlock:
    """At the points, this block's columns of V are exp(log_size)·columns, with `columns` of size about 1."""

    sign: int
    B: Array
    columns: Array
    log_size: Array


@dataclass(frozen=True)
class _Subspace:
    """An invariant subspace of the monodromy matrix, which acts on it as sign·exp(growth)·action. At the start of each
    stretch its basis has become exp(log_sizes)·starts."""

    sign: int
    growth: float
    action: Array
    starts: Array
    log_sizes: Array


class Monodromy:
    """`gap` is the least distance between the logarithms of two blocks' multipliers, or of one from 0 if it matters."""

    def __init__(self, field: Field, transport: Transport) -> None:
        self.field, self.transport = field, transport
        singular = np.linalg.svd(transport.factors, compute_uv=False)
        bits = 160 + int(1.2 * np.log2(singular[:, 0] / singular[:, -1]).sum())
        with ctx.workprec(bits):
            steps, matrix = [arb_mat(factor) for factor in transport.factors.tolist()], identity(field.n)
            for step in steps:
                matrix = (step * matrix).mid()
            values, vectors = approximate_eigenpairs(matrix, norm(matrix) * arb((1, 40 - bits)))
            with ctx.workprec(64):
                logs = np.array([complex((+value).log()) for value in values])
            # A multiplier and its conjugate belong to one real block.
            folded = logs.real + 1j * np.abs(logs.imag)
            groups = _groups(folded, first_block(field.system))
            bases = [_real_basis(vectors, group) for group in groups]
            self.subspaces = []
            for group, basis, carried in zip(groups, bases, _propagated(steps, bases), strict=True):
                sign, growth = 1 if folded[group].imag.mean() < np.pi / 2 else -1, float(logs[group].real.mean())
                action = matrix_floats(basis.transpose() * matrix * basis * (sign * arb(-growth).exp()))
                self.subspaces.append(_Subspace(sign, growth, action, *carried))
        places = [folded[group] for group in groups] + [np.zeros(1)] * (
            not field.system.linear and not field.system.trivial
        )
        self.gap = min(
            (float(np.abs(a[:, None] - b).min()) for i, a in enumerate(places) for b in places[:i]), default=1.0
        )

    def sampled(self, count: int) -> list[SampledBlock]:
        """At so many equally spaced points, in the curve's units. The block of trivial multipliers comes first."""
        theta, blocks, first = angles(count), [], 0
        samples, stretch = self.transport.sampled(np.concatenate([space.starts for space in self.subspaces], 2), count)
        for space in self.subspaces:
            size = len(space.action)
            columns, log_size = samples[..., first : first + size], space.log_sizes[stretch]
            if first == 0 and first_block(self.field.system):
                blocks.append(self._trivial_block(space, columns * np.exp(log_size)[:, None, None], theta))
            else:
                rotation = _logarithm(space.action) / (2 * np.pi)
                columns = columns @ _powers(-rotation, theta)
                length = np.sqrt(np.einsum("tij,tij->t", columns, columns))
                log_size = log_size + np.log(length) - space.growth * theta / (2 * np.pi)
                B = rotation + np.eye(size) * space.growth / (2 * np.pi)
                blocks.append(SampledBlock(space.sign, B, columns / length[:, None, None], log_size))
            first += size
        return blocks

    def _trivial_block(self, space: _Subspace, solutions: Array, theta: Array) -> SampledBlock:
        """The flows F, and vectors v across them with (M - I) v = 2π F C."""
        curve, size, flows = self.transport.curve, len(space.action), known_flows(self.field.system)
        times = theta * (curve.period / (2 * np.pi))
        F = flow_columns(self.field, times, curve(times)) / curve.units[:, None]
        along = space.starts[0].T @ F[0]
        frame, singular, _ = (
            np.linalg.svd(along / np.linalg.norm(along, axis=0)) if flows else (np.eye(size), [1], None)
        )
        if not singular[-1] > 1e-7:
            raise NoProof(
                "computing the Floquet frame: the flow and the integrals' symmetries are not independent on this orbit "
                f"(their least singular value is {singular[-1]:.1e}); leave out an integral"
            )
        across, B = frame[:, flows:], np.zeros((size, size))
        B[:flows, flows:] = np.linalg.pinv(along) @ (space.action * np.exp(space.growth) - np.eye(size)) @ across
        B /= 2 * np.pi
        partners = solutions @ across - theta[:, None, None] * (F @ B[:flows, flows:])
        return SampledBlock(1, B, np.concatenate([F, partners], axis=2), 0 * theta)


def flow_columns(field: Field, times: Array, states: Array) -> Array:
    """At each time, the field unless it is forced, and J∇I for each symmetry, as columns."""
    system, half = field.system, field.n // 2
    rows = np.empty((len(times), 0, field.n)) if system.forced else field(times, states)[:, None]
    if symmetries := known_flows(system) - rows.shape[1]:
        gradients = field.gradients(times, states)[:, -symmetries:]
        rows = np.concatenate([rows, np.concatenate([gradients[..., half:], -gradients[..., :half]], axis=2)], axis=1)
    return rows.swapaxes(1, 2)


def _groups(folded: Array, trivial: int) -> list[list[int]]:
    """The multipliers of each block, from their logarithms."""
    first = np.argsort(np.abs(folded))[:trivial].tolist()
    others = sorted(set(range(len(folded))) - set(first), key=lambda i: (folded[i].real, folded[i].imag))
    return [first] * bool(trivial) + clusters(others, lambda i, j: abs(folded[i] - folded[j]) < _SAME_BLOCK)


def _real_basis(vectors: acb_mat, group: list[int]) -> arb_mat:
    """An orthonormal basis of the real subspace that these eigenvectors span."""
    columns = [acb_mat([[vectors[i, j]] for i in range(vectors.nrows())]) for j in group]
    parts = [acb_mat(part) for column in columns for part in (column.real, column.imag)]
    return arb_mat([column.real.entries() for column in orthonormal(parts, len(group), pivot=True)]).transpose()


def _propagated(steps: list[arb_mat], bases: list[arb_mat]) -> list[tuple[Array, Array]]:
    """Each basis at the start of every stretch, as columns of moderate size and the logarithm of their factor."""
    state = arb_mat([row for basis in bases for row in basis.transpose().tolist()]).transpose()
    owner = np.repeat(np.arange(len(bases)), [basis.ncols() for basis in bases])
    samples, exponents, exponent = [], [], np.zeros(len(bases))
    for step in steps:
        samples.append(matrix_floats(state))
        exponents.append(exponent)
        state = (step * state).mid()
        if len(samples) % 8 == 0:  # rescale by powers of two before a float could overflow
            sizes = np.abs(samples[-1]).max(axis=0)
            shift = np.frexp([sizes[owner == p].max() for p in range(len(bases))])[1]
            state, exponent = state * arb_mat(np.diag(np.ldexp(1.0, -shift[owner])).tolist()), exponent + shift
    starts, log_sizes = np.array(samples), np.array(exponents) * np.log(2)
    return [(starts[:, :, owner == p], log_sizes[:, p]) for p in range(len(bases))]


def _logarithm(matrix: Array) -> Array:
    """The real logarithm of a matrix whose eigenvalues are away from the negative axis."""
    values, vectors = np.linalg.eig(matrix)
    if np.linalg.cond(vectors) < 100:
        return np.asarray(((vectors * np.log(values + 0j)) @ np.linalg.inv(vectors)).real)
    from scipy.linalg import logm

    return np.asarray(logm(matrix).real)


def _powers(generator: Array, theta: Array) -> Array:
    """exp(generator·θ) at each θ."""
    values, vectors = np.linalg.eig(generator)
    if np.linalg.cond(vectors) < 100:
        return np.asarray(((vectors * np.exp(values * theta[:, None, None])) @ np.linalg.inv(vectors)).real)
    from scipy.linalg import expm

    return np.asarray(expm(generator * theta[:, None, None]))

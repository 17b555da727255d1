"""Invariant subspaces along a stiff orbit, by QR iteration on the steps between the nodes.

The steps keep the order of the directions' rates but not their sizes, so nothing underflows. Directions whose
multipliers are not far apart stay together in a group.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import legendre
from scipy.linalg import lapack

from prover.mesh.equations import Equations
from prover.mesh.iterate import FIRST_DEGREE, Iterate
from prover.mesh.spectral import along_nodes, floats, nodes
from prover.search.field import Array

RADAU = np.array([(4 - 6**0.5) / 10, (4 + 6**0.5) / 10, 1])
GAUSS = (legendre.leggauss(4)[0] + 1) / 2
# Groups are told apart where the logarithms of the steps' multipliers differ by this much.
_GAP = 10
# A step follows a rate up to about this size. Past it, the step only damps.
STIFF = 3.0


@dataclass(frozen=True)
class Group:
    """At the start of each step: an orthonormal `basis`, the rows `dual` to it, and the step in those bases."""

    basis: Array
    dual: Array
    steps: Array

    @property
    def size(self) -> int:
        return int(self.steps.shape[-1])

    @property
    def growths(self) -> Array:
        """The mean logarithm of what each step does to these directions."""
        return np.asarray(np.linalg.slogdet(self.steps)[1] / self.size)


def stage_matrices(equations: Equations, iterate: Iterate, stages: Array) -> Array:
    """The step's length times the Jacobian, at these shares of each step. The shape is (steps, stages, n, n)."""
    lengths = np.diff(nodes(FIRST_DEGREE))
    shares = (nodes(FIRST_DEGREE)[:-1, None] + lengths[:, None] * stages).ravel()
    states = along_nodes(
        np.cos(np.outer(np.arccos(1 - 2 * shares.clip(0, 1)), range(iterate.gamma.shape[1]))), floats(iterate.gamma)
    )
    A = equations.jacobian(iterate, shares, states) * np.repeat(lengths, len(stages))[:, None, None]
    return np.asarray(A.reshape(-1, len(stages), *A.shape[2:]))


def collocation_steps(Z: Array, stages: Array) -> Array:
    """The transition matrices of the collocation method with these stages."""
    count, n, powers = len(stages), Z.shape[-1], np.arange(len(stages))
    integrals = stages[:, None] ** (powers + 1) / (powers + 1) @ np.linalg.inv(stages[:, None] ** powers)
    matrix = np.eye(count * n) - np.einsum("ij,mjab->miajb", integrals, Z).reshape(len(Z), count * n, count * n)
    weights = 1 / np.abs(matrix).max(axis=2, keepdims=True)
    values = np.linalg.solve(matrix * weights, np.tile(np.eye(n), (count, 1)) * weights).reshape(len(Z), count, n, n)
    # The end comes from the polynomial through the stages: the field there would magnify their rounding.
    end = np.linalg.inv(np.vander(np.append(0, stages), increasing=True)).sum(axis=0)
    return np.asarray(end[0] * np.eye(n) + np.einsum("s,msab->mab", end[1:], values))


def _ordered_steps(Z: Array) -> Array:
    """Radau steps, of which a faster rate always gives a smaller factor. Radau's own do not between -5 and -18."""
    steps = collocation_steps(Z, RADAU)
    z, vectors = np.linalg.eig(Z[:, 1])
    order = np.argsort(-z.real, axis=1)
    z, vectors = np.take_along_axis(z, order, axis=1), np.take_along_axis(vectors, order[:, None], axis=2)
    factors = np.abs((1 + 2 * z / 5 + z**2 / 20) / (1 - 3 * z / 5 + 3 * z**2 / 20 - z**3 / 60))
    wanted = factors.copy()
    for j in range(1, z.shape[1]):
        ratio = np.maximum(0.7, z.real[:, j - 1] / np.minimum(z.real[:, j], -STIFF))
        wanted[:, j] = np.where(
            z.real[:, j] < -STIFF, np.minimum(factors[:, j], wanted[:, j - 1] * ratio), factors[:, j]
        )
    wrong = np.flatnonzero((wanted < 0.9 * factors).any(axis=1))
    wrong = wrong[np.linalg.cond(vectors[wrong]) < 1e12] if len(wrong) else wrong
    steps[wrong] = steps[wrong] @ ((vectors * (wanted / factors)[:, None])[wrong] @ np.linalg.inv(vectors[wrong])).real
    return steps


def stiff_steps(equations: Equations, iterate: Iterate) -> tuple[Array, Array]:
    """The steps, and for each, how much it both grows and damps. One that grows fast is taken backwards."""
    Z = stage_matrices(equations, iterate, RADAU)
    rates = np.linalg.eigvals(Z[:, 1]).real
    growth, decay = rates.max(axis=1), -rates.min(axis=1)
    backward, steps = (growth > 1) & (growth > decay), np.empty_like(Z[:, 0])
    steps[~backward] = _ordered_steps(Z[~backward])
    if backward.any():
        steps[backward] = np.linalg.inv(_ordered_steps(-stage_matrices(equations, iterate, 1 - RADAU)[backward]))
    return steps, np.minimum(growth, decay)


def _sweep(steps: Array, start: Array) -> Array:
    """Orthonormal bases, each of which spans the flag that the step makes of the one before."""
    bases = np.empty((len(steps) + 1, *start.shape))
    bases[0] = start
    for i, step in enumerate(steps):
        bases[i + 1] = lapack.dorgqr(*lapack.dgeqrf(step @ bases[i])[:2])[0]
    return bases


def growths_of(steps: Array, bases: Array) -> Array:
    """The logarithm of what the steps do to each column of the flag, beyond the columns before it."""
    images = bases[1:].swapaxes(1, 2) @ steps @ bases[:-1]
    images[-1] = np.linalg.qr(images[-1], mode="r")  # a closed flag may come back turned within its groups
    return np.asarray(np.log(np.abs(np.einsum("mjj->mj", images))).sum(axis=0))


def flag_of(steps: Array) -> tuple[Array, list[int]]:
    """A periodic flag, from the slowest direction on, and the sizes of its groups."""
    n = steps.shape[-1]
    bases = _sweep(steps, np.linalg.qr(np.random.default_rng(0).normal(size=(n, n)))[0])
    for _ in range(3):
        bases = _sweep(steps, bases[-1])
        growths = growths_of(steps, bases)
        cuts = [j for j in range(1, n) if growths[:j].min() - growths[j:].max() > _GAP]
        if all(np.abs(bases[0, :, j:].T @ bases[-1, :, :j]).max() < 1e-13 for j in cuts):
            break
    return bases[:-1], np.diff([0, *cuts, n]).tolist()


def groups_of(steps: Array, flag: Array, sizes: list[int]) -> list[Group]:
    """Each group's invariant subspace: what backward steps make of the group's own columns of the flag."""
    owner = np.repeat(np.arange(len(sizes)), sizes)
    R = np.roll(flag, -1, axis=0).swapaxes(1, 2) @ steps @ flag * (owner[:, None] <= owner)
    diagonal, back = R * (owner[:, None] == owner), np.linalg.inv(R) * (owner[:, None] <= owner)
    C, above, one = np.empty_like(R), owner[:, None] < owner, np.eye(len(owner))
    current = one
    for _ in range(4 if len(sizes) > 1 else 1):
        before = current
        for i in reversed(range(len(R))):
            C[i] = current = back[i] @ current @ diagonal[i] * above + one
        if np.abs(current - before).max() < 1e-13 * np.abs(current).max():
            break
    X = flag @ C
    parts = [np.linalg.qr(X[..., owner == g]) for g in range(len(sizes))]
    duals = np.linalg.inv(np.concatenate([basis for basis, _ in parts], axis=2))
    return [
        Group(
            basis, duals[:, owner == g], np.roll(T, -1, axis=0) @ R[:, owner == g][..., owner == g] @ np.linalg.inv(T)
        )
        for g, (basis, T) in enumerate(parts)
    ]

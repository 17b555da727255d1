"""Newton's corrections in float64, from residuals at equally spaced points. The last axis of each array is theirs."""

from itertools import product

import numpy as np
from flint import arb, arb_mat

from checker.language.system import System
from checker.proof.chart import block_ranges
from prover.frame.family import family_step
from prover.frame.grid import spectrum_of, values_of, wave_numbers
from prover.frame.residuals import first_block, known_flows
from prover.search.field import Array

# Cramer's rule loses the bits by which the determinant falls short of the product of the columns' sizes.
_LEAST_VOLUME = 2.0**-10


class Corrector:
    """In the frame V, with the `blocks` of B̄ and the `signs` of its columns, the linear part is block diagonal."""

    def __init__(self, system: System, V: Array, blocks: list[Array], signs: list[int], units: Array) -> None:
        self.system, self.V, self.signs, self.flows = system, V, signs, known_flows(system)
        self.blocks = list(zip(blocks, block_ranges([len(block) for block in blocks]), strict=True))
        self.P = inverted(V, units)

    def orbit(
        self, residual: Array, gradients: Array, misses: Array, normals: Array, offsets: Array
    ) -> tuple[Array, float]:
        """The changes of γ and κ. `gradients` are the integrals' at θ = 0, and `misses` what their levels lack.
        `offsets` are the products of the `normals` with the way from γ(0) to its planes."""
        system, flows, trivial = self.system, self.flows, first_block(self.system)
        y = np.einsum("ijt,jt->it", self.P, residual)
        z = np.empty_like(y)
        for block, rows in self.blocks:
            z[rows] = _solved(block, y[rows], self.signs[rows.start], rows.stop == trivial)
        delta = 0.0
        if trivial:
            q = arb_mat((gradients @ self.V[:, flows:trivial, 0]).tolist())
            means = [arb(mean) for mean in y[:flows].mean(axis=1)]
            stretch, lifts = family_step(system, arb_mat(self.blocks[0][0].tolist()), means, q, list(map(arb, misses)))
            delta = float(stretch)
            z[flows:trivial] += np.array(list(map(float, lifts)))[:, None]
        if flows:
            across = normals @ self.V[..., 0]
            z[:flows] += np.linalg.solve(across[:, :flows], offsets - across @ z[:, 0])[:, None]
        return np.einsum("ijt,jt->it", self.V, z), delta

    def frame(self, residual: Array) -> tuple[Array, list[Array]]:
        """The changes of V's columns after the flows', and of the blocks: V ← V (I + W), and B̄ gains E's means."""
        flows, count = self.flows, residual.shape[-1]
        E = np.einsum("ijt,jkt->ikt", self.P, residual)
        W, changes = np.empty_like(E), [np.zeros_like(block) for block, _ in self.blocks]
        for (p, (left, rows)), (right, columns) in product(enumerate(self.blocks), self.blocks):
            known = max(0, flows - columns.start)
            if known == len(columns):
                continue
            place = np.s_[rows.start : rows.stop, columns.start + known - flows : columns.stop - flows]
            sign, M = self.signs[rows.start] * self.signs[columns.start], commutator(left, right[known:, known:])
            W[place] = _solved(M, E[place].reshape(-1, count), sign, rows == columns).reshape(len(rows), -1, count)
            if rows == columns:
                changes[p][:, known:] = E[place].mean(axis=-1)
        if first_block(self.system):
            changes[0][flows:] = 0
        return np.einsum("ijt,jkt->ikt", self.V, W), changes


def inverted(V: Array, units: Array) -> Array:
    """The inverse at each point. The units guide the pivots."""
    V = V / units[:, None, None]
    if len(V) in (2, 3):  # LAPACK takes far longer over each call than Cramer's rule does
        adjugate = _adjugate(V)
        determinant = np.einsum("it,it->t", adjugate[0], V[:, 0])
        if (np.abs(determinant) > _LEAST_VOLUME * np.abs(V).max(axis=0).prod(axis=0)).all():
            return np.asarray(adjugate / determinant / units[:, None])
    return np.ascontiguousarray(np.moveaxis(np.linalg.inv(np.moveaxis(V, -1, 0)) / units, 0, -1))


def _adjugate(V: Array) -> Array:
    if len(V) == 2:
        return np.array([[V[1, 1], -V[0, 1]], [-V[1, 0], V[0, 0]]])
    result = np.empty_like(V)
    for i, j in product(range(3), repeat=2):
        np.subtract(V[i - 2, j - 2] * V[i - 1, j - 1], V[i - 2, j - 1] * V[i - 1, j - 2], out=result[j, i])
    return result


def commutator(left: Array, right: Array) -> Array:
    """The matrix of X ↦ left X - X right, with X read row by row."""
    if left.size == right.size == 1:
        return left - right
    return np.asarray(np.kron(left, np.eye(len(right))) - np.kron(np.eye(len(left)), right.T))


def _solved(M: Array, forcing: Array, sign: int, skip_mean: bool) -> Array:
    """z with z' - M z = forcing. With `skip_mean`, z has mean 0 and the forcing's mean is ignored."""
    spectrum = spectrum_of(forcing, sign)
    skipped = int(skip_mean and sign == 1)
    spectrum[:, :skipped] = 0
    f, ik = spectrum[:, skipped:], 1j * wave_numbers(spectrum, sign)[skipped:]
    if len(M) == 1:
        f /= ik - M[0, 0]
    elif skip_mean and not (M @ M).any():  # the block of trivial multipliers
        f[:] = (f + M @ f / ik) / ik
    else:
        f[:] = np.linalg.solve(ik[:, None, None] * np.eye(len(M)) - M, f.T[..., None])[..., 0].T
    return values_of(spectrum, sign, forcing.shape[-1])

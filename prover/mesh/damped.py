"""The weaker theorem's block of fast directions: a smooth basis in which they all shrink at every moment."""

from dataclasses import replace

import numpy as np
from scipy.linalg import schur

from checker.mesh.inverse import growth
from prover.mesh.fixed import Fixed, fixed
from prover.mesh.iterate import FIRST_DEGREE, Frame, Iterate, Stuck
from prover.mesh.newton import inverses
from prover.mesh.spectral import Mask, float_coefficients, float_values, floats, means, nodes, tails
from prover.search.field import Array

# The basis is fixed by a left inverse of this degree.
_GAUGE_DEGREE = 10
# The logarithm of what is to be proved between the slow multipliers and the fast ones.
_GAP = 3


def smooth_basis(basis: Array, times: Array) -> tuple[Array, list[int]]:
    """From any orthonormal bases at the steps' starts, ones that turn little and come back times signs. The result
    has the end of the period too."""
    basis, turned = np.concatenate([basis, basis[:1]]), [np.eye(basis.shape[-1])]
    left, _, right = np.linalg.svd(basis[1:].swapaxes(1, 2) @ basis[:-1])
    for step in left @ right:
        turned.append(step @ turned[-1])
    holonomy, axes = schur(turned[-1])
    columns, signs = basis @ np.array(turned) @ axes, np.where(np.diag(holonomy) < 0, -1, 1)
    for i in np.flatnonzero(np.diag(holonomy, -1)):
        angle = np.arctan2(holonomy[i + 1, i] * signs[i], holonomy[i, i] * signs[i])
        undone = (columns[..., i] + 1j * columns[..., i + 1]) * np.exp(1j * angle * times)[:, None]
        columns[..., i], columns[..., i + 1] = undone.real, undone.imag
    return columns, signs.tolist()


def gauge(rows: Array, signs: list[int]) -> Fixed:
    """A short polynomial near these rows of V⁻¹ at the nodes. It is exactly continuous, as its numbers are short."""
    unit = 2 ** np.floor(np.log2(np.abs(rows).max()) - 40)
    coefficients, starts = (
        np.round(float_coefficients(rows)[:, : _GAUGE_DEGREE + 1] / unit),
        np.round(rows[:, 0] / unit),
    )
    ends = np.concatenate([starts[1:], starts[:1] * np.array(signs)[:, None]])
    coefficients[:, 0] = (starts + ends) / 2 - coefficients[:, 2::2].sum(axis=1)
    coefficients[:, 1] = (starts - ends) / 2 - coefficients[:, 3::2].sum(axis=1)
    return fixed(coefficients * unit)


def _ceiling(iterate: Iterate, frame: Frame, degree: int) -> tuple[Array, Array]:
    """At the nodes, the rate that the fast directions are to stay below, and F less that rate."""
    rates = float_values(floats(frame.rates), degree)
    rates = np.concatenate([rates, 0 * rates[..., :1]], axis=2)
    turning = max(float(growth(-block.N).max(growth(-block.N.transpose()))) for block in frame.blocks)
    ceiling = rates[..., np.argmin(iterate.lengths @ means(rates))] - _GAP - np.log(turning)
    return ceiling, float_values(floats(frame.F), degree) - ceiling[..., None, None] * np.eye(len(frame.fast_signs))


def _power(matrix: Array, exponent: float) -> Array:
    values, vectors = np.linalg.eigh(matrix)
    return np.asarray(vectors * values[..., None, :] ** exponent @ vectors.swapaxes(-1, -2))


def _lyapunov_steps(Z: Array, lengths: Array) -> tuple[Array, Array]:
    """For a constant F = Z/length: exp(Z), and the integral of exp(Fᵀt) Q exp(Ft), where Q is about |F|."""
    _, singular, right = np.linalg.svd(Z)
    doublings = int(np.log2(singular.max() + 1)) + 10
    small, one = Z / 2**doublings, np.eye(Z.shape[-1])
    Q = right.swapaxes(1, 2) * (singular + lengths[:, None])[:, None] @ right / 2**doublings
    change = small + small @ small / 2  # exp(Z) - I, which keeps the slow directions' digits
    for _ in range(doublings):
        Q, change = Q + (one + change).swapaxes(1, 2) @ Q @ (one + change), 2 * change + change @ change
    return one + change, Q


def with_metric(iterate: Iterate) -> Iterate:
    """Change the fast columns to a basis that is orthonormal for a periodic solution of Lyapunov's equation."""
    frame = iterate.frame
    assert frame
    d, F = len(frame.fast_signs), _ceiling(iterate, frame, FIRST_DEGREE)[1]
    lengths = np.outer(iterate.lengths, np.diff(nodes(FIRST_DEGREE))).ravel()
    before, after = F[:, :-1].reshape(-1, d, d), F[:, 1:].reshape(-1, d, d)
    T, Q = np.eye(d), np.zeros((d, d))
    # The fastest directions feel only the very start of a step, so that is taken finely.
    for start, end in ((1 / 4, 1), (1 / 16, 1 / 4), (1 / 256, 1 / 16), (0, 1 / 256)):
        middle, part = before + (after - before) * (start + end) / 2, lengths * (end - start)
        step, source = _lyapunov_steps(middle * part[:, None, None], part)
        T, Q = T @ step, source + step.swapaxes(1, 2) @ Q @ step
    M, signs = np.zeros((len(T) + 1, d, d)), np.outer(frame.fast_signs, frame.fast_signs)
    for _ in range(3):
        M[-1] = M[0] * signs
        for i in reversed(range(len(T))):
            M[i] = Q[i] + T[i].T @ M[i + 1] @ T[i]
    if not (np.isfinite(M).all() and np.linalg.cond(M).max() < 1e14):
        raise Stuck("no basis was found in which all the fast directions shrink at every moment")
    root = _power(M, 0.5)[FIRST_DEGREE * np.arange(len(F))[:, None] + np.arange(FIRST_DEGREE + 1)]
    V = float_values(floats(frame.V), FIRST_DEGREE)
    V[..., -d:] = V[..., -d:] @ np.linalg.inv(root)
    Y = gauge(inverses(V)[0][..., -d:, :], frame.fast_signs)
    V[..., -d:] = V[..., -d:] @ np.linalg.inv(float_values(floats(Y), FIRST_DEGREE) @ V[..., -d:])
    frame = replace(frame, V=fixed(float_coefficients(V)), Y=Y, F=fixed(np.zeros(frame.F.shape)))
    return replace(iterate, frame=frame, frame_bits=Iterate.frame_bits)


def decay_certificate(iterate: Iterate, degree: int) -> tuple[Array, Array, Mask]:
    """The coefficients of b and G with (F + Fᵀ)/2 = b I - G Gᵀ, and the pieces on which G is too rough."""
    assert iterate.frame
    ceiling, F = _ceiling(iterate, iterate.frame, degree)
    symmetric = (F + F.swapaxes(2, 3)) / 2
    highest = np.linalg.eigvalsh(symmetric)[..., -1]
    lift = np.maximum(
        0, highest.max(axis=1) + np.minimum(1 / 2 + np.ptp(highest, axis=1) / 4, 1 / 2 + abs(highest.max(axis=1)))
    )
    if (lost := iterate.lengths @ lift) > _GAP - 1:
        raise Stuck(f"the bound on the fast directions' decay is short by a factor of e^{lost - _GAP + 1:.1f}")
    G = float_coefficients(np.linalg.cholesky(lift[:, None, None, None] * np.eye(F.shape[-1]) - symmetric))
    error = tails(G).max(axis=(1, 2)) * np.abs(G).max(axis=(1, 2, 3)) * F.shape[-1] ** 2
    return float_coefficients(ceiling + lift[:, None]), G, error > np.maximum(1e-2, 1e-4 / iterate.lengths)

"""Linear equations w' = M w + f on the pieces of a mesh, by collocation in float64.

The equation is imposed at every node but the one where w is given. That damps what decays fast, however long the piece.
"""

import numpy as np

from prover.mesh.spectral import differentiation
from prover.search.field import Array

_MOST_ENTRIES = 4_000_000


def responses(M: Array, forcing: Array) -> Array:
    """On each piece alone, the solutions with w = I at its start, and beside them those from 0 under each forcing."""
    pieces, count, m, _ = M.shape
    D, side, inner = differentiation(count - 1), (count - 1) * m, np.arange(count - 1)
    result = np.zeros((pieces, count, m, m + forcing.shape[-1]))
    result[:, 0, :, :m] = np.eye(m)
    result[:, 1:, :, :m], result[:, 1:, :, m:] = -D[1:, 0, None, None] * np.eye(m), forcing[:, 1:]
    derivative, batch = np.kron(D[1:, 1:], np.eye(m)), max(1, _MOST_ENTRIES // side**2)
    for start in range(0, pieces, batch):
        part = slice(start, start + batch)
        matrix = np.repeat(derivative[None], len(M[part]), axis=0)
        matrix.reshape(-1, count - 1, m, count - 1, m)[:, inner, :, inner] -= M[part, 1:].swapaxes(0, 1)
        weights = 1 / (count**2 + np.abs(M[part, 1:]).max(axis=-1)).reshape(-1, side, 1)
        matrix *= weights
        solved = np.linalg.solve(matrix, weights * result[part, 1:].reshape(len(matrix), side, -1))
        result[part, 1:] = solved.reshape(len(matrix), count - 1, m, -1)
    return result


def _chained(response: Array, jumps: Array) -> tuple[Array, Array]:
    """The maps from (w(0), the forcings' weights) to w at each piece's start, and past the last. The last weight is 1,
    and takes the jumps: a piece starts at the end of the one before, less its jump."""
    m, width = response.shape[2:]
    starts = np.zeros((len(response) + 1, width, width))
    starts[:] = np.eye(width)
    for i, end in enumerate(response[:, -1]):
        starts[i + 1, :m] = end @ starts[i]
        starts[i + 1, :m, -1] -= jumps[i]
    return starts[:-1], starts[-1, :m]


def periodic_solution(M: Array, f: Array, jumps: Array, signs: Array, forward: bool) -> Array:
    """The solution with w(1) = signs·w(0), but for the jumps. It is followed in the direction in which it decays."""
    if not forward:
        turned = -np.concatenate([jumps[-2::-1], jumps[-1:] * signs])
        return periodic_solution(-M[::-1, ::-1], -f[::-1, ::-1], turned, signs, True)[::-1, ::-1]
    response = responses(M, f[..., None])
    starts, end = _chained(response, jumps)
    first = np.append(np.linalg.solve(np.diag(signs) - end[:, :-1], end[:, -1]), 1)
    return np.asarray(np.einsum("pkmc,pc->pkm", response, starts @ first))


def pinned_solution(M: Array, f: Array, jumps: Array, lengths: Array) -> tuple[Array, Array]:
    """w and the constant D with w' = M w + f - D and w(0) = w(1) = 0, but for the jumps."""
    m = M.shape[-1]
    by_D = np.broadcast_to(-lengths[:, None, None, None] * np.eye(m), M.shape)
    response = responses(M, np.concatenate([by_D, f[..., None]], axis=-1))
    starts, end = _chained(response, jumps)
    D = np.linalg.solve(end[:, m:-1], -end[:, -1])
    return np.einsum("pkmc,pc->pkm", response, starts @ np.r_[np.zeros(m), D, 1]), np.asarray(D, dtype=float)

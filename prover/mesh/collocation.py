"""Linear equations w' = M w + f on the pieces of a mesh, by collocation in float64.

The equation is imposed at every node but the one where w is given. That damps what decays fast, however long the piece.
"""

import numpy as np

from prover.mesh.spectral import along_nodes, differentiation, integration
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


def periodic_solution(M: Array, f: Array, jumps: Array, closing: Array, forward: bool) -> Array:
    """A matrix w whose columns solve the equation, and which is followed in the direction in which it decays.

    A piece starts at the end of the one before, less its jump. After the last, w is `closing` times w(0), row by row.
    """
    m, columns = f.shape[2:]
    if not forward:
        opening = np.asarray(np.linalg.inv(closing), dtype=float)
        turned = -np.concatenate([jumps[-2::-1], (opening @ jumps[-1].ravel()).reshape(1, m, columns)])
        return periodic_solution(-M[::-1, ::-1], -f[::-1, ::-1], turned, opening, True)[::-1, ::-1]
    response = responses(M, f)
    starts = np.tile(np.eye(m + columns), (len(M) + 1, 1, 1))
    for i, end in enumerate(response[:, -1]):
        starts[i + 1, :m] = end @ starts[i]
        starts[i + 1, :m, m:] -= jumps[i]
    first = np.linalg.solve(closing - np.kron(starts[-1, :m, :m], np.eye(columns)), starts[-1, :m, m:].ravel())
    return np.asarray(response @ (starts[:-1] @ np.vstack([first.reshape(m, columns), np.eye(columns)]))[:, None])


def integral(f: Array, jumps: Array) -> Array:
    """The solution of w' = f with w(0) = 0, and with those jumps."""
    within = along_nodes(integration(f.shape[1] - 1), f)
    gains = within[:, -1] - jumps
    return np.asarray(within + (np.cumsum(gains, axis=0) - gains)[:, None])

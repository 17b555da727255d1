"""The linear system of multiple shooting, by orthogonal cyclic reduction.

Gaussian elimination, even with pivoting, loses as many digits here as the largest multiplier has.
"""

import numpy as np

from prover.search.field import Array


def solve_cycle(links: Array, conditions: Array) -> tuple[Array, Array]:
    """Every y, and p. Link i is [A, C, D, r] and says A y_i + C y_(i+1) + D p + r = 0; the last leads back to y_0.

    There is a condition [A, D, r] for each entry of p, which says A y_0 + D p + r = 0.
    """
    n = links.shape[1]
    whole, levels = _reduced(links)
    closed = np.concatenate([whole[:, :n] + whole[:, n : 2 * n], whole[:, 2 * n :]], axis=1)
    matrix = np.concatenate([closed, conditions])
    Q, R = np.linalg.qr(matrix[:, :-1])
    first, p = np.split(np.linalg.solve(R, -Q.T @ matrix[:, -1]), [n])
    points = np.stack([first, first])
    for level in reversed(levels):
        pairs = len(level)
        middles = level[..., :n] @ points[:pairs, :, None] + level[..., n : 2 * n] @ points[1 : pairs + 1, :, None]
        finer = np.empty((len(points) + pairs, n))
        finer[: 2 * pairs : 2], finer[2 * pairs :] = points[:pairs], points[pairs:]
        finer[1 : 2 * pairs : 2] = -middles[..., 0] - level[..., 2 * n : -1] @ p - level[..., -1]
        points = finer
    return points[:-1], p


def _reduced(links: Array) -> tuple[Array, list[Array]]:
    """One link from the first y to the last, and for each round of elimination, how to recover the y that it took."""
    n, levels = links.shape[1], []
    while (paired := len(links) // 2 * 2) > 0:
        left, right = links[0:paired:2], links[1:paired:2]
        Q, R = np.linalg.qr(np.concatenate([left[..., n : 2 * n], right[..., :n]], axis=1), mode="complete")
        outer = np.concatenate([left, right], axis=1)
        outer[:, :n, n : 2 * n] = outer[:, n:, :n] = 0
        rotated = Q.swapaxes(1, 2) @ outer
        levels.append(np.asarray(np.linalg.solve(R[:, :n], rotated[:, :n]), dtype=float))
        links = np.concatenate([rotated[:, n:], links[paired:]])
    return links[0], levels

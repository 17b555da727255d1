"""The linear equation of a Newton step for the frame, W' - (B̄W - WB̄) + (the change of B̄) = E, block by block.

The constant matrices N are taken out by the factors exp(N s), so that only a fast block leaves more than a scalar.
"""

from itertools import permutations

import numpy as np
from scipy.linalg import expm

from prover.mesh.collocation import integral, periodic_solution
from prover.mesh.iterate import Frame, Iterate
from prover.mesh.spectral import means, nodes
from prover.search.field import Array


def corrections(
    iterate: Iterate, frame: Frame, trivial: int, B: list[Array], E: Array, jumps: Array
) -> tuple[Array, list[Array]]:
    """W, and the change of each block. W makes up for V's jumps too. It has no scalar or fast part on the diagonal."""
    W, changes, rates, lengths = np.zeros_like(E), [], [], iterate.lengths[:, None, None, None]
    turns = [_turns(iterate, np.array(block.N.tolist(), dtype=float), E.shape[1] - 1) for block in frame.blocks]
    for p, own in enumerate(frame.slices[: len(frame.blocks)]):
        F, d, normalised = E[..., own, own], own.stop - own.start, p > 0 or not trivial
        change = _scalar_part(F) * normalised
        rates.append(_scalar_part(B[p] + change)[..., :1, :1] - float(frame.blocks[p].N.trace()) / d * lengths)
        if d > 1 or not normalised:
            jump = jumps[:, own, own] - _scalar_part(jumps[:, own, own]) * normalised
            W[..., own, own], D = _pinned(turns[p], F - change, jump, lengths)
            change = change + D
        changes.append(change)
    if frame.fast_signs:
        changes.append(E[..., frame.slices[-1], frame.slices[-1]].copy())
        rates.append(B[-1] + changes[-1])
        turns.append((np.eye(len(frame.fast_signs))[None, None],) * 2)
    growths = [means(_scalar_part(rate))[:, 0, 0].sum() for rate in rates]
    for (p, rows), (q, columns) in permutations(enumerate(frame.slices), 2):
        (left, unleft), (right, unright) = turns[p], turns[q]
        F, jump = unleft @ E[..., rows, columns] @ right, unleft[:, -1] @ jumps[:, rows, columns] @ right[:, -1]
        if F.any() or jump.any():
            closing = unleft[-1, -1] * frame.signs[rows], right[-1, -1].T * frame.signs[columns]
            Z = _between(rates[p], rates[q], F, jump, closing, growths[p] < growths[q])
            W[..., rows, columns] = left @ Z @ unright
    return W, changes


def _scalar_part(matrix: Array) -> Array:
    d = matrix.shape[-1]
    return np.asarray(np.einsum("...ii->...", matrix)[..., None, None] * np.eye(d) / d)


def _turns(iterate: Iterate, N: Array, degree: int) -> tuple[Array, Array]:
    """exp(N s) and its inverse at the nodes."""
    if not N.any():
        return (np.eye(len(N))[None, None],) * 2
    lengths, kinds = np.unique(iterate.lengths, return_inverse=True)
    starts, within = np.cumsum(iterate.lengths) - iterate.lengths, np.outer(lengths, nodes(degree))
    forth, back = (expm(starts[:, None, None] * M)[:, None] @ expm(within[..., None, None] * M)[kinds] for M in (N, -N))
    return forth, back


def _pinned(turns: tuple[Array, Array], F: Array, jumps: Array, lengths: Array) -> tuple[Array, Array]:
    """W and D with W' - (NW - WN) + D = F and W(0) = W(1) = 0, where D is constant but for the pieces' lengths."""
    (forth, back), d = (np.broadcast_to(turn, F.shape) for turn in turns), F.shape[-1]
    jumps = back[:, -1] @ jumps @ forth[:, -1]
    weights = means(np.eye(F.shape[1])[None]) * lengths[:, 0, 0]
    by_D = np.einsum("pk,pkac,pkdb->abcd", weights, back, forth, optimize=True).reshape(d * d, d * d)
    D = np.linalg.solve(by_D, (integral(back @ F @ forth, jumps)[-1, -1] - jumps[-1]).ravel()).reshape(d, d) * lengths
    return forth @ integral(back @ (F - D) @ forth, jumps) @ back, D


def _between(left: Array, right: Array, F: Array, jumps: Array, closing: tuple[Array, Array], forward: bool) -> Array:
    """Z' = left Z - Z right + F, with Z(1) = closing[0] Z(0) closing[1]ᵀ. One side at least is a scalar."""
    if right.shape[-1] > 1:
        flipped = -right.swapaxes(2, 3), -left, F.swapaxes(2, 3), jumps.swapaxes(1, 2)
        return _between(*flipped, (closing[1], closing[0]), forward).swapaxes(2, 3)
    m = left.shape[-1]
    f, jumps = F.reshape(*F.shape[:2], m, -1), jumps.reshape(len(F), m, -1)
    return periodic_solution(
        left - right * np.eye(m), f, jumps, np.asarray(np.kron(*closing), dtype=float), forward
    ).reshape(F.shape)

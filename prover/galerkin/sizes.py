"""The m and M that the galerkin method needs, estimated in float64 before any work that grows with them."""

import numpy as np
from flint import arb

from checker.language.system import System
from checker.limits import DEFAULT_LIMITS
from checker.numbers.series import SeriesMatrix, matrix_at
from prover.errors import NoProof
from prover.frame.fourier import floats_of, matrix_floats
from prover.frame.iterate import Iterate
from prover.search.field import Array

USE_FRAME = "Use --method frame"
# Unless the proof needs more, harmonics are added for accuracy only up to this side of A_m.
_COMFORTABLE_SIDE = 1400


def require_size(n: int, m: int, step: int, preface: str = "") -> None:
    if (side := 2 * n * n * len(range(0, m, step))) > DEFAULT_LIMITS.galerkin_side:
        raise NoProof(
            f"{preface}at m = {m} the galerkin method's matrix A_m would have side {side}, past its limit of "
            f"{DEFAULT_LIMITS.galerkin_side}. {USE_FRAME}, which needs no such matrix"
        )


def needed_modes(system: System, iterate: Iterate, step: int, decay: int) -> int:
    """About the least m at which Z1 < 1.

    The tail of f_star is about 2/(step m^(s-1)). It acts on R through X ↦ R X - X R, and on Q through X ↦ Q X, which
    the norm weighs by k^s. And mω must exceed R's size."""
    n, U0 = system.n, matrix_at(iterate.frame.V, arb(0)).mid()
    B = matrix_floats(U0 * iterate.frame.B * U0.inv())
    commutator = np.abs(np.kron(B, np.eye(n)) - np.kron(np.eye(n), B.T)).sum(axis=1).max() / float(iterate.kappa)
    Q = _moduli(_coefficients(iterate.frame.V) @ matrix_floats(U0.inv()))
    weighted = (np.maximum(*Q).sum(axis=2).max(axis=1) * np.arange(Q.shape[1], dtype=float) ** decay).max()
    star = (max(2.6 * commutator, 2.2 * weighted) / step) ** (1 / (decay - 1))
    return int(max(star, 6 * np.abs(B).sum(axis=1).max(), 8)) + 1


def comfortable_modes(n: int, iterate: Iterate, step: int) -> int:
    """As many as leave the results their digits after the claims' slack, while A_m stays small."""
    return min(7 * iterate.length // 2, _COMFORTABLE_SIDE * step // (2 * n * n)) + 1


def _coefficients(matrix: SeriesMatrix) -> Array:
    """The matrices that multiply cas(jθ/2), by rising j."""
    top = max(len(entry.h) for row in matrix for entry in row) - 1
    result = np.zeros((2 * top + 1, len(matrix), len(matrix)))
    for i, row in enumerate(matrix):
        for j, entry in enumerate(row):
            result[top + np.array(entry.doubled_indices), i, j] = floats_of(entry)
    return result


def _moduli(coefficients: Array) -> Array:
    """|Re| and |Im| of the coefficients of exp(ijθ/2), for j ≥ 0."""
    ahead, behind = coefficients[len(coefficients) // 2 :], coefficients[len(coefficients) // 2 :: -1]
    return np.asarray(np.abs([ahead + behind, ahead - behind]) / 2)

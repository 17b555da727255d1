"""Rows w F⁻¹ of the inverse of a frame F, as the phase response needs them."""

from collections.abc import Callable

import numpy as np
from flint import arb, arb_mat

from checker.numbers.balls import largest, plus_minus, total
from prover.publish.motion.sampling import Floats, floats

# Past this condition number, a solution in floats has lost half of its digits.
_ILL_CONDITIONED = 1e8


def solved(w: arb_mat, F: arb_mat) -> arb_mat:
    """w F⁻¹ for every matrix in the ball. It is NaN unless all of them are certainly invertible."""
    return F.transpose().solve(w.transpose(), nonstop=True, algorithm="precond").transpose()


def from_near_inverse(w: arb_mat, P: arb_mat, Z0: arb, r: arb) -> arb_mat:
    """w F⁻¹ for F = V (I + W), from balls that hold P, if ‖I - PV‖ ≤ Z0 and no entry of W exceeds r.

    F⁻¹ = (PF)⁻¹ P, and ‖I - PF‖ ≤ δ = Z0 + (1 + Z0) n r. By Neumann's series, ‖(PF)⁻¹ - I‖ ≤ δ/(1 - δ).
    """
    delta = Z0 + (1 + Z0) * P.nrows() * r
    spread = total(map(abs, w.entries())) * delta / (1 - delta) if delta < 1 else arb("inf")
    return w * P + arb_mat([[plus_minus(spread * largest(map(abs, column))) for column in P.transpose().tolist()]])


def narrower(one: arb_mat, other: arb_mat) -> arb_mat:
    """Of two enclosures of the same thing, the better, entry by entry."""
    pairs = zip(one.entries(), other.entries(), strict=True)
    best = [a if a.is_finite() and not b.rad() < a.rad() else b for a, b in pairs]
    return arb_mat(one.nrows(), one.ncols(), best)


def approximately_solved(w: arb_mat, frames: Floats, exact_frame: Callable[[int], arb_mat]) -> Floats:
    """w F⁻¹ for each frame. Where floats are too few, `exact_frame` gives the frame of that number to Arb."""
    lengths = np.abs(frames).max(axis=1)
    sizes = np.abs(frames / lengths[:, None]).max(axis=2)
    balanced = frames / lengths[:, None] / sizes[:, :, None]
    is_easy = np.linalg.cond(balanced) < _ILL_CONDITIONED if len(frames) else np.zeros(0, dtype=bool)
    rows, targets = np.empty(frames.shape[:2]), (floats(w) / lengths)[is_easy, :, None]
    rows[is_easy] = np.linalg.solve(balanced[is_easy].transpose(0, 2, 1), targets)[..., 0] / sizes[is_easy]
    for number in np.flatnonzero(~is_easy):
        rows[number] = floats(solved(w, exact_frame(int(number))))[0]
    return rows

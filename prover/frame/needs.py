"""How many bits the orbit and the frame need for the digits that were asked. Too few cost a second attempt, and each
bit too many makes the check about 1% slower."""

import math
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from flint import arb, ctx

from checker.frame.frame import Frame
from checker.language.system import System
from checker.numbers.balls import norm
from checker.numbers.series import Space, diameters, matrix_at, matrix_norm
from checker.proof.evaluation import Evaluation
from prover.claims.slack import SLACK_BITS
from prover.frame.corrector import commutator
from prover.frame.fourier import matrix_floats, top_of
from prover.frame.iterate import Iterate, log2
from prover.search.field import Array

# A certificate keeps so many more bits than Newton's method counts as correct. They are right in the high harmonics,
# which the derivative magnifies.
UNCOUNTED_BITS = 4
_POLYNOMIAL_ATOMS = ("time", "pi", "variable", "parameter", "group")
# Exponents that are closer in float64 may be equal, and then other rules hold.
_LEAST_GAP = 2.0**-18
_MOST_FLOAT_CONDITION = 200
_TINY = 2.0**-40


@dataclass(frozen=True)
class Needs:
    """The orbit's correct bits, and by how many the frame's may lag. If they are `foreseen` from the constants of the
    proof and not just usual, the certificate keeps no others."""

    accuracy: int
    lag: int
    foreseen: bool = False


def needs_of(system: System, iterate: Iterate, wanted: int) -> Needs:
    """For results of so many bits."""
    polynomial = not system.algebra.divisors and all(atom.kind in _POLYNOMIAL_ATOMS for atom in system.algebra.atoms)
    plain = polynomial and system.free_period and not system.integrals and not any(system.winding)
    if plain and iterate.condition < _MOST_FLOAT_CONDITION and (loss := _spectrum_loss(iterate)) < math.inf:
        return _foreseen(system, iterate, wanted, wanted + loss)
    lag = usual_lag(system, iterate)
    accuracy = wanted + iterate.condition + lag + 2 * iterate.length.bit_length()
    return Needs(accuracy + _usual_margin(system, iterate) + wanted // 100, lag)


def usual_lag(system: System, iterate: Iterate) -> int:
    """The orbit's residual passes through the frame once more on its way to the Floquet radius, and through one more
    claim."""
    curvature = iterate.length.bit_length() + 10 * bool(system.algebra.divisors)
    return 0 if system.linear else iterate.condition + SLACK_BITS + curvature


def _usual_margin(system: System, iterate: Iterate) -> int:
    """Bits that the constants of the proof usually cost."""
    has_pairs, divides = len(iterate.frame.blocks) < system.n, bool(system.algebra.divisors)
    wide = max(0, iterate.condition - 16) * 3 // 4
    return 2 * SLACK_BITS + 5 + 12 * has_pairs + 16 * bool(system.integrals) + (8 + wide) * divides


def _foreseen(system: System, iterate: Iterate, wanted: int, radius_bits: float) -> Needs:
    """Lemmas 8.1 and 6.1 from the Floquet radius backwards, in logarithms, for residuals that are all rounding.
    ‖E(0)‖ and the orbit's error each get half of ε."""
    frame, (C1, C2) = iterate.frame, _inverse_bounds(iterate.frame)
    inward, outward = _log(matrix_norm(frame.P)), _log(matrix_norm(frame.V))
    E_bits = radius_bits + SLACK_BITS + math.log2(2 * C2)
    r_bits = max(E_bits + inward + 2 * outward + _log(_curvature(system, iterate)), wanted + outward + 2)
    frame_bits = E_bits + inward + math.log2(system.n) + top_of([f for row in frame.V for f in row])
    orbit_bits = r_bits + SLACK_BITS + math.log2(C1) + inward + top_of(iterate.gamma)
    of_frame, of_orbit = (math.ceil(bits + _rounding(iterate, bits)) for bits in (frame_bits, orbit_bits))
    return Needs(max(of_orbit, of_frame) - UNCOUNTED_BITS, max(0, of_orbit - of_frame), True)


def _rounding(iterate: Iterate, bits: float) -> float:
    """The logarithm of the residual that rounding leaves, over the last digit, for a residual of so many bits."""
    harmonics = (iterate.length + 2) * (bits + 2 * iterate.length.bit_length()) / (iterate.accuracy + 10)
    rate = max(float(norm(block)) for block in iterate.frame.blocks)
    return math.log2(harmonics * (0.65 * harmonics + 3 * rate + 30))


def _inverse_bounds(frame: Frame) -> tuple[float, float]:
    """C1 and C2."""
    blocks = [(matrix_floats(block), sign) for block, sign in frame.signed_blocks]
    C1 = max(len(block) * _resolvent(block, sign, p == 0) for p, (block, sign) in enumerate(blocks))
    K = max(_resolvent(commutator(a, b), s * t, True) for (a, s), (b, t) in combinations_with_replacement(blocks, 2))
    return C1, K * max(map(len, frame.ranges)) ** 2


def _resolvent(M: Array, sign: int, skip_mean: bool) -> float:
    """The bound of lemma 5.2, from the harmonics next to M's eigenvalues."""
    first = int(skip_mean) if sign == 1 else 0.5
    if len(M) == 1:
        return 1 / min(1, math.hypot(first, M[0, 0]) + _TINY)
    k = np.unique(np.maximum(np.rint(np.abs(np.linalg.eigvals(M).imag) - first), 0)) + first
    return max(1, float(np.abs(np.linalg.inv((1j * k + _TINY)[:, None, None] * np.eye(len(M)) - M)).max()))


def _curvature(system: System, iterate: Iterate) -> arb:
    """How fast the diameter of κ∇g grows with the radius about the orbit. For a polynomial, norms decide that."""
    space, radius = Space(64, 1, 0), arb((1, top_of(iterate.gamma) - 20))
    with ctx.workprec(64):
        jacobian = Evaluation(system, [space.constant(f.norm).widened(radius) for f in iterate.gamma]).jacobian()
        by_kappa = 2 * matrix_norm(jacobian) / matrix_norm(iterate.frame.V)
        return iterate.kappa * norm(diameters(jacobian)) / radius + by_kappa


def _spectrum_loss(iterate: Iterate) -> float:
    """The bits between the Floquet radius and the widest of R, the multipliers and the bundles (lemma 9.1)."""
    frame, kappa = iterate.frame, float(iterate.kappa)
    V, P = (matrix_floats(matrix_at(matrix, arb(0))) for matrix in (frame.V, frame.P))
    size, B = np.linalg.norm(V, np.inf), matrix_floats(frame.B)
    losses = [len(V) ** 2 * size * np.linalg.norm(P, np.inf) / min(1, kappa) / 2**SLACK_BITS]
    for sign in set(frame.signs):
        own = np.flatnonzero(np.array(frame.signs) == sign)
        values, X = np.linalg.eig(B[np.ix_(own, own)])
        gaps = np.abs(values[:, None] - values) + np.diag(np.full(len(own), np.inf))
        if not gaps.min() > _LEAST_GAP:
            return math.inf
        X = X / np.linalg.norm(V[:, own] @ X, axis=0)
        # Each entry of B is uncertain by the radius, and a complex ball is a square.
        F = np.outer(np.abs(np.linalg.inv(X)).sum(axis=1), np.abs(X).sum(axis=0)) * (3 if values.imag.any() else 1)
        others = (np.abs(X).sum(axis=1)[:, None] - np.abs(X)).max(axis=0)
        bundles = (F - np.diag(F.diagonal())).max(axis=0) / gaps.min(axis=0) * others * size
        losses += [F.diagonal().max() * max(4.3 * math.pi, 1 / kappa), 1.5 * bundles.max()]
    return SLACK_BITS + math.log2(max(losses))


def _log(value: arb) -> float:
    exponent = log2(value)
    return exponent + math.log2(float(value * arb((1, -exponent))))

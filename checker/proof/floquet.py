"""The Floquet normal form by the frame method (docs/mathematics.md, section 8)."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

from flint import arb, arb_mat

from checker.conditions import Inequality, require
from checker.language.system import System
from checker.numbers.balls import identity, largest, plus_minus
from checker.numbers.series import matrix_at, matrix_norm
from checker.proof.evaluation import Evaluation
from checker.proof.frame import Frame, resolvent_bound, scaled
from checker.proof.orbit import Orbit
from checker.proof.radii import Bounds, require_claims, require_negative
from checker.reading.certificate import FrameClaim


@dataclass(frozen=True)
class NormalForm:
    """A proved fundamental matrix U(t/κ) exp(B t/unit), where U is real, invertible and of period 4π.

    If `signs` is given, U(θ + 2π) = U(θ) diag(signs), and B commutes with that diagonal matrix.
    """

    U: Callable[[arb], arb_mat]
    B: arb_mat
    unit: arb
    signs: list[int] | None
    inequalities: list[Inequality]


def prove_by_frame(system: System, orbit: Orbit, claim: FrameClaim) -> NormalForm:
    """Conditions N1 to N3."""
    inequalities = require_claims("N2", floquet_bounds(system, orbit, claim.frame), claim.bounds)
    inequalities.append(require_negative("N3", claim.bounds, claim.radius))
    return frame_form(orbit, claim, inequalities)


def frame_form(orbit: Orbit, claim: FrameClaim, inequalities: list[Inequality]) -> NormalForm:
    """U = V (I + W) and B = B̄ + D, where no entry of W or D exceeds the radius."""
    frame, n = claim.frame, len(claim.frame.V)
    ball = arb_mat(n, n, [plus_minus(claim.radius)] * (n * n))

    def U(theta: arb) -> arb_mat:
        return matrix_at(frame.V, theta) * (identity(n) + ball)

    return NormalForm(U, frame.B + ball, orbit.kappa, frame.signs, inequalities)


def floquet_bounds(system: System, orbit: Orbit, frame: Frame) -> Bounds:
    """Lemma 8.1."""
    epsilon = _linear_epsilon(system, orbit, frame) if system.linear else orbit.epsilon
    blocks = [(block, frame.signs[indices.start]) for block, indices in zip(frame.blocks, frame.ranges, strict=True)]
    C2 = max(map(len, frame.ranges)) ** 2 * largest(
        resolvent_bound(commutator(left, right), left_sign * right_sign, True)
        for (left, left_sign), (right, right_sign) in product(blocks, blocks)
    )
    return Bounds(C2 * epsilon, C2 * epsilon, 2 * C2)


def commutator(left: arb_mat, right: arb_mat) -> arb_mat:
    """The matrix of X ↦ left X - X right, with X read row by row."""
    places = list(product(range(left.nrows()), range(right.nrows())))
    return arb_mat([[left[i, a] * int(j == b) - right[b, j] * int(i == a) for a, b in places] for i, j in places])


def _linear_epsilon(system: System, orbit: Orbit, frame: Frame) -> arb:
    """Bound ‖E‖ for a linear system, and for every matrix within its uncertainty (condition N1)."""
    V_inverse_norm = frame.inverse_norm
    residual = matrix_norm(frame.residual(scaled(orbit.kappa, Evaluation(system, orbit.gamma).jacobian())))
    if system.statement.uncertainty:
        require("N1", frame.V[0][0].space.decay == 0, "an uncertain matrix has no bound in a weighted norm")
        epsilon, s = system.statement.uncertainty
        residual += orbit.kappa * system.n * epsilon * (1 + 2 * arb(s).zeta()) * matrix_norm(frame.V)
    return V_inverse_norm * residual

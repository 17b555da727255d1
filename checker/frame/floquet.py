"""The Floquet normal form by the frame method (docs/mathematics.md, section 8)."""

from dataclasses import dataclass
from itertools import product

from flint import arb, arb_mat

from checker.conditions import Inequality
from checker.frame.frame import Frame, resolvent_bound
from checker.language.system import System
from checker.numbers.balls import identity, largest, uncertain
from checker.numbers.series import matrix_at
from checker.proof.floquet import NormalForm, commutator, linear_epsilon, normal_form_bounds, require_normal_form
from checker.proof.orbit import Orbit
from checker.proof.radii import Bounds


@dataclass(frozen=True)
class FrameClaim:
    frame: Frame
    bounds: Bounds
    radius: arb


def prove_by_frame(system: System, orbit: Orbit, claim: FrameClaim) -> NormalForm:
    """Conditions N1 to N3."""
    computed = floquet_bounds(system, orbit, claim.frame)
    return frame_form(orbit, claim, require_normal_form(computed, claim.bounds, claim.radius))


def floquet_bounds(system: System, orbit: Orbit, frame: Frame) -> Bounds:
    """Lemma 8.1."""
    epsilon = linear_epsilon(system, frame) if system.linear else orbit.epsilon
    K = largest(
        resolvent_bound(commutator(left, right), left_sign * right_sign, True)
        for (left, left_sign), (right, right_sign) in product(frame.signed_blocks, repeat=2)
    )
    return normal_form_bounds(max(map(len, frame.ranges)) ** 2 * K, epsilon)


def frame_form(orbit: Orbit, claim: FrameClaim, inequalities: list[Inequality]) -> NormalForm:
    """U = V (I + W) and B = B̄ + D, where no entry of W or D exceeds the radius."""
    frame, n = claim.frame, len(claim.frame.V)
    ball = uncertain(n, claim.radius)

    def U(theta: arb) -> arb_mat:
        return matrix_at(frame.V, theta) * (identity(n) + ball)

    return NormalForm(U, frame.B + ball, orbit.kappa, frame.signs, inequalities)

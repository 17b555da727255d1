"""The orbit and its Floquet form for every value of the parameter on one segment (docs/branch.md, lemmas 1 to 3)."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from math import gcd

from flint import arb, arb_mat, fmpq

from checker.bivariate.series import Bivariate, bivariate
from checker.branch.parameter import SegmentSpace, coefficient_at, values_at
from checker.conditions import Inequality, require
from checker.frame.frame import Frame, resolvent_bound
from checker.frame.orbit import FrameOrbit
from checker.language.system import System
from checker.numbers.balls import largest, norm, plus_minus
from checker.numbers.series import Series, SeriesMatrix, Space
from checker.proof.floquet import commutator, linear_epsilon, normal_form_bounds, require_normal_form
from checker.proof.orbit import Orbit, OrbitClaim, Piece, enclose_orbit, orbit_bounds, zero_orbit
from checker.proof.radii import Bounds


@dataclass(frozen=True)
class SegmentFrame(Frame):
    """`polynomials` are the blocks of B̄(u), and `blocks` enclose them for all u. `parts` intervals cover [-1, 1]."""

    polynomials: list[SeriesMatrix]
    parts: int

    @staticmethod
    def of(V: SeriesMatrix, polynomials: list[SeriesMatrix], P: SeriesMatrix, parts: int) -> "SegmentFrame":
        blocks = [arb_mat([[entry.mean() for entry in row] for row in block]) for block in polynomials]
        return SegmentFrame(V, blocks, P, polynomials, parts)

    def minus_B(self, j: int) -> list[tuple[int, Series]]:
        block, indices = next(pair for pair in zip(self.polynomials, self.ranges, strict=True) if j in pair[1])
        column = [row[j - indices.start] for row in block]
        return [(l, entry.space.combine([(-1, entry)])) for l, entry in zip(indices, column, strict=True)]

    def residual(self, A: SeriesMatrix) -> SeriesMatrix:
        """V has fewer digits than the orbit, and a product with more of A's would only take longer."""
        space = self.V[0][0].space
        short = replace(space, precision=min(space.precision, 10 + max(f.bits for row in self.V for f in row)))
        return super().residual([[entry.within(short) for entry in row] for row in A])

    @cached_property
    def cover(self) -> list[arb]:
        return [arb(fmpq(2 * i + 1, self.parts) - 1) + plus_minus(1 / arb(self.parts)) for i in range(self.parts)]

    @cached_property
    def covering_frames(self) -> list[Frame]:
        """For each interval of the cover, a frame whose blocks hold B̄(u) there."""
        return [Frame(self.V, [values_at(block, u) for block in self.polynomials], self.P) for u in self.cover]


@dataclass(frozen=True)
class SegmentOrbit(OrbitClaim):
    kappa: Bivariate | None  # None where the system states its period
    gamma: list[Series]
    frame: SegmentFrame
    bounds: Bounds
    r_star: arb
    ball_space: Space
    radius: arb

    def pieces(self) -> list[Piece]:
        return [Piece(self.frame, self.gamma, self.kappa, self.ball_space)]

    def inverse_bound(self, system: System) -> arb:
        return largest(
            self.fixed(None, self.gamma, frame).inverse_bound(system) for frame in self.frame.covering_frames
        )

    def fixed(self, kappa: arb | None, gamma: list[Series], frame: Frame) -> FrameOrbit:
        """The same claims, for a part of the segment."""
        return FrameOrbit(kappa, gamma, frame, self.bounds, self.r_star, self.ball_space, self.radius)

    def mean(self, values: list[Series]) -> Series:
        (f,) = map(bivariate, values)
        require("A3", f.sign == 1, "an antiperiodic series has no mean")
        return f.space.exact([[row[len(row) // 2]] for row in f.rows], f.exponent).widened(f.error)

    def cover(self, matrix: SeriesMatrix) -> Iterable[arb_mat]:
        return [values_at(matrix, u) for u in self.frame.cover]


@dataclass(frozen=True)
class Segment:
    """The claims for one segment. `bounds` and `radius` are those of the Floquet form."""

    space: SegmentSpace
    orbit: SegmentOrbit | None  # None for a linear system
    frame: SegmentFrame
    bounds: Bounds
    radius: arb

    @property
    def precision(self) -> int:
        return self.space.precision + 32


@dataclass(frozen=True)
class ProvedSegment:
    """`orbit` encloses κ and γ for all u."""

    claims: Segment
    orbit: Orbit
    inequalities: list[Inequality]


def prove_segment(system: System, segment: Segment) -> ProvedSegment:
    """Conditions V1 to V3, O1 to O7 and N1 to N3."""
    claim, frame = segment.orbit, segment.frame
    if claim is None:
        orbit, epsilon = zero_orbit(system, segment.space), linear_epsilon(system, frame)
    else:
        orbit = enclose_orbit(system, claim, orbit_bounds(system, claim))
        epsilon = orbit.epsilon
        for u in frame.cover:
            require_least_period(system, claim, u, claim.radius)
    computed = normal_form_bounds(floquet_constant(frame), epsilon)
    inequalities = orbit.inequalities + require_normal_form(computed, segment.bounds, segment.radius)
    return ProvedSegment(segment, orbit, inequalities)


def floquet_constant(frame: SegmentFrame) -> arb:
    """C2 of lemma 2. Between two blocks the mean is inverted too, so that D is block diagonal."""
    K = largest(
        resolvent_bound(commutator(left, right), left_sign * right_sign, p == q)
        for part in frame.covering_frames
        for (p, (left, left_sign)), (q, (right, right_sign)) in product(enumerate(part.signed_blocks), repeat=2)
    )
    return max(map(len, frame.ranges)) ** 2 * K


def require_least_period(system: System, claim: SegmentOrbit, u: arb, radius: arb) -> None:
    """Conditions O6 and O7, for each u in the ball and each solution within this radius."""
    if system.forced:
        return
    distance, repeats = norm(claim.frame.outward) * radius, gcd(*system.winding)
    for k in range(1, max(len(row) for f in claim.gamma for row in bivariate(f).rows) // 2 + 1):
        coefficients = (coefficient_at(f, u, j) for f in claim.gamma for j in (2 * k, -2 * k))
        if repeats != 1 and any(coefficient.abs_lower() > distance for coefficient in coefficients):
            repeats = gcd(repeats, k)
    require("O6", repeats != 0, "the solution may be an equilibrium")
    require("O7", repeats == 1, "the solution may run through a shorter orbit several times")

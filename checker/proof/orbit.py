"""The periodic orbit exists: the bounds that every method shares (docs/mathematics.md, section 6)."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, replace

from flint import arb, arb_mat

from checker.conditions import Inequality, require, require_less
from checker.language.system import System
from checker.numbers.balls import largest, norm, plus_minus
from checker.numbers.series import Series, SeriesMatrix, Space, column, diameters, norms, scaled
from checker.proof.chart import Chart
from checker.proof.evaluation import Evaluation
from checker.proof.radii import Bounds, require_claims, require_negative


@dataclass(frozen=True)
class Piece:
    """γ̄ and κ̄ on one chart. κ̄ is None where the system states its period. `ball_space` has few digits."""

    chart: Chart
    gamma: list[Series]
    kappa: Series | None
    ball_space: Space


class OrbitClaim(ABC):
    """What a method gives the shared proof: pieces that cover the period, and what it knows of its operator L."""

    bounds: Bounds
    r_star: arb
    radius: arb

    @abstractmethod
    def pieces(self) -> list[Piece]: ...

    @abstractmethod
    def inverse_bound(self, system: System) -> arb:
        """Verify the method's shape (condition O1), and give C1, apart from the share of any integrals."""

    @abstractmethod
    def mean(self, values: list[Series]) -> Series:
        """The mean over the period of a function that is given on each piece."""

    def cover(self, matrix: SeriesMatrix) -> Iterable[arb_mat]:
        """Balls that together hold each value of a matrix that does not depend on time."""
        return [arb_mat([[entry.mean() for entry in row] for row in matrix])]


@dataclass(frozen=True)
class Defects:
    """The norms of G(0), E(0) and b(0), and how far E and b move on the ball of radius r*."""

    G0: arb
    E0: arb
    b0: arb
    M_E: arb
    M_b: arb


@dataclass(frozen=True)
class OrbitBounds:
    """The bounds of lemma 6.1, for ‖x‖ ≤ r*. There ‖E(x)‖ ≤ E0 + E1 ‖x‖."""

    bounds: Bounds
    E0: arb
    E1: arb


@dataclass(frozen=True)
class Orbit:
    """A proved solution of period 2πκ. `gamma` encloses γ - winding·θ on the first piece, and `epsilon` bounds ‖E‖."""

    kappa: arb
    gamma: list[Series]
    distance: arb  # from γ̄ to γ
    epsilon: arb
    inequalities: list[Inequality]


def orbit_bounds(system: System, claim: OrbitClaim) -> OrbitBounds:
    """Y, Z1 and Z2 (lemma 6.1). Of the claimed bounds this reads only r*."""
    r_star, C1 = claim.r_star, claim.inverse_bound(system)
    require("O3", r_star > 0, "r* is not positive")
    defects, border = [], None
    if system.integrals:
        from checker.proof.border import Border

        border = Border(system, claim)
    for piece in claim.pieces():
        centre = Evaluation(system, piece.gamma)
        ball = Evaluation(system, [f.within(piece.ball_space) for f in piece.chart.around(piece.gamma, r_star)])
        defects.append(_defects(system, piece, centre, ball, r_star))
        if border:
            border.add(piece.chart, centre, ball)
    worst = Defects(*(largest(values) for values in zip(*(vars(found).values() for found in defects), strict=True)))
    if border:
        C1, worst = border.applied(C1, worst)
    bounds = Bounds(C1 * worst.G0, C1 * (worst.E0 + worst.b0), C1 * (worst.M_E + worst.M_b) / r_star)
    return OrbitBounds(bounds, worst.E0, worst.M_E / r_star)


def _defects(system: System, piece: Piece, centre: Evaluation, ball: Evaluation, r_star: arb) -> Defects:
    chart, space, g = piece.chart, centre.space, centre.field()
    kappa = piece.kappa or centre.speed()
    kappa_ball = kappa.widened(r_star) if system.free_period else kappa
    one, minus_kappa = space.constant(1), space.combine([(-1, kappa)])
    drift = [space.constant(w * space.turn()) for w in system.winding]
    G = [space.dot([(one, f.derivative()), (one, drift[i]), (minus_kappa, g[i])]) for i, f in enumerate(piece.gamma)]
    found = Defects(
        G0=norm(chart.inward * norms(column(G))),
        E0=norm(chart.inward * norms(chart.residual(scaled(kappa, centre.jacobian())))),
        b0=arb(0),
        M_E=norm(chart.inward * diameters(scaled(kappa_ball, ball.jacobian())) * chart.outward),
        M_b=arb(0),
    )
    g_ball = ball.field()
    if not system.free_period:
        return found
    b = [space.combine([(1, g[i]), (-1, chart.V[i][0])]) for i in range(system.n)]
    return replace(found, b0=norm(chart.inward * norms(column(b))), M_b=norm(chart.inward * diameters(column(g_ball))))


def require_contraction(claim: OrbitClaim, computed: OrbitBounds) -> list[Inequality]:
    """Conditions O2 to O4."""
    claims = require_claims("O2", computed.bounds, claim.bounds)
    inside = require_less("O3", "r", claim.radius, claim.r_star)
    return [*claims, inside, require_negative("O4", claim.bounds, claim.radius)]


def enclose_orbit(system: System, claim: OrbitClaim, computed: OrbitBounds) -> Orbit:
    """Conditions O2 to O5. The method has still to show that the period is the least."""
    inequalities, r, pieces = require_contraction(claim, computed), claim.radius, claim.pieces()
    first = pieces[0]
    if first.kappa:
        kappa = (first.kappa.mean() + plus_minus(r)) / first.kappa.space.turn()
        require("O5", kappa > 0, "the period is not positive")
    else:
        kappa = Evaluation(system, first.gamma).forced_kappa()
    distance = largest(norm(piece.chart.outward) for piece in pieces) * r
    return Orbit(kappa, first.chart.around(first.gamma, r), distance, computed.E0 + computed.E1 * r, inequalities)


def require_first_block(system: System, N: arb_mat, sign: int) -> None:
    """Condition O1. Only the shear may be non-zero: its rows are the flows', and its columns the integrals'."""
    d, flows = N.nrows(), system.flows
    sheared = all(N[i, j].is_zero() or i < flows <= j for i in range(d) for j in range(d))
    require("O1", d == system.trivial and sign == 1 and sheared, "the first block is not that of the flow direction")


def zero_orbit(system: System, space: Space) -> Orbit:
    """γ = 0 solves a linear system."""
    gamma = [space.constant(0)] * system.n
    return Orbit(Evaluation(system, gamma).forced_kappa(), gamma, arb(0), arb(0), [])

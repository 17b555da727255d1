"""The periodic orbit exists (docs/mathematics.md, sections 6 and 7)."""

from dataclasses import dataclass
from math import gcd

from flint import arb, arb_mat

from checker.conditions import Inequality, require, require_less
from checker.language.system import System
from checker.numbers.balls import largest, plus_minus
from checker.numbers.series import Series, Space, matrix_diameter, matrix_norm
from checker.proof.evaluation import Evaluation
from checker.proof.frame import Frame, resolvent_bound, scaled
from checker.proof.radii import Bounds, require_claims, require_negative
from checker.reading.certificate import OrbitClaim


@dataclass(frozen=True)
class Orbit:
    """A proved solution of γ' = κ g(γ), of period 2π in θ = t/κ. `epsilon` bounds ‖E‖ in the orbit's frame."""

    kappa: arb
    gamma: list[Series]
    distance: arb  # from γ̄ to γ
    epsilon: arb
    inequalities: list[Inequality]


@dataclass(frozen=True)
class OrbitBounds:
    """The bounds of lemma 6.1, for ‖x‖ ≤ r*. There ‖E(x)‖ ≤ E0 + E1 ‖x‖."""

    bounds: Bounds
    E0: arb
    E1: arb
    kappa: arb


def zero_orbit(system: System, space: Space) -> Orbit:
    """γ = 0 solves a linear system."""
    gamma = [space.constant(0)] * system.n
    return Orbit(Evaluation(system, gamma).forced_kappa(), gamma, arb(0), arb(0), [])


def prove_orbit(system: System, claim: OrbitClaim) -> Orbit:
    """Conditions O1 to O7."""
    return conclude_orbit(system, claim, orbit_bounds(system, claim))


def conclude_orbit(system: System, claim: OrbitClaim, computed: OrbitBounds) -> Orbit:
    r, kappa = claim.radius, computed.kappa
    inequalities = [*require_claims("O2", computed.bounds, claim.bounds), require_less("O3", "r", r, claim.r_star)]
    inequalities.append(require_negative("O4", claim.bounds, r))
    distance = matrix_norm(claim.frame.V) * r
    gamma = [component.widened(distance) for component in claim.gamma]
    if not system.forced:
        kappa += plus_minus(r)
        require("O5", kappa > 0, "the period is not positive")
        present = [j // 2 for f in gamma for j in f.doubled_indices if j and f.coefficient(j).abs_lower() > f.error]
        require("O6", len(present) > 0, "the solution may be an equilibrium")
        require("O7", gcd(*present) == 1, "the solution may run through a shorter orbit several times")
    return Orbit(kappa, gamma, distance, computed.E0 + computed.E1 * r, inequalities)


def orbit_bounds(system: System, claim: OrbitClaim) -> OrbitBounds:
    """Y, Z1 and Z2 (lemmas 6.1 and 7.1). Of the claim's bounds this reads only r*."""
    frame, r_star, space = claim.frame, claim.r_star, claim.gamma[0].space
    _require_shape(system, claim)
    V_norm, V_inverse_norm = matrix_norm(frame.V), frame.inverse_norm
    centre = Evaluation(system, claim.gamma)
    ball = Evaluation(system, [f.widened(V_norm * r_star).within(claim.ball_space) for f in claim.gamma])
    kappa = centre.forced_kappa() if claim.kappa is None else claim.kappa
    kappa_ball = kappa if system.forced else kappa + plus_minus(r_star)
    g, g_ball = centre.field(), ball.field()

    residual = [space.combine([(1, claim.gamma[i].derivative()), (-kappa, g[i])]) for i in range(system.n)]
    G0 = V_inverse_norm * largest(component.norm for component in residual)
    E0 = V_inverse_norm * matrix_norm(frame.residual(scaled(kappa, centre.jacobian())))
    E_change = V_inverse_norm * matrix_diameter(scaled(kappa_ball, ball.jacobian())) * V_norm
    C1, at_centre, change = _inverse_bound(system, frame), E0, E_change
    if not system.forced:
        b = [space.combine([(1, g[i]), (-1, frame.V[i][0])]) for i in range(system.n)]
        at_centre += V_inverse_norm * largest(component.norm for component in b)
        change += V_inverse_norm * matrix_diameter([component] for component in g_ball)
    if system.hamiltonian:
        half = system.n // 2
        gradient = [space.combine([(-1, entry)]) for entry in g[half:]] + g[:half]
        row = [space.dot(zip(gradient, column, strict=True)) for column in zip(*frame.V, strict=True)]
        q, c = row[1].coefficient(0), frame.B[0, 1]
        require("O1", q != 0, "the energy does not change along the frame's second column")
        row[1] = row[1].plus(-q)
        G0 = G0.max((centre.periodic(system.energy).mean() - centre.periodic(system.level).mean()).abs_upper())
        C1 += (1 + abs(c)) / abs(q)
        at_centre += matrix_norm([row])
        change += matrix_diameter([g_ball]) * V_norm
    return OrbitBounds(Bounds(C1 * G0, C1 * at_centre, C1 * change / r_star), E0, E_change / r_star, kappa)


def _require_shape(system: System, claim: OrbitClaim) -> None:
    """Condition O1."""
    require("O1", all(component.sign == 1 for component in claim.gamma), "the orbit is not periodic")
    require("O3", claim.r_star > 0, "r* is not positive")
    if not system.forced:
        first = claim.frame.blocks[0]
        wanted = arb_mat([[0, first.entries()[1 % first.nrows()]], [0, 0]]) if system.hamiltonian else arb_mat([[0]])
        as_prescribed = first.nrows() == wanted.nrows() and first == wanted and claim.frame.signs[0] == 1
        require("O1", as_prescribed, "the first block is not that of the flow direction")


def _inverse_bound(system: System, frame: Frame) -> arb:
    """C1, apart from the energy equation's share. The mean of an autonomous system's first block is special."""
    return largest(
        block.nrows() * resolvent_bound(block, frame.signs[indices.start], indices.start == 0 and not system.forced)
        for block, indices in zip(frame.blocks, frame.ranges, strict=True)
    )

"""The Floquet normal form: the bounds that every method shares (docs/mathematics.md, section 8)."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import product

from flint import acb, acb_mat, arb, arb_mat

from checker.conditions import Inequality, require
from checker.language.system import System
from checker.numbers.balls import norm
from checker.numbers.series import norms, scaled
from checker.proof.chart import Chart
from checker.proof.evaluation import Evaluation
from checker.proof.radii import Bounds, require_claims, require_negative


@dataclass(frozen=True)
class Eigenspace:
    """`multiplicity` exponents, their multipliers, and a basis of their invariant subspace in B's coordinates.

    Where `separated` is False, the proof bounds these multipliers together and gives them no part of B.
    """

    multiplicity: int
    exponent: acb
    multiplier: acb
    kind: str
    orientable: bool | None
    basis: acb_mat = field(repr=False)
    separated: bool = True


@dataclass(frozen=True)
class NormalForm:
    """A proved fundamental matrix U(t/κ) exp(B t/unit), where U is real, invertible and of period 4π.

    If `signs` is given, U(θ + 2π) = U(θ) diag(signs), and B commutes with that diagonal matrix. Columns of sign 0
    only span an invariant subspace, which `rest` describes.
    """

    U: Callable[[arb], arb_mat]
    B: arb_mat
    unit: arb
    signs: list[int] | None
    inequalities: list[Inequality]
    rest: tuple[Eigenspace, ...] = ()


def normal_form_bounds(C2: arb, epsilon: arb) -> Bounds:
    """Lemma 8.1, from bounds on the inverse of the left side and on E."""
    return Bounds(C2 * epsilon, C2 * epsilon, 2 * C2)


def require_normal_form(computed: Bounds, claimed: Bounds, radius: arb) -> list[Inequality]:
    """Conditions N2 and N3."""
    return [*require_claims("N2", computed, claimed), require_negative("N3", claimed, radius)]


def commutator(left: arb_mat, right: arb_mat) -> arb_mat:
    """The matrix of X ↦ left X - X right, with X read row by row."""
    places = list(product(range(left.nrows()), range(right.nrows())))
    return arb_mat([[left[i, a] * int(j == b) - right[b, j] * int(i == a) for a, b in places] for i, j in places])


def linear_epsilon(system: System, chart: Chart) -> arb:
    """Bound ‖E‖ for a linear system, and for every matrix within its uncertainty (condition N1)."""
    n, space, inward = system.n, chart.V[0][0].space, chart.inward
    at_zero = Evaluation(system, [space.constant(0)] * n)
    kappa = at_zero.speed()
    residual = norms(chart.residual(scaled(kappa, at_zero.jacobian())))
    if system.statement.uncertainty:
        require("N1", space.decay == 0, "an uncertain matrix has no bound in a weighted norm")
        epsilon, s = system.statement.uncertainty
        residual += arb_mat(n, n, [kappa.norm * epsilon * (1 + 2 * arb(s).zeta())] * n**2) * chart.outward
    return norm(inward * residual)

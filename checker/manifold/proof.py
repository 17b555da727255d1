"""A manifold exists near the stored one (docs/manifold.md, sections 4 and 5)."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from flint import arb, arb_mat, ctx, fmpz

from checker.bivariate.series import Bivariate, bivariate
from checker.conditions import Inequality, require, require_less
from checker.manifold.bundle import Bundle, is_whole
from checker.manifold.claim import ManifoldClaim, manifold_cost, read_claims
from checker.manifold.frame import resolvent_bounds
from checker.numbers.balls import largest, norm, total
from checker.numbers.series import Series, norms, scaled
from checker.proof.evaluation import Evaluation
from checker.proof.radii import Bounds, require_negative
from checker.reading.cost import enforce_estimate
from checker.reading.reader import Reader
from checker.theorem import Theorem


@dataclass(frozen=True)
class Manifold:
    """Theorem K.5 for the spectrum's entry `index`. The balls `K` hold K(θ, u) - winding·θ."""

    index: int
    kind: str
    sign: int
    whole: bool
    error: arb  # from K̄ to K
    K: list[Bivariate] = field(repr=False)
    inequalities: list[Inequality] = field(repr=False)
    scale: arb = field(repr=False)
    bundle: Bundle = field(repr=False)
    theorem: Theorem = field(repr=False)  # of the orbit alone

    @property
    def orders(self) -> list[list[Series]]:
        """K̄, order by order, as series in θ."""
        zero = {sign: Series(self.K[0].space.plain, [fmpz(0)] * size, 0, arb(0)) for sign, size in ((1, 1), (-1, 2))}
        count = max(len(f.orders) for f in self.K)
        return [[f.orders[m] if m < len(f.orders) else zero[self.sign**m] for f in self.K] for m in range(count)]

    @cached_property
    def size(self) -> arb:
        """About the first order's greatest length, as a share of the orbit's diameter. It is no part of the theorem."""
        from checker.manifold.size import unit_size

        return abs(self.scale) * unit_size(self.theorem, self.bundle)

    def at(self, t: arb, u: arb) -> list[arb]:
        """Enclose K at each time in the first ball, and each u of [-1, 1] in the second."""
        if not (t.is_finite() and u.is_finite()) or abs(u) > 1:
            raise ValueError("the manifold is proved only for finite t and -1 <= u <= 1")
        theta, winding = t / self.theorem.orbit.kappa, self.theorem.certificate.system.winding
        return [f.value(theta, u) + turns * theta for f, turns in zip(self.K, winding, strict=True)]


def with_manifolds(theorem: Theorem, reader: Reader, file_bytes: int) -> Theorem:
    """The orbit's theorem with the manifolds that the reader holds, all of them proved."""
    claims = read_claims(theorem, reader)
    costs = [manifold_cost(theorem.certificate.system, claim) for claim in claims]
    work, memory = zip(theorem.certificate.cost(), *costs, strict=True)
    enforce_estimate(total(work), sum(memory), file_bytes, reader.limits)
    manifolds = tuple(prove_manifold(theorem, claim) for claim in claims)
    inequalities = [row for manifold in manifolds for row in manifold.inequalities]
    return replace(theorem, manifolds=manifolds, inequalities=theorem.inequalities + inequalities)


def prove_manifold(theorem: Theorem, claim: ManifoldClaim) -> Manifold:
    """Conditions K1 to K6."""
    bundle, index, where = claim.bundle, claim.bundle.index, f" of K[{claim.bundle.index}]"
    with ctx.workprec(claim.precision(theorem)):
        require("K6", claim.radius > 0, f"the radius{where} is not positive")
        start, C1 = first_ball(theorem, claim), inverse_bound(claim)
        K = [bivariate(f) for f in claim.frame.around(start, claim.radius)]
        inequalities = [
            require_less("K5", f"Y{where}", C1 * residual_bound(theorem, claim, start), claim.Y),
            require_less("K5", f"Z1{where}", C1 * defect_bound(theorem, claim, K), claim.Z1),
            require_negative("K6", Bounds(claim.Y, claim.Z1, arb(0)), claim.radius, where),
        ]
        error, kind = largest(f.error for f in K).upper(), theorem.spectrum[index].kind
    whole = is_whole(theorem, index)
    return Manifold(index, kind, bundle.sign, whole, error, K, inequalities, claim.scale, bundle, theorem)


def first_ball(theorem: Theorem, claim: ManifoldClaim) -> list[Series]:
    """Balls about K̄ that hold K°, whose orders 0 and 1 are the true γ and cv (conditions K1 and K2)."""
    require("K1", claim.scale != 0, "the scale is 0")
    require("K2", all(f.sign == 1 for f in claim.K), "the manifold's order 0 is not periodic")
    space = theorem.certificate.space
    return [
        f.widened(
            space.combine([(1, gamma), (-1, f.orders[0])]).norm
            + space.combine([(claim.scale, v), (-1, f.orders[1])]).norm
        )
        for f, gamma, v in zip(claim.K, theorem.orbit.gamma, claim.bundle.v, strict=True)
    ]


def inverse_bound(claim: ManifoldClaim) -> arb:
    """C1 (conditions K2 to K4)."""
    claim.frame.require_signs()
    return claim.frame.inverse_bound(resolvent_bounds(claim.frame.base, claim.bundle.rate, claim.bundle.sign))


def residual_bound(theorem: Theorem, claim: ManifoldClaim, start: list[Series]) -> arb:
    """‖G(0)‖. Its orders 0 and 1 vanish, and above them K° and K̄ have the same derivative (lemma K.4)."""
    space, g = start[0].space, Evaluation(theorem.certificate.system, start).field()
    residuals = [
        bivariate(space.combine([(1, f.derivative()), (-theorem.orbit.kappa, value)]))
        for f, value in zip(claim.K, g, strict=True)
    ]
    higher = [[total(order.size for order in f.orders[2:]) + f.error] for f in residuals]
    return norm(claim.frame.inward * arb_mat(higher))


def defect_bound(theorem: Theorem, claim: ManifoldClaim, K: list[Bivariate]) -> arb:
    """‖E‖ for every manifold in these balls (lemma K.4)."""
    frame, space = claim.frame, claim.frame.V[0][0].space
    jacobian = Evaluation(theorem.certificate.system, [f.within(space) for f in K]).jacobian()
    A = scaled(space.constant(theorem.orbit.kappa).within(space), jacobian)
    return norm(frame.inward * norms(frame.residual(A)))

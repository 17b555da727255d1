"""The claim for one manifold of one size. The checker's own code computes each bound that is claimed."""

from dataclasses import dataclass, replace
from math import ceil, log2

from flint import arb, ctx, fmpz

from checker.bivariate.series import bivariate
from checker.conditions import NotProved
from checker.manifold.bundle import Bundle
from checker.manifold.claim import ManifoldClaim
from checker.manifold.frame import FlowSpace, FollowingFrame, resolvent_bounds
from checker.manifold.proof import defect_bound, first_ball, residual_bound
from checker.manifold.size import unit_size
from checker.numbers.balls import largest, norm
from checker.numbers.series import Series, matrix_norm
from prover.claims.slack import above
from prover.frame.fourier import top_of
from prover.frame.iterate import rounded
from prover.frame.newton import guard_bits
from prover.manifold.following import Following, following_frame
from prover.manifold.orders import Decay, Orders
from prover.manifold.setting import Setting, logarithm
from prover.progress import Progress

# The bound on |K - K̄| that is delivered, times the orbit's diameter if that is below 1.
ERROR = 5e-13
_ATTEMPTS = 4


class TooLarge(Exception):
    """This size is out of reach. `decay` is None if that is not for want of orders."""

    def __init__(self, reason: str, decay: Decay | None = None) -> None:
        super().__init__(reason)
        self.decay = decay


class NeedsDigits(Exception):
    """The orbit and its bundle must first be proved to so many more digits."""

    def __init__(self, digits: int) -> None:
        super().__init__(digits)
        self.digits = digits


@dataclass(frozen=True)
class Effort:
    """`amplification` is a guess of log2 C1‖P‖‖V‖, which is known only at the end. The others answer shortfalls."""

    amplification: int
    extra_bits: int = 0
    frame_bits: int = 0
    room: float = 1.0


def manifold_claim(
    setting: Setting, bundle: Bundle, size: float, most_orders: int, progress: Progress
) -> ManifoldClaim:
    """Raises TooLarge or NeedsDigits."""
    scale = rounded(size / unit_size(setting.theorem, bundle), 30)
    resolvents = resolvent_bounds(setting.frame, bundle.rate, bundle.sign)
    effort = Effort(setting.condition + ceil(logarithm(norm(resolvents))) + 5)
    goal = log2(ERROR) + min(0.0, logarithm(setting.diameter))
    for _ in range(_ATTEMPTS):
        orders = _orders(setting, bundle, scale, goal, effort, most_orders, progress)
        following = following_frame(orders, effort.amplification + effort.frame_bits, progress)
        progress(f"computing the bounds, with {len(orders.sizes) - 1} orders")
        claim = _unbounded_claim(orders, scale, following, effort)
        with ctx.workprec(claim.precision(setting.theorem)):
            try:
                found = _bounded(setting, claim, claim.frame.inverse_bound(resolvents), goal, effort)
            except NotProved as error:
                if error.condition != "V2":
                    raise TooLarge(f"on so large a manifold, {error.args[1]}".replace(" along the orbit", "")) from None
                found = replace(effort, frame_bits=effort.frame_bits + 10, room=effort.room * 1.2)
        if isinstance(found, ManifoldClaim):
            return found
        effort = found
    raise TooLarge("its proof does not close, even with extra digits")


def _orders(
    setting: Setting, bundle: Bundle, scale: arb, goal: float, effort: Effort, most: int, progress: Progress
) -> Orders:
    """K̄ with a residual so small that the error meets the goal, and the field is nearly linear within it."""
    theorem, length = setting.theorem, logarithm(setting.diameter)
    error = min(goal, length - setting.steepness - effort.amplification - 4)
    residual = error - effort.amplification - effort.extra_bits - 2
    rounding = 2 * max(len(f.h) for f in [*theorem.orbit.gamma, *bundle.v]).bit_length() + 4
    floor = residual - max(rounding, rounding / 2 + setting.steepness + 4)
    uncertain = [f.error for f in theorem.orbit.gamma] + [scale * f.error for f in bundle.v]
    uncertain += [setting.diameter * ball.rad() for ball in (bundle.rate, theorem.orbit.kappa / setting.kappa)]
    if (missing := logarithm(largest(uncertain)) - (residual - setting.steepness - 6)) > 0:
        raise NeedsDigits(ceil((missing + 8) * 0.302))
    bits = max(top_of(theorem.orbit.gamma), ceil(length)) - int(floor)
    with ctx.workprec(max(theorem.precision, bits + 2 * setting.condition + 64)):
        frame_bits = effort.amplification + effort.frame_bits + 20 + int(setting.steepness)
        orders = Orders(setting, bundle, scale, bits, frame_bits, residual - setting.steepness - 2)
        while not orders.complete:
            m = len(orders.sizes)
            if m > max(9, most // 5) and (m > most or orders.decay().orders_needed > most * (2 - m / most)):
                raise TooLarge("its series converges too slowly, or not at all", orders.decay())
            progress(f"computing order {m}")
            orders.add_order()
    return orders


def _unbounded_claim(orders: Orders, scale: arb, following: Following, effort: Effort) -> ManifoldClaim:
    """The series, in arithmetics that resolve every part of the field."""
    setting, bundle = orders.setting, orders.bundle
    system = setting.theorem.certificate.system

    def space(bits: int, resolved: int, stored: list[list[Series]]) -> FlowSpace:
        degree, harmonics = (int(effort.room * amount) + 1 for amount in orders.expansion.extent(resolved))
        degree = max(degree, *(len(entry) - 1 for entry in stored))
        harmonics = max(harmonics, *(len(f.h) // 2 for entry in stored for f in entry))
        bits = max(bits, *(top_of(entry) - _lowest(entry) for entry in stored))
        return FlowSpace(bits + guard_bits(system, bits) - 16, harmonics, 0, degree, bundle.sign, rate=bundle.rate)

    last = max(m for m, size in enumerate(orders.sizes) if m == 1 or size > orders.negligible - 4)
    K = [entry[: last + 1] for entry in orders.K]
    fine = space(orders.bits + 4, orders.bits - 4, K)
    bits = orders.frame_bits
    coarse = space(
        bits, bits - 4, [*(entry for row in following.V + following.P for entry in row), *following.N.values()]
    )
    V, P = ([[_joined(coarse, entry) for entry in row] for row in matrix] for matrix in (following.V, following.P))
    N: dict[tuple[int, int], Series] = {place: _joined(coarse, entry) for place, entry in following.N.items()}
    frame = FollowingFrame(V, P, N, setting.frame)
    return ManifoldClaim(
        bundle, scale, [bivariate(_joined(fine, entry, 2)) for entry in K], frame, arb(0), arb(0), arb(0)
    )


def _lowest(orders: list[Series]) -> int:
    return min((f.exponent for f in orders if f.bits), default=0)


def _joined(space: FlowSpace, orders: list[Series], least: int = 1) -> Series:
    """The same exact orders with one exponent."""
    exponent, count = _lowest(orders), max([least, *(m + 1 for m, f in enumerate(orders) if f.bits)])
    rows = [[fmpz(value) << max(0, f.exponent - exponent) for value in f.h] for f in orders[:count]]
    return space.exact(rows, exponent)


def _bounded(setting: Setting, claim: ManifoldClaim, C1: arb, goal: float, effort: Effort) -> ManifoldClaim | Effort:
    """The claim with its bounds, or else the effort that they call for."""
    theorem, frame = setting.theorem, claim.frame
    amplification = ceil(logarithm(C1 * norm(frame.inward) * matrix_norm(frame.V)))
    wiser = replace(effort, amplification=max(effort.amplification, amplification + 1))
    gained = wiser.amplification - effort.amplification
    start = first_ball(theorem, claim)
    Y = above(C1 * residual_bound(theorem, claim, start))
    radius = above(4 * Y, 1.02)  # enough for any Z1 up to 3/4
    K = [bivariate(f) for f in frame.around(start, radius)]
    allowed = min(goal, logarithm(setting.diameter) - setting.steepness - amplification + 4)
    if (short := logarithm(largest(f.error for f in K)) - allowed) > 0:
        more = max(0, min(ceil(short), 40) + 3 - gained)
        return replace(wiser, extra_bits=effort.extra_bits + more, room=effort.room * (1.25 if more else 1))
    Z1 = C1 * defect_bound(theorem, claim, K)
    if not 8 * Z1 < 5:
        more = max(0, min(ceil(logarithm(Z1)), 40) + 5 - gained) if Z1.is_finite() else 20
        return Effort(wiser.amplification, effort.extra_bits + more, effort.frame_bits + more, effort.room * 1.2)
    return replace(claim, Y=Y, Z1=above(Z1 + (1 - Z1) / 8, 1), radius=radius)

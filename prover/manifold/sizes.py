"""A large size that is cheap, and what to say of one that is out of reach."""

from decimal import ROUND_DOWN, Context

from checker.manifold.bundle import Bundle
from checker.manifold.claim import ManifoldClaim
from checker.reading.cost import chart_cost, evaluation_cost
from prover.manifold.claims import TooLarge, manifold_claim
from prover.manifold.setting import Setting
from prover.progress import Progress

_LARGEST_DEFAULT = 0.5
_CHEAP_ORDERS, _FEWEST_ORDERS = 56, 14
# The work of one order, in the units of checker/reading/cost.py, up to which _CHEAP_ORDERS take a few seconds.
_CHEAP_WORK = 5e6
# A size that the user asks for may take this many times the orders, which is some fifteen times the work.
_STRETCH, _FEWEST_ASKED = 3, 60
_TRIALS = 8


class OutOfReach(Exception):
    """The size that was asked for does not prove. `size` does, if there is one."""

    def __init__(self, reason: str, size: float | None) -> None:
        super().__init__(reason)
        self.size = size


def sized_claim(setting: Setting, bundle: Bundle, size: float | None, progress: Progress) -> ManifoldClaim:
    """Of this size, or else of a cheap one. A size is recommended only once it has been proved."""
    orders = _cheap_orders(setting)
    if size is None:
        return _shrunk(setting, bundle, _LARGEST_DEFAULT, orders, progress)[1]
    try:
        return manifold_claim(setting, bundle, size, max(_STRETCH * orders, _FEWEST_ASKED), progress)
    except TooLarge as failure:
        progress(f"the size {size:g} is out of reach; looking for one that proves")
        roomy = orders * 3 // 2
        smaller, _ = _shrunk(setting, bundle, _smaller(size, failure, roomy), roomy, progress)
        raise OutOfReach(f"the size {size:g} is out of reach, as {failure}", smaller) from None


def _cheap_orders(setting: Setting) -> int:
    """The work grows like the orders to the power 5/2: there are orders² products, of series that lengthen."""
    certificate, frame = setting.theorem.certificate, setting.frame
    work = evaluation_cost(certificate.system, certificate.space)[0]
    work += chart_cost(certificate.system, certificate.space, frame.P[0][0].space, frame.ranges)[0]
    return max(_FEWEST_ORDERS, int(_CHEAP_ORDERS * min(1, _CHEAP_WORK / work) ** 0.4))


def _shrunk(
    setting: Setting, bundle: Bundle, size: float, orders: int, progress: Progress
) -> tuple[float, ManifoldClaim]:
    """The first size, from this one down, that proves with about so many orders."""
    for trial in range(_TRIALS):
        try:
            return size, manifold_claim(setting, bundle, size, orders + orders // 4 * (trial > 0), progress)
        except TooLarge as failure:
            reason, size = f"even at the size {size:g}, {failure}", _smaller(size, failure, orders)
    raise OutOfReach(reason, None)


def _smaller(size: float, failure: TooLarge, orders: int) -> float:
    """With two digits, so that a user can type it."""
    factor = min(0.9, failure.decay.shrink(orders)) if failure.decay else min(0.5, _LARGEST_DEFAULT / size)
    return float(Context(2, ROUND_DOWN).create_decimal(size * factor * (1 + 1e-9)))

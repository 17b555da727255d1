"""Proving from two theorems that their orbits differ."""

from flint import arb, ctx

from checker import Theorem
from prover.publish.solution import Solution

_FIRST_PIECES = 32
_MOST_HALVINGS = 40
_MOST_BOXES = 5000


def point_is_off(first: Theorem, second: Theorem) -> bool:
    """Whether γ(0) of the first orbit is proved to be no point of the second. This tells mirror images apart.

    Boxes that hold the second orbit over one period are halved until none can hold the point. An angle in which
    that orbit winds is compared modulo 2π, so one period stands for all time.
    """
    solution, winding = Solution(second), second.certificate.system.winding
    with ctx.workprec(second.precision):
        step = second.period.upper() / _FIRST_PIECES
        pieces = [(k * step, (k + 1) * step, 0) for k in range(_FIRST_PIECES)]
        for _ in range(_MOST_BOXES):
            if not pieces:
                return True
            start, end, halvings = pieces.pop()
            if any(map(_apart, first.point, solution.gamma(start, until=end), winding)):
                continue
            if halvings == _MOST_HALVINGS:
                return False
            middle = ((start + end) / 2).mid()
            pieces += [(start, middle, halvings + 1), (middle, end, halvings + 1)]
    return False


def _apart(a: arb, b: arb, turns: int) -> bool:
    if not (a.is_finite() and b.is_finite()):
        return False
    return not ((a - b) / (2 * arb.pi())).contains_integer() if turns else not a.overlaps(b)

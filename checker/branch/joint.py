"""Where two segments meet, their solutions are one orbit (docs/branch.md, lemma 4)."""

from dataclasses import replace

from flint import arb

from checker.bivariate.series import bivariate
from checker.branch.parameter import coefficient_at
from checker.branch.segment import SegmentOrbit, require_least_period
from checker.conditions import Inequality, require_less
from checker.language.system import System
from checker.numbers.balls import norm
from checker.numbers.series import column, norms
from checker.proof.radii import require_negative


def prove_joint(system: System, left: SegmentOrbit, right: SegmentOrbit) -> list[Inequality]:
    """Condition B2, for two proved segments. The left one's solution is measured in the right one's frame."""
    end, start = arb(1), arb(-1)
    solution = [bivariate(f).where(end) for f in left.frame.around(left.gamma, left.radius)]
    centre = [bivariate(f).where(start) for f in right.gamma]
    gap = [b.space.combine([(1, a), (-1, b)]) for a, b in zip(solution, centre, strict=True)]
    rho = norm(right.frame.inward * norms(column(gap)))
    if left.kappa and right.kappa:
        rho = rho.max(abs(coefficient_at(left.kappa, end) - coefficient_at(right.kappa, start)) + left.radius)
    bounds = replace(right.bounds, Y=right.bounds.Y + rho)
    R = (2 * bounds.Y / (1 - bounds.Z1)).max(right.radius).upper()
    inside = require_less("B2", "R at a joint", R, right.r_star)
    contracts = require_negative("B2", bounds, R, " at a joint")
    require_least_period(system, right, start, R)
    return [inside, contracts]

"""Claims weaker than what was computed, so that they survive a checker that rounds or evaluates in another order."""

from flint import arb, ctx

from checker.proof.radii import Bounds

SLACK_BITS = 10
SLACK = 2**SLACK_BITS


class TooCoarse(Exception):
    """The radii polynomial has no negative value: the approximation needs more digits."""

    def __init__(self, cause: str = "a bound is not finite") -> None:
        super().__init__(cause)


def above(value: arb, factor: float = 2) -> arb:
    """A short exact number above factor·value, and positive."""
    if not value.is_finite():
        raise TooCoarse
    floor = arb((1, -ctx.prec))
    with ctx.workprec(12):
        return ((value.abs_upper() + floor) * factor).upper()


def claimed(computed: Bounds, slack: float = SLACK) -> Bounds:
    """`slack` times each bound, or as large a factor as leaves the radii polynomial a negative value.

    Z1 must stay well below 1, so it gives up at most an eighth of its distance."""
    Z1 = above(computed.Z1, slack)
    if computed.Z1 < 1 and not Z1 < computed.Z1 + (1 - computed.Z1) / 8:
        Z1 = above(computed.Z1 + (1 - computed.Z1) / 8, 1)
    while True:
        bounds = Bounds(above(computed.Y, slack), Z1, above(computed.Z2, slack))
        if slack <= 2 or 8 * bounds.Y * bounds.Z2 < (1 - Z1) * (1 - Z1):
            return bounds
        slack = max(2, slack / 2)


def negative_interval(bounds: Bounds) -> tuple[arb, arb]:
    """Two exact radii just inside the roots of the radii polynomial."""
    slope = 1 - bounds.Z1
    discriminant = slope * slope - 4 * bounds.Y * bounds.Z2
    if not (slope > 0 and discriminant > slope * slope / 16):
        raise TooCoarse(f"the radii polynomial is nowhere negative ({figures(bounds)})")
    wide = slope + discriminant.sqrt()
    return above(2 * bounds.Y / wide, 1.02), above(wide / (2 * bounds.Z2), 0.98)


def figures(bounds: Bounds) -> str:
    return ", ".join(f"{name} = {value.mid().str(2, radius=False)}" for name, value in vars(bounds).items())

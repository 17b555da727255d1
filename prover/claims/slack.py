"""Claims a little weaker than what was computed, so that they survive a library that rounds differently."""

from flint import arb, ctx

from checker.proof.radii import Bounds


class TooCoarse(Exception):
    """The radii polynomial has no negative value: the approximation needs more digits."""


def above(value: arb, factor: float = 2) -> arb:
    """A short exact number above factor·value, and positive."""
    if not value.is_finite():
        raise TooCoarse
    floor = arb((1, -ctx.prec))
    with ctx.workprec(12):
        return (value.abs_upper() * factor + floor).upper()


def claimed(computed: Bounds) -> Bounds:
    """Twice each bound, except that Z1 must stay well below 1: it gives up at most an eighth of its distance."""
    Z1 = above(computed.Z1)
    if computed.Z1 < 1 and not Z1 < computed.Z1 + (1 - computed.Z1) / 8:
        Z1 = above(computed.Z1 + (1 - computed.Z1) / 8, 1)
    return Bounds(above(computed.Y), Z1, above(computed.Z2))


def negative_interval(bounds: Bounds) -> tuple[arb, arb]:
    """Two exact radii just inside the roots of the radii polynomial."""
    slope = 1 - bounds.Z1
    discriminant = slope * slope - 4 * bounds.Y * bounds.Z2
    if not (slope > 0 and discriminant > slope * slope / 16):
        raise TooCoarse
    wide = slope + discriminant.sqrt()
    return above(2 * bounds.Y / wide, 1.02), above(wide / (2 * bounds.Z2), 0.98)

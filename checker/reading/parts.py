"""The parts of a certificate that every method reads alike (docs/format.md)."""

from dataclasses import replace

from flint import arb

from checker.numbers.series import Space
from checker.proof.radii import Bounds
from checker.reading.reader import Reader

Fields = dict[str, Reader]


def read_space(fields: Fields, decay: int) -> Space:
    return Space(fields["precision"].integer(16, "precision"), fields["harmonics"].integer(1, "harmonics"), decay)


def read_bounds(fields: Fields) -> Bounds:
    return Bounds(fields["Y"].number(), fields["Z1"].number(), fields["Z2"].number())


def read_orbit_bounds(step: Fields, space: Space) -> tuple[Bounds, arb, Space, arb]:
    """The claimed bounds, r*, the space for the ball of that radius, and the radius."""
    fields = step["bounds"].fields("Y Z1 Z2 r_star precision")
    ball_space = replace(space, precision=min(fields["precision"].integer(16, "precision"), space.precision))
    return read_bounds(fields), fields["r_star"].number(), ball_space, step["radius"].number()

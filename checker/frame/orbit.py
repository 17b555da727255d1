"""The orbit by the frame method (docs/mathematics.md, section 6)."""

from dataclasses import dataclass
from math import gcd

from flint import arb

from checker.conditions import require
from checker.frame.frame import Frame, resolvent_bound
from checker.language.system import System
from checker.numbers.balls import largest
from checker.numbers.series import Series, Space
from checker.proof.orbit import (
    Orbit,
    OrbitBounds,
    OrbitClaim,
    Piece,
    enclose_orbit,
    orbit_bounds,
    require_first_block,
)
from checker.proof.radii import Bounds


@dataclass(frozen=True)
class FrameOrbit(OrbitClaim):
    kappa: arb | None  # None where the system states its period
    gamma: list[Series]
    frame: Frame
    bounds: Bounds
    r_star: arb
    ball_space: Space
    radius: arb

    def pieces(self) -> list[Piece]:
        kappa = None if self.kappa is None else self.gamma[0].space.constant(self.kappa)
        return [Piece(self.frame, self.gamma, kappa, self.ball_space)]

    def inverse_bound(self, system: System) -> arb:
        """The means of a block of trivial multipliers are not inverted here."""
        blocks = self.frame.signed_blocks
        require("O1", all(component.sign == 1 for component in self.gamma), "the orbit is not periodic")
        if system.trivial:
            require_first_block(system, *blocks[0])
        return largest(
            block.nrows() * resolvent_bound(block, sign, p == 0 and system.trivial > 0)
            for p, (block, sign) in enumerate(blocks)
        )

    def mean(self, values: list[Series]) -> Series:
        return values[0].space.constant(values[0].mean())


def prove_orbit(system: System, claim: FrameOrbit) -> Orbit:
    """Conditions O1 to O7."""
    return conclude_orbit(system, claim, orbit_bounds(system, claim))


def conclude_orbit(system: System, claim: FrameOrbit, computed: OrbitBounds) -> Orbit:
    orbit = enclose_orbit(system, claim, computed)
    if not system.forced:
        repeats = gcd(*system.winding)
        for f in orbit.gamma:
            for j in sorted(f.doubled_indices, key=abs):
                if repeats != 1 and f.coefficient(j).abs_lower() > f.error:
                    repeats = gcd(repeats, j // 2)
        require("O6", repeats != 0, "the solution may be an equilibrium")
        require("O7", repeats == 1, "the solution may run through a shorter orbit several times")
    return orbit

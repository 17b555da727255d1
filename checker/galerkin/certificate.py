"""A certificate of the galerkin method. Its orbit is proved by the frame method (docs/format.md)."""

from dataclasses import dataclass

from flint import arb

from checker.frame.certificate import frame_cost, read_frame, read_orbit
from checker.frame.orbit import FrameOrbit, prove_orbit
from checker.galerkin.bounds import prove_by_galerkin
from checker.galerkin.truncation import GalerkinClaim
from checker.language.system import System
from checker.numbers.series import Space
from checker.proof.floquet import NormalForm
from checker.proof.orbit import Orbit, zero_orbit
from checker.proof.radii import Bounds
from checker.reading.certificate import Certificate, EigenClaim
from checker.reading.parts import Fields


@dataclass(frozen=True)
class GalerkinCertificate(Certificate):
    method = "galerkin"
    orbit: FrameOrbit | None
    floquet: GalerkinClaim

    def cost(self) -> tuple[arb, int]:
        n, space, claim = self.system.n, self.space, self.floquet
        work, memory = frame_cost(self.system, space, self.orbit, self.orbit.frame if self.orbit else None)
        side, width, rows = len(claim.x), 2 * n**2, claim.M + 2 * space.harmonics
        entries = rows * (side * n + n * space.harmonics) + claim.M * width**3 // 16
        work += (entries * 64 + len(claim.bounds) * 2000 + side**3 // 32) * (1 + space.precision // 256) ** 2
        return work, memory + 1000 * side**2

    def prove(self) -> tuple[Orbit, NormalForm]:
        orbit = prove_orbit(self.system, self.orbit) if self.orbit else zero_orbit(self.system, self.space)
        return orbit, prove_by_galerkin(self.system, orbit, self.floquet)


def read(system: System, space: Space, orbit: Fields, floquet: Fields, enclosures: list[EigenClaim]) -> Certificate:
    claim, orbit_claim = _claim(floquet, system.n, space), None
    if not system.linear:
        frame = read_frame(orbit["A_m"].fields("V B P precision harmonics"), system.n, space)
        orbit_claim = read_orbit(orbit, system, space, frame)
    return GalerkinCertificate(system, space, orbit_claim, claim, enclosures)


def _claim(step: Fields, n: int, space: Space) -> GalerkinClaim:
    x_bar, bounds = step["x_bar"].fields("m step scale x"), step["bounds"].fields("M finite tail largest_radius")
    m, stride = x_bar["m"].integer(1, "harmonics"), 1 + x_bar["step"].choice(1, 2)
    M, scale = bounds["M"].integer(m, "harmonics"), x_bar["scale"].integer(32, "precision")
    side = 2 * n * n * len(range(0, m, stride))
    x_bar["m"].limits.enforce("galerkin_side", side, "the side of A_m")
    x = x_bar["x"].integers(scale + space.precision)
    if len(x) != side or scale > space.precision:
        step["x_bar"].fail(f"{side} numbers, at a scale of at most {space.precision} bits")
    rows = [row.items(2) for row in step["A_m"].items(side)]
    A_m = [(exponent.exponent(), entries.binary(3 * side)) for exponent, entries in rows]
    claims = [*bounds["finite"].items(2 * n * n * len(range(0, M, stride))), bounds["tail"]]
    claimed = [Bounds(*(bound.number() for bound in claim.items(3))) for claim in claims]
    radii = step["radius"].number(), bounds["largest_radius"].number()
    return GalerkinClaim(m, M, stride, scale, x, A_m, claimed, *radii)

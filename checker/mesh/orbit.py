"""The orbit by the mesh method (docs/mesh.md, section 4)."""

from dataclasses import dataclass, replace
from math import gcd

from flint import arb, fmpq, fmpz

from checker.conditions import require
from checker.language.system import System
from checker.mesh.chebyshev import values_near
from checker.mesh.inverse import Rate, periodic_bound
from checker.mesh.mesh import Mesh, require_joined
from checker.numbers.balls import largest, norm, plus_minus, total
from checker.numbers.series import Series, Space
from checker.proof.orbit import Orbit, OrbitBounds, OrbitClaim, Piece, enclose_orbit, require_first_block
from checker.proof.radii import Bounds


@dataclass(frozen=True)
class MeshOrbit(OrbitClaim):
    tau: arb | None  # None where the system states its period
    gamma: list[list[Series]]  # piece by piece
    mesh: Mesh
    bounds: Bounds
    r_star: arb
    ball_space: Space
    radius: arb

    def pieces(self) -> list[Piece]:
        coarse = self.ball_space
        return [
            Piece(
                chart,
                gamma,
                None if self.tau is None else chart.space.constant(self.tau),
                replace(chart.space, precision=coarse.precision, harmonics=coarse.harmonics),
            )
            for chart, gamma in zip(self.mesh.charts, self.gamma, strict=True)
        ]

    def inverse_bound(self, system: System) -> arb:
        """Lemma M.7."""
        mesh, spaces, bounds = self.mesh, [chart.space for chart in self.mesh.charts], []
        for component in zip(*self.gamma, strict=True):
            require_joined(list(component), 1, "the orbit")
        for p, block in enumerate(mesh.blocks):
            if p == 0 and system.trivial:
                require_first_block(system, block.N, block.sign)
                require("O1", not any(b.bits for b in mesh.rate(0)), "the first block has a rate")
                bounds.append((1 + norm(block.N) / 4) / 4 + system.trivial)
            else:
                bounds.append(periodic_bound(Rate.of(spaces, mesh.rate(p)), block.N, block.sign))
        return largest([*bounds, mesh.damped.inverse_bound(mesh) if mesh.damped else arb(0)])

    def mean(self, values: list[Series]) -> Series:
        integrals = (chart.space.integral(f) for chart, f in zip(self.mesh.charts, values, strict=True))
        return values[0].space.constant(total(integrals))

    def enclosures(self) -> list[list[Series]]:
        """γ - winding·θ on each piece, once the radius is proved."""
        return [chart.around(gamma, self.radius) for chart, gamma in zip(self.mesh.charts, self.gamma, strict=True)]


def conclude_orbit(system: System, claim: MeshOrbit, computed: OrbitBounds) -> Orbit:
    """Conditions O2 to O5, M5 and M6."""
    orbit = enclose_orbit(system, claim, computed)
    if not system.forced:
        _require_least_period(claim, gcd(*system.winding))
    return orbit


def _require_least_period(claim: MeshOrbit, winding: int) -> None:
    """Lemma M.8. `winding` is the greatest common divisor of the winding numbers."""
    pieces = list(zip((chart.space for chart in claim.mesh.charts), claim.enclosures(), strict=True))
    start = [f.at(arb(0)) for f in pieces[0][1]]

    def elsewhere(point: list[arb]) -> bool:
        return any(a != b for a, b in zip(point, start, strict=True))

    def box(f: Series) -> arb:
        return f.coefficient(0) + plus_minus(f.norm - abs(f.coefficient(0)))

    def away_at(s: arb) -> bool:
        places = ((space.locate(s), gamma) for space, gamma in pieces)
        return all(elsewhere([values_near(f, *place) for f in gamma]) for place, gamma in places if place)

    most = winding or min((2**space.depth for space, gamma in pieces if elsewhere(list(map(box, gamma)))), default=0)
    require("M5", 0 < most <= 16 * len(pieces), "the solution may be an equilibrium, or come back on every long piece")
    for p in range(2, most + 1):
        if fmpz(p).is_prime() and winding % p == 0:
            require("M6", away_at(arb(fmpq(1, p))), f"the solution may run through a shorter orbit {p} times")

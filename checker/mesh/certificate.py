"""A certificate of the mesh method: how it is read, what it costs, and what proves it (docs/format.md)."""

from dataclasses import dataclass, replace

from flint import arb

from checker.language.system import System
from checker.mesh.chebyshev import Chebyshev, spaces_of
from checker.mesh.floquet import MeshClaim, confined, floquet_bounds, mesh_form
from checker.mesh.mesh import Block, Mesh, MeshChart
from checker.mesh.orbit import MeshOrbit, conclude_orbit
from checker.numbers.balls import norm, total
from checker.numbers.series import Series, SeriesMatrix, Space
from checker.proof.chart import block_ranges
from checker.proof.floquet import Eigenspace, NormalForm, require_normal_form
from checker.proof.orbit import Orbit, orbit_bounds, zero_orbit
from checker.reading.certificate import Certificate, EigenClaim
from checker.reading.cost import chart_cost, evaluation_cost, units
from checker.reading.parts import Fields, read_bounds, read_space
from checker.reading.reader import Reader


@dataclass(frozen=True)
class MeshCertificate(Certificate):
    method = "mesh"
    orbit: MeshOrbit | None
    floquet: MeshClaim

    def cost(self) -> tuple[arb, int]:
        system, space, mesh = self.system, self.space, self.floquet.mesh
        numbers = [entry for block in mesh.blocks for entry in block.N.entries()]
        if self.orbit and self.orbit.tau is not None:
            numbers.append(self.orbit.tau)
        space = replace(space, precision=max(space.precision, *(x.bits() for x in numbers)))  # they multiply series
        sizes, fast = [block.N.nrows() for block in mesh.blocks], len(mesh.charts[0].fast)
        work, memory = evaluation_cost(system, space, waves_are_functions=True)
        products, held = chart_cost(system, space, mesh.charts[0].P[0][0].space, block_ranges([*sizes, fast]))
        # A product is one of integers and not two, and most polynomials are far below the largest degree.
        each = (work + products + (len(sizes) ** 2 + fast**3 + 16 * system.n) * units(space)) // 4
        squarings = 1 + (1 + total(norm(block.N) for block in mesh.blocks)).log() / 4
        exponentials = 1000 * sum(20 + (d * e) ** 3 for d in sizes for e in sizes) * (1 + space.precision // 500) ** 2
        rows = len(mesh.charts) * (len(system.integrals) + 1) * system.n * 4 * units(space)
        return len(mesh.charts) * (each + 200 * len(mesh.charts)) + squarings * exponentials, memory + held + rows

    def prove(self) -> tuple[Orbit, NormalForm]:
        system, claim = self.system, self.floquet
        if any(atom.kind == "cos_wave" for atom in system.algebra.atoms):
            from checker.mesh.periodicity import require_periodic

            require_periodic(system)
        claim.mesh.require_continuous()
        if self.orbit:
            orbit = conclude_orbit(system, self.orbit, orbit_bounds(system, self.orbit))
        else:
            orbit = zero_orbit(system, claim.mesh.charts[0].space)
        inequalities = require_normal_form(floquet_bounds(system, orbit, claim.mesh), claim.bounds, claim.radius)
        return orbit, mesh_form(orbit, claim, inequalities)

    def sharpened(self, space: Eigenspace) -> Eigenspace:
        return replace(space, basis=confined(space.basis, self.floquet.mesh)) if space.separated else space


def read(system: System, space: Space, orbit: Fields, floquet: Fields, enclosures: list[EigenClaim]) -> Certificate:
    mesh = _mesh(floquet, system.n, space)
    claim = MeshClaim(mesh, read_bounds(floquet["bounds"].fields("Y Z1 Z2")), floquet["radius"].number())
    orbit["A_m"].nil()
    return MeshCertificate(system, space, None if system.linear else _orbit(orbit, system, mesh), claim, enclosures)


def _orbit(step: Fields, system: System, mesh: Mesh) -> MeshOrbit:
    step["method"].choice("mesh")
    x_bar = step["x_bar"].fields("gamma tau" if system.free_period else "gamma")
    pieces = zip(x_bar["gamma"].items(len(mesh.charts)), mesh.charts, strict=True)
    gamma = [_vector(item, system.n, chart.space) for item, chart in pieces]
    bounds, space = step["bounds"].fields("Y Z1 Z2 r_star precision harmonics"), mesh.charts[0].space
    ball = read_space(bounds, 0)
    if ball.precision > space.precision or ball.harmonics > space.harmonics:
        step["bounds"].fail("at most the arithmetic's own precision and harmonics")
    tau = x_bar["tau"].number() if system.free_period else None
    return MeshOrbit(tau, gamma, mesh, read_bounds(bounds), bounds["r_star"].number(), ball, step["radius"].number())


def _mesh(step: Fields, n: int, space: Space) -> Mesh:
    x_bar, A_m = step["x_bar"].fields("depths blocks V rates", "fast"), step["A_m"].fields("P precision harmonics")
    depths = [item.integer(0, "depth") for item in x_bar["depths"].items(1, 2**20)]
    x_bar["depths"].limits.enforce("pieces", len(depths), "the number of pieces")
    spaces, P_spaces = spaces_of(depths, space), spaces_of(depths, read_space(A_m, 0))
    if spaces[-1].start + spaces[-1].length != 1 or space.decay != 0:
        x_bar["depths"].fail("those of pieces whose lengths 2^-depth sum to 1, in an arithmetic of decay 0")
    fields = [item.fields("sign N") for item in x_bar["blocks"].items(1, n)]
    blocks = [Block(_sign(block["sign"]), block["N"].square_matrix(n)) for block in fields]
    rest, damped = n - sum(block.N.nrows() for block in blocks), None
    if rest < 0 or (rest > 0) != ("fast" in x_bar):
        x_bar["blocks"].fail(f"blocks whose sizes, with that of any fast block, sum to {n}")
    if rest:
        from checker.mesh.damped import Damped

        fast = x_bar["fast"].fields("signs F b G")
        b = [_polynomial(item, piece) for item, piece in zip(fast["b"].items(len(spaces)), spaces, strict=True)]
        signs = [_sign(item) for item in fast["signs"].items(rest)]
        damped = Damped(signs, _matrices(fast["F"], rest, spaces), b, _matrices(fast["G"], rest, spaces))
    V, P, rates = _matrices(x_bar["V"], n, spaces), _matrices(A_m["P"], n, P_spaces), x_bar["rates"].items(len(spaces))
    charts = [
        MeshChart(piece, V[i], P[i], blocks, _vector(rates[i], len(blocks), piece), damped.F[i] if damped else [])
        for i, piece in enumerate(spaces)
    ]
    return Mesh(charts, blocks, damped)


def _sign(reader: Reader) -> int:
    return (1, -1)[reader.choice(1, -1)]


def _polynomial(reader: Reader, space: Chebyshev) -> Series:
    exponent, coefficients = reader.items(2)
    half = coefficients.integers(space.precision)
    if len(half) > space.harmonics + 1:
        reader.fail(f"a polynomial of a degree up to {space.harmonics}")
    return space.even(half, exponent.exponent(), arb(0))


def _vector(reader: Reader, n: int, space: Chebyshev) -> list[Series]:
    return [_polynomial(item, space) for item in reader.items(n)]


def _matrices(reader: Reader, n: int, spaces: list[Chebyshev]) -> list[SeriesMatrix]:
    pieces = zip(reader.items(len(spaces)), spaces, strict=True)
    return [[_vector(row, n, space) for row in matrix.items(n)] for matrix, space in pieces]

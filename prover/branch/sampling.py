"""Ordinary iterates at the nodes of one segment, in one phase and one gauge."""

from dataclasses import dataclass, replace

from flint import arb, ctx, fmpq

from checker.language.system import System
from checker.limits import DEFAULT_LIMITS
from prover.branch.blocks import Gauge
from prover.branch.family import Family, Point
from prover.branch.interpolation import Interpolant, node
from prover.branch.phase import Blend, Phase, aligned, in_phase
from prover.branch.planes import Planes
from prover.frame.first_frame import first_iterate
from prover.frame.fourier import approximate_space
from prover.frame.iterate import Iterate
from prover.frame.newton import polish
from prover.frame.products import transposed
from prover.search.continuation import silent

FIRST_NODES = 9


@dataclass(frozen=True)
class Bits:
    """The relative accuracy of γ̄ and κ̄, of V and B̄, and of P."""

    orbit: int
    frame: int
    coframe: int


@dataclass(frozen=True)
class Approximation:
    """Interpolants of γ̄, κ̄, the columns of V, the blocks of B̄ row by row, and the rows of P."""

    gamma: Interpolant
    kappa: Interpolant
    columns: list[Interpolant]
    blocks: list[Interpolant]
    rows: list[Interpolant]

    def heights(self) -> list[list[int]]:
        return [part.heights() for part in (self.gamma, self.kappa, *self.columns, *self.blocks, *self.rows)]


class Samples:
    """`points` are orbits on the segment by rising parameter, from one end to the other. They are in phase."""

    def __init__(self, family: Family, points: list[Point]) -> None:
        self.family, self.known = family, list(points)
        self.range = points[0][0], points[-1][0]
        self.ends = [(family.field(value), curve) for value, curve in (points[0], points[-1])]
        self.symmetric = bool(family.statement.energy and family.statement.integrals)
        shifts = not (family.statement.forcing_period or self.symmetric)
        self.phases = [Phase.of(curve) for _, curve in self.ends] if shifts else []
        self.raw: list[tuple[System, Iterate]] = []
        for _ in range(FIRST_NODES):
            self._add_node()
        with ctx.workprec(128):
            self.gauge = Gauge(self.raw[0][0], {node(i): iterate.frame for i, (_, iterate) in enumerate(self.raw)})
        self.accuracy = 0
        self.iterates = list(map(self._finished, range(FIRST_NODES)))

    def refine(self, count: int, accuracy: int) -> None:
        """To at least so many nodes, each with so many correct bits."""
        while len(self.raw) < count:
            self._add_node()
        if accuracy > self.accuracy:
            self.accuracy, self.iterates = accuracy, []
        self.iterates += map(self._finished, range(len(self.iterates), len(self.raw)))

    def interpolated(self, bits: Bits) -> Approximation:
        numbers, iterates = approximate_space(bits.orbit + 32), self.iterates
        with ctx.workprec(bits.orbit + 64):
            kappa = [[numbers.constant(iterate.kappa.mid())] for iterate in iterates]
            B = [[list(map(numbers.constant, B.mid().entries())) for B in it.frame.blocks] for it in iterates]
        columns, rows = [transposed(it.frame.V) for it in iterates], [it.frame.P for it in iterates]
        return Approximation(
            Interpolant.through([iterate.gamma for iterate in iterates], bits.orbit),
            Interpolant.through(kappa, bits.orbit),
            [Interpolant.through(list(values), bits.frame) for values in zip(*columns, strict=True)],
            [Interpolant.through(list(values), bits.frame, least_top=2) for values in zip(*B, strict=True)],
            [Interpolant.through(list(values), bits.coframe) for values in zip(*rows, strict=True)],
        )

    def _blend(self, u: fmpq) -> Blend:
        return list(zip(((1 - u) / 2, (1 + u) / 2), self.phases, strict=False))

    def _add_node(self) -> None:
        (low, high), u = self.range, node(len(self.raw))
        value = (low + high + u * (high - low)) / 2
        field, curve = self.family.field(value), self.family.curve_at(value, self.known)
        self.known.append((value, curve))
        system = System(self.family.statement_at(value), DEFAULT_LIMITS) if any(curve.winding) else field.system
        if self.symmetric:
            planes = Planes.between(self.ends, u)
            iterate = first_iterate(field, planes.holding(field, curve))
            iterate = replace(iterate, section=(planes.point.tolist(), planes.normals.tolist()))
        else:
            iterate = first_iterate(field, aligned(curve, self._blend(u)) if self.phases else curve)
        self.raw.append((system, iterate))

    def _finished(self, index: int) -> Iterate:
        (system, iterate), u = self.raw[index], node(index)
        if self.accuracy:
            iterate = polish(system, iterate, self.accuracy, silent)
            self.raw[index] = system, iterate
        bits = max(self.accuracy, 52 + iterate.condition) + 4
        with ctx.workprec(bits + 64):
            if self.phases:
                iterate = in_phase(iterate, system.winding, self._blend(u), bits)
            kappa = iterate.kappa if system.free_period else arb(0)
            return replace(iterate, kappa=kappa, frame=self.gauge.applied(iterate.frame, u, bits))

"""A certificate of the frame method: how it is read, what it costs, and what proves it (docs/format.md)."""

from dataclasses import dataclass, replace

from flint import arb

from checker.frame.floquet import FrameClaim, prove_by_frame
from checker.frame.frame import Frame
from checker.frame.orbit import FrameOrbit, prove_orbit
from checker.language.system import System
from checker.numbers.balls import norm, total
from checker.numbers.series import Series, SeriesMatrix, Space
from checker.proof.floquet import NormalForm
from checker.proof.orbit import Orbit, zero_orbit
from checker.reading.certificate import Certificate, EigenClaim
from checker.reading.cost import chart_cost, evaluation_cost
from checker.reading.parts import Fields, read_bounds, read_orbit_bounds, read_space
from checker.reading.reader import Reader


@dataclass(frozen=True)
class FrameCertificate(Certificate):
    method = "frame"
    orbit: FrameOrbit | None
    floquet: FrameClaim

    def cost(self) -> tuple[arb, int]:
        return frame_cost(self.system, self.space, self.orbit, self.floquet.frame)

    def prove(self) -> tuple[Orbit, NormalForm]:
        orbit = prove_orbit(self.system, self.orbit) if self.orbit else zero_orbit(self.system, self.space)
        return orbit, prove_by_frame(self.system, orbit, self.floquet)


def read(system: System, space: Space, orbit: Fields, floquet: Fields, enclosures: list[EigenClaim]) -> Certificate:
    fields = floquet["x_bar"].fields("V B") | floquet["A_m"].fields("P precision harmonics")
    frame = read_frame(fields, system.n, space)
    claim = FrameClaim(frame, read_bounds(floquet["bounds"].fields("Y Z1 Z2")), floquet["radius"].number())
    orbit["A_m"].nil()
    orbit_claim = None if system.linear else read_orbit(orbit, system, space, frame)
    return FrameCertificate(system, space, orbit_claim, claim, enclosures)


def read_orbit(step: Fields, system: System, space: Space, frame: Frame) -> FrameOrbit:
    step["method"].choice("frame")
    x_bar = step["x_bar"].fields("gamma kappa" if system.free_period else "gamma")
    gamma = [read_series(item, space) for item in x_bar["gamma"].items(system.n)]
    kappa = x_bar["kappa"].number() if system.free_period else None
    return FrameOrbit(kappa, gamma, frame, *read_orbit_bounds(step, space))


def read_frame(fields: Fields, n: int, space: Space) -> Frame:
    blocks = [block.square_matrix(n) for block in fields["B"].items(1, n)]
    if sum(block.nrows() for block in blocks) != n:
        fields["B"].fail(f"square blocks whose sizes sum to {n}")
    return Frame(_matrix(fields["V"], n, space), blocks, _matrix(fields["P"], n, read_space(fields, space.decay)))


def read_series(reader: Reader, space: Space) -> Series:
    fields = reader.fields("exponent h")
    h = fields["h"].integers(space.precision)
    if len(h) > 2 * space.harmonics + 1:
        reader.fail(f"a series of at most {space.harmonics} harmonics")
    return Series(space, h, fields["exponent"].exponent(), arb(0))


def _matrix(reader: Reader, n: int, space: Space) -> SeriesMatrix:
    return [[read_series(entry, space) for entry in row.items(n)] for row in reader.items(n)]


def frame_cost(system: System, space: Space, orbit: FrameOrbit | None, frame: Frame | None) -> tuple[arb, int]:
    """The evaluations, the frame's products, and the inverses behind C1 and C2."""
    if orbit and orbit.kappa is not None:  # κ̄ multiplies series with all the bits it has
        space = replace(space, precision=max(space.precision, orbit.kappa.bits()))
    work, memory = evaluation_cost(system, space)
    if frame is None:
        return arb(work), memory
    products, held = chart_cost(system, space, frame.P[0][0].space, frame.ranges)
    inverses = total(
        (norm(left) + norm(right.transpose()) + 3) * (100 + (left.nrows() * right.nrows()) ** 3)
        for left in frame.blocks
        for right in frame.blocks
    )
    return work + products + inverses * 20 * (1 + space.precision // 500) ** 2, memory + held

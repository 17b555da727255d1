"""A certificate of an interval, and how it is read (docs/branch.md). Nothing here has been verified."""

from dataclasses import dataclass

from flint import fmpq

from checker.bivariate.chebyshev import ChebyshevSpace
from checker.bivariate.series import Bivariate
from checker.branch.parameter import Range, SegmentSpace, VaryingSystem
from checker.branch.segment import Segment, SegmentFrame, SegmentOrbit
from checker.branch.stability import Counts, Stretch
from checker.language.parser import parse_rational
from checker.language.system import System
from checker.numbers.series import Series, SeriesMatrix
from checker.reading.parts import Fields, read_bounds, read_orbit_bounds, read_space
from checker.reading.reader import Reader
from checker.reading.statement import read_statement

STABILITIES = ("stable", "unstable", "neutral", "undecided")


@dataclass(frozen=True)
class BranchCertificate:
    """`trials` is how many pieces of the range may be tried to prove the stretches."""

    system: VaryingSystem
    segments: list[Segment]
    stretches: list[Stretch]
    trials: int


def read_branch(root: Reader) -> BranchCertificate:
    top = root.fields("format version system branch")
    fields = top["branch"].fields("parameter segments stretches trials")
    statement, parameter = read_statement(top["system"], 2), fields["parameter"].text()
    if parameter not in statement.parameters:
        fields["parameter"].fail("one of the system's parameters")
    system = VaryingSystem(statement, parameter, root.limits)
    segments, stretches = fields["segments"].items(1, 2**20), fields["stretches"].items(1, 2**20)
    root.limits.enforce("segments", max(len(segments), len(stretches)), "the number of segments or of stretches")
    return BranchCertificate(
        system,
        [read_segment(item, system) for item in segments],
        list(map(_stretch, stretches)),
        fields["trials"].integer(0, "trials"),
    )


def read_segment(reader: Reader, system: System) -> Segment:
    fields = reader.fields("range arithmetic cover orbit floquet")
    space = SegmentSpace(*_sizes(fields["arithmetic"]), range=_range(fields["range"]))
    floquet = fields["floquet"].fields("V B P P_arithmetic bounds radius")
    frame = _frame(floquet, system.n, space, fields["cover"].integer(1, "trials"))
    if system.linear:
        fields["orbit"].nil()
    orbit = None if system.linear else _orbit(fields["orbit"], system, space, frame)
    return Segment(space, orbit, frame, read_bounds(floquet["bounds"].fields("Y Z1 Z2")), floquet["radius"].number())


def _sizes(reader: Reader) -> tuple[int, int, int, int]:
    """The precision, the harmonics, the decay and the degree."""
    fields = reader.fields("precision harmonics degree")
    space = read_space(fields, 0)
    return space.precision, space.harmonics, space.decay, fields["degree"].integer(0, "degree")


def _frame(fields: Fields, n: int, space: SegmentSpace, parts: int) -> SegmentFrame:
    blocks = []
    for block in fields["B"].items(1, n):
        rows = block.items(1, n)
        blocks.append([[_polynomial(entry, space) for entry in row.items(len(rows))] for row in rows])
    if sum(map(len, blocks)) != n:
        fields["B"].fail(f"square blocks whose sizes sum to {n}")
    V, P = _matrix(fields["V"], n, space), _matrix(fields["P"], n, ChebyshevSpace(*_sizes(fields["P_arithmetic"])))
    return SegmentFrame.of(V, [[list(row) for row in block] for block in blocks], P, parts)


def _orbit(reader: Reader, system: System, space: SegmentSpace, frame: SegmentFrame) -> SegmentOrbit:
    fields = reader.fields("gamma bounds radius" + " kappa" * system.free_period)
    gamma: list[Series] = [_series(item, space) for item in fields["gamma"].items(system.n)]
    kappa = _polynomial(fields["kappa"], space) if system.free_period else None
    return SegmentOrbit(kappa, gamma, frame, *read_orbit_bounds(fields, space))


def _matrix(reader: Reader, n: int, space: ChebyshevSpace) -> SeriesMatrix:
    return [[_series(entry, space) for entry in row.items(n)] for row in reader.items(n)]


def _series(reader: Reader, space: ChebyshevSpace) -> Bivariate:
    fields = reader.fields("exponent orders")
    rows = [order.integers(space.precision) for order in fields["orders"].items(1, space.degree + 1)]
    if max(map(len, rows)) > 2 * space.harmonics + 1 or len({len(row) % 2 for row in rows}) > 1:
        reader.fail(f"a series of at most {space.harmonics} harmonics, whose orders have one sign")
    return space.exact(rows, fields["exponent"].exponent())


def _polynomial(reader: Reader, space: ChebyshevSpace) -> Bivariate:
    series = _series(reader, space)
    if any(len(row) != 1 for row in series.rows):
        reader.fail("a series with one coefficient in each order")
    return series


def _range(reader: Reader) -> Range:
    low, high = map(_rational, reader.items(2))
    if not low < high:
        reader.fail("two rationals, the smaller first")
    return low, high


def _rational(reader: Reader) -> fmpq:
    return parse_rational(reader.text())


def _stretch(reader: Reader) -> Stretch:
    fields, counts = reader.fields("range stability counts"), None
    if fields["counts"].value is not None:
        counts = Counts(*(item.integer(0, "dimension") for item in fields["counts"].items(3)))
    return Stretch(_range(fields["range"]), STABILITIES[fields["stability"].choice(*STABILITIES)], counts)

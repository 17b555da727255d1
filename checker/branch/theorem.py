"""The one road to a proved interval: a Branch exists only at the end of `verify_branch` (docs/branch.md)."""

from dataclasses import dataclass
from functools import reduce
from itertools import pairwise
from typing import NoReturn

from flint import arb, ctx, fmpq

from checker.branch.certificate import BranchCertificate, read_branch
from checker.branch.cost import branch_cost
from checker.branch.joint import prove_joint
from checker.branch.parameter import Range, VaryingSystem
from checker.branch.segment import ProvedSegment, Segment, prove_segment
from checker.branch.stability import Crossing, Multipliers, Stretch, crossings_of, prove_stretches
from checker.conditions import Inequality, Malformed, NotProved, require
from checker.language.parser import parse_rational
from checker.reading.cost import enforce_estimate
from checker.reading.reader import Reader
from checker.theorem import Theorem


@dataclass(frozen=True, repr=False)
class Branch:
    """What a certificate of an interval proves. Each attribute holds for the whole range; `at` gives one orbit."""

    sha256: str
    system: VaryingSystem
    range: Range
    period: arb
    stretches: list[Stretch]
    crossings: list[Crossing]
    inequalities: list[Inequality]
    segments: list[ProvedSegment]
    method = "frame"

    @property
    def parameter(self) -> str:
        return self.system.varying

    @property
    def stability(self) -> str:
        """The kind that holds throughout, or "undecided" if there is no such kind."""
        kinds = {stretch.stability for stretch in self.stretches}
        return kinds.pop() if len(kinds) == 1 else "undecided"

    @property
    def joints(self) -> list[fmpq]:
        return [segment.claims.space.range[0] for segment in self.segments[1:]]

    @property
    def precision(self) -> int:
        """The largest working precision of a segment, in bits."""
        return max(segment.claims.precision for segment in self.segments)

    def at(self, value: object) -> Theorem:
        """The theorem at one value, which is exact: "18.0815" and 18.0815 both mean 36163/2000."""
        from checker.branch.where import theorem_at

        exact, (low, high) = value if isinstance(value, fmpq) else parse_rational(str(value).strip()), self.range
        if not low <= exact <= high:
            raise Malformed(f"{self.parameter} = {exact} is outside the proved range, from {low} to {high}")
        segment = next(segment for segment in self.segments if exact <= segment.claims.space.range[1])
        with ctx.workprec(segment.claims.precision):
            return theorem_at(self.sha256, self.system, segment, exact)

    def __getattr__(self, name: str) -> NoReturn:
        varies = name in ("point", "R", "spectrum", "bundles")
        hint = f", as that varies along it; use .at(value).{name}" if varies else ""
        raise AttributeError(f"a Branch has no attribute {name!r}{hint}")

    def __repr__(self) -> str:
        from checker.output.branch import branch_summary

        return f"<Branch: {branch_summary(self)}>"


def verify_branch(root: Reader, sha256: str, file_bytes: int) -> Branch:
    with ctx.workprec(64):
        certificate = read_branch(root)
        enforce_estimate(*branch_cost(certificate), file_bytes, root.limits)
    system, stretches, whole = certificate.system, certificate.stretches, _covered_range(certificate)
    segments = [_proved(system, number, certificate.segments) for number in range(len(certificate.segments))]
    multipliers = [Multipliers(system, segment) for segment in certificate.segments]
    prove_stretches(multipliers, stretches, certificate.trials)
    with ctx.workprec(max(segment.precision for segment in certificate.segments)):
        period = 2 * arb.pi() * reduce(arb.union, (segment.orbit.kappa for segment in segments))
        inequalities = _tightest([row for segment in segments for row in segment.inequalities])
        crossings = crossings_of(multipliers, stretches)
    return Branch(sha256, system, whole, period, stretches, crossings, inequalities, segments)


def _covered_range(certificate: BranchCertificate) -> Range:
    """Conditions B1 and B3."""
    segments = [segment.space.range for segment in certificate.segments]
    stretches = [stretch.range for stretch in certificate.stretches]
    system, low, high = certificate.system, segments[0][0], segments[-1][1]
    require("B1", all(a[1] == b[0] for a, b in pairwise(segments)), "the segments leave a gap or overlap")
    require("B1", system.statement.parameters[system.varying] == low, "the stated value is not the range's lower end")
    require("B3", all(a[1] == b[0] for a, b in pairwise(stretches)), "the stretches leave a gap or overlap")
    require("B3", (stretches[0][0], stretches[-1][1]) == (low, high), "the stretches do not cover the range exactly")
    return low, high


def _proved(system: VaryingSystem, number: int, segments: list[Segment]) -> ProvedSegment:
    """One segment, and its joint with the one before, which has been proved. A linear system's γ = 0 needs no joint."""
    segment, before = segments[number], segments[number - 1].orbit if number else None
    try:
        with ctx.workprec(segment.precision):
            proved = prove_segment(system, segment)
            if before and segment.orbit:
                proved.inequalities.extend(prove_joint(system, before, segment.orbit))
    except NotProved as error:
        raise NotProved(error.condition, f"on segment {number + 1}, {error.args[1]}") from None
    return proved


def _tightest(rows: list[Inequality]) -> list[Inequality]:
    """Of each kind of inequality, the one that comes nearest to failing."""
    kinds: dict[tuple[str, str], list[Inequality]] = {}
    for row in rows:
        kinds.setdefault((row.condition, row.name), []).append(row)
    return [max(group, key=lambda row: (row.value / row.bound).mid()) for group in kinds.values()]

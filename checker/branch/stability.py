"""The stretches on which one kind of stability holds, and the crossings between them (docs/branch.md)."""

from dataclasses import dataclass
from typing import NamedTuple

from flint import ctx, fmpq

from checker.branch.parameter import Range, coefficient_at
from checker.branch.roots import Root, characteristic, classified_roots
from checker.branch.segment import Segment
from checker.conditions import NotProved, require
from checker.frame.frame import resolvent_bound
from checker.language.system import System
from checker.numbers.balls import uncertain
from checker.proof.floquet import commutator
from checker.proof.spectrum import stability_of

_MOST_HALVINGS = 200


class Counts(NamedTuple):
    """How many of the non-trivial multipliers lie inside, outside and on the unit circle."""

    stable: int
    unstable: int
    neutral: int


@dataclass(frozen=True)
class Stretch:
    """What holds for each value in the closed range. `counts` is None where they are not known, as in a bracket."""

    range: Range
    stability: str
    counts: Counts | None


@dataclass(frozen=True)
class Crossing:
    """In this range the number of unstable multipliers changes: through "-1", "1", a "pair", or None if unknown."""

    range: Range
    multiplier: str | None


class Multipliers:
    """The non-trivial multipliers on one proved segment: those of each block but the trivial one (lemma 3)."""

    def __init__(self, system: System, segment: Segment) -> None:
        self.system, self.segment, self.range = system, segment, segment.space.range
        self.blocks = range(system.trivial > 0, len(segment.frame.blocks))
        with ctx.workprec(segment.precision):
            balls = [
                [[entry.widened(segment.radius) for entry in row] for row in segment.frame.polynomials[p]]
                for p in self.blocks
            ]
            self._polynomials = list(map(characteristic, balls))
            self._mirrored = [system.symplectic and self._is_own_mirror(p) for p in self.blocks]

    def over(self, first: fmpq, last: fmpq) -> Stretch:
        """What one enclosure shows for a range within the segment."""
        kinds = [root.kind for roots in self._roots(first, last) for root in roots]
        kinds = ["neutral"] * len(kinds) if self.system.norm_preserving else kinds
        counts = None if "undecided" in kinds else Counts(*map(kinds.count, Counts._fields))
        return Stretch((first, last), stability_of(self.system, set(kinds)), counts)

    def exits(self, first: fmpq, last: fmpq) -> set[str | None]:
        """For each block whose counts may change in the range, where on the circle that can happen (lemma 7)."""
        names: set[str | None] = set()
        for p, roots, mirrored in zip(self.blocks, self._roots(first, last), self._mirrored, strict=True):
            if boxes := [root.box for root in roots if root.kind == "undecided"]:
                if len(boxes) <= 1 + mirrored:
                    names.add(str(self.segment.frame.signed_blocks[p][1]))
                else:
                    names.add("pair" if all(abs((2 * box.imag).sin_pi()) > 0 for box in boxes) else None)
        return names

    def _roots(self, first: fmpq, last: fmpq) -> list[list[Root]]:
        with ctx.workprec(self.segment.precision):
            u = self.segment.space.position(first, last)
            return [
                classified_roots([coefficient_at(c, u) for c in polynomial], mirrored)
                for polynomial, mirrored in zip(self._polynomials, self._mirrored, strict=True)
            ]

    def _is_own_mirror(self, p: int) -> bool:
        """Whether the mirror image of a multiplier of block p can only come from minus its eigenvalue's conjugate."""
        for frame in self.segment.frame.covering_frames:
            blocks = [(B + uncertain(B.nrows(), self.segment.radius), sign) for B, sign in frame.signed_blocks]
            own, own_sign = blocks[p]
            try:
                for q, (other, sign) in enumerate(blocks):
                    resolvent_bound(commutator(-own, other), own_sign * sign, p == q)
            except NotProved:
                return False
        return True


def prove_stretches(segments: list[Multipliers], stretches: list[Stretch], trials: int) -> int:
    """Condition B4: halve each stretch until each piece shows what is claimed. Gives the number of pieces tried."""
    used = 0
    for number, stretch in enumerate(stretches, 1):
        if stretch.counts is None and stretch.stability == "undecided":
            continue
        pieces = [(segment, first, last, 0) for segment, first, last in _parts(segments, stretch.range)]
        while pieces:
            segment, first, last, depth = pieces.pop()
            found, used = segment.over(first, last), used + 1
            if found.stability == stretch.stability and stretch.counts in (None, found.counts):
                continue
            may_hold = found.counts is None and used < trials and depth < _MOST_HALVINGS
            require("B4", may_hold, f"stretch {number} is not shown to be as claimed throughout")
            middle = (first + last) / 2
            pieces += [(segment, first, middle, depth + 1), (segment, middle, last, depth + 1)]
    return used


def crossings_of(segments: list[Multipliers], stretches: list[Stretch]) -> list[Crossing]:
    """For proved stretches: each that lies between two with different numbers of unstable multipliers."""
    crossings = []
    for before, bracket, after in zip(stretches, stretches[1:], stretches[2:], strict=False):
        if before.counts and after.counts and before.counts.unstable != after.counts.unstable:
            parts = _parts(segments, bracket.range)
            names = set().union(*(segment.exits(first, last) for segment, first, last in parts))
            crossings.append(Crossing(bracket.range, names.pop() if len(names) == 1 else None))
    return crossings


def _parts(segments: list[Multipliers], within: Range) -> list[tuple[Multipliers, fmpq, fmpq]]:
    """The closed parts into which the joints cut a range."""
    parts = [(segment, max(within[0], segment.range[0]), min(within[1], segment.range[1])) for segment in segments]
    return [(segment, first, last) for segment, first, last in parts if first < last]

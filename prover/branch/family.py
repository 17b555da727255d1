"""The branch in float64: following it along the interval, and finding where it ends."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from flint import fmpq

from checker.branch.parameter import VaryingSystem
from checker.language.system import Statement
from checker.limits import DEFAULT_LIMITS
from prover.branch.decimals import decimal_near, exact
from prover.branch.phase import Phase, offset, started_at
from prover.errors import BadInput
from prover.progress import Progress
from prover.search.collocation import Diverged
from prover.search.continuation import Stalled, follow, walk
from prover.search.curve import Curve
from prover.search.field import Field
from prover.search.stability import Complex, free_multipliers

Point = tuple[fmpq, Curve]
# The proof stops short of the branch's end by this share of the way there. Each halving would cost one more segment.
# Toward a homoclinic orbit each of those is dearer than the last.
_MARGIN, _HOMOCLINIC_MARGIN = fmpq(1, 1000), fmpq(1, 200)
_FURTHER_MULTIPLIER = "a further multiplier passes through 1, as at a fold or where two branches cross"


@dataclass(frozen=True)
class End:
    """Where the branch was seen to end, and what that looks like. It is numerical, and no part of the theorem."""

    value: fmpq
    cause: str


@dataclass(frozen=True)
class Family:
    statement: Statement
    parameter: str
    linear: bool

    def system(self) -> VaryingSystem:
        return VaryingSystem(self.statement, self.parameter, DEFAULT_LIMITS)

    def statement_at(self, value: fmpq) -> Statement:
        return replace(self.statement, parameters=self.statement.parameters | {self.parameter: value})

    def field(self, value: fmpq) -> Field:
        """In the user's own variables, which a winding does not change."""
        return Field(replace(self.statement_at(value), winding=()))

    def curve_at(self, value: fmpq, known: Iterable[Point]) -> Curve:
        """The orbit at this value, in phase with the nearest that is known. Raises Stalled or Diverged."""
        start, curve = min(known, key=lambda point: abs(point[0] - value))
        if self.linear:
            return curve.with_period(self.field(value).period)
        found = follow(lambda s: self.field(start + exact(s) * (value - start)), [(0.0, curve)], 1.0, 1.0)
        return self._in_phase(found, curve, 0.0)[0]

    def _in_phase(self, curve: Curve, neighbour: Curve, angle: float) -> tuple[Curve, float]:
        """The curve in phase with its neighbour, and the shift, near this angle, that puts it there."""
        if self.statement.forcing_period:
            return curve, 0.0
        angle = offset(curve, [(fmpq(1), Phase.of(neighbour))], angle)
        return started_at(curve, angle), angle

    def trace(self, start: Point, goal: fmpq, progress: Progress) -> tuple[list[Point], End | None]:
        """Orbits from the start to the goal, or to a little short of where the branch ends."""
        if self.linear:
            return [start, (goal, self.curve_at(goal, [start]))], None
        points, end = self._walk(start, goal, progress)
        if end is None:
            return points, None
        margin = abs(end.value - start[0]) * (_HOMOCLINIC_MARGIN if "homoclinic" in end.cause else _MARGIN)
        for _ in range(6 * bool(margin)):
            last = decimal_near(end.value + (margin if goal < start[0] else -margin), margin / 4)
            kept = [point for point in points if abs(point[0] - start[0]) < abs(last - start[0])]
            with suppress(Stalled, Diverged):
                return [*kept, (last, self.curve_at(last, kept))], end
            margin *= 3
        return [start], end

    def _walk(self, start: Point, goal: fmpq, progress: Progress) -> tuple[list[Point], End | None]:
        def value(position: float) -> fmpq:
            return start[0] + exact(position) * (goal - start[0])

        points, angle = [start], 0.0
        try:
            for position, curve in walk(lambda s: self.field(value(s)), [(0.0, start[1])], 1.0, 1 / 64):
                progress(f"following the branch: {self.parameter} = {float(value(position)):.6g}")
                shifted, angle = self._in_phase(curve, points[-1][1], angle)
                point = value(position), shifted
                if end := self._passage(points[-1], point):
                    return points, end
                points.append(point)
        except Stalled as error:
            at_hopf = "shrinks" in str(error) and not self.statement.forcing_period and self.statement.energy is None
            return points, End(value(error.position), f"{error}{' (a Hopf point)' * at_hopf}")
        except BadInput as error:
            return points, End(points[-1][0], str(error))
        except Diverged:
            return points, End(points[-1][0], "Newton's method stops converging there")
        return points, None

    def _passage(self, before: Point, after: Point) -> End | None:
        """Continuation can step over a further multiplier 1, but no proof can."""
        side, beyond = self._side(before), after[0]
        if self._side(after) == side:
            return None
        for _ in range(20):
            middle = (before[0] + beyond) / 2
            with suppress(Stalled, Diverged):
                if self._side(point := (middle, self.curve_at(middle, [before]))) == side:
                    before = point
                    continue
            beyond = middle
        # Beside a vast multiplier the others are only rounding errors, and change sides at random.
        return End(before[0], _FURTHER_MULTIPLIER) if np.abs(self._gaps(before)).min() < 0.5 else None

    def _gaps(self, point: Point) -> Complex:
        return free_multipliers(self.field(point[0]), point[1]) - 1

    def _side(self, point: Point) -> bool:
        """The sign of the product of the gaps."""
        return bool(np.cos(np.angle(self._gaps(point)).sum()) > 0)

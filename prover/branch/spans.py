"""Proving the segments: each span of the branch is proved as one, or is halved, on as many cores as there are."""

import time
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field

import numpy as np
from flint import fmpq

from checker.conditions import Refused
from checker.output.workers import cores, in_processes
from prover.branch.blocks import TooWide
from prover.branch.decimals import decimal_between
from prover.branch.encode import segment_record
from prover.branch.family import End, Family, Point
from prover.branch.sampling import Samples
from prover.branch.segment import segment_claims
from prover.claims.records import Record
from prover.claims.slack import TooCoarse
from prover.errors import ProverError
from prover.progress import Progress
from prover.search.collocation import Diverged
from prover.search.continuation import Stalled

_MOST_HALVINGS = 30
_MOST_FAILURES = 5
_MOST_SEGMENTS = 400


@dataclass(frozen=True, eq=False)
class Span:
    """`points` run from one end to the other. The counts are those of the spans that this one was cut from."""

    family: Family
    digits: int
    points: list[Point]
    halvings: int = 0
    failures: int = 0

    @property
    def low(self) -> fmpq:
        return self.points[0][0]

    @property
    def high(self) -> fmpq:
        return self.points[-1][0]


# A segment's record, or the spans to try in its place, or why there are none.
Outcome = Record | list[Span] | str


def attempt(span: Span | None) -> Outcome:
    """With no span, a worker waits a moment for the others to halve theirs."""
    if span is None:
        time.sleep(0.02)
        return []
    family, failed = span.family, True
    try:
        return segment_record(segment_claims(family.system(), Samples(family, span.points), span.digits))
    except TooWide:
        cause, failed = "the orbit or its frame changes too fast there", False
    except (ProverError, Refused, Stalled) as error:
        cause = str(error)
    except TooCoarse:
        uncertain = family.statement.uncertainty
        cause = "the uncertainty is too large" if uncertain else "the bounds do not close, even with extra digits"
    except (Diverged, ZeroDivisionError, np.linalg.LinAlgError):
        cause = "the Floquet frame is singular in float64; the orbit is too stiff or at a bifurcation"
    if span.halvings < _MOST_HALVINGS and span.failures + failed < _MOST_FAILURES:
        with suppress(Stalled, Diverged, ProverError):
            value = decimal_between(span.low, span.high)
            joint = value, family.curve_at(value, span.points)
            halves = (
                [*(p for p in span.points if p[0] < value), joint],
                [joint, *(p for p in span.points if p[0] > value)],
            )
            return [Span(family, span.digits, points, span.halvings + 1, span.failures + failed) for points in halves]
    return cause


@dataclass
class Work:
    """The spans nearest to `anchor` come first, and nothing beyond one that cannot be proved is kept."""

    anchor: fmpq
    pending: list[Span]
    running: list[Span] = field(default_factory=list)
    proved: list[tuple[Span, Record]] = field(default_factory=list)
    refused: list[tuple[Span, str]] = field(default_factory=list)

    def run(self, parallel: bool, progress: Progress) -> Iterator[None]:
        """Yields whenever a span has been dealt with and others are left."""
        whole, name = self.pending[0].high - self.pending[0].low, self.pending[0].family.parameter
        progress("proving the segments")
        serial = ((span, attempt(span)) for span in self._tasks())
        with closing(
            in_processes(attempt, self._tasks(), None, "spawn") if parallel and cores() > 1 else serial
        ) as results:
            for span, outcome in results:
                if span:
                    self._take(
                        span, "a worker process was killed, perhaps for lack of memory" if outcome is None else outcome
                    )
                    share = float(sum((done.high - done.low for done, _ in self.proved), fmpq(0)) / whole)
                    last = f"{name} from {float(span.low):.8g} to {float(span.high):.8g}"
                    progress(f"proving the segments: {len(self.proved)} cover {share:.0%} of the range; tried {last}")
                    if not (self.pending or self.running):
                        return
                    yield

    def _tasks(self) -> Iterator[Span | None]:
        while self.pending or self.running:
            span = min(self.pending, key=self._distance, default=None)
            if span:
                self.pending.remove(span)
                self.running.append(span)
            yield span

    def _distance(self, span: Span) -> fmpq:
        return max(span.low - self.anchor, self.anchor - span.high, fmpq(0))

    def _take(self, span: Span, outcome: Outcome) -> None:
        self.running = [other for other in self.running if other is not span]
        if isinstance(outcome, list) and len(self.proved) + len(self.pending) >= _MOST_SEGMENTS:
            outcome = f"the branch needs more than {_MOST_SEGMENTS} segments"
        if isinstance(outcome, str):
            self.refused.append((span, outcome))
        elif isinstance(outcome, list):
            self.pending += outcome
        else:
            self.proved.append((span, outcome))
        self.pending, self.running = (list(filter(self._within_reach, spans)) for spans in (self.pending, self.running))

    def _within_reach(self, span: Span) -> bool:
        return not any(
            self.anchor < bad.high <= span.low or span.high <= bad.low < self.anchor for bad, _ in self.refused
        )

    def chain(self) -> list[tuple[Span, Record]]:
        """The longest run of proved segments that holds the anchor, or else the longest of all."""
        runs: list[list[tuple[Span, Record]]] = []
        for item in sorted(self.proved, key=lambda item: item[0].low):
            if not runs or runs[-1][-1][0].high != item[0].low:
                runs.append([])
            runs[-1].append(item)

        def merit(run: list[tuple[Span, Record]]) -> tuple[bool, fmpq]:
            return run[0][0].low <= self.anchor <= run[-1][0].high, run[-1][0].high - run[0][0].low

        return max(runs, key=merit, default=[])

    def end_at(self, value: fmpq) -> End | None:
        """Why the chain stops at this value, if a span there was refused."""
        return next((End(value, cause) for span, cause in self.refused if span.low <= value <= span.high), None)

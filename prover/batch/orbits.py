"""`prove --orbits N`: distinct short orbits on an attractor, each with its certificate, and an index by period."""

import csv
import hashlib
import io
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import islice
from pathlib import Path

from checker import verify
from checker.output.workers import in_order
from prover.attempt import report_notes
from prover.batch.distinct import point_is_off
from prover.batch.executors import Executor
from prover.batch.folder import Folder, default_folder
from prover.batch.items import Item, file_stem
from prover.batch.run import tally
from prover.batch.work import UNLIMITED, Outcome, Task
from prover.deadline import time_limit, within
from prover.errors import NoProof
from prover.progress import NOTE, Progress
from prover.request import Request
from prover.search.field import Field
from prover.search.short import short_orbits
from prover.storage import contents, write_atomically
from prover.terminal import Reporter, printable, show, showing_progress

_COLUMNS = ["number", "file", "period_lower", "period_upper", "stability", "told_apart_by", "sha256"]


@dataclass
class _Orbit:
    file: str
    outcome: Outcome
    told_apart_by: str  # from all the others: by its "period", or else by a "point"

    @property
    def period(self) -> list[Decimal]:
        return list(map(Decimal, self.outcome.period))


def prove_orbits(request: Request, output: Path | None, executor: Executor) -> None:
    """Raises NoProof, after all is written, if fewer orbits were proved than were asked for."""
    assert request.orbits
    if output and output.exists():
        Folder(output)  # a bad path should not wait for the search
    with showing_progress(quiet=False, batch=True) as reporter:
        report_notes(request, reporter)
        items = within(time_limit(request), lambda progress: _candidates(request, progress), reporter)
        path = output or default_folder(f"{file_stem(request)}-orbits", items)
        with closing(Folder(path)) as folder:
            census = _Census(folder, reporter, request.orbits, bool(request.model.statement.forcing_period))
            waiting = iter(items)
            while batch := list(islice(waiting, request.orbits - len(census.orbits))):
                for task, outcome in _proved_in_order(batch, folder, executor, reporter):
                    census.consider(task, outcome)
    orbits = sorted(census.orbits, key=lambda orbit: orbit.period)
    _print_summary(orbits, census, _write_index(path, orbits))
    if len(orbits) < request.orbits:
        raise NoProof(
            f"only {len(orbits)} of the {request.orbits} orbits were proved; the search found {len(items)} to try"
        )


def _candidates(request: Request, progress: Progress) -> list[Item]:
    """Each is named by its period, which a rerun for more orbits or more digits does not change."""
    assert request.orbits
    model, items, seen = request.model, [], Counter[str]()
    for curve in short_orbits(model, Field(model.statement), request.orbits, progress):
        period = f"{curve.period:.7g}"
        seen[period] += 1
        label = period if seen[period] == 1 else f"{period}-{seen[period]}"
        file = f"{file_stem(request)}-period-{label}.msgpack"
        items.append(Item(f"period {label}", file, replace(request, orbits=None), f"period {label}", curve))
    return items


def _proved_in_order(
    items: list[Item], folder: Folder, executor: Executor, progress: Progress
) -> Iterator[tuple[Task, Outcome]]:
    """In order, so that every run keeps the same one of two candidates that turn out to be one orbit."""
    places = {item.file: place for place, item in enumerate(items)}
    progress("proving")
    with closing(executor.run(map(folder.task, items), progress)) as results:
        yield from in_order((places[task.item.file], (task, outcome)) for task, outcome in results)


class _Census:
    """The orbits that are proved, and proved to differ from each other."""

    def __init__(self, folder: Folder, reporter: Reporter, wanted: int, forced: bool) -> None:
        self.folder, self.forced, self._reporter, self._wanted = folder, forced, reporter, wanted
        self.orbits: list[_Orbit] = []
        self.left_out: list[str] = []
        self.counts = Counter[str]()

    def consider(self, task: Task, outcome: Outcome) -> None:
        label = task.item.label
        for note in outcome.notes:
            self._reporter(note)
        rivals = [] if outcome.status == "failed" else self._rivals(outcome)
        if twin := self._twin(outcome, rivals):
            self.left_out.append(f"{label}: not told apart from {twin.file}, of which it may be a mirror image")
            return
        file, outcome = self.folder.store(task, outcome)
        self.counts[outcome.status] += 1
        if outcome.status == "failed":
            self.left_out.append(f"{label}: failed: {outcome.detail}")
            self._reporter(f"{NOTE}the candidate of {label} failed")
            return
        for rival in rivals:
            rival.told_apart_by = "point"
        self.orbits.append(_Orbit(file, outcome, "point" if rivals else "period"))
        self._reporter.count(len(self.orbits), self._wanted, f"{label}: {outcome.status}")

    def _rivals(self, outcome: Outcome) -> list[_Orbit]:
        """Those from which its period does not tell it. A forced solution's period need not be its least."""
        low, high = map(Decimal, outcome.period)
        return [orbit for orbit in self.orbits if self.forced or (orbit.period[0] <= high and low <= orbit.period[1])]

    def _twin(self, outcome: Outcome, rivals: list[_Orbit]) -> _Orbit | None:
        if not rivals:
            return None
        theorem = verify(outcome.data, UNLIMITED)
        return next((r for r in rivals if not point_is_off(verify(r.outcome.data, UNLIMITED), theorem)), None)


def _write_index(path: Path, orbits: list[_Orbit]) -> Path:
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(_COLUMNS)
    for number, orbit in enumerate(orbits, 1):
        outcome, sha256 = orbit.outcome, hashlib.sha256(orbit.outcome.data).hexdigest()
        table.writerow([number, orbit.file, *outcome.period, outcome.stability, orbit.told_apart_by, sha256])
    index = path / "index.csv"
    while index.exists() and not contents(index).startswith(",".join(_COLUMNS).encode()):  # the user's own file
        index = index.with_name(f"floqcert-{index.name}")
    write_atomically(index, text.getvalue().encode())
    return index


def _print_summary(orbits: list[_Orbit], census: _Census, index: Path) -> None:
    width = max((len(orbit.file) for orbit in orbits), default=0)
    for number, orbit in enumerate(orbits, 1):
        show(printable(f"{number:>3}  {orbit.file:<{width}}  {orbit.outcome.status:<6}  {orbit.outcome.detail}"))
    for line in census.left_out:
        show(printable(f"Left out: {line}"))
    show(printable(f"{tally(census.counts)}; listed by period in {index}"))
    if shared := [str(number) for number, orbit in enumerate(orbits, 1) if orbit.told_apart_by == "point"]:
        show(
            f"The orbits are proved distinct. Periods do not tell numbers {', '.join(shared)} apart, as with mirror "
            "images, so a point of one was proved to lie off the other."
        )
    elif len(orbits) > 1:
        show("The orbits are proved distinct: the enclosures of their least periods are disjoint.")
    show("The list need not be complete: the search is numerical, and may have missed orbits, shorter ones too.")

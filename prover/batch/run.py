"""A whole sweep or catalogue, with its progress and a summary table."""

from collections import Counter
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path

from prover.batch.executors import Executor
from prover.batch.folder import Folder
from prover.batch.items import Catalogue, Item, continued
from prover.batch.work import Outcome
from prover.terminal import Reporter, printable, show, showing_progress


def run_batch(items: list[Item] | Catalogue, path: Path, executor: Executor) -> bool:
    """Whether every item is proved."""
    with closing(Folder(path)) as folder, showing_progress(quiet=False, batch=True) as reporter:
        table = _Table(len(items), reporter)
        ready: Iterable[Item] = items
        if isinstance(items, list) and not items[0].request.word:
            ready = _with_orbits(items, folder, table, reporter)
        reporter("proving")
        with closing(executor.run(map(folder.task, ready), reporter)) as results:
            for task, outcome in results:
                table.add(task.item, folder.store(task, outcome)[1])
    width = max(map(len, table.rows))
    for item in items:
        show(printable(f"{item.label:<{width}}  {table.rows[item.label]}"))
    show(printable(f"{tally(table.counts)}; in {path}"))
    if next(iter(items)).request.word:
        show("Each word was confirmed numerically; it is not part of the theorem.")
    return not table.counts["failed"]


def tally(counts: Counter[str]) -> str:
    return f"{counts['proved']} proved, {counts['kept']} kept from before, {counts['failed']} failed"


class _Table:
    def __init__(self, total: int, reporter: Reporter) -> None:
        self.rows: dict[str, str] = {}
        self.counts: Counter[str] = Counter()
        self._total, self._reporter = total, reporter

    def add(self, item: Item, outcome: Outcome) -> None:
        self.rows[item.label] = f"{outcome.status:<6}  {outcome.detail}"
        self.counts[outcome.status] += 1
        for note in outcome.notes:
            self._reporter(note)
        self._reporter.count(len(self.rows), self._total, f"{item.label}: {outcome.status}")


def _with_orbits(items: list[Item], folder: Folder, table: _Table, reporter: Reporter) -> list[Item]:
    """The items of a sweep that continuation reaches. The others have failed."""
    if all(folder.task(item).recorded for item in items):
        return items
    found = continued(items, reporter)
    for item, result in zip(items, found, strict=True):
        if isinstance(result, str):
            table.add(item, Outcome("failed", result))
    return [result for result in found if isinstance(result, Item)]

"""Running tasks on this machine's cores or on a Dask cluster, so that a worker's death costs only its own task.

Both draw tasks only as workers become free, so a long batch needs little memory.
"""

import logging
import time
from collections.abc import Generator, Iterable
from contextlib import closing, suppress
from dataclasses import dataclass
from itertools import islice
from typing import Any

from checker.output.workers import in_processes
from prover.batch.work import Outcome, Task, work
from prover.errors import BadInput, NoProof
from prover.progress import NOTE, Progress

Results = Generator[tuple[Task, Outcome], None, None]
_CONNECT_SECONDS = 10
_KILLED = Outcome("failed", "its worker was killed, perhaps for lack of memory; run the command again")
_RESUME = "What was proved is kept, and the same command resumes"


@dataclass(frozen=True)
class Executor:
    """`patience` is how many seconds a cluster may be without a worker."""

    jobs: int | None
    scheduler: str | None
    patience: float

    def run(self, tasks: Iterable[Task], progress: Progress) -> Results:
        if self.scheduler:
            return _on_cluster(tasks, self.scheduler, self.patience, progress)
        return _on_cores(tasks, self.jobs)


def _on_cores(tasks: Iterable[Task], jobs: int | None) -> Results:
    # Forking a process that has threads, such as the progress bar's, can deadlock.
    with closing(in_processes(work, tasks, jobs, "spawn")) as results:
        yield from ((task, outcome or _KILLED) for task, outcome in results)


def _on_cluster(tasks: Iterable[Task], address: str, patience: float, progress: Progress) -> Results:
    """Dask itself hands the task of a worker that dies to another."""
    client = _connect(address)
    cluster, waiting = _Cluster(client, address, patience, progress), iter(tasks)
    running: dict[Any, Task] = {}
    try:
        while True:
            for task in islice(waiting, max(0, 2 * cluster.threads() + 2 - len(running))):
                running[cluster.submit(task)] = task
            if not running:
                return
            time.sleep(0.05)
            for future in [future for future in running if future.done()]:
                yield running.pop(future), cluster.outcome(future)
    finally:
        with suppress(Exception):
            client.close(timeout=2)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise BadInput('--scheduler needs Dask; in a clone of floqcert, run: pip install ".[cluster]"') from None
    for name in ("distributed", "distributed.client", "tornado", "asyncio"):  # they log tracebacks of what we report
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise BadInput(
            f"cannot reach a Dask scheduler at {address!a} ({error}); start one with `dask scheduler`"
        ) from None


class _Cluster:
    """Dask's client, with the loss of a worker or of the scheduler put into words."""

    def __init__(self, client: Any, address: str, patience: float, progress: Progress) -> None:
        self._client, self._patience, self._progress = client, patience, progress
        self._lost = NoProof(f"the Dask scheduler at {address!a} was lost. {_RESUME}")
        self._workers: dict[str, int] = {}
        self._last_seen = time.monotonic()

    def threads(self) -> int:
        try:
            present = dict(self._client.nthreads()) if self._client.status == "running" else None
        except Exception:  # Dask has many names for a closed connection
            present = None
        if present is None:
            raise self._lost
        for worker in sorted(set(self._workers) - set(present)):
            self._progress(f"{NOTE}the worker {worker} was lost; its work goes to the others")
        self._workers = present
        if present:
            self._last_seen = time.monotonic()
        elif time.monotonic() - self._last_seen > self._patience:
            raise NoProof(f"the scheduler has had no worker for {self._patience:g} s; start one. {_RESUME}")
        else:
            self._progress(f"{NOTE}the scheduler has no workers; waiting up to {self._patience:g} s for one")
        return sum(present.values())

    def submit(self, task: Task) -> Any:
        try:
            return self._client.submit(work, task, pure=False)
        except Exception:
            self.threads()
            raise

    def outcome(self, future: Any) -> Outcome:
        try:
            outcome: Outcome = future.result(timeout=max(self._patience, _CONNECT_SECONDS))
        except Exception as error:  # one item's crash must not lose the others
            self.threads()
            return Outcome("failed", f"its worker failed: {error!a}")
        return outcome

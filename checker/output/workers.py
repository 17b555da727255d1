"""Running tasks in other processes, so that one's death costs only its own task, and none outlives its parent."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from typing import Any, Generic, TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_processes(
    function: Callable[[Task], Result],
    tasks: Iterable[Task],
    jobs: int | None = None,
    start_method: str | None = None,
    reuse: bool = True,
) -> Generator[tuple[Task, Result | None], None, None]:
    """Each task with its result as soon as that is ready, or with None if its process died.

    Tasks are drawn only as processes become free. Closing the generator ends all the processes.
    """
    busy: dict[Connection, _Worker[Task]] = {}
    idle: list[_Worker[Task]] = []

    def finished() -> tuple[Task, Result | None]:
        ready: list[Any] = []
        while not ready:
            ready = wait(list(busy), timeout=1)  # Python sees Ctrl-C on Windows, and a time limit, only between waits
        worker = busy.pop(ready[0])
        result: Result | None = worker.result()
        if reuse and result is not None:
            idle.append(worker)
        else:
            worker.end()
        return worker.task, result

    try:
        for task in tasks:
            worker = idle.pop() if idle else _Worker(function, start_method)
            busy[worker.connection] = worker
            worker.begin(task)
            if len(busy) >= (jobs or cores()):
                yield finished()
        while busy:
            yield finished()
    finally:
        for worker in [*busy.values(), *idle]:
            worker.end()


def in_order(results: Iterable[tuple[int, Result]]) -> Iterator[Result]:
    """Results that arrive with their places 0, 1, 2, ... in any order, each as soon as its turn has come."""
    early: dict[int, Result] = {}
    due = 0
    for place, result in results:
        early[place] = result
        while due in early:
            yield early.pop(due)
            due += 1


class _Worker(Generic[Task]):
    task: Task

    def __init__(self, function: Callable[[Task], Any], start_method: str | None) -> None:
        context: Any = multiprocessing.get_context(start_method)
        self.connection, other_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(function, other_end), daemon=True)
        self.process.start()
        other_end.close()

    def begin(self, task: Task) -> None:
        self.task = task
        with suppress(OSError):  # a process that has died is noticed when its result is read
            self.connection.send(task)

    def result(self) -> Any:
        with suppress(EOFError, OSError):
            return self.connection.recv()

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.connection.close()


def _serve(function: Callable[[Any], Any], connection: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent alone handles Ctrl-C
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    with suppress(EOFError, ConnectionError):
        while True:
            connection.send(function(connection.recv()))


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)

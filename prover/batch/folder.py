"""A batch's output folder. It remembers the request behind each certificate, and never loses a theorem."""

import hashlib
import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import NamedTuple

from prover.batch.items import Item
from prover.batch.work import Outcome, Task
from prover.errors import BadInput
from prover.storage import contents, require_certificate_path, write_atomically

INDEX = "floqcert-requests.json"
# One line is added for each certificate, and the index takes them all in at the end, or on the next run.
JOURNAL = "floqcert-requests.journal"


class Entry(NamedTuple):
    request: str
    sha256: str
    system: str = ""


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise _unusable(path, error) from None
        self._entries = _entries(path)

    def task(self, item: Item) -> Task:
        file = item.second_file if (self.path / item.second_file).exists() else item.file
        earlier, entry = self._contents(file), self._entries.get(file)
        return Task(item, file, earlier, entry is not None and entry[:2] == (item.key, _sha256(earlier)))

    def store(self, task: Task, outcome: Outcome) -> tuple[str, Outcome]:
        """The name that the certificate got, and the outcome, which tells of a new name or of a failure to write."""
        if not outcome.data or (outcome.status == "kept" and task.recorded):
            return task.file, outcome
        try:
            require_certificate_path(self.path / task.file)
            file = task.file if self._may_replace(task, outcome) else self._free_name(task.item, outcome.data)
            if outcome.status != "kept":
                write_atomically(self.path / file, outcome.data)
            request = "" if outcome.status == "failed" else task.item.key
            self._record(file, Entry(request, _sha256(outcome.data), task.item.system_key))
        except BadInput as error:
            return task.file, Outcome("failed", str(error))
        if outcome.status == "failed":
            return file, replace(outcome, detail=f"{outcome.detail}; what was proved is in {file}")
        if file != task.item.file:
            return file, replace(outcome, detail=f"{outcome.detail}; in {file}, as its usual name is another theorem's")
        return file, outcome

    def close(self) -> None:
        if (self.path / JOURNAL).exists():
            self._entries.clear()
            self._entries = _entries(self.path)  # afresh, since another run may share the folder
            write_atomically(self.path / INDEX, (line.encode() for line in _index_lines(self._entries)))
            (self.path / JOURNAL).unlink(missing_ok=True)

    def _may_replace(self, task: Task, outcome: Outcome) -> bool:
        present, entry = self._contents(task.file), self._entries.get(task.file)
        if present in (b"", outcome.data):
            return True
        if present != task.earlier:
            return False
        # A file that the checker refuses may be a newer version's, unless it stands where this system's proof did.
        damaged = outcome.earlier_was == "refused" and entry is not None and entry.system == task.item.system_key
        return outcome.earlier_was == "weaker" or damaged or self._is_a_copy(task.file, present)

    def _is_a_copy(self, file: str, data: bytes) -> bool:
        sha256 = _sha256(data)
        if file in self._entries and self._entries[file].sha256 == sha256:
            return False
        return any(self._contents(other) == data for other, entry in self._entries.items() if entry.sha256 == sha256)

    def _free_name(self, item: Item, data: bytes) -> str:
        names = (item.second_file.replace(".msgpack", f"-{k}.msgpack" if k > 1 else ".msgpack") for k in count(1))
        return next(name for name in names if not (self.path / name).exists() or self._contents(name) == data)

    def _contents(self, file: str) -> bytes:
        return contents(self.path / file)

    def _record(self, file: str, entry: Entry) -> None:
        self._entries[file] = entry
        try:
            with (self.path / JOURNAL).open("a") as journal:
                journal.write("\n" + json.dumps([file, *entry]))
        except OSError as error:
            raise _unusable(self.path, error) from None


def default_folder(name: str, items: Iterable[Item]) -> Path:
    """NAME, or else NAME-2, NAME-3, ...: the first in which no item's file is that of other equations or parameters."""
    folders = (Path(f"{name}-{k}" if k > 1 else name) for k in count(1))
    return next(folder for folder in folders if not any(_clashes(_entries(folder), items)))


def _clashes(entries: dict[str, Entry], items: Iterable[Item]) -> Iterator[bool]:
    for item in items if entries else ():
        yield item.file in entries and entries[item.file].system not in ("", item.system_key)


def _entries(path: Path) -> dict[str, Entry]:
    entries: dict[str, Entry] = {}
    try:
        if (path / INDEX).exists():
            entries |= json.loads((path / INDEX).read_text("utf-8"), object_hook=_as_entry)
        if (path / JOURNAL).exists():
            with (path / JOURNAL).open("rb") as journal:
                entries |= _journalled(journal)
        if not all(isinstance(entry, Entry) for entry in entries.values()):
            raise ValueError
    except OSError as error:
        raise _unusable(path, error) from None
    except (ValueError, TypeError):
        raise BadInput(f"{str(path / INDEX)!a} is damaged; delete it, and everything is proved afresh") from None
    return entries


def _as_entry(record: dict[str, str]) -> Entry | dict[str, str]:
    return Entry(**record) if "sha256" in record else record


def _journalled(lines: Iterable[bytes]) -> Iterator[tuple[str, Entry]]:
    for line in lines:
        with suppress(ValueError, TypeError):  # a run that was killed may have left half a line
            file, *entry = json.loads(line)
            yield file, Entry(*entry)


def _index_lines(entries: dict[str, Entry]) -> Iterator[str]:
    yield "{"
    for place, file in enumerate(sorted(entries)):
        yield f"{',' if place else ''}\n {json.dumps(file)}: {json.dumps(entries[file]._asdict())}"
    yield "\n}\n"


def _sha256(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _unusable(path: Path, error: OSError) -> BadInput:
    return BadInput(f"cannot use {str(path)!a} as a folder: {error.strerror}; choose another with -o")

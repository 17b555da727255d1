"""TOML as people type it, read into tables whose values are text with a line number.

A scanner sets every value aside and leaves its serial number, so quotes are optional and no number becomes a float.
tomllib then builds the tables from what is left, which has the same lines as the file.
"""

import json
import re
import tomllib
from dataclasses import dataclass
from typing import TypeAlias

from prover.errors import BadInput
from prover.inputs.text.names import suggestion
from prover.inputs.text.source import Place, Typed, quoted

Value: TypeAlias = "Typed | Table | Array"
_STRING = r'''"""(?s:\\.|[^\\])*?"{3,5}|\'\'\'(?s:.)*?'{3,5}|"(?:\\.|[^"\\\n])*"|'[^'\n]*\''''
_CURLY_STRING = r"""[“”„«"][^“”„»"\n]*[“”»"]|[‘’‚'][^‘’'\n]*[‘’']"""
_QUOTES = "\"'“”„«‘’‚"
_BLANK, _BLANK_LINES = r"[ \t]*(?:#.*)?", r"(?:\s|#.*)*"
DEEPEST = 20


@dataclass(frozen=True)
class Array:
    items: list[Value]
    place: Place


@dataclass(frozen=True)
class Table:
    """`title` is how messages refer to the table."""

    entries: dict[str, Value]
    place: Place
    title: str

    def allow(self, *keys: str) -> None:
        for key, value in self.entries.items():
            if key not in keys:
                fix = suggestion(key, keys, f"use {', '.join(keys)}")
                raise value.place.error(f"{quoted(key)} is not a key of {self.title}; {fix}")

    def require(self, key: str, example: str) -> None:
        if key not in self.entries:
            raise self.place.error(f"{self.title} has no {key}; add it, as {key} = {example}")

    def text(self, key: str) -> Typed:
        return single(self.entries[key], key)

    def optional_text(self, key: str) -> Typed | None:
        return self.text(key) if key in self.entries else None

    def table(self, key: str) -> "Table":
        """The table under the key, or an empty one."""
        value = self.entries.get(key, Table({}, self.place, f"[{key}]"))
        if not isinstance(value, Table):
            raise value.place.error(f"{key} must be a table; write it with one name = value for each entry")
        return value

    def pairs(self) -> list[tuple[Typed, Typed]]:
        return [(Typed(key, value.place), single(value, key)) for key, value in self.entries.items()]


def single(value: Value, what: str) -> Typed:
    if not isinstance(value, Typed):
        raise value.place.error(f"{what} must be one value, not a list or a table; remove the brackets or the dot")
    return value


def listed(value: Value, what: str) -> list[Value]:
    if not isinstance(value, Array) or not value.items:
        raise value.place.error(f"{what} must be a list with at least one entry; write it as [a, b]")
    return value.items


def read_toml(text: str, origin: str) -> Table:
    scanner = _Scanner(text, origin)
    try:
        document = tomllib.loads("".join(scanner.output))
    except tomllib.TOMLDecodeError as error:
        line = re.search(r"at line (\d+)", str(error))
        place = Place(origin, int(line[1]) if line else None)
        raise place.error("this key or table is already given above; remove or rename one") from None
    return Table(
        {key: scanner.restored(item, (key,)) for key, item in document.items()}, Place(origin), "a system file"
    )


class _Scanner:
    def __init__(self, text: str, origin: str) -> None:
        self.text, self.origin, self.position, self.line = text + "\n", origin, 0, 1
        self.output: list[str] = []
        self.values: list[Typed] = []
        self.starts: dict[tuple[str, ...], Place] = {}  # where each table or key first appears
        table: tuple[str, ...] = ()
        output_line = 1
        while self._skip(_BLANK_LINES):
            self.output.append("\n" * (self.line - output_line))
            output_line = self.line
            if opening := self._take(r"\[\[?"):
                self.output.append(opening)
                table = self._key(())
                self._expect("]" * len(opening), f"the table's name is not closed; add {']' * len(opening)}")
            else:
                self._assignment(table, depth=0)
            if self._skip(_BLANK) != "\n":
                raise self._error(f"{self._rest()} is left over; put one key = value on a line, and # before a comment")
        self.output.append("\n")

    def restored(self, item: object, path: tuple[str, ...]) -> Value:
        """A part of tomllib's result, with the values back in place of their numbers."""
        place = self.starts.get(path, Place(self.origin))
        if isinstance(item, dict):
            entries = {key: self.restored(part, (*path, key)) for key, part in item.items()}
            return Table(entries, place, f"[{'.'.join(path)}]")
        if isinstance(item, list):
            return Array([self.restored(part, path) for part in item], place)
        assert isinstance(item, int)
        return self.values[item]

    def _error(self, message: str) -> BadInput:
        return Place(self.origin, self.line).error(message)

    def _rest(self) -> str:
        return quoted(self.text[self.position :].partition("\n")[0].strip())

    def _take(self, pattern: str) -> str:
        match = re.compile(pattern).match(self.text, self.position)
        taken = match[0] if match else ""
        self.position += len(taken)
        self.line += taken.count("\n")
        return taken

    def _skip(self, pattern: str) -> str:
        """Pass over blanks, and return the next character."""
        self._take(pattern)
        return self.text[self.position : self.position + 1]

    def _expect(self, mark: str, otherwise: str) -> None:
        if not self._take(r"[ \t]*" + re.escape(mark)):
            raise self._error(otherwise)
        self.output.append(mark)

    def _string(self) -> str | None:
        place = Place(self.origin, self.line)
        if self._skip(r"[ \t]*") not in tuple(_QUOTES):
            return None
        if literal := self._take(_STRING):
            try:
                return str(tomllib.loads(f"value = {literal}")["value"])
            except tomllib.TOMLDecodeError:
                raise place.error(f"{quoted(literal)} has a backslash or a control character; remove it") from None
        if literal := self._take(_CURLY_STRING):
            return literal[1:-1]
        raise place.error('the quotes are not closed on this line; close them, or use """ for several lines')

    def _key(self, table: tuple[str, ...]) -> tuple[str, ...]:
        path = table
        while True:
            part = self._string() or self._take(r"[^=.,#\[\]{}\n]*").strip()
            if not part:
                raise self._error(f"a name is missing before {self._rest()}; write name = value")
            path += (part,)
            self.starts.setdefault(path, Place(self.origin, self.line))
            if not self._take(r"[ \t]*\."):
                self.output.append(".".join(json.dumps(part, ensure_ascii=False) for part in path[len(table) :]))
                return path

    def _assignment(self, table: tuple[str, ...], depth: int) -> None:
        line = self._rest()
        path = self._key(table)
        self._expect("=", f"{line} has no =; write name = value, or put # before a comment")
        self._value(path, depth)

    def _value(self, path: tuple[str, ...], depth: int) -> None:
        self._skip(r"[ \t]*")
        place = Place(self.origin, self.line)
        if opening := self._take(r"[\[{]"):
            self._collection(opening, path, depth + 1)
            return
        text = self._string()
        if text is None:
            text = self._take(r"[^#\n,\]}]*" if depth else r"[^#\n]*").strip()
            if not text:
                raise place.error(f"{path[-1]} has no value; write one after the =")
            if re.fullmatch(r"[-+0-9_.eE]+", text):
                text = re.sub(r"(?<=[0-9])_(?=[0-9])", "", text)
        self.output.append(str(len(self.values)))
        self.values.append(Typed(text, place))

    def _collection(self, opening: str, path: tuple[str, ...], depth: int) -> None:
        place, closing = Place(self.origin, self.line), "]" if opening == "[" else "}"
        self.output.append(opening)
        separator = ""
        while self._skip(_BLANK_LINES) != closing:
            if depth > DEEPEST or self.position == len(self.text):
                raise place.error(f"this {opening} is never closed; add {closing}")
            self.output.append(separator)
            (self._value if opening == "[" else self._assignment)(path, depth)
            if self._skip(_BLANK_LINES) != closing and not self._take(","):
                raise place.error(f"this {opening} is not closed, or a comma is missing; add {closing} or the comma")
            separator = ","
        self.output.append(self._take(re.escape(closing)))

"""The statements of an XPPAUT file: comments removed, lines joined, files included and arrays written out."""

import re
from collections.abc import Iterator
from pathlib import Path

from flint import fmpq

from prover.errors import BadInput
from prover.inputs.formulas.constants import Exact
from prover.inputs.formulas.scope import Scope
from prover.inputs.text.source import Place, Typed, opened, quoted

_RANGE = re.compile(r"\[ *(?:j *= *)?([0-9]{1,9}) *\.\. *([0-9]{1,9}) *\]", re.IGNORECASE)
_LONGEST_ARRAY = 10_000
_DONE = re.compile(r"d|do|don|done(\s[^=]*)?", re.IGNORECASE)
_INCLUDE = re.compile(r"\s*#include\s+(\S+)\s*")
# After a letter that is not ASCII, a backslash is most likely the second byte of a character in a legacy code page.
_BACKSLASH = r"(?<![^\x00-\x7f])\\"


class FromRange(Typed):
    """One of the statements that a single line with [first..last] stands for."""


class Statements:
    """`notes` tell of each place where XPPAUT's reading may surprise. They are complete after the iteration."""

    def __init__(self, text: str, path: Path) -> None:
        self.text, self.path = text, path
        self.notes: list[str] = []
        self.included = {path.resolve()}

    def __iter__(self) -> Iterator[Typed]:
        lines = self._lines(self.text, self.path)
        for line in lines:
            if line.text.startswith("%"):
                # Any other line that starts with % is a comment.
                if span := _RANGE.match(line.text[1:].lstrip()):
                    yield from _repeated(_block(lines, line.place), span, line.place)
            elif span := _RANGE.search(line.text):
                for each in _repeated([Typed(_RANGE.sub("[j]", line.text), line.place)], span, line.place):
                    yield FromRange(each.text, each.place)
            else:
                yield Typed(_indexed(line.text, None), line.place)

    def _lines(self, text: str, path: Path) -> Iterator[Typed]:
        lines = list(self._joined(text, path))
        for i, line in enumerate(lines):
            if line.text.lower() == "end":
                if not any("=" in later.text or _INCLUDE.match(later.text) for later in lines[i + 1 :]):
                    return
                self.notes.append(f"{line.place}: as in XPPAUT, `end` does not end the file; only `done` does")
            elif include := _INCLUDE.fullmatch(line.text):
                yield from self._included(include[1].strip('"<>'), line.place)
            else:
                yield line

    def _joined(self, text: str, path: Path) -> Iterator[Typed]:
        """The lines up to `done`. XPPAUT joins lines before it looks for comments, so a comment can be continued."""
        pending, first = "", 1
        comment: str | None = None
        lines = [*text.split("\n"), ""]
        for count, line in enumerate(lines, 1):
            first = first if pending else count
            if comment is not None:
                if line.partition("#")[0].strip():
                    reason = "the comment above it ends in a backslash"
                    self.notes.append(
                        f"{Place(str(path), count)}: as in XPPAUT, this line is a comment, since {reason}"
                    )
                code, comment = "", line
            elif line.strip() == "#done" and path != self.path:
                return
            elif _INCLUDE.fullmatch(line):
                code = line
            elif not pending and line.lstrip().startswith(('"', "“", "”", "''")):
                code, comment = "", line
            else:
                code, _, comment = line.partition("#")
            continued = bool(re.search(rf"{_BACKSLASH}\s*$", comment or ""))
            if not continued and re.search(_BACKSLASH, comment or "") and lines[count].partition("#")[0].strip():
                reason = "the comment above it has a backslash"
                self.notes.append(f"{Place(str(path), count + 1)}: this line is read; XPPAUT skips it, since {reason}")
            comment = comment if continued else None
            pending += code.rstrip()
            if re.search(rf"{_BACKSLASH}$", pending):
                pending = pending.rstrip("\\")
                continue
            if _DONE.fullmatch(pending.strip()):
                return
            if pending.strip():
                yield Typed(pending.strip(), Place(str(path), first))
            pending = ""

    def _included(self, name: str, place: Place) -> Iterator[Typed]:
        """A model that somebody sent must not be able to read, or quote in a message, the user's other files."""
        path = self.path.parent / name
        try:
            beside = Path(name).name == name.removeprefix("./") and path.resolve().parent == self.path.parent.resolve()
            exists = path.is_file()
        except (OSError, RuntimeError):  # too long a name, or a loop of links
            beside, exists = True, False
        if not beside:
            raise place.error(f"#include reads only files beside this one; copy {quoted(name)} into its folder")
        if not exists:
            raise place.error(f"#include names {quoted(name)}, which is not a file in this folder; put it there")
        if path.resolve() in self.included:
            raise place.error(f"{quoted(name)} is included twice, or includes itself; remove this #include")
        self.included.add(path.resolve())
        with opened(path) as text:
            yield from self._lines(text, path)


def _block(lines: Iterator[Typed], place: Place) -> list[Typed]:
    block: list[Typed] = []
    for line in lines:
        if line.text.startswith("%"):
            return block
        block.append(line)
    raise place.error("this array block never ends; close it with a line that holds only %")


def _repeated(lines: list[Typed], span: re.Match[str], place: Place) -> Iterator[Typed]:
    first, last = int(span[1]), int(span[2])
    if abs(last - first) >= _LONGEST_ARRAY:
        raise place.error(f"the array {span[0]} has more than {_LONGEST_ARRAY} entries; make it shorter")
    step = 1 if first <= last else -1
    for j in range(first, last + step, step):
        for line in lines:
            yield Typed(_indexed(line.text, j), line.place)


def _indexed(text: str, j: int | None) -> str:
    """The text with each [formula in j] replaced by its value. Other brackets stay, to be refused if they matter."""

    def value(brackets: re.Match[str]) -> str:
        scope = Scope(xppaut=True)
        scope.parameters = {} if j is None else {"j": fmpq(j)}
        try:
            index = Exact(scope.parameters)(scope.translate(Typed(brackets[1], Place(""))))
        except BadInput:
            index = None
        if index is None or index.q != 1:
            return brackets[0]
        return str(index) if index >= 0 else f"({index})"

    return re.sub(r"\[([^\[\]]*)\]", value, text)

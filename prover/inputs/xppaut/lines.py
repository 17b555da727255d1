"""The statements of an XPPAUT file: comments removed, continued lines joined and arrays written out."""

import re
from collections.abc import Iterator

from flint import fmpq

from checker.conditions import Refused
from checker.language.algebra import Algebra, number, rational
from checker.language.parser import Parser
from checker.limits import DEFAULT_LIMITS
from prover.inputs.text.source import Place, Typed

_RANGE = re.compile(r"\[ *(?:j *= *)?([0-9]{1,9}) *\.\. *([0-9]{1,9}) *\]", re.IGNORECASE)
_LONGEST_ARRAY = 10_000


def statements(text: str, origin: str) -> Iterator[Typed]:
    lines = _joined(text, origin)
    for line in lines:
        if re.fullmatch("d|do|don|done|end", line.text, re.IGNORECASE):
            return
        if line.text.startswith("%"):
            # Any other line that starts with % is a comment.
            if span := _RANGE.match(line.text[1:].lstrip()):
                yield from _repeated(_block(lines, line.place), span, line.place)
        elif span := _RANGE.search(line.text):
            yield from _repeated([Typed(_RANGE.sub("[j]", line.text), line.place)], span, line.place)
        else:
            yield Typed(_indexed(line.text, None), line.place)


def _joined(text: str, origin: str) -> Iterator[Typed]:
    pending, first = "", 1
    for count, line in enumerate([*text.split("\n"), ""], 1):
        first = first if pending else count
        if re.fullmatch(r"#include +\S+\s*", line):
            raise Place(origin, count).error("#include is not followed; paste that file's lines here")
        pending += line.partition("#")[0].rstrip()
        if pending.endswith("\\"):
            pending = pending.rstrip("\\")
            continue
        if pending.strip() and not pending.lstrip().startswith(('"', "“", "”", "''")):
            yield Typed(pending.strip(), Place(origin, first))
        pending = ""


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
        index: fmpq | None
        try:
            index = rational(
                Parser(brackets[1].lower(), Algebra(DEFAULT_LIMITS), {} if j is None else {"j": number(j)}).result
            )
        except Refused:
            index = None
        if index is None or index.q != 1:
            return brackets[0]
        return str(index) if index >= 0 else f"({index})"

    return re.sub(r"\[([^\[\]]*)\]", value, text)

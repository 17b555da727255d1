"""A text table of numbers, with whatever separator, comments and title it was saved with."""

import csv
import re
from collections import Counter
from dataclasses import dataclass

from prover.inputs.text.numerals import plain_signs
from prover.inputs.text.source import Place, quoted

# On a tie the first wins: a comma beside a semicolon or a tab is a decimal comma.
_SEPARATORS = (";", "\t", ",", "|", " ")
_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:\.[0-9]*|,[0-9]+)?|[.,][0-9]+)(?:[eEdD][+-]?[0-9]+)?")
# A spreadsheet's error value starts with # too, but its row is data.
_COMMENT = re.compile(r"\s*(?:#+(?!DIV/0!|N/A|NAME\?|NUM!|REF!|VALUE!)|%+|//|!|@)")
_SAMPLED_LINES = 200


@dataclass(frozen=True)
class Row:
    cells: list[str]
    line: int


@dataclass(frozen=True)
class TextTable:
    """`headings` holds the text and comment lines above the data, nearest first; any of them may name the columns."""

    origin: str
    headings: list[Row]
    rows: list[Row]
    unit: str = "line"

    def at(self, line: int) -> Place:
        return Place(self.origin, line, self.unit)

    def numbers(self, columns: list[int]) -> list[list[float]]:
        marks: dict[str, tuple[str, int]] = {}
        values = []
        for row in self.rows:
            cells = [row.cells[j] if j < len(row.cells) else "" for j in columns]
            for j, cell in zip(columns, cells, strict=True):
                if not _NUMBER.fullmatch(cell):
                    found = f"holds {quoted(cell)}, which is not a number" if cell else "is empty"
                    raise self.at(row.line).error(f"column {j + 1} {found}; correct it, or remove the row")
                if "," in cell or "." in cell:
                    marks.setdefault("," if "," in cell else ".", (cell, row.line))
            values.append([float(cell.replace(",", ".").lower().replace("d", "e")) for cell in cells])
        if len(marks) > 1:
            (comma, line), (point, point_line) = marks[","], marks["."]
            raise self.at(line).error(
                f"{comma} has a comma but {point} on line {point_line} has a point, so one may mark thousands; "
                "use one decimal mark and no thousands marks"
            )
        return values


def read_table(text: str, origin: str) -> TextTable:
    lines = [(count, line) for count, line in enumerate(plain_signs(text).split("\n"), 1) if line.strip()]
    body = [(count, line) for count, line in lines if not _COMMENT.match(line)]
    sample = [line for _, line in body[:: 1 + len(body) // _SAMPLED_LINES]]
    separator = max(_SEPARATORS, key=lambda separator: _fit(sample, separator))
    if _fit(sample, separator) == 0:
        separator = " "
    rows = [Row(cells, count) for count, line in body if (cells := _cells(line.partition(" #")[0], separator))]
    patterns = Counter(filter(any, map(_pattern, rows[-_SAMPLED_LINES:])))
    if not patterns:
        raise Place(origin).error(
            "there are no rows of numbers; give one sample a line, with a column for each variable"
        )
    usual = patterns.most_common(1)[0][0]
    first = next(row.line for row in rows if _pattern(row) == usual or 2 * sum(_pattern(row)) > len(usual))
    above = [
        (count, _COMMENT.sub("", line, 1) if _COMMENT.match(line) else line) for count, line in lines if count < first
    ]
    # A heading need not use the separator of the data, least of all in a comment.
    headings = [
        Row(_cells(line, mark), count)
        for count, line in reversed(above)
        for mark in dict.fromkeys([separator, ",", " "])
    ]
    repeated = [heading.cells for heading in headings]
    return TextTable(origin, headings, [row for row in rows if row.line >= first and row.cells not in repeated])


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        # A unit or an argument in brackets stays with its name, as in `t (ms)`.
        cells = re.findall(r'"[^"]*"|\S+(?: [(\[][^\s)\]]*[)\]])?', line)
    elif '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    else:
        cells = line.split(separator)
    cells = [cell.strip(" \t\"'“”‘’") for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _pattern(row: Row) -> tuple[bool, ...]:
    return tuple(bool(_NUMBER.fullmatch(cell)) for cell in row.cells)


def _fit(lines: list[str], separator: str) -> float:
    """The share of cells that are numbers, counting a line that the separator does not split as text."""
    rows = [[cell for cell in _cells(line, separator) if cell] for line in lines]
    shares = [sum(_pattern(Row(cells, 0))) / len(cells) for cells in rows if len(cells) > 1]
    return sum(shares) if 2 * len(shares) > sum(map(bool, rows)) else 0

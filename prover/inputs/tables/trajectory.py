"""A sampled trajectory: which column of a table is the time, and which is each variable."""

import os
import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from prover.inputs.options import constant_value
from prover.inputs.rewriting.finishing import finished
from prover.inputs.tables.arrays import array_table
from prover.inputs.tables.cells import Row, TextTable, read_table
from prover.inputs.text.names import transliterated
from prover.inputs.text.numerals import read_number
from prover.inputs.text.source import Place, opened
from prover.model import Model

_FEWEST_SAMPLES = 4
_ROUNDED = 1e-4


@dataclass(frozen=True)
class Trajectory:
    """`states` has a row for each sample and a column for each variable, in the statement's order. `times` rises."""

    times: NDArray[np.float64] | None
    states: NDArray[np.float64]


def read_trajectory(source: str | os.PathLike[str] | ArrayLike | Trajectory, model: Model) -> Trajectory:
    """From a text table, or from an array with the columns of one."""
    if isinstance(source, Trajectory):
        return source
    if not isinstance(source, str | os.PathLike):
        return _trajectory(array_table(source), model.statement.variables)
    with opened(Path(source)) as text:
        return _trajectory(read_table(text, str(Path(source))), model.statement.variables)


def started_on(model: Model, trajectory: Trajectory) -> Model:
    """The model with the conserved totals of the trajectory. The file's own stay if they agree to a few digits."""
    sample = [read_number(x, "--trajectory") for x in trajectory.states[0]]
    moved = finished(model.with_start(sample))
    if len(moved.statement.integrals) == len(model.statement.integrals):
        levels = [(a, b) for (_, a), (_, b) in zip(model.statement.integrals, moved.statement.integrals, strict=True)]
        if all(a == b or (a and b and _nearly_equal(a, b, model, trajectory)) for a, b in levels):
            return model
    return moved


def _nearly_equal(level: str, other: str, model: Model, trajectory: Trajectory) -> bool:
    values = [constant_value(model, text) for text in (level, other)]
    return abs(values[0] - values[1]) <= _ROUNDED * (abs(values[0]) or np.abs(trajectory.states).max())


def _trajectory(table: TextTable, variables: list[str]) -> Trajectory:
    width = Counter(len(row.cells) for row in table.rows).most_common(1)[0][0]
    if len(table.rows) < _FEWEST_SAMPLES:
        fix = "transpose the table" if width > len(variables) + 1 else "cover at least one period"
        raise Place(table.origin).error(f"{len(table.rows)} rows are too few; give one sample a row, and {fix}")
    header = _header(table, variables, width)
    widths = range(width, width + 1) if header is None else range(max(width, len(header.cells)) + 1)
    for row in table.rows:
        if len(row.cells) not in widths:
            raise table.at(row.line).error(
                f"this row has {len(row.cells)} columns but most have {width}; correct it, or remove it"
            )
    if header is None:
        time, columns = _columns_by_position(table, variables, width)
    else:
        time, columns = _columns_by_name(header, variables, table.at(header.line))
        # A title such as "x against y" can pass for a header, and then puts a variable on the time.
        if time is None and width > len(columns) and 0 in columns and _one_way(_values(table, [0])):
            raise table.at(header.line).error(
                f"this line names the first column {header.cells[0]}, but that column looks like the time; "
                "put a header with a column t under it"
            )
    if time is None:
        return Trajectory(None, _values(table, columns))
    values = _values(table, [time, *columns])
    return _in_time_order(values[:, 0], values[:, 1:], table)


def _values(table: TextTable, columns: list[int]) -> NDArray[np.float64]:
    values = np.array(table.numbers(columns))
    finite = np.isfinite(values).all(axis=1)
    if not finite.all():
        raise table.at(table.rows[int(finite.argmin())].line).error("a number is too large; remove the row")
    return values


def _one_way(values: NDArray[np.float64]) -> list[int]:
    """The columns that only rise or only fall. No coordinate of a periodic orbit does, so these are times."""
    steps = np.diff(values, axis=0)
    monotone = ((steps >= 0).all(axis=0) | (steps <= 0).all(axis=0)) & steps.any(axis=0)
    return [int(j) for j in np.flatnonzero(monotone)]


def _label(cell: str) -> str:
    """A column's name without its unit or argument: x for `x(t)` or `x [mV]`."""
    return transliterated(re.sub(r"\s*[(\[](?![0-9]+[)\]]).*|[()\[\]]", "", cell).strip())


def _matches(name: str, labels: list[str], variables: list[str]) -> list[int]:
    exact = [j for j, label in enumerate(labels) if label == name]
    return exact or [j for j, label in enumerate(labels) if label.lower() == name.lower() and label not in variables]


def _header(table: TextTable, variables: list[str], width: int) -> Row | None:
    """The heading that names the most variables, as labels. None if no heading as wide as the data names any."""
    best, most = None, 0
    for heading in table.headings:
        labels = [_label(cell) for cell in heading.cells]
        named = sum(bool(_matches(name, labels, variables)) for name in variables)
        if named == len(variables) and len(labels) == width - 1 and _counts_rows(table):
            labels = ["", *labels]  # R writes row numbers with no heading over them
        wide_enough = len(labels) == width or any(len(row.cells) == len(labels) > width for row in table.rows)
        if wide_enough and named > most:
            best, most = Row(labels, heading.line), named
        elif named == len(variables) and not most and len(labels) <= len(variables) + 1:
            raise table.at(heading.line).error(
                f"the header has {len(labels)} names but the rows have {width} columns; name and fill every column, "
                "and separate the columns with semicolons if the numbers have decimal commas"
            )
    return best


def _counts_rows(table: TextTable) -> bool:
    return all(row.cells[0] == str(count) for count, row in enumerate(table.rows, 1))


def _columns_by_name(header: Row, variables: list[str], place: Place) -> tuple[int | None, list[int]]:
    columns = []
    for name in variables:
        found = _matches(name, header.cells, variables)
        if len(found) != 1:
            problem = f"{len(found)} columns are" if found else "no column is"
            raise place.error(f"{problem} named {name}; name one column for each of {', '.join(variables)}")
        columns += found
    times = [j for name in ("t", "time") for j in _matches(name, header.cells, variables) if j not in columns]
    if len(times) > 1:
        exact = [j for j in times if header.cells[j] != "T"]  # beside a time column, T is some other quantity
        if len(exact) != 1:
            raise place.error("several columns could be the time; name only one of them t or time")
        times = exact
    return (times[0] if times else None), columns


def _columns_by_position(table: TextTable, variables: list[str], width: int) -> tuple[int | None, list[int]]:
    n, place = len(variables), table.at(table.rows[0].line)
    fix = f"add a header line that names the columns, such as: t {' '.join(variables)}"
    if table.unit == "row":
        fix = f"give the columns t, {', '.join(variables)}, in that order"
    if width not in (n, n + 1):
        if width > len(table.rows) and len(table.rows) in (n, n + 1):
            fix = "transpose the table, to have one sample a row"
        raise place.error(f"there are {width} columns for {n} variables and perhaps the time; {fix}")
    values = _values(table, list(range(width)))
    one_way = _one_way(values)
    if width == n:
        if 0 in one_way:
            raise place.error(f"the first of the {n} columns looks like the time, so a variable is missing; {fix}")
        return None, list(range(n))
    if 0 not in one_way and len(one_way) != 1:
        back = table.rows[int(np.argmax(np.diff(values[:, 0]) < 0)) + 1].line
        raise table.at(back).error(
            f"one of the {width} columns must be the time, but the first does not rise here; sort the rows, or {fix}"
        )
    return one_way[0], [j for j in range(width) if j != one_way[0]]


def _in_time_order(times: NDArray[np.float64], states: NDArray[np.float64], table: TextTable) -> Trajectory:
    # A repelling orbit is found by integrating backwards, so falling times are as good as rising ones.
    direction = 1 if np.median(np.diff(times)) >= 0 else -1
    steps = direction * np.diff(times)
    copies = (steps == 0) & (states[1:] == states[:-1]).all(axis=1)
    wrong = (steps <= 0) & ~copies
    if wrong.any():
        i = int(wrong.argmax()) + 1
        raise table.at(table.rows[i].line).error(
            f"the time goes from {times[i - 1]:g} to {times[i]:g}; give one run, with every time distinct and in order"
        )
    kept = np.flatnonzero(np.append(True, ~copies))[::direction]
    return Trajectory(times[kept], states[kept])

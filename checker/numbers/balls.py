"""Small operations on Arb's balls and matrices that python-flint lacks. Norms are largest row sums."""

from collections.abc import Iterable
from functools import reduce
from typing import TypeVar

from flint import acb_mat, arb, arb_mat

from checker.conditions import NotProved

Matrix = TypeVar("Matrix", arb_mat, acb_mat)


def largest(values: Iterable[arb]) -> arb:
    """Enclose the maximum of 0 and the values. Unlike the built-in max, this keeps a NaN."""
    return reduce(arb.max, values, arb(0))


def total(values: Iterable[arb]) -> arb:
    return sum(values, arb(0))


def plus_minus(radius: arb) -> arb:
    """A ball that holds [-r, r] for every r in radius."""
    return arb(0, radius.abs_upper())


def norm(matrix: arb_mat | acb_mat) -> arb:
    """An upper bound on the norm of every matrix in the ball."""
    return largest(total(entry.abs_upper() for entry in row) for row in matrix.tolist()).upper()


def uncertain(size: int, radius: arb) -> arb_mat:
    """All square matrices whose entries are at most the radius in modulus."""
    return arb_mat(size, size, [plus_minus(radius)] * size**2)


def identity(size: int) -> arb_mat:
    return arb_mat(size, size, [int(i == j) for i in range(size) for j in range(size)])


def block_diagonal(blocks: list[arb_mat]) -> arb_mat:
    n = sum(block.nrows() for block in blocks)
    rows: list[list[arb]] = []
    for block in blocks:
        before, after = len(rows), n - len(rows) - block.nrows()
        rows += [[arb(0)] * before + row + [arb(0)] * after for row in block.tolist()]
    return arb_mat(rows)


def part(matrix: acb_mat, rows: Iterable[int], columns: list[int]) -> acb_mat:
    """The submatrix on these rows and columns. Either list may be empty."""
    rows = list(rows)
    return acb_mat(len(rows), len(columns), [matrix[i, j] for i in rows for j in columns])


def inverse(matrix: Matrix, condition: str, name: str) -> Matrix:
    """Enclose the inverse. Success proves that every matrix in the ball is invertible."""
    try:
        result = matrix.inv()
    except ZeroDivisionError:
        result = None
    if result is None or not norm(result).is_finite():
        raise NotProved(condition, f"{name} is not certainly invertible")
    return result

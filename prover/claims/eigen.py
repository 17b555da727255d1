"""Approximate linear algebra at the current precision, on the midpoints of balls."""

from collections.abc import Callable

import numpy as np
from flint import acb, acb_mat, arb, arb_mat, ctx


def approximate_eigenpairs(matrix: arb_mat, noise: arb) -> tuple[list[acb], acb_mat]:
    """Eigenvalues and unit eigenvectors, after adding fixed noise so that no eigenvalue is exactly repeated."""
    n = matrix.nrows()
    perturbed = (matrix + arb_mat(np.random.default_rng(0).uniform(-1, 1, (n, n)).tolist()) * noise).mid()
    # The eigenvectors of a perturbed Jordan block are nearly parallel, so their span needs extra digits.
    with ctx.workprec(2 * ctx.prec):
        values, vectors = acb_mat(perturbed).eig(right=True, algorithm="approx")
        columns = [acb_mat([[entry] for entry in column]) for column in vectors.transpose().tolist()]
        units = [(column * (1 / length(column))).mid().entries() for column in columns]
    return list(values), acb_mat(units).transpose()


def length(column: acb_mat) -> arb:
    return arb((column.conjugate().transpose() * column)[0, 0].real.mid().sqrt().mid())


def orthonormal(columns: list[acb_mat], count: int, pivot: bool = False) -> list[acb_mat]:
    """Gram-Schmidt, in order or longest first."""
    columns, basis = list(columns), []
    with ctx.workprec(2 * ctx.prec):
        for _ in range(count):
            chosen = columns.pop(max(range(len(columns)), key=lambda i: length(columns[i])) if pivot else 0)
            unit = (chosen * (1 / length(chosen))).mid()
            columns = [(column - unit * (unit.conjugate().transpose() * column)).mid() for column in columns]
            basis.append(unit)
    return basis


def clusters(items: list[int], close: Callable[[int, int], bool]) -> list[list[int]]:
    """The classes of items that chains of close pairs join."""
    groups: list[list[int]] = []
    for item in items:
        joined = [group for group in groups if any(close(item, other) for other in group)]
        groups = [group for group in groups if group not in joined]
        groups.append([*(other for group in joined for other in group), item])
    return groups

"""Chebyshev series on the pieces of a mesh, in float64 and in Arb's numbers.

An array has the pieces along its first axis, and coefficients or nodes along its second. Node j of a degree K is at
x = cos(πj/K), so that time rises with j. Derivatives are by a time in which the piece has the length 1.
"""

from functools import cache, lru_cache

import numpy as np
from flint import arb, arb_mat, ctx, fmpq
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from prover.search.field import Array

Balls = NDArray[np.object_]
Mask = NDArray[np.bool_]


def balls(values: Array | Balls) -> Balls:
    return np.asarray(np.frompyfunc(arb, 1, 1)(values), dtype=object)


def floats(values: Balls) -> Array:
    return values.astype(float)


@cache
def nodes(degree: int) -> Array:
    """The nodes' times, from 0 to 1."""
    return np.sin(np.pi * np.arange(degree + 1) / (2 * degree)) ** 2


@cache
def _float_synthesis(terms: int, degree: int) -> Array:
    return np.cos(np.pi * (np.outer(np.arange(degree + 1), np.arange(terms)) % (2 * degree)) / degree)


@cache
def _float_analysis(degree: int) -> Array:
    ends = np.r_[0.5, np.ones(degree - 1), 0.5]
    return np.asarray(_float_synthesis(degree + 1, degree) * np.outer(ends, ends) * (2 / degree))


@cache
def differentiation(degree: int) -> Array:
    """From the values at the nodes to the derivative there."""
    slopes = chebyshev.chebder(_float_analysis(degree))
    return np.asarray(-2 * _float_synthesis(degree, degree) @ slopes)


@cache
def integration(degree: int) -> Array:
    """From the values at the nodes to the integral from the piece's start to each."""
    primitive = chebyshev.chebint(_float_analysis(degree), lbnd=1)
    return np.asarray(_float_synthesis(degree + 2, degree) @ primitive / -2)


def along_nodes(matrix: Array, array: Array) -> Array:
    return (matrix @ array.reshape(*array.shape[:2], array[0, 0].size)).reshape(
        len(array), len(matrix), *array.shape[2:]
    )


def float_values(coefficients: Array, degree: int) -> Array:
    return along_nodes(_float_synthesis(coefficients.shape[1], degree), coefficients)


def float_coefficients(values: Array) -> Array:
    return along_nodes(_float_analysis(values.shape[1] - 1), values)


def means(values: Array) -> Array:
    """The mean over each piece."""
    degree = values.shape[1] - 1
    weights = 1 / (1 - np.arange(0, degree + 1, 2) ** 2) @ _float_analysis(degree)[::2]
    return along_nodes(weights[None], values)[:, 0]


def tails(coefficients: Array) -> Array:
    """The size of the last three coefficients."""
    return np.asarray(np.abs(coefficients[:, -3:]).max(axis=1))


def _applied(matrix: arb_mat, array: Balls) -> Balls:
    if not array.size:
        return np.empty((len(array), matrix.nrows(), *array.shape[2:]), dtype=object)
    moved = np.moveaxis(array, 1, 0)
    entries = (matrix * arb_mat(len(moved), moved[0].size, moved.ravel().tolist())).mid().entries()
    result = np.fromiter(entries, object, len(entries)).reshape(matrix.nrows(), *moved.shape[1:])
    return np.moveaxis(result, 0, 1)


@lru_cache(32)
def _synthesis(terms: int, degree: int, slopes: bool, bits: int) -> arb_mat:
    """T_k at the nodes, or its derivative. `bits` is the present precision, which tells the cached matrices apart."""
    circle = [arb.sin_cos_pi_fmpq(fmpq(j, degree)) for j in range(2 * degree)]

    def entry(j: int, k: int) -> arb:
        sine, cosine = circle[j * k % (2 * degree)]
        if not slopes:
            return cosine
        return -2 * k * sine / circle[j][0] if 0 < j < degree else arb(2 * k * k * (-1) ** (k if j else 1))

    return arb_mat([[entry(j, k) for k in range(terms)] for j in range(degree + 1)]).mid()


@lru_cache(16)
def _analysis(degree: int, bits: int) -> arb_mat:
    weights, cosines = [1, *[2] * (degree - 1), 1], _synthesis(degree + 1, degree, False, bits).tolist()
    rows = [
        [cosine * (w * v) for cosine, v in zip(row, weights, strict=True)]
        for row, w in zip(cosines, weights, strict=True)
    ]
    return (arb_mat(rows) / (2 * degree)).mid()


@lru_cache(16)
def _halving(terms: int, side: int, bits: int) -> arb_mat:
    """From the coefficients on a piece to those on its first half (side 1) or its second (side -1)."""
    degree = max(1, terms - 1)
    angles = [((arb.cos_pi_fmpq(fmpq(j, degree)).mid() + side) / 2).mid().acos() for j in range(degree + 1)]
    return (_analysis(degree, bits) * arb_mat([[(angle * k).cos() for k in range(terms)] for angle in angles])).mid()


def values_of(coefficients: Balls, degree: int) -> Balls:
    return _applied(_synthesis(coefficients.shape[1], degree, False, ctx.prec), coefficients)


def slopes_of(coefficients: Balls, degree: int) -> Balls:
    return _applied(_synthesis(coefficients.shape[1], degree, True, ctx.prec), coefficients)


def coefficients_of(values: Balls) -> Balls:
    return _applied(_analysis(values.shape[1] - 1, ctx.prec), values)


def halved(coefficients: Balls, chosen: Mask) -> Balls:
    """The same function, with each chosen piece cut in two."""
    result, first = np.repeat(coefficients, 1 + chosen, axis=0), (np.cumsum(1 + chosen) - 2)[chosen]
    for offset, side in enumerate((1, -1)):
        result[first + offset] = _applied(_halving(coefficients.shape[1], side, ctx.prec), coefficients[chosen])
    return result


def corrected(coefficients: Balls, change: Array | Balls) -> Balls:
    """The series plus the one with these values at the nodes, whose degree it takes."""
    result = coefficients_of(change) if change.dtype == object else balls(float_coefficients(change))  # type: ignore[arg-type]
    shared = min(result.shape[1], coefficients.shape[1])
    result[:, :shared] += coefficients[:, :shared]
    return result

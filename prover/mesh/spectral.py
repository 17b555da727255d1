"""Chebyshev series on the pieces of a mesh, in float64 and in fixed-point numbers.

An array has the pieces along its first axis, and coefficients or nodes along its second. Node j of a degree K is at
x = cos(πj/K), so that time rises with j. Derivatives are by a time in which the piece has the length 1.
"""

from functools import cache, lru_cache

import numpy as np
from flint import arb, ctx, fmpq
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from prover.mesh.fixed import Balls, Fixed, applied, fixed, joined
from prover.search.field import Array

Mask = NDArray[np.bool_]


def balls(values: Array | Balls) -> Balls:
    return np.asarray(np.frompyfunc(arb, 1, 1)(values), dtype=object)


def floats(values: Balls | Fixed) -> Array:
    return values.floats() if isinstance(values, Fixed) else values.astype(float)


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


def _circle(degree: int) -> tuple[Balls, Balls]:
    """The sines and the cosines of πj/degree, once round."""
    sines, cosines = np.array([arb.sin_cos_pi_fmpq(fmpq(j, degree)) for j in range(2 * degree)], dtype=object).T
    return sines, cosines


def _turns(terms: int, degree: int) -> NDArray[np.intp]:
    return np.asarray(np.outer(np.arange(degree + 1), np.arange(terms)) % (2 * degree))


@lru_cache(16)
def _synthesis(terms: int, degree: int, bits: int) -> Fixed:
    """T_k at the nodes. `bits` is the present precision, which tells the cached matrices apart."""
    return fixed(_circle(degree)[1])[_turns(terms, degree)]


@lru_cache(16)
def _slope_synthesis(terms: int, degree: int, bits: int) -> Fixed:
    """The derivative of T_k at the nodes."""
    sines, k = _circle(degree)[0], np.arange(terms, dtype=float)
    inner = fixed(sines)[_turns(terms, degree)[1:-1]] * fixed(-2 / sines[1:degree, None]) * fixed(k[None])
    return joined([fixed(-2 * k[None] ** 2), inner, fixed(2 * k[None] ** 2 * (-1) ** k)], 0)


@lru_cache(16)
def _analysis(degree: int, bits: int) -> Fixed:
    ends = np.r_[0.5, np.ones(degree - 1), 0.5]
    return fixed(_circle(degree)[1] * 2 / degree)[_turns(degree + 1, degree)] * fixed(np.outer(ends, ends))


@lru_cache(16)
def _halving(terms: int, side: int) -> Fixed:
    """From the coefficients on a piece to those on its first half (side 1) or its second (side -1).

    Column k has those of T_k((x + side)/2), which are fractions over 4^k."""
    columns = np.zeros((terms + 1, terms + 2), dtype=object)
    columns[0, 0], columns[1, :2] = 4**terms, (side * 4**terms // 2, 4**terms // 2)
    for k in range(1, terms):
        halves = columns[k] // 2
        columns[k + 1] = side * columns[k] - columns[k - 1] + np.r_[halves[1:], 0] + np.r_[0, halves[:-1]]
        columns[k + 1, 1] += halves[0]
    with ctx.workprec(2 * terms + 2):
        return fixed(balls(columns[:terms, :terms].T) / 4**terms)


def values_of(coefficients: Fixed, degree: int) -> Fixed:
    return applied(_synthesis(coefficients.shape[1], degree, ctx.prec), coefficients)


def slopes_of(coefficients: Fixed, degree: int) -> Fixed:
    return applied(_slope_synthesis(coefficients.shape[1], degree, ctx.prec), coefficients)


def coefficients_of(values: Fixed) -> Fixed:
    return applied(_analysis(values.shape[1] - 1, ctx.prec), values)


def halved(coefficients: Fixed, chosen: Mask) -> Fixed:
    """The same function, with each chosen piece cut in two."""
    halves = [applied(_halving(coefficients.shape[1], side), coefficients[chosen]) for side in (1, -1)]
    result, first = coefficients[np.repeat(np.arange(len(chosen)), 1 + chosen)], (np.cumsum(1 + chosen) - 2)[chosen]
    return result.with_part(np.r_[first, first + 1], joined(halves, 0))


def corrected(coefficients: Fixed, change: Array | Fixed) -> Fixed:
    """The series plus the one with these values at the nodes, whose degree it takes."""
    added = coefficients_of(change) if isinstance(change, Fixed) else fixed(float_coefficients(change))
    shared = min(added.shape[1], coefficients.shape[1])
    return joined([added[:, :shared] + coefficients[:, :shared], added[:, shared:]], 1)

"""Between float64 samples at θ = 2πj/M and the checker's series, and rounding that drops the error bound."""

from collections.abc import Sequence

import numpy as np
from flint import arb, arb_mat, fmpz, fmpz_poly

from checker.numbers.series import Series, Space
from prover.frame.fast import FastSeries, FastSpace
from prover.frame.grid import coefficients_of, sampled
from prover.search.field import Array

# The prover's series are as long as their precision makes them.
UNCUT = 10**9


def approximate_space(bits: int) -> Space:
    return Space(bits, UNCUT, 0)


def hartley(samples: Array, sign: int) -> Array:
    """The coefficients of cas(kθ) by rising k, along the first axis, which has an even length."""
    return np.moveaxis(coefficients_of(np.moveaxis(samples, 0, -1), sign), -1, 0)


def noise_level(coefficients: Array) -> float:
    """The size of the highest harmonics, as a share of the largest coefficient."""
    edge = max(2, len(coefficients) // 16)
    sizes = np.abs(coefficients)
    return float(max(sizes[:edge].max(), sizes[-edge:].max()) / max(sizes.max(), 1e-300))


def denoised(coefficients: Array) -> Array:
    """The same with the harmonics past the rounding floor cut off, and entries that are only noise set to zero."""
    floor = max(3 * noise_level(coefficients), 4e-16) * np.abs(coefficients).max()
    significant = np.abs(coefficients) > floor
    rows = np.flatnonzero(significant.reshape(len(coefficients), -1).any(axis=1))
    cut = min(rows[0], len(coefficients) - 1 - rows[-1]) if len(rows) else (len(coefficients) - 1) // 2
    return np.asarray((coefficients * significant.any(axis=0))[cut : len(coefficients) - cut])


def series_of(coefficients: Array, space: Space) -> Series:
    exponent = int(np.frexp(np.abs(coefficients).max())[1]) - 60
    integers = np.rint(np.ldexp(coefficients, -exponent)).astype(np.int64).tolist()
    return space.rounded(fmpz_poly(integers), len(integers), exponent, arb(0)).centre()


def floats_of(series: Series, scale: int = 0) -> Array:
    """The coefficients times 2^scale, in float64."""
    if isinstance(series, FastSeries):
        return np.ldexp(series.digits.floats, series.exponent + scale)
    shift = max(0, series.bits - 60)
    floats, leading = np.zeros(len(series.h)), (series.polynomial // fmpz(2) ** shift).coeffs()
    floats[: len(leading)] = list(map(int, leading))
    return np.ldexp(floats, series.exponent + shift + scale)


def matrix_floats(matrix: arb_mat) -> Array:
    return np.array(list(map(float, matrix.entries()))).reshape(matrix.nrows(), matrix.ncols())


def samples_of(series: Series, count: int) -> Array:
    """The values at `count` points, for an even count above the number of coefficients."""
    return sampled(floats_of(series), count)


def top_of(group: Sequence[Series]) -> int:
    """The group's coefficients are below 2^top."""
    return max((series.top for series in group if series.bits), default=-(10**6))


def chopped(group: Sequence[Series], bits: int, space: Space | None = None, top: int | None = None) -> list[Series]:
    """Exact series with no digits below 2^-bits of the group's largest coefficient."""
    exponent, space = (top_of(group) if top is None else top) - bits, space or approximate_space(bits + 8)
    if isinstance(space, FastSpace):
        return [space.chopped(series, exponent) for series in group]
    result = []
    for series in group:
        shift = max(0, min(exponent - series.exponent, series.bits + 1))
        polynomial = series.polynomial // fmpz(2) ** shift if shift else series.polynomial
        scale = 0 if polynomial.is_zero() else series.exponent + shift
        result.append(space.rounded(polynomial, len(series.h), scale, arb(0)).centre())
    return result


def moved(series: Series, space: Space) -> Series:
    """The same exact series in a space that can hold it."""
    if isinstance(space, FastSpace):
        return space.holding(series)
    return Series(space, list(series.h), series.exponent, series.error)

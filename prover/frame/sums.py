"""Sums of products of digit rows: by FFTs for two series, and by a small matrix for a number and a series."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from prover.frame.digits import WIDTH, Digits
from prover.frame.grid import coefficients_of
from prover.search.field import Array

# The products in so many of the lowest rows are no more accurate together than one float64.
_INEXACT_ROWS = 3


class Product(NamedTuple):
    """`base` is the power of 2, a multiple of WIDTH, that the product of the two lowest rows stands for."""

    left: Digits
    right: Digits
    base: int


class Multiple(NamedTuple):
    factor: int
    digits: Digits
    base: int


def add_products(total: Array, low: int, products: list[Product], count: int) -> None:
    """Put the digits of the sum, from 2^low up and not carried, into rows that are zero. `count` points serve."""
    values = _values(products, low, len(total), count)
    if used := len(values):  # a product's coefficients are multiples of 1/2, and an odd half goes to the row below
        halves = _exact_coefficients(values, total.shape[1])
        halves -= np.rint(halves, out=total[:used])
        halves *= 2.0**WIDTH
        total[: used - 1] += halves[1:]


def add_rough_products(total: Array, low: int, products: list[Product], count: int) -> None:
    """The same for a sum that only `collapsed` will read, so that its rows need not be integers."""
    values, first = _values(products, low, len(total), count), _INEXACT_ROWS - 1
    if len(values):
        first = min(first, len(values) - 1)
        values[first] = collapsed(values[: first + 1]) * 2.0 ** (-WIDTH * first)
        total[first : len(values)] = coefficients_of(values[first:], _sign(total.shape[1]), total.shape[1])
        _round_to_halves(total[first + 1 : len(values)])


def add_multiples(total: Array, low: int, multiples: list[Multiple]) -> None:
    for factor, digits, base in multiples:
        rows, place = digits.rows, (base - low) // WIDTH
        if factor.bit_length() <= 24:
            add_rows(total, rows if factor == 1 else rows * factor, place)
        else:
            height = min(len(total), place + len(rows) + factor.bit_length() // WIDTH + 1)
            add_rows(total, _multiplier(factor, place, height, len(rows)) @ rows, 0)


def add_rows(total: Array, rows: Array, place: int) -> None:
    """Add rows at this place, centred. Those below the lowest row of the total are dropped."""
    margin = (total.shape[1] - rows.shape[1]) // 2
    if place + len(rows) > 0:
        total[max(place, 0) : place + len(rows), margin : margin + rows.shape[1]] += rows[max(-place, 0) :]


def collapsed(rows: Array) -> Array:
    """Rows that are not carried, as one float each. From the top down, whatever cancels does so exactly."""
    result: Array = rows[-1].copy()
    for row in rows[-2::-1]:
        result *= 2.0**WIDTH
        result += row
    return result


def _values(products: list[Product], low: int, height: int, count: int) -> Array:
    """The rows of the sum at the points, up to the last that is used."""
    used = max(((base - low) // WIDTH + len(a.rows) + len(b.rows) - 1 for a, b, base in products), default=0)
    values = np.zeros((min(max(used, 0), height), count))
    for a, b, base in products:
        left, right = sorted((a.samples(count), b.samples(count)), key=len)
        for place, row in enumerate(left, (base - low) // WIDTH):
            if place + len(right) > 0:
                values[max(place, 0) : place + len(right)] += row * right[max(-place, 0) :]
    return values


def _sign(length: int) -> int:
    return 1 if length % 2 else -1


def _exact_coefficients(values: Array, length: int) -> Array:
    coefficients = coefficients_of(values, _sign(length), length)
    _round_to_halves(coefficients)
    return coefficients


def _round_to_halves(rows: Array) -> None:
    rows += 3.0 * 2**50  # float64 has no smaller step there
    rows -= 3.0 * 2**50


@lru_cache(maxsize=256)
def _multiplier(factor: int, place: int, height: int, width: int) -> Array:
    """The matrix that takes `width` digits to those of their multiple, moved up by so many places."""
    count = factor.bit_length() // WIDTH + 1
    digits = [(abs(factor) >> WIDTH * i) % 2**WIDTH * (1 if factor > 0 else -1) for i in range(count)]
    index = np.arange(-place, height - place)[:, None] - np.arange(width)
    return np.array([*digits, 0], dtype=float)[np.where((index >= 0) & (index < count), index, count)]

"""From vectors of series at some values of u to their Chebyshev coefficients, at any precision."""

import math
from dataclasses import dataclass
from functools import cache

from flint import arb, arb_mat, ctx, fmpq, fmpz, fmpz_mat

from checker.bivariate.series import Bivariate, BivariateSpace, Rows
from checker.numbers.series import Series
from prover.frame.fourier import top_of

# Rounding errors of thousands of coefficients add up, so each keeps this many bits more than the whole is to have.
GUARD = 8


def node(index: int) -> fmpq:
    """1, -1, 0, and then the further extrema of T_4, T_8, ... in an order that keeps every beginning well spread.

    So nodes can be added one at a time until the coefficients have fallen far enough.
    """
    return fmpq(round(math.cos(_angle(index)) * 2**20), 2**20)


def _angle(index: int) -> float:
    if index < 3:
        return (0.0, math.pi, math.pi / 2)[index]
    return _angle((index + 1) // 2) / 2 if index % 2 else _angle(index - 1) + math.pi


@cache
def _analysis(count: int, bits: int) -> fmpz_mat:
    """2^bits times the matrix that takes values at the first nodes to coefficients."""
    with ctx.workprec(bits + 2 * count + 32):
        inverse = arb_mat([[arb(node(i)).chebyshev_t(m) for m in range(count)] for i in range(count)]).inv()
        return fmpz_mat(count, count, [(entry * 2**bits).mid().floor().unique_fmpz() for entry in inverse.entries()])


@dataclass(frozen=True)
class Interpolant:
    """For each entry of a vector, its orders' coefficients times 2^exponent. It is meant to have `bits` good bits."""

    entries: list[Rows]
    exponent: int
    bits: int

    @staticmethod
    def through(vectors: list[list[Series]], bits: int, least_top: int = -(10**6)) -> "Interpolant":
        """The vectors are at the first nodes. The bits count from their largest coefficient, or from 2^least_top."""
        top = max(least_top, *map(top_of, vectors))
        exponent, scale = (top if top > -(10**6) else 0) - bits - GUARD, (bits + GUARD + 47) // 32 * 32
        half, entries = fmpz(1) << (scale + 7), []
        for values in zip(*vectors, strict=True):
            length = max(len(f.h) for f in values)
            product = _analysis(len(values), scale) * fmpz_mat([_integers(f, length, exponent - 8) for f in values])
            entries.append([[(entry + half) >> (scale + 8) for entry in row] for row in product.tolist()])
        return Interpolant(entries, exponent, bits)

    def heights(self) -> list[int]:
        """For each order, by how many bits its norm exceeds what may be neglected."""
        orders = zip(*self.entries, strict=True)
        return [int(max(sum(map(abs, row), fmpz(0)) for row in rows)).bit_length() - GUARD for rows in orders]

    def series(self, space: BivariateSpace) -> list[Bivariate]:
        return [space.exact(rows, self.exponent) for rows in self.trimmed()]

    def trimmed(self) -> list[Rows]:
        """Without the orders and the harmonics that are negligible."""
        results = []
        for rows in self.entries:
            sizes = [sum(map(abs, row), fmpz(0)) for row in rows]
            degree = max((m for m, size in enumerate(sizes) if size > 2 ** (GUARD - 2)), default=0)
            results.append(list(map(_trimmed, rows[: degree + 1])))
        return results


def _integers(f: Series, length: int, exponent: int) -> list[fmpz]:
    shift, padding = f.exponent - exponent if f.bits else 0, [fmpz(0)] * ((length - len(f.h)) // 2)
    return padding + [value << shift if shift >= 0 else value >> -shift for value in f.h] + padding


def _trimmed(row: list[fmpz]) -> list[fmpz]:
    cut = 0
    while len(row) - 2 * cut > 2 and abs(row[cut]) + abs(row[-1 - cut]) <= 2:
        cut += 1
    return row[cut : len(row) - cut]

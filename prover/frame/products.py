"""Approximate products of matrices of series."""

from dataclasses import replace

from flint import arb, fmpz, fmpz_mat, fmpz_poly

from checker.numbers.series import Series, SeriesMatrix, Space
from prover.frame.fast import FastSpace, space_for
from prover.frame.fourier import UNCUT, approximate_space, chopped
from prover.frame.grid import fast_count

# From this inner dimension on, one product of matrices of packed integers beats n³ products of polynomials.
_PACKED_FROM = 6


def transposed(matrix: SeriesMatrix) -> SeriesMatrix:
    return [list(column) for column in zip(*matrix, strict=True)]


def product(left: SeriesMatrix, right: SeriesMatrix, bits: int) -> SeriesMatrix:
    """left·right, each entry to about 2^-bits of its row of left times its column of right."""
    return _product(left, right, bits, approximate_space(bits + 8))


def fast_product(left: SeriesMatrix, right: SeriesMatrix, bits: int) -> SeriesMatrix:
    """The same, in the fastest space for so many bits."""
    return _product(left, right, bits, space_for(bits + 8, UNCUT))


def _product(left: SeriesMatrix, right: SeriesMatrix, bits: int, space: Space) -> SeriesMatrix:
    rows, columns = ([chopped(vector, bits, space) for vector in side] for side in (left, transposed(right)))
    if isinstance(space, FastSpace):
        length = sum(max(len(entry.h) for vector in side for entry in vector) for side in (rows, columns))
        space = replace(space, points=fast_count(length))
    elif len(right) >= _PACKED_FROM:
        return _packed_product(rows, columns, space)
    return [[space.dot(zip(row, column, strict=True)).centre() for column in columns] for row in rows]


def _packed_product(rows: SeriesMatrix, columns: SeriesMatrix, space: Space) -> SeriesMatrix:
    """Kronecker substitution. Sums of periodic and antiperiodic terms do not occur, so an entry's place within a common
    window of harmonics is fixed by rounding its offset down on the left and up on the right."""
    windows = [max(len(entry.h) for vector in side for entry in vector) | 1 for side in (rows, columns)]
    length = sum(windows) - 1
    octets = (2 * space.precision + (length * len(rows[0])).bit_length() + 10) // 8
    base, half = fmpz(2) ** (8 * octets), 1 << (8 * octets - 1)
    offset = int.from_bytes(half.to_bytes(octets, "little") * (length + 1), "little")
    exponents = [[_exponent(vector, space) for vector in side] for side in (rows, columns)]

    def packed(entry: Series, reflect: bool, exponent: int, shift: int) -> fmpz:
        polynomial, scale = entry.reflection if reflect else entry.polynomial, entry.exponent - exponent
        return fmpz(polynomial.left_shift(shift)(base)) << scale if entry.bits else fmpz(0)

    # An antiperiodic entry sits half a place off centre. The inner index's sign says which way, so that the sums align.
    inner = [entry.sign for entry in columns[0]]
    left = fmpz_mat(
        [
            [
                packed(entry, False, exponent, (windows[0] - len(entry.h) + (sign == 1)) // 2)
                for entry, sign in zip(row, inner, strict=True)
            ]
            for row, exponent in zip(rows, exponents[0], strict=True)
        ]
    )
    right = fmpz_mat(
        [
            [
                packed(entry, reflect, exponent, (windows[1] - len(entry.h) + (sign == -1)) // 2)
                for entry, sign in zip(column, inner, strict=True)
            ]
            for column, exponent in zip(columns, exponents[1], strict=True)
            for reflect in (False, True)
        ]
    )
    both = left * right.transpose()

    def unpacked(value: fmpz, start: int, count: int) -> list[int]:
        data = (int(value) + offset).to_bytes(octets * (length + 1), "little")
        return [
            int.from_bytes(data[i * octets : (i + 1) * octets], "little") - half for i in range(start, start + count)
        ]

    def entry(i: int, j: int) -> Series:
        a, b = len(rows[i][0].h), len(columns[j][0].h)
        start = (windows[0] - a + 1 * (inner[0] == 1)) // 2 + (windows[1] - b + (inner[0] == -1)) // 2
        twice_centre = 2 * start + a + b - 2
        count = min(twice_centre, 2 * length - twice_centre) + 1
        first = (twice_centre + 1 - count) // 2
        p, q = both[i, 2 * j], both[i, 2 * j + 1]
        h = [x + y for x, y in zip(unpacked(q + p, first, count), reversed(unpacked(q - p, first, count)), strict=True)]
        return space.rounded(fmpz_poly(h), count, exponents[0][i] + exponents[1][j] - 1, arb(0)).centre()

    return [[entry(i, j) for j in range(len(columns))] for i in range(len(rows))]


def _exponent(vector: list[Series], space: Space) -> int:
    return min((entry.exponent for entry in vector if entry.bits), default=0)

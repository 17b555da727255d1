"""Lists of long integers as rows of 16-bit digits in float64, which NumPy adds and convolves exactly."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from math import frexp
from typing import overload

import msgpack
import numpy as np
from flint import fmpz

from prover.frame.grid import sampled
from prover.search.field import Array

WIDTH = 16
# Each integer must also fit a float64's exponent.
MOST_BITS = 800
_BIN_8 = 0xC4
_BASE = 2.0**WIDTH
_WEIGHTS = _BASE ** np.arange(1023 // WIDTH)


class Digits(Sequence[fmpz]):
    """Integer k is Σ rows[i, k] 2^(16 i - shift). `floats` holds each to float64's accuracy, or to about 1.

    Digits are signed and below about 2^15, so a convolution of two rows stays far inside 53 bits. With the shift, the
    rows of all series stand for powers of 2^16, and line up."""

    def __init__(self, rows: Array, shift: int, floats: Array, bits: int) -> None:
        self.rows, self.shift, self.floats, self.bits, self.length = rows, shift, floats, bits, len(floats)
        self._samples: dict[int, Array] = {}

    def __len__(self) -> int:
        return self.length

    @overload
    def __getitem__(self, index: int) -> fmpz: ...
    @overload
    def __getitem__(self, index: slice) -> list[fmpz]: ...
    def __getitem__(self, index: int | slice) -> fmpz | list[fmpz]:
        return self.integers[index] if isinstance(index, slice) else self._joined(self.rows[:, index])

    def __iter__(self) -> Iterator[fmpz]:
        return iter(self.integers)

    def total(self) -> fmpz:
        return self._joined(self.rows.sum(axis=1))

    def _joined(self, digits: Array) -> fmpz:
        return fmpz(sum(int(digit) << WIDTH * i for i, digit in enumerate(digits.tolist())) >> self.shift)

    @cached_property
    def integers(self) -> list[fmpz]:
        return [fmpz(int.from_bytes(item, signed=True)) for item in self.binary()]

    def binary(self) -> list[bytes]:
        """Each integer in big-endian two's complement, in as few bytes as its modulus allows."""
        digits = np.zeros((len(self.rows) + 2, len(self)), dtype=np.int64)
        digits[:-2] = self.rows * 2.0 ** (WIDTH - self.shift)
        for i in range(len(digits) - 1):
            digits[i + 1] += digits[i] >> WIDTH
        width = 2 * (len(digits) - 1)
        sizes = np.frexp(np.abs(self.floats) * (1 + 2.0**-40) + 1)[1] // 8 + 1
        sizes = np.where(self.rows.any(axis=0), np.minimum(sizes, width), 0)
        # msgpack cuts an array of its own into strings far faster than slicing does.
        items = np.empty((self.length, 2 + width), dtype=np.uint8)
        items[:, 0], items[:, 1] = _BIN_8, sizes
        items[:, 2:] = digits[:0:-1].T.astype(">u2", order="C").view(np.uint8)
        kept = np.arange(2 + width) >= 2 + width - np.arange(width + 1)[:, None]
        kept[:, :2] = True
        header = msgpack.Packer().pack_array_header(self.length)
        return list(msgpack.unpackb(header + items[kept[sizes]].tobytes()))

    def samples(self, count: int) -> Array:
        """Each row, read as the coefficients of a series, at so many points."""
        if count not in self._samples:
            self._samples = {count: sampled(self.rows, count)}
        return self._samples[count]


def rows_of(integers: Sequence[fmpz], bits: int, shift: int) -> Array:
    """The digits of integers·2^shift, where the integers have at most so many bits. They are below 2^16."""
    count = (bits + shift) // WIDTH + 1
    data = b"".join([(int(value) << shift).to_bytes(2 * count, "little", signed=True) for value in integers])
    rows = np.frombuffer(data, "<u2").reshape(-1, count).T.astype(float, order="C")
    rows[-1] -= _BASE * (rows[-1] >= _BASE / 2)
    return rows


def carry(rows: Array, passes: int) -> None:
    """Each pass takes 16 bits off the largest entry, down to about 2^15. The top rows must have room."""
    over = np.empty_like(rows[:-1])
    for _ in range(passes):
        np.rint(np.multiply(rows[:-1], 1 / _BASE, out=over), out=over)
        rows[1:] += over
        rows[:-1] -= np.multiply(over, _BASE, out=over)


def floats_of_rows(rows: Array) -> Array:
    return np.asarray(_WEIGHTS[: len(rows)] @ rows)


def bits_of(floats: Array) -> int:
    return frexp(np.maximum.reduce(np.abs(floats)))[1]


def rounded_digits(rows: Array, floats: Array, dropped: int, least: int = 1) -> Digits:
    """The integers over 2^dropped, rounded, less those at the ends below `least`. `floats` are the carried `rows`."""
    floats, length = floats * 2.0**-dropped, len(floats)
    moduli = np.abs(floats)
    if (bits := frexp(moduli[moduli.argmax()])[1]) <= 0:
        return Digits(np.zeros((1, 2 - length % 2)), 0, np.zeros(2 - length % 2), 0)
    present = (moduli >= min(least, 2.0 ** (bits - 1))).nonzero()[0]
    cut, shift = min(int(present[0]), length - 1 - int(present[-1])), dropped % WIDTH
    kept = rows[dropped // WIDTH : (dropped + bits + 2) // WIDTH + 1, cut : length - cut].copy()
    if shift:
        np.multiply(np.rint(kept[0] * 2.0**-shift), 2.0**shift, out=kept[0])
    return Digits(kept, shift, floats[cut : length - cut], bits)

"""Lists of long integers as rows of 16-bit digits in float64, which NumPy adds and convolves exactly."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from math import frexp
from typing import overload

import numpy as np
from flint import fmpz

from prover.frame.grid import sampled
from prover.search.field import Array

WIDTH = 16
# Each integer must also fit a float64's exponent.
MOST_BITS = 800
_BASE = 2.0**WIDTH
_WEIGHTS = _BASE ** np.arange(1023 // WIDTH)


class Digits(Sequence[fmpz]):
    """Integer k is Σ rows[i, k] 2^(16 i - shift). `floats` holds each to float64's accuracy, or to about 1.

    Digits are signed and below about 2^15, so a convolution of two rows stays far inside 53 bits. With the shift, the
    rows of all series stand for powers of 2^16, and line up."""

    def __init__(self, rows: Array, shift: int, floats: Array) -> None:
        self.rows, self.shift, self.floats = rows, shift, floats
        self._samples: dict[int, Array] = {}

    def __len__(self) -> int:
        return len(self.floats)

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
    def bits(self) -> int:
        return frexp(np.abs(self.floats).max())[1]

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
        data = digits[:0:-1].T.astype(">u2", order="C").tobytes()
        sizes = np.frexp(np.abs(self.floats) * (1 + 2.0**-40) + 1)[1] // 8 + 1
        ends = np.arange(1, len(self) + 1) * width
        starts = ends - np.where(self.rows.any(axis=0), np.minimum(sizes, width), 0)
        return [data[start:end] for start, end in zip(starts.tolist(), ends.tolist(), strict=True)]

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


def rounded_digits(rows: Array, floats: Array, dropped: int) -> Digits:
    """The integers over 2^dropped, rounded, without the zeros at both ends. `floats` belongs to the carried `rows`."""
    floats = floats * 2.0**-dropped
    present = np.abs(floats) >= 1
    length = len(floats)
    cut = min(int(present.argmax()), int(present[::-1].argmax())) if present.any() else (length - 1) // 2
    floats = floats[cut : length - cut]
    top = frexp(np.abs(floats).max())[1]
    if top <= 0:
        return Digits(np.zeros((1, len(floats))), 0, np.zeros(len(floats)))
    kept, shift = rows[dropped // WIDTH : (dropped + top + 2) // WIDTH + 1, cut : length - cut].copy(), dropped % WIDTH
    if shift:
        kept[0] = np.rint(kept[0] * 2.0**-shift) * 2.0**shift
    return Digits(kept, shift, floats)

"""Arrays of fixed-point numbers as planes of digits in float64, on which NumPy and BLAS are exact.

Sums are exact. A product, like a conversion from Arb, keeps the digits down to about 2^-ctx.prec, and its last 25 bits
are noise. A matrix product takes a tenth of the time of Arb's.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import frexp
from typing import Any

import numpy as np
from flint import arb, ctx
from numpy.typing import NDArray

from prover.search.field import Array

Balls = NDArray[np.object_]

# 2^14 products of two digits fit 53 bits. Two digits make five bytes.
WIDTH = 20
_BASE = 2.0**WIDTH
# Of an array of floats, so many planes are kept.
_FLOAT_PLANES = 7
# So few that the factors stay in the processor's cache.
_ENTRIES_AT_ONCE = 6000


@dataclass(frozen=True, eq=False)
class Fixed:
    """The array Σ planes[i] 2^(WIDTH (low + i)). No digit is much above half the base, so a small number has no
    high ones. Indices are those of the array, whose first axis is long."""

    planes: Array
    low: int

    @property
    def shape(self) -> tuple[int, ...]:
        return self.planes.shape[1:]

    @property
    def high(self) -> int:
        return self.low + len(self.planes)

    def __getitem__(self, index: Any) -> "Fixed":
        return Fixed(self.planes[(slice(None), *np.index_exp[index])], self.low)

    def __add__(self, other: "Fixed") -> "Fixed":
        return self._sum(other, np.add)

    def __sub__(self, other: "Fixed") -> "Fixed":
        return self._sum(other, np.subtract)

    def _sum(self, other: "Fixed", operation: np.ufunc) -> "Fixed":
        low, high = min(self.low, other.low), max(self.high, other.high) + 1
        total = np.zeros((high - low, *np.broadcast_shapes(self.shape, other.shape)))
        total[self.low - low : self.high - low] = self.planes
        shared = total[other.low - low : other.high - low]
        operation(shared, other.planes, out=shared)
        return _carried(total, low)

    def __mul__(self, other: "Fixed") -> "Fixed":
        return dot([(self, other)])

    def __matmul__(self, other: "Fixed") -> "Fixed":
        return dot([(self[..., l, None], other[..., l, None, :]) for l in range(self.shape[-1])])

    def floats(self) -> Array:
        weights = np.ldexp(1.0, WIDTH * np.arange(self.low, self.high))
        return np.asarray(np.einsum("i,i...->...", weights, self.planes))

    def integers(self) -> Balls:
        """Python's integers, in units of the lowest plane."""
        digits = self.between(self.low, self.high + 2 - len(self.planes) % 2).astype(np.int64)
        pairs = (digits[::2] + (digits[1::2] << WIDTH)).reshape(len(digits) // 2, -1)
        for i in range(len(pairs) - 1):
            pairs[i + 1] += pairs[i] >> 2 * WIDTH
        octets = np.ascontiguousarray(pairs.T, "<i8").view(np.uint8).reshape(-1, len(pairs), 8)[..., :5]
        items = np.frombuffer(octets.tobytes(), f"V{5 * len(pairs)}").tolist()
        found = (int.from_bytes(item, "little", signed=True) for item in items)
        return np.fromiter(found, object, len(items)).reshape(self.shape)

    def balls(self) -> Balls:
        unit = arb((1, WIDTH * self.low))
        return np.asarray(self.integers() * unit, dtype=object)

    def between(self, low: int, high: int) -> Array:
        """The planes, with zeros below and above."""
        planes = np.zeros((high - low, *self.shape))
        planes[self.low - low : self.high - low] = self.planes
        return planes

    def with_part(self, index: Any, part: "Fixed") -> "Fixed":
        """A copy in which these entries are replaced."""
        low, high = min(self.low, part.low), max(self.high, part.high)
        planes = self.between(low, high)
        planes[(slice(None), *np.index_exp[index])] = part.between(low, high)
        return Fixed(planes, low)


def fixed(values: Array | Balls) -> Fixed:
    """From floats, or from the midpoints of balls. If one is not finite, the result is NaN."""
    rough = values.astype(float)
    if not np.isfinite(height := np.abs(rough).max(initial=0)):
        return Fixed(np.full((1, *values.shape), np.nan), 0)
    high = (frexp(height)[1] + 1) // WIDTH + 1
    if values.dtype == object:
        return _of_balls(values, max(high, _lowest() + 1))  # type: ignore[arg-type]
    planes, rest = list[Array](), np.ldexp(rough, -WIDTH * high)
    while len(planes) < _FLOAT_PLANES and (rest.any() or not planes):
        rest *= _BASE
        planes.append(np.rint(rest))
        rest -= planes[-1]
    return Fixed(np.array(planes[::-1]), high - len(planes))


def _of_balls(values: Balls, high: int) -> Fixed:
    low = _lowest()
    count, scale = (high - low + 1) // 2, arb((1, -WIDTH * low))
    integers = (int((value * scale).mid().floor().unique_fmpz()) for value in values.ravel().tolist())
    data = b"".join([integer.to_bytes(5 * count, "little", signed=True) for integer in integers])
    octets = np.zeros((values.size, count, 8), np.uint8)
    octets[..., 3:] = np.frombuffer(data, np.uint8).reshape(values.size, count, 5)
    pairs = octets.view("<i8")[..., 0].T >> 24
    planes = np.empty((2 * count, values.size))
    planes[::2], planes[1::2] = pairs & 2**WIDTH - 1, pairs >> WIDTH
    planes[1:-1:2] += _BASE * (pairs[:-1] < 0)  # only the highest digit has a sign
    return _carried(planes.reshape(2 * count, *values.shape), low)


def joined(arrays: Sequence[Fixed], axis: int) -> Fixed:
    """As np.concatenate."""
    low, high = min(array.low for array in arrays), max(array.high for array in arrays)
    ends, shape = np.cumsum([array.shape[axis] for array in arrays]), list(arrays[0].shape)
    shape[axis] = ends[-1]
    planes = np.zeros((high - low, *shape))
    for array, part in zip(arrays, np.split(planes, ends[:-1], axis + (axis >= 0)), strict=True):
        part[array.low - low : array.high - low] = array.planes
    return Fixed(planes, low)


def dot(pairs: Sequence[tuple[Fixed, Fixed]]) -> Fixed:
    """Σ a b, entry by entry. All have the same number of axes, and broadcast against each other."""
    shape = np.broadcast_shapes(*(factor.shape for pair in pairs for factor in pair))
    low = max(_lowest(), min(a.low + b.low for a, b in pairs))
    total = np.zeros((max(1, max(a.high + b.high for a, b in pairs) + 1 - low), *shape))
    step = max(1, _ENTRIES_AT_ONCE // max(1, total[0, :1].size))
    for start in range(0, shape[0], step):
        part = slice(start, start + step)
        sums = _long_axes_last(total, part)
        for a, b in pairs:
            left, right = _long_axes_last(a.planes, part), _long_axes_last(b.planes[::-1], part)
            for place in range(max(low, a.low + b.low), a.high + b.high - 1):
                first, end = max(a.low, place - b.high + 1), min(a.high, place - b.low + 1)
                shift = b.high - 1 - place
                factors = left[first - a.low : end - a.low], right[first + shift : end + shift]
                sums[place - low] += np.einsum("i...,i...->...", *factors)
        _carry(sums)
        total[:, part] = np.moveaxis(sums, (-2, -1), (1, 2))
    return _trimmed(total, low)


def _long_axes_last(planes: Array, part: slice) -> Array:
    """NumPy is slow where its innermost loop is short."""
    return np.moveaxis(planes[:, part] if planes.shape[1] > 1 else planes, (1, 2), (-2, -1)).copy()


def applied(matrix: Fixed, array: Fixed) -> Fixed:
    """The matrix times the array's second axis. Coefficients decay, so a high plane has only the first few."""
    low, rows, rest = _lowest(), matrix.shape[0], (array.shape[0], *array.shape[2:])
    places, parts = [], []
    for place in reversed(range(max(array.low, low - matrix.high), array.high)):
        plane = np.moveaxis(array.planes[place - array.low], 1, 0).reshape(array.shape[1], -1)
        places.append(place)
        parts.append(plane[: np.flatnonzero(plane.any(axis=1)).max(initial=-1) + 1])
    total = np.zeros((max(1, array.high + matrix.high + 1 - low), rows, int(np.prod(rest))))
    stacked, ends = np.concatenate([*parts, np.empty((0, total.shape[2]))]), np.cumsum([0, *map(len, parts)])
    for place in range(low, low + len(total)):
        if used := [i for i, own in enumerate(places) if matrix.low <= place - own < matrix.high]:
            digits = np.hstack([matrix.planes[place - places[i] - matrix.low, :, : len(parts[i])] for i in used])
            np.matmul(digits, stacked[ends[used[0]] : ends[used[-1] + 1]], out=total[place - low])
    return _carried(np.moveaxis(total.reshape(len(total), rows, *rest), 1, 2), low)


def _lowest() -> int:
    return -ctx.prec // WIDTH


def _carry(planes: Array) -> None:
    over = np.zeros_like(planes[0])
    for plane in planes[:-1]:
        plane += over
        np.rint(np.multiply(plane, 1 / _BASE, out=over), out=over)
        plane -= over * _BASE
    planes[-1] += over


def _carried(planes: Array, low: int) -> Fixed:
    _carry(planes)
    return _trimmed(planes, low)


def _trimmed(planes: Array, low: int) -> Fixed:
    while len(planes) > 1 and not planes[-1].any():
        planes = planes[:-1]
    return Fixed(planes, low)

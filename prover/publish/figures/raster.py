"""Sheets and strokes painted with a depth buffer.

matplotlib orders whole polygons by depth, which gives saw teeth wherever two surfaces cross or nearly coincide.
"""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.colors import to_rgb
from numpy.typing import NDArray

from prover.publish.geometry.shapes import Layer
from prover.publish.motion.sampling import Floats

Integers = NDArray[np.int64]
# Each layer is this much nearer than the last, so that two sheets in one plane do not flicker through each other.
_LAYER_STEP = 1e-3
# Triangles are filled so many at a time, which bounds the memory.
_BATCH = 2000


class Raster:
    """`project` takes points to their column, row and nearness. `point` is a printer's point, in pixels."""

    def __init__(self, width: int, height: int, project: Callable[[Floats], Floats], eye: Floats, point: float) -> None:
        self._width, self._height, self._project, self._eye, self._point = width, height, project, eye, point
        self._nearness = np.full(width * height, -np.inf, dtype=np.float32)
        self._pixels = np.tile(np.array([255, 255, 255, 0], dtype=np.uint8), (width * height, 1))

    def painted(self, layers: Sequence[Layer]) -> NDArray[np.uint8]:
        """Rows of red, green, blue and opacity, from the bottom up."""
        sheets = [(sheet, number * _LAYER_STEP) for number, layer in enumerate(layers) for sheet in layer.sheets]
        for sheet, lift in sheets:
            if sheet.opacity == 1:
                self._fill(*self._shaded(sheet.grid, sheet.colour), lift)
        for number, layer in enumerate(layers):
            for strokes in layer.strokes:
                quads = self._widened(strokes.curves, strokes.width)
                self._fill(quads, np.tile(to_rgb(strokes.colour), (len(quads), 1)), number * _LAYER_STEP + strokes.lift)
        for sheet, lift in sheets:
            if sheet.opacity < 1:
                self._fill(*self._shaded(sheet.grid, sheet.colour), lift, sheet.opacity)
        return self._pixels.reshape(self._height, self._width, 4)

    def _shaded(self, grid: Floats, colour: str) -> tuple[Floats, Floats]:
        """The grid's quadrilaterals on the screen, and colours that darken as they turn from the eye."""
        quads = np.stack([grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]], axis=2).reshape(-1, 4, 3)
        normals = np.cross(quads[:, 2] - quads[:, 0], quads[:, 3] - quads[:, 1])
        facing = np.abs(normals @ self._eye) / np.maximum(np.linalg.norm(normals, axis=1), 1e-300)
        return self._project(quads), np.outer(0.68 + 0.32 * facing, to_rgb(colour))

    def _widened(self, curves: Floats, width: float) -> Floats:
        """A rectangle about each segment, a little longer than it, so that the joints are closed."""
        points = self._project(curves)
        start, end = points[:, :-1].reshape(-1, 3), points[:, 1:].reshape(-1, 3)
        along = (end - start) * [1, 1, 0]
        along *= width * self._point / 2 / np.maximum(np.linalg.norm(along, axis=1, keepdims=True), 1e-300)
        across, start, end = along[:, [1, 0, 2]] * [-1, 1, 0], start - along / 2, end + along / 2
        return np.stack([start - across, end - across, end + across, start + across], axis=1)

    def _fill(self, quads: Floats, colours: Floats, lift: float, opacity: float = 1) -> None:
        triangles = quads[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3, 3)
        paint = np.column_stack([255 * colours, np.full(len(colours), 255)]).round().astype(np.uint8).repeat(2, axis=0)
        for first in range(0, len(triangles), _BATCH):
            owners, places, depths = self._fragments(triangles[first : first + _BATCH])
            nearness = (depths + lift).astype(np.float32)
            if opacity == 1:
                np.maximum.at(self._nearness, places, nearness)
            seen = nearness >= self._nearness[places]
            places, new = places[seen], paint[first + owners[seen]]
            self._pixels[places] = new if opacity == 1 else _over(new, opacity, self._pixels[places])

    def _fragments(self, triangles: Floats) -> tuple[Integers, Integers, Floats]:
        """For each pixel of each triangle: the triangle, the pixel's place and its nearness. They go row by row."""
        order = triangles[:, :, 1].argsort(axis=1)
        low, middle, high = np.take_along_axis(triangles, order[:, :, None], axis=1).transpose(1, 0, 2)
        owners, rows = _whole_numbers(low[:, 1], high[:, 1], self._height)
        low, middle, high = low[owners], middle[owners], high[owners]
        below = (rows < middle[:, 1])[:, None]
        one = _crossing(low, high, rows)
        other = _crossing(np.where(below, low, middle), np.where(below, middle, high), rows)
        spans, columns = _whole_numbers(
            np.minimum(one[:, 0], other[:, 0]), np.maximum(one[:, 0], other[:, 0]), self._width
        )
        across = other - one
        slopes = across[:, 2] / np.where(across[:, 0] == 0, 1, across[:, 0])
        nearness = one[spans, 2] + (columns - one[spans, 0]) * slopes[spans]
        return owners[spans], rows[spans] * self._width + columns, nearness


def _whole_numbers(starts: Floats, stops: Floats, limit: int) -> tuple[Integers, Integers]:
    """Each whole number of each half-open interval that is in range(limit), after the index of its interval."""
    first, stop = (np.ceil(ends).clip(0, limit).astype(np.int64) for ends in (starts, stops))
    counts = stop - first
    owners = np.arange(len(counts)).repeat(counts)
    return owners, np.arange(len(owners)) + (first - (counts.cumsum() - counts))[owners]


def _crossing(start: Floats, end: Floats, rows: Integers) -> Floats:
    """Where each edge meets its row."""
    return np.asarray(start + (end - start) * ((rows - start[:, 1]) / (end[:, 1] - start[:, 1]))[:, None])


def _over(new: NDArray[np.uint8], opacity: float, old: NDArray[np.uint8]) -> Floats:
    showing = (1 - opacity) * old[:, 3:] / 255
    colours = (opacity * new[:, :3] + showing * old[:, :3]) / (opacity + showing)
    return np.column_stack([colours, 255 * (opacity + showing)]).round()

"""Phase conditions for a system with symmetries, along which a series cannot be shifted as it can in time.

γ(0) lies on one plane for each flow. On a segment the planes are interpolated between those of its ends.
"""

from dataclasses import dataclass, replace

import numpy as np
from flint import fmpq

from prover.base_point import base_planes
from prover.search.collocation import Diverged, solve
from prover.search.curve import Curve
from prover.search.field import Array, Field

# With so few bits, and the nodes' own 20, the interpolated planes are exact in float64.
_BITS = 20


@dataclass(frozen=True)
class Planes:
    point: Array
    normals: Array

    @staticmethod
    def between(ends: list[tuple[Field, Curve]], u: fmpq) -> "Planes":
        """Each end's planes depend on that end alone, so two segments agree at their joint."""
        (p, M), (q, N) = (base_planes(field, curve) for field, curve in ends)
        before, after = float((1 - u) / 2), float((1 + u) / 2)
        return Planes(before * _short(p) + after * _short(q), before * _short(M) + after * _short(N))

    def holding(self, field: Field, curve: Curve) -> Curve:
        """The orbit, moved along the flows until it starts on the planes."""
        for _ in range(12):
            start, timed = curve.nodes[0], int(not field.system.forced)
            flows = np.concatenate([curve.tangents[:timed], field.symmetries(start)])
            times = np.linalg.solve(self.normals @ flows.T, self.normals @ (self.point - start))
            if np.abs(times @ flows / curve.units).max() < 1e-9:
                return curve
            curve = curve.starting_at(times[0]) if timed else curve
            by_position, by_momentum = np.split(field.gradients(curve.times, curve.values)[..., timed:, :], 2, axis=-1)
            drift = times[timed:] @ np.concatenate([by_momentum, -by_position], axis=-1)
            curve = solve(field, replace(curve, values=curve.values + drift))
        raise Diverged


def _short(vectors: Array) -> Array:
    """Rounded to a grid that suits each vector. Neighbours' grids differ by less than the bits that are to spare."""
    unit = np.ldexp(1.0, np.frexp(np.abs(vectors).max(axis=-1, keepdims=True))[1] - _BITS)
    return np.asarray(np.rint(vectors / unit) * unit)

"""The linearised flow along a float64 orbit, as polynomials on a mesh that resolves it."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray

from prover.errors import NoProof
from prover.frame.grid import angles
from prover.search.curve import MOST_INTERVALS, POINTS, STAGES, Curve
from prover.search.field import Array, Field
from prover.search.radau import gaps, responses

# So many intervals make one stretch, along which float64 keeps the weakest direction.
_STRETCH = 4
_TOP_COEFFICIENTS = np.linalg.inv(legendre.legvander(2 * POINTS - 1, STAGES))[-2:] * [[1 / 30], [1]]


@dataclass(frozen=True)
class Transport:
    """`local` has the shape (stretches, intervals of each, points of each, n, n), and starts each stretch from I.

    It is in the units of `curve`, which is the orbit on this mesh. `defect` is how far that is from a solution."""

    curve: Curve
    local: Array
    defect: float

    @property
    def factors(self) -> Array:
        return self.local[:, -1, -1]

    def sampled(self, starts: Array, count: int) -> tuple[Array, NDArray[np.intp]]:
        """The solutions that have these values at the start of each stretch, at equally spaced times. And the stretch
        of each time."""
        curve, times = self.curve, angles(count) * (self.curve.period / (2 * np.pi))
        values = (self.local @ starts[:, None, None]).reshape(-1, len(POINTS), starts[0].size)[: curve.intervals]
        stretch = (np.searchsorted(curve.edges, times, side="right") - 1) // _STRETCH
        return Curve(values, curve.steps)(times).reshape(count, *starts.shape[1:]), stretch


def transport(field: Field, curve: Curve, roughness: float) -> Transport:
    """Intervals are cut until the top coefficients of the flow's polynomials are below `roughness`."""
    n, units, previous = field.n, curve.units, np.inf
    while True:
        with np.errstate(all="ignore"):
            response = responses(field, curve, field(curve.times[:, 1:], curve.values[:, 1:]), [])
        flows = np.concatenate([np.broadcast_to(np.eye(n), (curve.intervals, 1, n, n)), response[..., :n]], axis=1)
        flat = flows.reshape(curve.intervals, len(POINTS), -1)
        errors = np.abs(_TOP_COEFFICIENTS @ flat).max(axis=(1, 2)) / np.abs(flat).max(axis=(1, 2))
        if errors.max() < roughness or previous / 4 < errors.max() < 1e-9:
            break
        pieces = np.ceil((np.maximum(errors / roughness, 1e-3) * 2) ** (1 / STAGES)).astype(int)
        if pieces.sum() > 2 * MOST_INTERVALS:
            raise NoProof(
                f"computing the Floquet frame: the linearised flow is not resolved on {curve.intervals} intervals, "
                f"where its error is {errors.max():.1e}, and a finer mesh would pass {2 * MOST_INTERVALS}"
            )
        edges = np.interp(np.arange(pieces.sum() + 1), np.append(0, pieces.cumsum()), curve.edges)
        curve, previous = replace(curve.resampled(edges), floor=units), errors.max()
    padding = np.broadcast_to(np.eye(n), (-curve.intervals % _STRETCH, *flows.shape[1:]))
    local = np.concatenate([flows, padding]).reshape(-1, _STRETCH, *flows.shape[1:])
    for i in range(1, _STRETCH):
        local[:, i] = local[:, i] @ local[:, i - 1, -1:]
    return Transport(curve, local, float(max(np.abs(response[..., -1]).max(), np.abs(gaps(curve)).max())))

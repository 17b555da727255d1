"""Where on an orbit time 0 is. Every method takes the same point, so that their enclosures of R can be compared."""

import numpy as np

from prover.search.curve import Curve
from prover.search.field import Array, Field


def base_planes(field: Field, curve: Curve) -> tuple[Array, Array]:
    """A point, and a normal for each phase condition: γ(0) is on all those planes through the point."""
    point = curve.nodes[0]
    flow = np.empty((0, field.n)) if field.system.forced else curve.tangents[:1]
    return point, np.concatenate([flow, field.symmetries(point)]) / curve.units**2

"""A proved manifold K(t, u) = Σ K_m(t) u^m in floating point."""

import numpy as np

from checker.manifold.proof import Manifold
from prover.publish.motion.sampling import Floats, sampled
from prover.publish.motion.waves import waves_of


def manifold_points(manifold: Manifold, winding: list[int], phases: Floats, us: Floats) -> Floats:
    """At each pair of a phase t/T and a u, along a new last axis. The two arrays have one shape."""
    distinct, places = np.unique(phases, return_inverse=True)
    points = np.zeros((*phases.shape, len(winding)))
    for order in reversed(manifold.orders):
        values = sampled(waves_of([order]), 2 * np.pi * distinct)[:, 0]
        points = points * us[..., None] + values[places.reshape(phases.shape)]
    return np.asarray(points + 2 * np.pi * phases[..., None] * np.array(winding))

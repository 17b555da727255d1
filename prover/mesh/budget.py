"""Float64 estimates of the proof's constants, and from them the accuracy that each piece needs."""

from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from prover.claims.slack import SLACK
from prover.mesh.curvature import Neighbourhood
from prover.mesh.equations import Equations
from prover.mesh.iterate import FIRST_DEGREE, Frame, Iterate, Stuck
from prover.mesh.newton import inverses
from prover.mesh.spectral import Mask, float_coefficients, float_values, floats, means, nodes, tails
from prover.search.field import Array

# The checker's bound on what one piece adds to a rise may be this large.
_PIECE_RISE = 5
# Past a rise of this size, Newton's method cannot start from a float64 frame.
_MOST_RISE = 60
# Halving a few pieces is cheaper than the digits that make up for more than this.
_MOST_OVERSTATED = 64


@dataclass(frozen=True)
class Budget:
    """The errors that γ̄, V and the rates may have on each piece, in the scaled variables.

    The certificate's columns of V are the iterate's times `scales`. `curvature` is each piece's share of E1.
    `rounding` is the relative error that each operation in the field may have."""

    orbit: Array
    frame: Array
    rates: Array
    rounding: Array
    scales: Array
    curvature: Array
    singular_radius: float

    def tighter(self, bits: float) -> "Budget":
        errors = ("orbit", "frame", "rates", "rounding")
        return replace(self, **{name: getattr(self, name) / 2.0**bits for name in errors})


def bits_for(errors: Array) -> int:
    return int(-np.log2(errors.min())) + 2


def _decaying_rates(iterate: Iterate, frame: Frame, trivial: int) -> list[Array]:
    """The coefficients, times the pieces' lengths, of each rate that the bounds invert, in its direction of decay."""
    b = list(np.moveaxis(floats(frame.rates) * iterate.lengths[:, None, None], 2, 0))
    rates = b[bool(trivial) :] + [left - right for left, right in combinations(b, 2)]
    return [-rate * np.sign(_integrals(rate).sum() or 1) for rate in rates]


def _integrals(rate: Array) -> Array:
    return means(float_values(rate, rate.shape[1] - 1))


def _highs(rate: Array) -> Array:
    return np.asarray(np.maximum(0, rate[:, 0] + np.abs(rate[:, 1:]).sum(axis=1)))


def rise_of(integrals: Array, highs: Array) -> float:
    """Δ, as the checker bounds it."""
    beta = np.append(0, np.cumsum(np.tile(integrals, 2)))[:-1]
    return float((beta - np.minimum.accumulate(beta) + np.tile(highs, 2)).max())


class _Sizes:
    """On each piece, the largest moduli of the entries of the certificate's V, of its inverse P, and of A."""

    def __init__(self, equations: Equations, iterate: Iterate, frame: Frame) -> None:
        system, self._tau = equations.field.system, float(iterate.tau)
        V, self.scales = float_values(floats(frame.V), FIRST_DEGREE), np.ones(system.n)
        if system.flows:  # the other columns get the geometric mean of the first one's lengths
            speeds = np.abs(V[..., 0]).max(axis=2)
            self.scales[system.trivial :] = 2 ** np.round(np.log2(speeds.min() * speeds.max()) / 2)
        V = V * self.scales
        inverse, states = np.linalg.inv(V), float_values(floats(iterate.gamma), FIRST_DEGREE)
        self.V, self.P = np.abs(V).max(axis=1), np.abs(inverse).max(axis=1)
        self.first_condition = np.abs(V[0, 0]).sum(axis=1).max() * np.abs(inverse[0, 0]).sum(axis=1).max()
        A = equations.jacobian(iterate, nodes(FIRST_DEGREE), states)
        self.A = np.abs(A).max(axis=1) / iterate.lengths[:, None, None]
        self.neighbourhood = Neighbourhood(equations, iterate, states, self.V.sum(axis=2))

    def curvature(self, sharp: bool = False) -> Array:
        """E1 on each piece."""
        return 8 * _norms(self.P @ (self.neighbourhood.jacobian_changes(sharp) + self.A / self._tau) @ self.V)


def loose_pieces(equations: Equations, iterate: Iterate) -> Mask:
    """Where a bound on a rate is much above its integral, V⁻¹ is too rough for a short polynomial, or the bound on
    the field's curvature is far too high."""
    assert iterate.frame
    rates = _decaying_rates(iterate, iterate.frame, equations.field.system.trivial)
    rise = max((rise_of(_integrals(rate), 0 * rate[:, 0]) for rate in rates), default=0)
    if rise > _MOST_RISE:
        raise Stuck(f"two Floquet bundles change places for a while, by a factor of e^{rise:.0f}")
    V, sizes = float_values(floats(iterate.frame.V), FIRST_DEGREE), _Sizes(equations, iterate, iterate.frame)
    P = inverses(V)[0]
    condition = (np.abs(P).max(axis=3) * np.abs(V).max(axis=2)).max(axis=(1, 2))
    allowed = 1e-6 + 1e-14 * condition  # halving does not lessen the rounding
    rough = (tails(float_coefficients(P)).max(axis=2) > allowed[:, None] * np.abs(P).max(axis=(1, 3))).any(axis=1)
    steep = sizes.curvature() > _MOST_OVERSTATED * sizes.curvature(sharp=True).max()
    return np.asarray(np.any([rough, steep, *(_highs(rate) > _PIECE_RISE for rate in rates)], axis=0))


def budget_for(equations: Equations, iterate: Iterate, wanted: int) -> Budget:
    """For results with so many correct bits. This follows the checker's bounds, with the claims' slack."""
    system, frame, n = equations.field.system, iterate.frame, equations.field.n
    assert frame
    sizes = _Sizes(equations, iterate, frame)
    rates = np.abs(floats(frame.rates)).sum(axis=1).max(axis=1, initial=0)
    magnified = _norms(sizes.P @ (sizes.A + np.eye(n) * (8000 / iterate.lengths + rates)[:, None, None]))
    E1 = sizes.curvature()

    K = 8 ** bool(frame.fast_signs) * max(
        (_inverse_bound(rate) for rate in _decaying_rates(iterate, frame, system.trivial)), default=1
    )
    largest = max(part.stop - part.start for part in frame.slices)
    C = 4 * K * largest**2 * (1 + max(np.abs(floats(np.array(b.N.entries()))).max() for b in frame.blocks)) ** 2
    radius = min(
        2.0**-wanted / (4 * n * max(n * sizes.first_condition * np.ptp(np.log2(equations.units)).clip(1), SLACK)),
        1 / (16 * C * SLACK),
    )
    epsilon = radius / (2 * n * C * SLACK)
    residual = min(epsilon, 1 / (16 * C * SLACK)) / (max(E1.max(), 1) * C * SLACK)
    frame_errors = epsilon / (magnified * sizes.V.max(axis=1).sum(axis=1))
    return Budget(
        residual / magnified,
        frame_errors,
        epsilon / _norms(sizes.P @ sizes.V),
        residual / _norms(sizes.P @ sizes.neighbourhood.field_roundings()[..., None]).clip(1),
        sizes.scales,
        E1,
        sizes.neighbourhood.singular_radius(),
    )


def _norms(matrices: Array) -> Array:
    return np.asarray(matrices.sum(axis=2).max(axis=1))


def _inverse_bound(rate: Array) -> float:
    integrals = _integrals(rate)
    return float(np.exp(rise_of(integrals, _highs(rate))) / max(1e-2, -np.expm1(integrals.sum())))

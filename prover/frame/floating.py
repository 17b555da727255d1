"""An orbit and its frame at equally spaced points, and Newton's method on them in float64."""

from dataclasses import dataclass, replace

import numpy as np

from checker.proof.chart import block_ranges
from prover.frame.corrector import Corrector, inverted
from prover.frame.grid import angles, derivative, fast_count, spectrum_of, values_of
from prover.frame.monodromy import flow_columns
from prover.frame.residuals import known_flows
from prover.search.curve import MOST_INTERVALS
from prover.search.field import Array, Field

_MOST_STEPS = 8


@dataclass(frozen=True)
class Samples:
    """The last axis of `gamma`, which is γ - winding·θ, and of `V` is that of the points. If there are `envelopes`,
    column j of the frame is V's times the exponential of the series envelopes[j]. `error` is relative."""

    kappa: float
    gamma: Array
    winding: Array
    V: Array
    blocks: list[Array]
    signs: list[int]
    units: Array
    envelopes: list[Array]
    error: float = 2.0**-44

    @property
    def count(self) -> int:
        return int(self.gamma.shape[-1])

    @property
    def column_sizes(self) -> Array:
        return np.asarray((np.abs(self.V).max(axis=2) / self.units[:, None]).max(axis=0))

    def condition(self) -> float:
        P = inverted(self.V[..., :: max(1, self.count // 256)], self.units)
        return float((np.abs(P).max(axis=2) * self.units * self.column_sizes[:, None]).max())

    def noise(self) -> float:
        """The size of the highest harmonics, as a share of the largest."""
        levels = []
        for values, sign in [(self.gamma, 1), *zip(self.V.swapaxes(0, 1), self.signs, strict=True)]:
            sizes = np.abs(spectrum_of(values, sign)) / self.units[:, None]
            levels.append(sizes[:, -max(2, self.count // 24) :].max() / max(sizes.max(), 1e-300))
        return float(max(levels))

    def on(self, count: int) -> "Samples":
        """At so many points."""
        columns = [values_of(spectrum_of(self.V[:, j], sign), sign, count) for j, sign in enumerate(self.signs)]
        return replace(self, gamma=values_of(spectrum_of(self.gamma, 1), 1, count), V=np.stack(columns, axis=1))


def polished(field: Field, samples: Samples, section: tuple[Array, Array]) -> Samples | None:
    """To rounding, on enough points for that. None if Newton's method does not get there."""
    noise, previous = samples.noise(), np.inf
    for _ in range(_MOST_STEPS):
        if noise > 1e-15:
            samples = samples.on(fast_count(int(samples.count * min(2.2, 15.5 / max(1, -np.log10(noise))))))
        try:
            with np.errstate(all="ignore"):
                samples, size = _step(field, samples, section)
        except (np.linalg.LinAlgError, ZeroDivisionError):
            return None
        if not size < min(1e-3, 4 * previous + 1e-11) or samples.count > 2 * MOST_INTERVALS:
            return None
        noise, previous = samples.noise(), size
        noise *= noise > 2e-17 * samples.condition()  # else it is rounding, which more points do not lower
        if size < 3e-8 and noise < 1e-14:
            return replace(samples, error=0.0)
    return None


def _step(field: Field, samples: Samples, section: tuple[Array, Array]) -> tuple[Samples, float]:
    """The orbit and then the frame on the new orbit, and the relative size of their changes."""
    system, flows, units = field.system, known_flows(field.system), samples.units
    corrector, theta = Corrector(system, samples.V, samples.blocks, samples.signs, units), angles(samples.count)
    kappa, gamma, V, size = samples.kappa, samples.gamma, samples.V.copy(), 0.0
    drift = samples.winding[:, None] * theta
    if not system.linear:
        times, states = kappa * theta, (gamma + drift).T
        residual = kappa * field(times, states).T - derivative(gamma, 1) - samples.winding[:, None]
        means = field.integrals(times, states).mean(axis=0) if field.levels else []
        misses = np.array([level - mean for level, mean in zip(field.levels, means, strict=True) if level is not None])
        point, normals = section
        change, delta = corrector.orbit(
            residual, field.gradients(0, states[0]), misses, normals, normals @ (point - states[0])
        )
        kappa, gamma, size = kappa + delta, gamma + change, float((np.abs(change) / units[:, None]).max())
    times, states = kappa * theta, (gamma + drift).T
    V[:, :flows] = np.moveaxis(flow_columns(field, times, states), 0, -1)
    if flows == field.n:
        return replace(samples, kappa=kappa, gamma=gamma, V=V), size
    B = np.zeros((field.n, field.n))
    for block, indices in zip(samples.blocks, block_ranges([len(block) for block in samples.blocks]), strict=True):
        B[np.ix_(indices, indices)] = block
    A = np.ascontiguousarray(np.moveaxis(field.jacobian(times, states), 0, -1))
    residual = kappa * np.einsum("ijt,jkt->ikt", A, V[:, flows:]) - B[:, flows:].T @ V
    for j in range(flows, field.n):
        residual[:, j - flows] -= derivative(V[:, j], samples.signs[j])
    change, block_changes = corrector.frame(residual)
    V[:, flows:] += change
    size = max(size, float((np.abs(change).max(axis=2) / units[:, None] / samples.column_sizes[flows:]).max()))
    blocks = [block + change for block, change in zip(samples.blocks, block_changes, strict=True)]
    return replace(samples, kappa=kappa, gamma=gamma, V=V, blocks=blocks), size

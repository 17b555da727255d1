"""The phase condition ⟨γ, normal⟩ = value, which moves the orbit as little as it can when the parameter changes.

On a segment it is interpolated between those of the ends. So γ is analytic there, and two segments agree at a joint.
"""

from dataclasses import dataclass, replace
from math import factorial
from operator import mul

import numpy as np
from flint import arb, fmpq, fmpz

from checker.numbers.balls import total
from checker.numbers.series import Series
from prover.frame.fourier import approximate_space, chopped, hartley, series_of
from prover.frame.iterate import Iterate, log2
from prover.frame.products import transposed
from prover.search.collocation import Diverged
from prover.search.curve import Curve, scales
from prover.search.field import Array

_HARMONICS = 100


@dataclass(frozen=True)
class Phase:
    """`normal` holds Hartley coefficients, one column for each variable."""

    normal: Array
    value: float

    @staticmethod
    def of(curve: Curve) -> "Phase":
        """The condition that this curve meets, across its own direction."""
        spectrum = _spectrum(curve)
        velocity = _derivative(spectrum, curve.winding)
        normal = velocity / scales(curve.values) ** 2
        normal /= (normal * velocity).sum() or 1
        return Phase(normal, float((normal * spectrum).sum()))


Blend = list[tuple[fmpq, Phase]]  # conditions with weights that sum to 1


def aligned(curve: Curve, blend: Blend) -> Curve:
    """The same curve, started at the nearest time that meets the condition."""
    return started_at(curve, offset(curve, blend, 0.0))


def started_at(curve: Curve, angle: float) -> Curve:
    return curve.starting_at(angle * curve.period / (2 * np.pi))


def offset(curve: Curve, blend: Blend, angle: float) -> float:
    """The θ near this one at which the curve must start to meet the condition."""
    normal = sum(float(weight) * phase.normal for weight, phase in blend)
    value = sum(float(weight) * phase.value for weight, phase in blend)
    spectrum = _spectrum(curve)
    k = np.arange(-_HARMONICS, _HARMONICS + 1)[:, None]
    for _ in range(50):
        moved = spectrum * np.cos(k * angle) - spectrum[::-1] * np.sin(k * angle)
        moved[_HARMONICS] += np.array(curve.winding) * angle
        slope = float((normal * _derivative(moved, curve.winding)).sum())
        step = (value - float((normal * moved).sum())) / slope if slope > 0 else np.nan
        angle += np.clip(step, -0.2, 0.2)
        if abs(step) < 1e-10:
            return float(angle)
    raise Diverged


def _spectrum(curve: Curve) -> Array:
    count = max(512, 4 << curve.intervals.bit_length())
    shares = np.arange(count) / count
    spectrum = hartley(curve(shares * curve.period) - shares[:, None] * curve.shift, 1)
    return spectrum[len(spectrum) // 2 - _HARMONICS :][: 2 * _HARMONICS + 1]


def _derivative(spectrum: Array, winding: tuple[int, ...]) -> Array:
    velocity = (spectrum * np.arange(-_HARMONICS, _HARMONICS + 1)[:, None])[::-1].copy()
    velocity[_HARMONICS] = winding
    return velocity


def inner(left: list[Series], right: list[Series]) -> arb:
    """The mean of the scalar product of two exact vectors of one sign. The functions cas(kθ) are orthonormal."""
    terms = []
    for f, g in zip(left, right, strict=True):
        short, long = (f.h, g.h) if len(f.h) < len(g.h) else (g.h, f.h)
        terms.append(
            arb((sum(map(mul, short, long[(len(long) - len(short)) // 2 :]), fmpz(0)), f.exponent + g.exponent))
        )
    return total(terms)


def in_phase(iterate: Iterate, winding: list[int], blend: Blend, bits: int) -> Iterate:
    """The iterate, shifted in time to meet the condition to so many bits. It must nearly meet it already."""
    space = approximate_space(bits + 16)
    normals = [(weight, [series_of(column, space) for column in phase.normal.T]) for weight, phase in blend]
    drift = [space.constant(turns) for turns in winding]

    def measure(vector: list[Series]) -> arb:
        return total(weight * inner(vector, normal) for weight, normal in normals)

    derivatives = [
        iterate.gamma,
        [f.derivative().plus(w).centre() for f, w in zip(iterate.gamma, winding, strict=True)],
    ]
    miss = measure(iterate.gamma) - total(weight * arb(phase.value) for weight, phase in blend)
    gain = -log2(miss / measure(derivatives[1]) * (iterate.length + 1))
    if gain < 4:
        raise Diverged
    while gain * len(derivatives) < bits + 8:
        derivatives.append([f.derivative() for f in derivatives[-1]])
    taylor, angle = [miss, *(measure(vector) / factorial(k) for k, vector in enumerate(derivatives) if k)], arb(0)
    for _ in derivatives:
        angle = (angle - total(a * angle**k if k else a for k, a in enumerate(taylor)) / taylor[1]).mid()

    def shifted(vector: list[Series], drift: list[Series] | None) -> list[Series]:
        results = []
        for i, f in enumerate(vector):
            terms = [(arb(1), f), *([(angle, drift[i])] if drift else [])]
            for k in range(1, len(derivatives)):
                f = f.derivative()
                terms.append(((angle**k / factorial(k)).mid(), f))
            results.append(space.combine(terms))
        return chopped(results, bits)

    V = transposed([shifted(column, None) for column in transposed(iterate.frame.V)])
    return replace(iterate, gamma=shifted(iterate.gamma, drift), frame=replace(iterate.frame, V=V))

"""What a frame proof will take, judged from the float64 orbit alone. It guides choices, and proves nothing."""

import math
from dataclasses import dataclass

import numpy as np

from checker.language.system import System
from prover.errors import NoProof
from prover.frame.iterate import Iterate
from prover.frame.refine import MOST_CONDITION
from prover.search.curve import MOST_INTERVALS, STAGES, Curve
from prover.search.field import Array, Field

# Past this the prover refuses to start.
MOST_SECONDS = 1200.0
# CPU seconds for each bit of each harmonic of each product, and for each bit of each step of the monodromy matrix.
_PRODUCT_SECONDS = 9e-8
_STEP_SECONDS = 1.5e-9
_ARITHMETIC = ("time", "pi", "variable", "parameter", "group", "cos_wave", "sin_wave")


@dataclass(frozen=True)
class Estimate:
    """`span` is the number of bits over which a bundle's length varies, and `steps` the period over the fastest time
    scale. `seconds` is infinite where the proof is out of reach."""

    seconds: float
    harmonics: float
    bits: float
    span: float
    steps: float


def frame_seconds(field: Field, curve: Curve, digits: int) -> float:
    """The CPU time of a frame proof to so many digits, within a factor of about 3; infinite if it is out of reach."""
    return estimate(field, curve, digits).seconds


def require_reach(field: Field, curve: Curve) -> None:
    """Refuse an orbit that is far out of reach, with what was observed."""
    found = estimate(field, curve, 20)
    if found.seconds < math.inf:
        return
    if (divisor := field.smallest_divisor(curve.times, curve.values)) and divisor[1] < 0.03 and not found.span > 100:
        cause = (
            f"it comes near a collision or other singularity, where {divisor[0]} falls to {divisor[1]:.1e} of its size"
        )
    else:
        cause = (
            f"it is stiff: its period is {found.steps:.2g} times its fastest time scale, and a Floquet bundle's length "
            f"varies over {found.span * 0.3:.0f} orders of magnitude"
        )
    raise NoProof(
        f"the orbit is out of reach of one Fourier series, which would need about {found.harmonics:.2g} harmonics of "
        f"{found.bits:.0f} bits; {cause}. Use --method mesh"
    )


def estimate(field: Field, curve: Curve, digits: int) -> Estimate:
    system, n = field.system, field.n
    if system.linear or curve.is_point():  # its mesh says nothing of the forcing
        waves = max((abs(atom.order) for atom in system.algebra.atoms if atom.kind.endswith("wave")), default=0)
        curve = curve.remeshed(min(max(32, 4 * waves), 4096))
    jacobian = field.jacobian(curve.times[:, STAGES // 2], curve.values[:, STAGES // 2])
    if not np.isfinite(jacobian).all():
        return Estimate(*[math.inf] * 5)
    eigenvalues = np.linalg.eigvals(jacobian * (curve.units / curve.units[:, None]))
    rates, steps = np.sort(eigenvalues.real, axis=1), float(np.abs(eigenvalues).max()) * curve.period
    means = curve.steps @ rates / curve.period
    span = float(np.ptp(np.cumsum((rates - means) * curve.steps[:, None], axis=0), axis=0).max()) / math.log(2)
    bits = 3.33 * digits + 95 + 2 * span + 2 * math.log2(curve.units.max() / curve.units.min())
    # A bundle grows as the exponential of its rate's integral, whose harmonics reach to that rate's swing.
    harmonics = 8 + bits * _harmonics_per_bit(curve) + float(np.abs(rates - means).max()) * curve.period / 6
    monodromy_bits = 200 + 2.2 * float(np.ptp(means)) * curve.period
    seconds = _series_seconds(system, harmonics, bits, wide=span > 20)
    seconds += _STEP_SECONDS * steps * n**3 * monodromy_bits * max(1, monodromy_bits / 2000) ** 0.5
    mesh = max(steps / 1.5, 2.5 * harmonics * 50 / bits)
    within_reach = mesh <= MOST_INTERVALS and seconds < MOST_SECONDS * max(1, digits / 100) ** 2
    return Estimate(seconds if within_reach else math.inf, harmonics, bits, span, steps)


def iterate_seconds(system: System, iterate: Iterate, digits: int) -> float:
    """The same from the first iterate, whose harmonics show the singularities of the bundles too."""
    bits = 3.33 * digits + 95 + 2 * iterate.condition
    return _series_seconds(system, iterate.length * bits / 58, bits, iterate.scaled_condition > MOST_CONDITION)


def _series_seconds(system: System, harmonics: float, bits: float, wide: bool) -> float:
    """For a `wide` frame, Newton's corrections are series too."""
    functions = sum(atom.kind not in _ARITHMETIC for atom in system.algebra.atoms) + len(system.algebra.divisors)
    products = system.n * sum(bool(entry) for row in system.jacobian for entry in row) + system.n**2.5 + 30 * functions
    return float(0.02 + _PRODUCT_SECONDS * (3 if wide else 1) * products * harmonics * bits * max(1, bits / 400) ** 0.3)


def _harmonics_per_bit(curve: Curve) -> float:
    """An interval's top coefficient tells how far the nearest complex singularity is, which sets the decay."""
    errors = curve.errors()
    telling = errors > max(errors.max() / 1e4, 1e-11)  # the others are rounding, or far shorter than they need be
    reach: Array = curve.steps[telling] * errors[telling] ** (-1 / STAGES) / 4
    return math.log(2) * curve.period / (2 * math.pi * float(reach.min(initial=curve.period / 2)))

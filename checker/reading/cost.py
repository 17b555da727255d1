"""What checking a certificate will take, estimated from its sizes before any work starts (docs/limits.md).

A product of series costs about one unit of work for each bit of an operand. A unit of memory is a bit.
"""

from math import isqrt

from flint import arb

from checker.language.system import System
from checker.limits import Limits
from checker.numbers.series import Space
from checker.reading.certificate import Certificate

_UNITS_PER_SECOND = 40_000_000
_ARITHMETIC = ("time", "pi", "variable", "parameter", "group")


def enforce_cost(certificate: Certificate, file_bytes: int, limits: Limits) -> None:
    work, memory = certificate.cost()
    n, bits = certificate.system.n, certificate.space.precision
    spectrum = n**3 * (150 + 4 * bits * (1 + bits // 500) // 100), 16 * n**2 * (600 + bits)
    enforce_estimate(work + spectrum[0], memory + spectrum[1], file_bytes, limits)


def enforce_estimate(work: arb, memory: int, file_bytes: int, limits: Limits) -> None:
    seconds = work / _UNITS_PER_SECOND
    limits.enforce("work", seconds, "the estimated work in seconds")
    limits.enforce("work_per_kilobyte", seconds / (5 + file_bytes // 1000), "the estimated work per kB of the file")
    limits.enforce("memory", memory // 8_000_000, "the estimated memory in MB")


def units(space: Space) -> int:
    return (2 * space.harmonics + 1) * (space.precision + 100) + 4000


def evaluation_cost(system: System, space: Space, waves_are_functions: bool = False) -> tuple[int, int]:
    """The work and the memory of evaluating the system at γ̄ and on the ball."""
    algebra, taylor = system.algebra, isqrt(space.precision) // 2 + 20
    entries = [entry for row in [*system.jacobian, *system.gradients] for entry in row]
    expressions = [*system.integrals, *system.field, *entries, *(atom.argument for atom in algebra.atoms)]
    terms = [monomial for expression in expressions for monomial, _ in expression]
    factors = [abs(power) for monomial in set(terms) for _, power in monomial]
    weights = {"atan": 2, "erf": 10, "exprel": 2} | dict.fromkeys(_ARITHMETIC, 0)
    weights |= dict.fromkeys(("cos_wave", "sin_wave"), int(waves_are_functions))
    functions = 2 * taylor * sum(weights.get(atom.kind, 1) for atom in algebra.atoms)
    products = len(terms) // 2 + sum(2 * power.bit_length() - 1 for power in factors) + 50 * len(algebra.divisors)
    waves = 40 * sum(abs(atom.order) for atom in algebra.atoms)  # each is written out in full, then cut
    stored = len(factors) + len(algebra.atoms) + 2 * sum(map(bool, entries)) + system.n**2
    return 2 * ((products + functions) * units(space) + waves), 4 * stored * units(space)


def chart_cost(system: System, space: Space, P_space: Space, blocks: list[range]) -> tuple[int, int]:
    """The work and the memory of a frame's residual and of the product P V."""
    n, coupling = system.n, sum(bool(entry) for row in [*system.jacobian, *system.gradients] for entry in row)
    residual = n * (coupling + n + sum(len(indices) ** 2 for indices in blocks))
    return residual * units(space) + n**3 * units(P_space), (4 + 2 * n**2) * units(P_space)

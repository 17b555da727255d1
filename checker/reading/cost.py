"""What checking a certificate will take, estimated from its sizes before any work starts (docs/limits.md)."""

from math import isqrt

from flint import arb

from checker.language.system import System
from checker.limits import Limits
from checker.numbers.balls import norm, total
from checker.numbers.elementary import LARGEST_ARGUMENT_BITS
from checker.numbers.series import Space
from checker.proof.frame import Frame
from checker.reading.certificate import Certificate, FrameClaim, GalerkinClaim

# A product of series costs about one unit for each bit of an operand, and a second buys this many units.
_UNITS_PER_SECOND = 40_000_000


def enforce_cost(certificate: Certificate, file_bytes: int, limits: Limits) -> None:
    system, space, floquet = certificate.system, certificate.space, certificate.floquet
    if certificate.orbit and certificate.orbit.kappa is not None:  # κ̄ multiplies series with all the bits it has
        space = Space(max(space.precision, certificate.orbit.kappa.bits()), space.harmonics, space.decay)
    products, stored = _evaluation_counts(system, space)
    waves = 40 * sum(abs(atom.order) for atom in system.algebra.atoms)  # each is written out in full, then cut
    work, memory = arb(2 * (products * _units(space) + waves)), 4 * stored * _units(space)
    holder = floquet if isinstance(floquet, FrameClaim) else certificate.orbit
    if holder:
        work += _frame_work(system, space, holder.frame)
        memory += (4 + 2 * system.n**2) * _units(holder.frame.P[0][0].space)
    if isinstance(floquet, GalerkinClaim):
        side, width, rows = len(floquet.x), 2 * system.n**2, floquet.M + 2 * space.harmonics
        entries = rows * (side * system.n + system.n * space.harmonics) + floquet.M * width**3 // 16
        work += (entries * 64 + len(floquet.bounds) * 2000 + side**3 // 32) * (1 + space.precision // 256) ** 2
        memory += 1000 * side**2
    seconds = work / _UNITS_PER_SECOND
    limits.enforce("work", seconds, "the estimated work in seconds")
    limits.enforce("work_per_kilobyte", seconds / (5 + file_bytes // 1000), "the estimated work per kB of the file")
    limits.enforce("memory", memory // 8_000_000, "the estimated memory in MB")


def _units(space: Space) -> int:
    return (2 * space.harmonics + 1) * (space.precision + 100) + 4000


def _evaluation_counts(system: System, space: Space) -> tuple[int, int]:
    """How many products one evaluation of the system takes, and how many series it keeps."""
    algebra, taylor = system.algebra, isqrt(space.precision) // 2 + LARGEST_ARGUMENT_BITS
    entries = [entry for row in system.jacobian for entry in row]
    expressions = [system.energy, *system.field, *entries, *(atom.argument for atom in algebra.atoms)]
    terms = [monomial for expression in expressions for monomial, _ in expression]
    factors = [abs(power) for monomial in set(terms) for _, power in monomial]
    functions = 2 * taylor * sum(atom.kind in ("root", "exp", "log", "sin", "cos") for atom in algebra.atoms)
    products = len(terms) // 2 + sum(2 * power.bit_length() - 1 for power in factors) + 50 * len(algebra.divisors)
    return products + functions, len(factors) + len(algebra.atoms) + 2 * sum(map(bool, entries)) + system.n**2


def _frame_work(system: System, space: Space, frame: Frame) -> arb:
    """The residual, the product P V, and the inverses behind C1 and C2."""
    n, coupling = system.n, sum(bool(entry) for row in system.jacobian for entry in row)
    products = n * (coupling + n + sum(len(indices) ** 2 for indices in frame.ranges)) * _units(space)
    inverses = total(
        (norm(left) + norm(right.transpose()) + 3) * (100 + (left.nrows() * right.nrows()) ** 3)
        for left in frame.blocks
        for right in frame.blocks
    )
    return products + n**3 * _units(frame.P[0][0].space) + inverses * 20 * (1 + space.precision // 500) ** 2

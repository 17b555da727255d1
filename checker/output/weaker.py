"""The words of the weaker theorem, in which the fast multipliers are bounded together and not told apart."""

from collections.abc import Iterator

from flint import arb

from checker.output.decimals import lower, upper
from checker.proof.spectrum import Eigenspace

LEFT_OUT = (
    "This is the weaker theorem: the fast directions are not separated. It gives no Floquet normal form, and leaves "
    "out the fast multipliers' values, signs and single bundles. It bounds their modulus, and encloses the subspace "
    "that they span."
)


def fast_bounds(space: Eigenspace, period: arb, digits: int = 8) -> tuple[str, list[str]]:
    """A bound on the fast multipliers' modulus, and an interval that holds their Lyapunov exponents.

    The multipliers' box is the square round the disc that holds them. The exponents' ball is so wide that its own
    upper end is blurred.
    """
    modulus = space.multiplier.real.abs_upper()
    return upper(modulus, digits), [lower(space.exponent.real, digits), upper(modulus.log() / period, digits)]


def fast_lines(space: Eigenspace, period: arb, digits: int) -> Iterator[str]:
    modulus, (lowest, highest) = fast_bounds(space, period, min(digits, 8))
    yield f"Fast multipliers, {space.multiplicity} in all, of modulus at most {modulus}: {space.kind}"
    yield f"  Lyapunov exponents between {lowest} and {highest}"

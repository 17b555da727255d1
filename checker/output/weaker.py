"""The words of the weaker theorem, in which the fast multipliers are bounded together and not told apart."""

from collections.abc import Iterator

from checker.output.decimals import lower, upper
from checker.proof.spectrum import Eigenspace

LEFT_OUT = (
    "This is the weaker theorem: the fast directions are not separated. It gives no Floquet normal form, and leaves "
    "out the fast multipliers' values, signs and single bundles. It bounds their modulus, and encloses the subspace "
    "that they span."
)


def fast_lines(space: Eigenspace, digits: int) -> Iterator[str]:
    shown, rates = min(digits, 8), space.exponent.real
    modulus = upper(space.multiplier.abs_upper(), shown)
    yield f"Fast multipliers, {space.multiplicity} in all, of modulus at most {modulus}: {space.kind}"
    yield f"  Lyapunov exponents between {lower(rates, shown)} and {upper(rates, shown)}"

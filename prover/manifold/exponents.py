"""Which exponents of one side have a manifold that can be proved, and why the others do not."""

from flint import acb, arb

from checker.conditions import NotProved
from checker.manifold.bundle import Bundle, bundle_of, orbit_frame
from checker.manifold.claim import resolvent_cost
from checker.proof.floquet import Eigenspace
from checker.theorem import Theorem

# In the units of checker/reading/cost.py: about two minutes.
_MOST_RESOLVENT_WORK = 5 * 10**9


def named(value: arb | acb) -> str:
    number = complex(value)
    return f"{number.real:.6g}" if acb(value).imag.is_zero() else f"{number.real:.6g} +/- {abs(number.imag):.6g}i"


def bundles_on(theorem: Theorem, side: str) -> dict[int, Bundle]:
    """The bundles of the real simple exponents of this side, by the numbers of their eigen-enclosures."""
    found = {}
    for number, claim in enumerate(theorem.certificate.eigen_enclosures):
        try:
            bundle = bundle_of(theorem, number)
        except NotProved:
            continue
        if len(claim.basis) == 1 and theorem.spectrum[bundle.index].kind == side:
            found[number] = bundle
    return found


def passed_over(theorem: Theorem, side: str) -> list[str]:
    """A clause for each other exponent of this side. A complex pair has one."""
    spaces = [space for space in theorem.spectrum if space.kind == side and space.orientable is None]
    return [_neither_real_nor_simple(space) for space in spaces if not space.exponent.imag < 0]


def _neither_real_nor_simple(space: Eigenspace) -> str:
    if space.multiplicity == 1:
        return f"the exponents {named(space.exponent)} are complex"
    value = space.exponent if space.exponent.imag > 0 else space.exponent.real
    return f"the exponent {named(value)} is repeated, with multiplicity {space.multiplicity}"


def none_on(theorem: Theorem, side: str) -> str:
    """Why there is no real simple exponent on this side."""
    if clauses := passed_over(theorem, side):
        return f"{' and '.join(clauses)}, and a manifold needs a real simple one"
    if any(space.kind == "undecided" for space in theorem.spectrum):
        return f"no multiplier is proved to be {side}, and one is too near the unit circle to decide"
    return f"the orbit has no {side} multiplier"


def obstacle(theorem: Theorem, bundle: Bundle) -> str | None:
    """What rules out a manifold of any size. A resonance is a multiplier that is a power of this one."""
    own = theorem.spectrum[bundle.index]
    for other in theorem.spectrum:
        m = round(float(other.exponent.real / own.exponent.real))
        if m >= 2 and other.multiplier.overlaps(own.multiplier**m):
            return (
                f"it is in resonance at order {m} with the exponent {named(other.exponent)}, whose multiplier is its "
                f"own to the power {m}; move a parameter a little"
            )
    if not resolvent_cost(orbit_frame(theorem), bundle.rate, theorem.precision) < _MOST_RESOLVENT_WORK:
        return (
            "it is so near 0, against the other exponents, that too many orders would have to be tested for resonance"
        )
    return None

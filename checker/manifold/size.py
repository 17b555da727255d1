"""A manifold's size, from samples. It describes a theorem, and no verdict or enclosure rests on it."""

from itertools import accumulate, combinations, pairwise

from flint import acb, arb, ctx

from checker.manifold.bundle import Bundle
from checker.numbers.balls import largest, total
from checker.numbers.series import Series
from checker.theorem import Theorem

# The diameter is sought among about so many points, evenly spaced along the orbit.
_POINTS = 150
Point = tuple[arb, ...]


def unit_size(theorem: Theorem, bundle: Bundle) -> arb:
    """The size of the manifold whose scale is 1."""
    with ctx.workprec(theorem.precision):
        origin = (arb(0),) * len(bundle.v)
        return (largest(_distance(v, origin) for v in _samples(bundle.v)) / diameter(theorem)).mid()


def diameter(theorem: Theorem) -> arb:
    """The greatest Euclidean distance within one period, or 1 if the solution may be constant."""
    samples, winding = _samples(theorem.orbit.gamma), theorem.certificate.system.winding
    step = 2 * arb.pi() / (len(samples) - 1)
    points = [tuple(x + turns * step * j for x, turns in zip(p, winding, strict=True)) for j, p in enumerate(samples)]
    lengths = list(accumulate((_distance(p, q) for p, q in pairwise(points)), initial=arb(0)))
    if not lengths[-1] > 1000 * theorem.orbit.distance:
        return arb(1)
    marks = [(length * _POINTS / lengths[-1]).mid().floor() for length in lengths]
    chosen = [points[0], *(p for p, (a, b) in zip(points[1:], pairwise(marks), strict=True) if a != b), points[-1]]
    return largest(_distance(p, q) for p, q in combinations(chosen, 2)).mid()


def _samples(curve: list[Series]) -> list[Point]:
    """The centres' values on an even grid from θ = 0 to 2π, both included."""
    half = max(256, 1 << max(len(f.h) for f in curve).bit_length())
    indices = [*range(half), *range(-half, 0)]
    spectra = [acb.dft([acb(f.coefficient(j)) for j in indices])[: half + 1] for f in curve]
    return list(zip(*([(z.real - z.imag).mid() for z in spectrum] for spectrum in spectra), strict=True))


def _distance(p: Point, q: Point) -> arb:
    return total((a - b) * (a - b) for a, b in zip(p, q, strict=True)).mid().sqrt().mid()

"""What checking an interval will take, in the units of checker/reading/cost.py (docs/branch.md)."""

from flint import arb

from checker.bivariate.series import BivariateSpace, bivariate
from checker.branch.certificate import BranchCertificate
from checker.branch.segment import Segment
from checker.language.system import System
from checker.numbers.balls import total
from checker.numbers.series import SeriesMatrix, Space
from checker.reading.cost import chart_cost, evaluation_cost

# The work of one operation on balls that Python has to call.
_STEP = 60
_GUESSED = ("root", "log", "atan", "positive")


def branch_cost(certificate: BranchCertificate) -> tuple[arb, int]:
    """The segments are proved in turn, so only the largest counts for memory."""
    segments, stretches = certificate.segments, len(certificate.stretches)
    costs = [_segment_cost(certificate.system, segment) for segment in segments]
    trials = certificate.trials + 2 * (len(segments) + stretches) + 200
    overhead = trials * max(map(_trial_cost, segments)) + _STEP * len(segments) * stretches
    return total(work for work, _ in costs) + overhead, max(memory for _, memory in costs)


def _segment_cost(system: System, segment: Segment) -> tuple[arb, int]:
    space, frame, scale = segment.space, segment.frame, _scale(segment)
    evaluations, held = evaluation_cost(system, _flattened(space))
    products, stored = chart_cost(system, _flattened(space), _flattened(bivariate(frame.P[0][0]).space), frame.ranges)
    guesses = len(system.algebra.divisors) + sum(atom.kind in _GUESSED for atom in system.algebra.atoms)
    sampling = guesses * 8 * (space.harmonics + _STEP) * (space.degree + 1) ** 2 * scale
    polynomials = sum(len(block) ** 4 for block in frame.ranges) * 20 * _STEP * (space.degree + 10) * scale
    reaches = [(_reach(block, segment), len(block)) for block in frame.polynomials]
    inverses = total((a + b + 3) * (100 + (d * e) ** 3) for a, d in reaches for b, e in reaches)
    values = (system.n * (2 * space.harmonics + 1) + 3 * system.n**2) * (space.degree + 1) * 4 * _STEP
    cover = frame.parts * (20 * inverses + values) * scale
    return cover + evaluations + products + sampling + polynomials, held + stored + frame.parts * system.n**2 * 2000


def _reach(block: SeriesMatrix, segment: Segment) -> arb:
    """A bound on the norm of each ball that encloses the block on an interval of the cover."""
    orders = [(m, order) for row in block for entry in row for m, order in enumerate(bivariate(entry).orders)]
    sizes = (order.size * (1 + arb(m**2) / segment.frame.parts) for m, order in orders)
    return total(sizes) + len(block) * abs(segment.radius)


def _flattened(space: BivariateSpace) -> Space:
    """A space of series in θ whose products cost as much: Kronecker substitution packs 3/2 times the orders."""
    return Space(space.precision, (space.harmonics + 20) * (3 * space.degree + 2) // 2, 0)


def _trial_cost(segment: Segment) -> int:
    sizes = map(len, segment.frame.ranges)
    return _STEP * sum(d * (8 * segment.space.degree + 30) + 10 * d**3 for d in sizes) * _scale(segment)


def _scale(segment: Segment) -> int:
    return (1 + segment.space.precision // 500) ** 2

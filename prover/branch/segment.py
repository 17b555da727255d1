"""The claims for one segment: how many bits and nodes it takes, and the bounds that then hold."""

import math
from dataclasses import replace

from flint import arb, ctx

from checker.bivariate.chebyshev import ChebyshevSpace
from checker.bivariate.series import Bivariate, Rows
from checker.branch.parameter import SegmentSpace
from checker.branch.segment import Segment, SegmentFrame, SegmentOrbit, floquet_constant, require_least_period
from checker.conditions import NotProved
from checker.frame.frame import Frame, resolvent_bound
from checker.language.system import System
from checker.numbers.balls import largest, norm
from checker.numbers.series import Series, SeriesMatrix, Space, matrix_at, matrix_norm
from checker.proof.floquet import commutator, linear_epsilon, normal_form_bounds
from checker.proof.orbit import enclose_orbit, orbit_bounds
from checker.proof.radii import Bounds
from prover.branch.blocks import TooWide
from prover.branch.interpolation import GUARD, Interpolant
from prover.branch.sampling import FIRST_NODES, Approximation, Bits, Samples
from prover.claims.slack import TooCoarse, above, claimed, negative_interval
from prover.frame.iterate import Iterate, log2
from prover.frame.newton import guard_bits
from prover.frame.products import transposed

# A segment is halved if it seems to need a higher degree than the first of these, or turns out to need the second.
_PLANNED_DEGREE, _HIGHEST_DEGREE = 0.5, 0.85  # for each bit of the orbit
_ATTEMPTS = 3
_FINEST_COVER = 512
# Claims are this many times the computed bounds. More would cost bits, and so nodes, on every segment.
_SLACK = 8


def segment_claims(system: System, samples: Samples, digits: int) -> Segment:
    """Raises TooWide if the coefficients fall too slowly, and TooCoarse or NotProved if the bounds do not close."""
    wanted = digits * 3322 // 1000 + max(map(_amplification, samples.iterates[:3]))
    bits, room = _first_bits(system, samples.iterates[:3], wanted), 1.0
    count = _nodes_needed(samples, bits)
    if count > _PLANNED_DEGREE * max(bits.orbit, 64):
        raise TooWide
    for attempt in range(1, _ATTEMPTS + 1):
        approximation = _converged(samples, bits, count * 7 // 8)
        try:
            segment = _bounded(system, samples, approximation, bits, room)
        except (TooCoarse, NotProved):
            if attempt == _ATTEMPTS:
                raise
            short = 12
        else:
            short = wanted + log2(segment.radius)
            if short <= 0 or (system.statement.uncertainty and attempt > 1):
                return segment
        bits, room = Bits(bits.orbit + short + 3, bits.frame + short + 3, bits.coframe + 3), room * 1.4
    raise TooCoarse


def _amplification(iterate: Iterate) -> int:
    """The bits between the Floquet radius and the errors of R and of the bundles."""
    with ctx.workprec(64 + 2 * iterate.condition):
        V0 = matrix_at(iterate.frame.V, arb(0)).mid()
        return log2(norm(V0) * norm(V0.inv()) * len(iterate.gamma) ** 2)


def _first_bits(system: System, iterates: list[Iterate], wanted: int) -> Bits:
    """What the constants of the proof will cost, judged at the ends and the middle."""
    condition, length = max(it.condition for it in iterates), max(it.length for it in iterates).bit_length()
    with ctx.workprec(64):
        C1, C2 = (max(values) for values in zip(*(_constants(system, it.frame) for it in iterates), strict=True))
    frame = wanted + C2 + condition + length + 6
    orbit = frame if system.linear else frame + C1 + condition + 8 + 8 * bool(system.integrals)
    return Bits(orbit, frame, condition + 5)


def _constants(system: System, frame: Frame) -> tuple[int, int]:
    blocks = list(enumerate(frame.signed_blocks))
    C2 = largest(resolvent_bound(commutator(a, b), s * t, p == q) for p, (a, s) in blocks for q, (b, t) in blocks)
    inverted = [] if system.linear else blocks
    C1 = largest([arb(1), *(resolvent_bound(a, s, p == 0 and system.trivial > 0) for p, (a, s) in inverted)])
    size = max(map(len, frame.ranges))
    return log2(C1 * size), log2(C2 * size**2)


def _nodes_needed(samples: Samples, bits: Bits) -> int:
    """From the rate at which the first nodes' coefficients fall. They have only float64's accuracy, or less."""
    counts = [FIRST_NODES]
    for heights in samples.interpolated(bits).heights():
        early, late = max(heights[2:4]), max(heights[-2:])
        rate = (early - late) / (FIRST_NODES - 4) if late > heights[0] - 26 else max(3, (heights[0] - late) / 7)
        counts.append(FIRST_NODES + math.ceil(late / max(rate, 0.01)))
    return max(counts)


def _converged(samples: Samples, bits: Bits, count: int) -> Approximation:
    """Adds nodes until the last orders are negligible."""
    while True:
        samples.refine(count, bits.orbit + GUARD + 4)
        approximation, count = samples.interpolated(bits), len(samples.iterates)
        heights = max(approximation.heights(), key=_excess)
        if _excess(heights) <= 0:
            return approximation
        count += max(2, math.ceil(_excess(heights) * count / max(1, heights[0] - heights[-1])))
        if count > _HIGHEST_DEGREE * max(bits.orbit, 64):
            raise TooWide


def _excess(heights: list[int]) -> int:
    """Two orders count, since those of one parity can vanish."""
    return max(heights[-1], heights[-2] - 3)


def _sizes(parts: list[Interpolant]) -> tuple[int, int]:
    """The highest harmonic and the highest order."""
    entries: list[Rows] = [rows for part in parts for rows in part.trimmed()]
    return max(len(row) for rows in entries for row in rows) // 2 + 1, max(map(len, entries)) - 1


def _bounded(system: System, samples: Samples, parts: Approximation, bits: Bits, room: float) -> Segment:
    """`room` is how much longer than the stored series the intermediate ones may be."""
    harmonics, degree = _sizes([parts.gamma, parts.kappa, *parts.columns, *parts.blocks])
    ratio, extra = max(it.harmonics for it in samples.iterates), max(it.extra_bits for it in samples.iterates)
    precision = bits.orbit + guard_bits(system, bits.orbit) + extra + int(20 * (room - 1))
    functions = bool(system.algebra.divisors) or guard_bits(system, 0) > 24
    degree = int(degree * room * (1.2 if functions else 1)) + 3
    space = SegmentSpace(precision, int(harmonics * ratio * room) + 4, 0, degree, range=samples.range)
    with ctx.workprec(precision + 32):
        frame = _covered(system, _frame(parts, space, bits.coframe, room))
        if system.linear:
            claim, epsilon = None, linear_epsilon(system, frame)
        else:
            claim, epsilon = _orbit(system, parts, frame, space, bits)
            frame = claim.frame
        slack = 2 if system.statement.uncertainty else _SLACK  # an uncertainty is given, not computed
        bounds = claimed(normal_form_bounds(floquet_constant(frame), epsilon), slack)
        return Segment(space, claim, frame, bounds, negative_interval(bounds)[0])


def _frame(parts: Approximation, space: SegmentSpace, bits: int, room: float) -> SegmentFrame:
    harmonics, degree = _sizes(parts.rows)
    coarse = [replace(part, entries=_shortened(part, part.bits - bits)) for part in parts.columns]
    V_harmonics, V_degree = _sizes(coarse)
    short = ChebyshevSpace(
        bits + 20, int(max(harmonics, V_harmonics) * room) + 2, 0, int(max(degree, V_degree) * room) + 2
    )
    blocks: list[SeriesMatrix] = []
    for part in parts.blocks:
        entries: list[Series] = list(part.series(space))
        d = math.isqrt(len(entries))
        blocks.append([entries[i * d : (i + 1) * d] for i in range(d)])
    V = transposed([list(part.series(space)) for part in parts.columns])
    return SegmentFrame.of(V, blocks, [list(part.series(short)) for part in parts.rows], 4)


def _shortened(part: Interpolant, bits: int) -> list[Rows]:
    return [[[abs(value) >> bits for value in row] for row in rows] for rows in part.entries]


def _covered(system: System, frame: SegmentFrame) -> SegmentFrame:
    """With a cover so fine that a finer one would gain less than a bit."""
    previous = arb("inf")
    while True:
        try:
            constant = floquet_constant(frame)
            if not system.linear:
                constant *= _claim(None, [], frame, frame.V[0][0].space).inverse_bound(system)
            if previous < 2 * constant or frame.parts >= _FINEST_COVER:
                return frame
            previous = constant
        except NotProved:
            if frame.parts >= _FINEST_COVER:
                raise
        frame = replace(frame, parts=2 * frame.parts)


def _claim(kappa: Bivariate | None, gamma: list[Series], frame: SegmentFrame, ball: Space) -> SegmentOrbit:
    return SegmentOrbit(kappa, gamma, frame, Bounds(arb(0), arb(0), arb(0)), arb(0), ball, arb(0))


def _orbit(
    system: System, parts: Approximation, frame: SegmentFrame, space: SegmentSpace, bits: Bits
) -> tuple[SegmentOrbit, arb]:
    """The claim, and the bound on E that follows from it."""
    gamma: list[Series] = list(parts.gamma.series(space))
    kappa = parts.kappa.series(space)[0] if system.free_period else None
    size = max(log2(matrix_norm([gamma])), -bits.orbit // 4) - log2(matrix_norm(frame.V))
    # r* is small enough for the field to be nearly linear on its ball, and far above that ball's rounding.
    depth = min(bits.orbit // 2, bits.coframe + 12)
    ball = replace(space, precision=space.precision - bits.orbit + depth)
    claim = replace(_claim(kappa, gamma, frame, ball), r_star=arb((1, size - depth)))
    computed = orbit_bounds(system, claim)
    bounds = claimed(computed.bounds, _SLACK)
    claim = replace(claim, bounds=bounds, radius=above(negative_interval(bounds)[0], 1))
    for u in frame.cover:
        require_least_period(system, claim, u, claim.radius)
    return claim, enclose_orbit(system, claim, computed).epsilon

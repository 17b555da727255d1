"""One piece of a mesh proof, and the pieces that an interval of time meets."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from flint import arb, arb_mat

from checker.mesh.floquet import MeshClaim
from checker.numbers.balls import total
from checker.numbers.series import Series
from prover.publish.motion.polynomials import Polynomials, chebyshev_coefficients, integral_from_start, polynomials_of
from prover.publish.motion.tubes import hull

# A whole piece is cut into this many parts, on each of which every factor is enclosed alone.
_PARTS = 8
# More periods than this are enclosed together.
_MOST_LAPS = 4


class Exponents:
    """For each block, in a column: the value at the piece's start plus the integral of a rate, by the phase."""

    def __init__(self, starts: Sequence[arb], rates: Sequence[list[arb]], length: arb) -> None:
        integrals = ([c * length / 2 for c in integral_from_start(rate)] for rate in rates)
        self.values = Polynomials([[[start + c[0], *c[1:]]] for start, c in zip(starts, integrals, strict=True)])
        self._rates = Polynomials([[rate] for rate in rates])

    def over(self, a: arb, b: arb) -> list[arb]:
        """Where a rate keeps its sign, the ends decide. That matters, since these are exponents of up to 10^12."""
        ends, curved = hull(map(self.values.centre, (a, b))), self.values.over(a, b)
        triples = zip(self._rates.over(a, b).entries(), ends.entries(), curved.entries(), strict=True)
        return [monotone if rate != 0 else any_shape for rate, monotone, any_shape in triples]


class Piece:
    """Its functions are made when they are first needed, as a mesh may have thousands of pieces."""

    def __init__(self, claim: MeshClaim, index: int, gamma: list[Series]) -> None:
        self.chart, self._claim, self._index, self._gamma = claim.mesh.charts[index], claim, index, gamma
        self.start, self.length = arb(self.chart.space.start), arb(self.chart.space.length)

    @cached_property
    def gamma(self) -> Polynomials:
        """γ less its winding."""
        return polynomials_of([[component] for component in self._gamma])

    @cached_property
    def frame(self) -> Polynomials:
        """V (I + W), where no entry of W exceeds the radius."""
        V = self.chart.V
        return polynomials_of(V, arb_mat([[total(f.norm for f in row) * self._claim.radius] * len(V) for row in V]))

    @cached_property
    def P(self) -> Polynomials:
        return polynomials_of(self.chart.P)

    @cached_property
    def growth(self) -> Exponents:
        """β(s)."""
        return self._exponents([arb(0)] * len(self.chart.rates))

    @cached_property
    def swing(self) -> Exponents:
        """β(s) - s β(1), which is periodic."""
        return self._exponents([beta[-1] for beta in self._claim.betas])

    def phase(self, x: arb) -> arb:
        return self.start + self.length * (1 - x) / 2

    def place(self, phase: arb) -> arb:
        return 1 - (phase - self.start) * 2 / self.length

    def _exponents(self, means: list[arb]) -> Exponents:
        starts = [beta[self._index] - self.start * mean for beta, mean in zip(self._claim.betas, means, strict=True)]
        rates = map(chebyshev_coefficients, self.chart.rates)
        return Exponents(starts, [[c[0] - mean, *c[1:]] for c, mean in zip(rates, means, strict=True)], self.length)


@dataclass(frozen=True)
class Part:
    """The times of a piece with x between two exact numbers, in each period whose number is in the ball `lap`."""

    piece: Piece
    ends: tuple[arb, arb]
    lap: arb

    @property
    def phases(self) -> arb:
        return self.lap + arb.union(*map(self.piece.phase, self.ends))

    def sign(self, each_lap: int) -> arb:
        """each_lap^lap, for 1 or -1."""
        return arb(1) if each_lap == 1 else self.lap.cos_pi() if self.lap.is_exact() else arb(0, 1)


def parts_between(pieces: Sequence[Piece], first: arb, last: arb) -> Iterator[Part]:
    """They cover the phases between two exact numbers."""
    first_lap, last_lap = first.floor(), last.floor()
    if not (last_lap - first_lap < _MOST_LAPS and (first_lap + _MOST_LAPS).is_exact() and last_lap.is_exact()):
        yield from _parts_of_lap(pieces, arb(0), arb(1), first_lap.union(last_lap))
        return
    for lap in (first_lap + step for step in range(round(float(last_lap - first_lap)) + 1)):
        yield from _parts_of_lap(pieces, (first - lap).lower(), (last - lap).upper(), lap)


def _parts_of_lap(pieces: Sequence[Piece], first: arb, last: arb, lap: arb) -> Iterator[Part]:
    begin = bisect_left(pieces, first, key=lambda piece: piece.start + piece.length)
    for piece in pieces[begin : bisect_right(pieces, last, key=lambda piece: piece.start)]:
        low, high = max(piece.place(last).lower(), arb(-1)), min(piece.place(first).upper(), arb(1))
        count = math.ceil(float(high - low) * _PARTS / 2)
        inner = [(low + (high - low) * k / count).mid() for k in range(1, count)]
        yield from (Part(piece, ends, lap) for ends in pairwise([low, *inner, high]))

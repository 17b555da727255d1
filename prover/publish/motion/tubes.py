"""Enclosures of F(t) = W(t/κ) exp(Lt) K over an interval of t, for waves W and constant matrices L and K.

Let G be F with the centre of W in its place. Between two nodes h apart, each entry of G is within h²/8 max |G''| of
its chord. So F lies in the hull of G's values at the nodes, widened by that and by the error of W. This overestimates
to second order in h, where putting the interval into the series would do so to first order.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import reduce

from flint import arb, arb_mat

from checker.numbers.balls import norm, plus_minus
from prover.publish.motion.waves import Waves, moduli

# Past this the work stays bounded, and the enclosure grows wider instead.
_MOST_PIECES = 4096


def hull(matrices: Iterable[arb_mat]) -> arb_mat:
    """Balls that hold those of at least one matrix, entry by entry."""

    def union(a: arb_mat, b: arb_mat) -> arb_mat:
        return arb_mat(a.nrows(), a.ncols(), list(map(arb.union, a.entries(), b.entries())))

    return reduce(union, matrices)


@dataclass(frozen=True)
class Tube:
    """L is None for a periodic function, where it is zero. `drift` times t/κ is added to F, and lies on its chords."""

    W: Waves
    kappa: arb
    K: arb_mat
    L: arb_mat | None = None
    drift: arb_mat | None = None

    def over(self, first: arb, last: arb) -> arb_mat:
        """Enclose F(t) for every t between two exact times."""
        if self.L is None and last - first > 4 * arb.pi() * self.kappa:
            if self.drift is not None:
                return replace(self, drift=None).over(first, last) + self.drift * (first.union(last) / self.kappa)
            first, last = arb(0), (4 * arb.pi() * self.kappa).upper()
        pieces = self._pieces(last - first)
        h = (last - first) / pieces
        slack = self._slack(h)
        factor, value = self._node(first)
        balls = value.entries()
        for i in range(1, pieces + 1):
            spread, left = slack * moduli(factor), value
            factor, value = self._node(first + i * h)
            balls = [
                so_far.union(a.union(b) + plus_minus(radius))
                for so_far, a, b, radius in zip(balls, left.entries(), value.entries(), spread.entries(), strict=True)
            ]
        return arb_mat(value.nrows(), value.ncols(), balls)

    def _node(self, t: arb) -> tuple[arb_mat, arb_mat]:
        """exp(Lt) K and G(t)."""
        factor = self.K if self.L is None else (self.L * t).exp() * self.K
        value = self.W.centre(t / self.kappa) * factor
        return factor, value if self.drift is None else value + self.drift * (t / self.kappa)

    def _slack(self, h: arb) -> arb_mat:
        """S such that, from a node t to the next, F is within S |exp(Lt) K| of G's chord."""
        size, slope, curvature = self.W.derivative_bounds
        second = curvature / (self.kappa * self.kappa)
        if self.L is None:
            return second * (h * h / 8) + self.W.error
        second += slope * moduli(self.L) * (2 / self.kappa) + size * moduli(self.L * self.L)
        return (second * (h * h / 8) + self.W.error) * (moduli(self.L) * h.abs_upper()).exp()

    def _pieces(self, length: arb) -> int:
        """Any count is rigorous. This one keeps the chords' error to a small share of the function's range."""
        size, _, curvature = map(norm, self.W.derivative_bounds)
        rate = (curvature / size).sqrt() / self.kappa if size > 0 else arb(0)
        turns = abs(float(length * (rate if self.L is None else rate + norm(self.L))))
        return round(min(1 + 8 * (turns + math.sqrt(turns)), _MOST_PIECES))

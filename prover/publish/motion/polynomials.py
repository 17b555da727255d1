"""A matrix function on one piece of a mesh, as Chebyshev series in x and a uniform bound on the difference.

x falls from 1 at the piece's start to -1 at its end.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from flint import arb, arb_mat

from checker.numbers.balls import plus_minus
from checker.numbers.series import Series
from prover.publish.motion.sampling import Floats, floats
from prover.publish.motion.tubes import hull
from prover.publish.motion.waves import moduli


def chebyshev_coefficients(f: Series) -> list[arb]:
    """Of T_0, T_1, ... in the centre."""
    return [arb((h, f.exponent + (k > 0))) for k, h in enumerate(f.h[len(f.h) // 2 :])]


def integral_from_start(c: Sequence[arb]) -> list[arb]:
    """The coefficients of the integral from x to 1."""
    padded = [2 * c[0], *c[1:], arb(0), arb(0)]
    rest = [(padded[k + 1] - padded[k - 1]) / (2 * k) for k in range(1, len(c) + 1)]
    return [-sum(rest, arb(0)), *rest]


class Polynomials:
    def __init__(self, entries: Sequence[Sequence[Sequence[arb]]], error: arb_mat | None = None) -> None:
        flat = [entry for row in entries for entry in row]
        self.shape, terms = (len(entries), len(entries[0])), max(map(len, flat))
        self.error = arb_mat(*self.shape) if error is None else error
        # One row for each entry, so that an evaluation is one product in Arb.
        self.coefficients = arb_mat([[*entry, *[0] * (terms - len(entry))] for entry in flat])

    def centre(self, x: arb) -> arb_mat:
        """At an exact x in [-1, 1]."""
        angle = x.acos()
        values = self.coefficients * arb_mat([[(angle * k).cos()] for k in range(self.coefficients.ncols())])
        return arb_mat(*self.shape, values.entries())

    def over(self, a: arb, b: arb) -> arb_mat:
        """Every value between two exact points: the centre is within (b - a)²/8 times its curvature of its chord."""
        slack = self._curvature * ((b - a) * (b - a) / 8) + self.error
        return hull(map(self.centre, (a, b))) + arb_mat(*self.shape, list(map(plus_minus, slack.entries())))

    def sampled(self, x: Floats) -> Floats:
        """The centre in floating point, along a new first axis."""
        basis = np.polynomial.chebyshev.chebvander(x, self.coefficients.ncols() - 1)
        return np.asarray(basis @ self._floats.T).reshape(len(x), *self.shape)

    @cached_property
    def _floats(self) -> Floats:
        return floats(self.coefficients)

    @cached_property
    def _curvature(self) -> arb_mat:
        """By Markov's inequality, |T_k''| ≤ k² (k² - 1)/3."""
        weights = arb_mat([[k * k * (k * k - 1) // 3] for k in range(self.coefficients.ncols())])
        return arb_mat(*self.shape, (moduli(self.coefficients) * weights).entries())


def polynomials_of(matrix: Sequence[Sequence[Series]], error: arb_mat | None = None) -> Polynomials:
    """By default, with the series' own errors."""
    error = arb_mat([[entry.error for entry in row] for row in matrix]) if error is None else error
    return Polynomials([[chebyshev_coefficients(entry) for entry in row] for row in matrix], error)

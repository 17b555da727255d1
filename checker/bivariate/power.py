"""φ_m = u^m: for functions that are analytic on the unit disc. With the twist s, f(θ + 2π, u) = ±f(θ, su)."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate
from operator import mul

from flint import arb

from checker.bivariate.series import Bivariate, BivariateSpace, Term, twice_convolution


@dataclass(frozen=True)
class PowerSpace(BivariateSpace):
    def basis(self, u: arb, count: int) -> list[arb]:
        return list(accumulate([u] * (count - 1), mul, initial=arb(1)))

    def product_terms(self, a: Bivariate, b: Bivariate) -> Iterable[Term]:
        return [(m, row, a.exponent + b.exponent - 1) for m, row in enumerate(twice_convolution(a.rows, b.rows))]

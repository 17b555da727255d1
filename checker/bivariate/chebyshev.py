"""φ_m = T_m, Chebyshev's polynomials: for functions of a parameter on an interval. The twist is 1."""

from collections.abc import Iterable
from dataclasses import dataclass

from flint import arb

from checker.bivariate.series import Bivariate, BivariateSpace, Term, twice_convolution
from checker.numbers.balls import plus_minus


@dataclass(frozen=True)
class ChebyshevSpace(BivariateSpace):
    def basis(self, u: arb, count: int) -> list[arb]:
        """On [-1, 1], |T_m'| ≤ m² (lemma B.3). The nearest point of [-1, 1] to u's midpoint is no farther than it."""
        middle = u.mid() if abs(u.mid()) < 1 else u.mid().sgn()
        angle = middle.acos()
        return [(angle * m).cos() + plus_minus(u.rad() * m * m) for m in range(count)]

    def product_terms(self, a: Bivariate, b: Bivariate) -> Iterable[Term]:
        """2 T_m T_n = T_{m+n} + T_{|m-n|}, so b is written out for n of both signs, with its order 0 twice."""
        a, b = (a, b) if len(a.orders) >= len(b.orders) else (b, a)
        first, *others = b.rows
        mirrored = [*reversed(others), [2 * value for value in first], *others]
        rows = twice_convolution(a.rows, mirrored)
        return [(abs(m), row, a.exponent + b.exponent - 2) for m, row in enumerate(rows, -len(others))]

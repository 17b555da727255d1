"""A parameter that varies: as an atom of the system's expressions, and as a series on one segment."""

from dataclasses import dataclass

from flint import arb, arb_mat, fmpq

from checker.bivariate.chebyshev import ChebyshevSpace
from checker.bivariate.series import Bivariate, bivariate
from checker.language.algebra import Expression
from checker.language.system import Statement, System
from checker.limits import Limits
from checker.numbers.balls import plus_minus
from checker.numbers.series import Series, SeriesMatrix

Range = tuple[fmpq, fmpq]


class VaryingSystem(System):
    """One parameter's value is not read, so whatever is decided from the text holds for each value of it."""

    def __init__(self, statement: Statement, varying: str, limits: Limits) -> None:
        self.varying = varying
        super().__init__(statement, limits)

    def parameter(self, name: str, value: fmpq) -> Expression:
        return self.algebra.atom("parameter") if name == self.varying else super().parameter(name, value)


@dataclass(frozen=True, kw_only=True)
class SegmentSpace(ChebyshevSpace):
    """The parameter runs over `range` as u runs over [-1, 1]."""

    range: Range

    def given(self, kind: str, order: int) -> Bivariate:
        if kind != "parameter":
            return super().given(kind, order)
        low, high = self.range
        return self.joined([self.plain.constant((low + high) / 2), self.plain.constant((high - low) / 2)])

    def position(self, first: fmpq, last: fmpq) -> arb:
        """A ball that holds u for each value of the parameter between these two."""
        low, high = self.range
        start, end = (arb((2 * value - low - high) / (high - low)) for value in (first, last))
        return start.union(end)


def coefficient_at(f: Series, u: arb, j: int = 0) -> arb:
    """Enclose f's coefficient of cas(jθ/2), for each u of [-1, 1] in the ball (lemma 1).

    The bound of second order keeps the number of pieces small where a function only just misses 0.
    """
    middle, h = u.mid() if abs(u.mid()) < 1 else u.mid().sgn(), u.rad()
    value = slope = steepest = curvature = arb(0)
    for m, order in enumerate(bivariate(f).orders):
        c = order.coefficient(j)
        value += c * middle.chebyshev_t(m)
        if m:
            slope += c * m * middle.chebyshev_u(m - 1)
            steepest += abs(c) * m**2
            curvature += abs(c) * (m**2 * (m**2 - 1) // 3)
    return value + plus_minus(h * steepest.min(abs(slope) + h * curvature / 2) + f.error)


def values_at(matrix: SeriesMatrix, u: arb) -> arb_mat:
    """Enclose a matrix that does not depend on θ, for each u in the ball."""
    return arb_mat([[coefficient_at(entry, u) for entry in row] for row in matrix])

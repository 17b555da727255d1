"""A matrix function of θ, known as an exact trigonometric polynomial and a uniform bound on the difference."""

from collections.abc import Mapping, Sequence
from functools import cached_property

from flint import arb, arb_mat

from checker.numbers.series import Series

# The coefficient of cas(jθ/2) for each j, where cas = cos + sin.
Coefficients = Mapping[int, arb]


def moduli(matrix: arb_mat) -> arb_mat:
    """An upper bound on the modulus of each entry."""
    return arb_mat(matrix.nrows(), matrix.ncols(), [entry.abs_upper() for entry in matrix.entries()])


class Waves:
    """At every θ, the function is within `error` of `centre(θ)`, entry by entry. Both have period 4π."""

    def __init__(self, entries: Sequence[Sequence[Coefficients]], error: arb_mat) -> None:
        flat, zero = [entry for row in entries for entry in row], arb(0)
        self.shape, self.error = (len(entries), len(entries[0])), error
        self.indices = sorted({j for entry in flat for j in entry})
        # One row for each entry, so that an evaluation is one product in Arb.
        self.coefficients = arb_mat([[entry.get(j, zero) for j in self.indices] for entry in flat])

    def centre(self, theta: arb) -> arb_mat:
        waves = ((theta * j / 2).sin_cos() for j in self.indices)
        values = self.coefficients * arb_mat([[sine + cosine] for sine, cosine in waves])
        return arb_mat(*self.shape, values.entries())

    @cached_property
    def derivative_bounds(self) -> list[arb_mat]:
        """Bounds at every θ on the centre and on its first two derivatives, since |cas| ≤ √2."""
        root = arb(2).sqrt()
        weights = arb_mat([[root, root * abs(j) / 2, root * j * j / 4] for j in self.indices])
        sums = (moduli(self.coefficients) * weights).transpose().tolist()
        return [moduli(arb_mat(*self.shape, entries)) for entries in sums]


def coefficients_of(series: Series) -> Coefficients:
    return {j: arb((h, series.exponent)) for j, h in zip(series.doubled_indices, series.h, strict=True)}


def waves_of(matrix: Sequence[Sequence[Series]]) -> Waves:
    error = arb_mat([[entry.error for entry in row] for row in matrix])
    return Waves([[coefficients_of(entry) for entry in row] for row in matrix], error)

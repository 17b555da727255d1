"""The state of Newton's method for the orbit and its frame."""

from dataclasses import dataclass
from functools import cached_property

from flint import arb, ctx

from checker.frame.frame import Frame
from checker.numbers.series import Series, matrix_norm


@dataclass(frozen=True)
class Iterate:
    """`gamma` is γ - winding·θ. `accuracy` estimates its correct bits, and the frame has `lag` fewer.

    `harmonics` is how many an evaluation of the field keeps, as a multiple of the orbit's and the frame's own: a
    function of a series can need more than the series does. `extra_bits` is what such an evaluation loses to
    cancellation."""

    kappa: arb
    gamma: list[Series]
    frame: Frame
    section: tuple[list[float], list[list[float]]]  # a point, and the normals of planes through it that hold γ(0)
    accuracy: int
    units: list[int]  # variable i is measured in 2^units[i]
    harmonics: float = 1.1
    extra_bits: int = 0
    lag: int = 0

    @cached_property
    def condition(self) -> int:
        """The bits lost on the way into the frame and back."""
        return max(1, log2(matrix_norm(self.frame.V) * matrix_norm(self.frame.P)))

    @cached_property
    def scaled_condition(self) -> int:
        """The same with the variables in their units, and each column of V at its own scale."""
        V, P, n = self.frame.V, self.frame.P, len(self.units)
        columns = [max(log2(V[i][j].norm) - self.units[i] for i in range(n)) for j in range(n)]
        return max(1, *(log2(P[j][i].norm) + self.units[i] + columns[j] for i in range(n) for j in range(n)))

    @property
    def length(self) -> int:
        """The highest harmonic of the orbit and the frame."""
        return max(len(series.h) for row in [self.gamma, *self.frame.V] for series in row) // 2


def log2(value: arb) -> int:
    """An integer with |value| < 2^result, and very negative for 0."""
    mantissa, exponent = value.abs_upper().man_exp()
    return int(exponent + mantissa.bit_length()) if mantissa else -(10**6)


def rounded(value: arb, bits: int) -> arb:
    """An exact number of at most so many bits near the ball's midpoint."""
    with ctx.workprec(max(2, bits)):
        return (+value.mid()).mid()

"""Guesses of elementary functions of a series. No proof depends on how good they are."""

from collections.abc import Callable

from flint import acb, arb, fmpz, fmpz_poly

from checker.numbers.balls import largest
from checker.numbers.series import Series


def interpolated(u: Series, function: Callable[[arb], arb]) -> Series | None:
    """An exact series through function(u) at equally spaced points, if those values are finite."""
    kept = u.space.harmonics if len(u.h) > 1 else 0
    points = 1 << (2 * kept).bit_length()
    samples = _hartley([u.coefficient(2 * (k if k <= kept else k - points)) for k in range(points)])
    h = _hartley([function(sample).mid() / points for sample in samples])
    height = largest(abs(value) for value in h)
    if not height.is_finite():
        return None
    mantissa, exponent = height.upper().man_exp()
    scale = int(exponent + mantissa.bit_length()) - u.space.precision - 4
    integers = [(h[k] * arb((1, -scale))).mid().floor().unique_fmpz() or fmpz(0) for k in range(-kept, kept + 1)]
    return u.space.rounded(fmpz_poly(integers), len(integers), scale, arb(0)).centre()


def _hartley(values: list[arb]) -> list[arb]:
    return [(z.real - z.imag).mid() for z in acb.dft([acb(value) for value in values])]

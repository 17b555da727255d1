"""Guesses of elementary functions of a series. No proof depends on how good they are."""

from collections.abc import Callable, Iterable

from flint import acb, arb, fmpz, fmpz_poly

from checker.numbers.balls import largest
from checker.numbers.series import Series


def interpolated(u: Series, function: Callable[[arb], arb]) -> Series | None:
    """An exact series through function(u) at equally spaced points, if those values are finite. Both have sign +1."""
    kept = u.space.harmonics if len(u.h) > 1 else 0
    points, middle, reach = 1 << (2 * kept).bit_length(), len(u.h) // 2, min(kept, len(u.h) // 2)
    zeros = [fmpz(0)] * (points - 2 * reach - 1)
    # The DFT takes h_0, h_1, ... first, and ..., h_-1 last.
    padded = [*u.h[middle : middle + reach + 1], *zeros, *u.h[middle - reach : middle]]
    h = _hartley(map(function, _hartley(padded, arb((1, u.exponent)))), 1 / arb(points))
    height = largest(map(abs, h))
    if not height.is_finite():
        return None
    mantissa, exponent = height.upper().man_exp()
    scale = int(exponent + mantissa.bit_length()) - u.space.precision - 4
    factor = arb((1, -scale))
    integers = [(h[k] * factor).floor().unique_fmpz() or fmpz(0) for k in range(-kept, kept + 1)]
    return u.space.rounded(fmpz_poly(integers), len(integers), scale, arb(0)).centre()


def _hartley(values: Iterable[arb | fmpz], factor: arb) -> list[arb]:
    """The midpoints of factor·Σ_k values[k] cas(2πjk/n), since Re((1 + i) z) = Re z - Im z."""
    rotation = acb(factor, factor)
    return [z.real.mid() for z in acb.dft([rotation * value for value in values])]

"""Balls as decimal text. What is printed always contains what was proved."""

from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

from flint import acb, arb, ctx

from checker.conditions import Inequality, require
from checker.numbers.balls import largest


def _rounded(exact: arb, digits: int, rounding: str) -> str:
    require("A2", exact.is_finite() and abs(exact.man_exp()[1]) < 2**1024, "a result is too large or small to print")
    mantissa, exponent = exact.man_exp()
    if abs(exponent + mantissa.bit_length()) < 4096:
        value = exact.fmpq()  # its parts go through text, since Decimal(int) takes quadratic time
        return format(Context(digits, rounding).divide(Decimal(str(value.p)), Decimal(str(value.q))), "g")
    # Arb takes out a power of 10, in time that grows only with the exponent's digits.
    middle, radius, power = exact.mid_rad_10exp(digits + 10)
    end = middle + radius if rounding == ROUND_CEILING else middle - radius
    leading, _, shift = format(Context(digits, rounding).create_decimal(str(end)), "e").partition("e")
    return f"{leading}e{int(power) + int(shift):+}"


def known_digits(ball: arb) -> int:
    return max(0, min(ball.rel_accuracy_bits(), ctx.prec)) * 3 // 10


def upper(ball: arb, digits: int = 2) -> str:
    return _rounded(ball.upper(), digits, ROUND_CEILING)


def lower(ball: arb, digits: int = 2) -> str:
    return _rounded(ball.lower(), digits, ROUND_FLOOR)


def centred(balls: Sequence[arb], digits: int) -> tuple[list[str], str]:
    """Centres of at most so many digits, and one radius that serves for all of them."""
    shown = [min(digits, known_digits(ball) + 1) for ball in balls]
    centres = ["0" if 0 in b else _rounded(b.mid(), d, ROUND_HALF_EVEN) for b, d in zip(balls, shown, strict=True)]
    distances = ((ball - arb(centre)).abs_upper() for ball, centre in zip(balls, centres, strict=True))
    return centres, upper(largest(distances))


def numbers(values: Sequence[arb | acb], digits: int) -> str:
    """A number or a vector. The radius holds for the modulus of each entry's error, as √2 < 3/2."""
    parts, radius = centred([part for value in values for part in (acb(value).real, acb(value).imag)], digits)
    radius = radius if all(acb(value).imag.is_zero() for value in values) else upper(arb(radius) * 3 / 2)
    pairs = zip(parts[::2], parts[1::2], strict=True)
    text = ", ".join(a if b == "0" else f"{a} + {b}i".replace("+ -", "- ") for a, b in pairs)
    return (text if len(values) == 1 else f"({text})") + (" exactly" if radius == "0" else f" +/- {radius}")


def sides(row: Inequality, digits: int = 6) -> tuple[str, str]:
    """The value rounded up and the bound rounded down, with digits enough for the one to stay below the other."""
    require("A2", digits < 10**5, "the sides of an inequality are too close to print")
    with ctx.workprec(4 * digits + 30):
        value, bound = upper(row.value, digits), lower(row.bound, digits)
        return (value, bound) if arb(value) < arb(bound) else sides(row, 2 * digits)

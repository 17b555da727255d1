"""Balls as decimal text. What is printed always contains what was proved."""

from collections.abc import Sequence
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

from flint import arb, ctx

from checker.conditions import require
from checker.numbers.balls import largest


def _rounded(exact: arb, digits: int, rounding: str) -> str:
    require("A2", exact.is_finite() and abs(exact.man_exp()[1]) < 2**22, "a result is too large or too small to print")
    value = exact.fmpq()
    numerator, denominator = Decimal(str(value.p)), Decimal(str(value.q))  # Decimal(int) takes quadratic time
    return format(Context(digits, rounding, MIN_EMIN, MAX_EMAX).divide(numerator, denominator), "g")


def _known_digits(ball: arb) -> int:
    return max(0, min(ball.rel_accuracy_bits(), ctx.prec)) * 3 // 10


def upper(ball: arb, digits: int = 2) -> str:
    return _rounded(ball.upper(), digits, ROUND_CEILING)


def lower(ball: arb, digits: int = 2) -> str:
    return _rounded(ball.lower(), digits, ROUND_FLOOR)


def interval(ball: arb) -> list[str]:
    """[lower, upper], rounded outward, with a few digits more than the ball determines."""
    digits = _known_digits(ball) * 101 // 100 + 5
    return [lower(ball, digits), upper(ball, digits)]


def centred(balls: Sequence[arb], digits: int) -> tuple[list[str], str]:
    """Centres of at most so many digits, and one radius that serves for all of them."""
    shown = [min(digits, _known_digits(ball) + 1) for ball in balls]
    centres = ["0" if 0 in b else _rounded(b.mid(), d, ROUND_HALF_EVEN) for b, d in zip(balls, shown, strict=True)]
    distances = ((ball - arb(centre)).abs_upper() for ball, centre in zip(balls, centres, strict=True))
    return centres, upper(largest(distances))

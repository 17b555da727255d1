"""Exact times and intervals of time, as the API takes them."""

from fractions import Fraction
from numbers import Integral

from flint import arb, fmpq

from checker import Malformed
from checker.language.parser import parse_rational
from prover.errors import BadInput

Time = int | str | Fraction | fmpq | arb


def time_span(t: Time, until: Time | None) -> tuple[arb, arb]:
    """Exact ends of an interval that holds every time meant, rounded outward at the current precision."""
    first = exact_ball(t)
    last = first if until is None else exact_ball(until)
    if last < first:
        raise BadInput("the interval ends before it starts; give the earlier time first")
    return first.lower().min(last.lower()).lower(), first.upper().max(last.upper()).upper()


def exact_ball(t: Time, name: str = "a time") -> arb:
    if isinstance(t, str):
        try:
            return arb(parse_rational(t))
        except Malformed as error:
            raise BadInput(f"{name} must be exact, and {error}") from None
    if isinstance(t, Fraction):
        return arb(fmpq(t.numerator, t.denominator))
    if isinstance(t, int | Integral):
        return arb(int(t))
    if not isinstance(t, fmpq | arb):
        raise BadInput(f'{name} must be exact, and a {type(t).__name__} is not; write "0.1", Fraction(1, 10) or an arb')
    if not arb(t).is_finite():
        raise BadInput(f"{name} must be finite")
    return arb(t)

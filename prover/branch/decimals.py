"""Short decimals, for the ends of segments and of brackets."""

import math

from flint import fmpq


def decimal_near(value: fmpq, tolerance: fmpq) -> fmpq:
    """A decimal with few digits, within the tolerance of the value."""
    step = fmpq(10) ** (math.ceil((int(tolerance.p).bit_length() - int(tolerance.q).bit_length()) * math.log10(2)) + 2)
    while abs((rounded := (value / step + fmpq(1, 2)).floor() * step) - value) > tolerance:
        step /= 10
    return rounded


def decimal_between(first: fmpq, last: fmpq) -> fmpq:
    """Near the middle."""
    return decimal_near((first + last) / 2, abs(last - first) / 16)


def exact(value: float) -> fmpq:
    return fmpq(*float(value).as_integer_ratio())

"""A report's numbers as decimal text. Every printed ball contains the proved one."""

from collections.abc import Sequence
from dataclasses import dataclass

from flint import acb, arb, ctx, fmpq

from checker import Theorem
from checker.output.decimals import centred


@dataclass(frozen=True)
class Balls:
    """Decimal centres and one radius for them all. A complex number has its real and its imaginary part."""

    centres: list[str]
    radius: str


@dataclass(frozen=True)
class SpectrumRow:
    multiplier: Balls
    exponent: Balls


@dataclass(frozen=True)
class Summary:
    period: Balls
    point: Balls
    coordinates: list[Balls]
    R: list[Balls]
    whole_R: Balls
    spectrum: list[SpectrumRow]


def summary_of(theorem: Theorem, digits: int) -> Summary:
    def balls(values: Sequence[arb]) -> Balls:
        return Balls(*centred(values, digits))

    def number(value: acb) -> Balls:
        return balls([value.real] if value.imag.is_zero() else [value.real, value.imag])

    with ctx.workprec(theorem.precision):
        spectrum = [SpectrumRow(number(space.multiplier), number(space.exponent)) for space in theorem.spectrum]
        R = [] if theorem.R is None else theorem.R.tolist()
        whole = balls([entry for row in R for entry in row])
        coordinates = [balls([value]) for value in theorem.point]
        return Summary(balls([theorem.period]), balls(theorem.point), coordinates, list(map(balls, R)), whole, spectrum)


def exact(value: fmpq) -> str:
    """18.0815 as it was typed, and not 36163/2000. A fraction with no short decimal form stays one."""
    places = next((k for k in range(1, 41) if 10**k % value.q == 0), None)
    if value.q == 1 or places is None:
        return str(value)
    digits = str(abs(value) * 10**places)
    sign = "-" * (value < 0)
    if places - len(digits) > 5:
        return f"{sign}{digits[0]}.{digits[1:]}".rstrip(".") + f"e{len(digits) - 1 - places}"
    digits = digits.zfill(places + 1)
    return f"{sign}{digits[:-places]}.{digits[-places:]}"

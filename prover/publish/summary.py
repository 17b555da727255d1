"""What a report says, apart from its markup. Every printed ball contains the proved one."""

from collections.abc import Sequence
from dataclasses import dataclass

from flint import acb, arb, ctx, fmpq

from checker.output.decimals import centred, lower, upper
from prover.publish.files import Proved
from prover.publish.verified import Verified

_STABILITY = {
    "stable": "is asymptotically stable",
    "unstable": "is unstable",
    "neutral": "is linearly stable in the sense that every multiplier has modulus 1, and no more is claimed",
    "undecided": "has a stability that these enclosures do not decide",
}
READING = (
    "A radius after a vector, a matrix or a complex number holds for each entry, and for each real and imaginary part."
    " Every enclosure is rounded outward."
)
CONDITIONS = "These inequalities decide the proof; values are rounded up, and bounds down."
_BUNDLES = {True: "orientable", False: "non-orientable", None: ""}


@dataclass(frozen=True)
class Balls:
    """Decimal centres and one radius for them all. A complex number has its real and its imaginary part."""

    centres: list[str]
    radius: str


@dataclass(frozen=True)
class SpectrumRow:
    multiplier: Balls
    exponent: Balls
    nature: list[str]


@dataclass(frozen=True)
class ConditionRow:
    condition: str
    name: str
    value: str
    bound: str


@dataclass(frozen=True)
class Summary:
    """`claim` follows the equations, with {gamma} and {T} for the symbols. `verdict` is a whole sentence."""

    claim: str
    verdict: str
    period: Balls
    point: Balls
    R: list[Balls]
    spectrum: list[SpectrumRow]
    conditions: list[ConditionRow]


def summary_of(verified: Verified, digits: int) -> Summary:
    theorem = verified.theorem

    def balls(values: Sequence[arb]) -> Balls:
        return Balls(*centred(values, digits))

    def number(value: acb) -> Balls:
        return balls([value.real] if value.imag.is_zero() else [value.real, value.imag])

    if verified.linear:
        claim, subject = "is linear and has the period {T}", "The zero solution"
    elif verified.forced:
        claim, subject = "has a solution {gamma} of period {T}", "The solution"
    else:
        claim, subject = "has a periodic orbit {gamma} of least period {T}", "The orbit"
    with ctx.workprec(theorem.precision):
        rows = []
        for space in theorem.spectrum:
            count = f"total multiplicity {space.multiplicity}" if space.multiplicity > 1 else ""
            nature = [word for word in (space.kind, _BUNDLES[space.orientable], count) if word]
            rows.append(SpectrumRow(number(space.multiplier), number(space.exponent), nature))
        conditions = [
            ConditionRow(row.condition, row.name, upper(row.value, 4), lower(row.bound, 4))
            for row in verified.inequalities
        ]
        orbital = theorem.stability == "stable" and not verified.forced
        stability = "is orbitally asymptotically stable" if orbital else _STABILITY[theorem.stability]
        verdict = f"{subject} {stability}."
        R = [balls(row) for row in theorem.R.tolist()]
        return Summary(claim, verdict, balls([theorem.period]), balls(theorem.point), R, rows, conditions)


def setting_of(verified: Verified) -> list[tuple[str, str]]:
    """Names and the expressions that they stand for: the parameters, and then the definitions."""
    return [*_parameters(verified), *verified.system["definitions"].items()]


def _parameters(verified: Verified) -> list[tuple[str, str]]:
    return [(name, _exact(value)) for name, value in verified.parameters.items()]


def _exact(value: fmpq) -> str:
    """18.0815 as it was typed, and not 36163/2000. A fraction with no short decimal form stays one."""
    places = next((k for k in range(1, 21) if 10**k % value.q == 0), None)
    if value.q == 1 or places is None:
        return str(value)
    digits = str(abs(value) * 10**places).zfill(places + 1)
    return f"{'-' * (value < 0)}{digits[:-places]}.{digits[-places:]}"


def distinguishing(item: Proved, proved: Sequence[Proved]) -> list[tuple[str, str]]:
    """The parameters, and the energy level, in which this certificate differs from any of the others."""

    def values(of: Proved) -> list[tuple[str, str]]:
        system = of.verified.system
        return [*_parameters(of.verified), *([("level", system["level"])] if "level" in system else [])]

    return [pair for pair in values(item) if any(pair not in values(other) for other in proved)]

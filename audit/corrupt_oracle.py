"""Whether the theorem of a mutated certificate is true."""

from flint import acb, arb, ctx

from audit.corrupt_shooting import BITS, Field, Solution, shoot
from checker import Theorem

# Above the error of shooting on the frozen orbits.
_TOLERANCE = arb(0, 1e-33)
_solutions: dict[str, Solution | None] = {}


def judge(theorem: Theorem, original: Theorem) -> tuple[str, list[str]]:
    """Which comparison applies, and the parts of the theorem that it contradicts."""
    with ctx.workprec(BITS):
        field = Field(theorem.certificate.system.statement)
        if _same_system(field, Field(original.certificate.system.statement)):
            return "same system", _against_original(theorem, original)
        return "other system", _against_shooting(theorem, field)


def _same_system(a: Field, b: Field) -> bool:
    """Two analytic texts that agree to 80 digits at two unremarkable points are taken for one function."""
    n = len(a.statement.variables)
    if n != len(b.statement.variables):
        return False
    pairs = [(a.period, b.period), (a.level, b.level)]
    for t in (arb(2).log(), arb(3).log()):
        x = [(t / (i + 2)).mid() for i in range(n)]
        pairs += [(a.energy(t, x), b.energy(t, x)), *zip(a(t, x), b(t, x), strict=True)]
    return all(abs(first - second) < 1e-80 for first, second in pairs)


def _against_original(theorem: Theorem, original: Theorem) -> list[str]:
    holds = {
        "period": theorem.period.overlaps(original.period),
        "point": all(a.overlaps(b) for a, b in zip(theorem.point, original.point, strict=True)),
        "R": theorem.R is None or original.R is None or theorem.R.overlaps(original.R),
        "stability": theorem.stability in (original.stability, "undecided"),
        "multiplicities": sum(space.multiplicity for space in theorem.spectrum) == len(original.point),
    }
    for i, space in enumerate(original.spectrum):
        holds[f"multiplier {i}"] = any(
            other.multiplier.overlaps(space.multiplier)
            and other.exponent.overlaps(space.exponent)
            and other.kind in (space.kind, "undecided")
            and other.orientable in (space.orientable, None)
            for other in theorem.spectrum
        )
    return [part for part, true in holds.items() if not true]


def _against_shooting(theorem: Theorem, field: Field) -> list[str]:
    start = [value.mid() for value in theorem.point]
    if (key := repr((field.statement, start))) not in _solutions:
        _solutions[key] = shoot(field, start, theorem.period.mid())
    if (solution := _solutions[key]) is None:
        return ["the orbit, which shooting does not find"]
    # The orbit crosses the plane of shooting no further from the centre than the box's corners are.
    reach = arb(0, sum(value.rad() for value in theorem.point)) + _TOLERANCE
    holds = {
        "period": solution.period in theorem.period + _TOLERANCE,
        "point": all(a - b in reach for a, b in zip(solution.point, start, strict=True)),
    }
    for i, space in enumerate(theorem.spectrum):
        # A double multiplier moves by the square root of an error.
        slack = _TOLERANCE if space.multiplicity == 1 else arb(0, 1e-13)
        inside = [value for value in solution.multipliers if value.mid() in space.multiplier + acb(slack, slack)]
        holds[f"multiplier {i}"] = len(inside) == space.multiplicity and all(_is(space.kind, value) for value in inside)
    return [part for part, true in holds.items() if not true]


def _is(kind: str, multiplier: acb) -> bool:
    excess = abs(multiplier) - 1
    return {"stable": excess < 0, "unstable": excess > 0, "neutral": excess in _TOLERANCE}.get(kind, True)

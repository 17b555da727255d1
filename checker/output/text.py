"""A theorem as JSON and as text. Of a certificate's own text, only names and tokens that were parsed appear."""

from collections.abc import Iterator, Sequence
from typing import Any

from flint import acb, acb_mat, arb, ctx, fmpq

from checker.conditions import Inequality
from checker.language.parser import spelled, tokens_of
from checker.language.system import Statement
from checker.output.decimals import centred, interval, lower, upper
from checker.proof.spectrum import Eigenspace
from checker.theorem import Theorem

_NEUTRAL = " (linearly stable in the sense that every multiplier has modulus 1; no more is claimed)"
_LABELS = {"energy": "for the energy H:", "level": "on the level:", "forcing_period": "with the period:"}
_ORIENTATIONS = {True: ", orientable bundle", False: ", non-orientable bundle", None: ""}


def system_record(statement: Statement) -> dict[str, Any]:
    names, half = statement.variables, len(statement.variables) // 2
    derived = [f"dH/d{name}" for name in names[half:]] + [f"-dH/d{name}" for name in names[:half]]
    record: dict[str, Any] = {
        "variables": names,
        "parameters": {name: str(value) for name, value in statement.parameters.items()},
        "definitions": {name: spelled(tokens_of(text)) for name, text in statement.definitions},
        "equations": [spelled(tokens_of(text)) for text in statement.equations or derived],
    }
    texts = {"forcing_period": statement.forcing_period, "energy": statement.energy, "level": statement.level}
    if statement.uncertainty:
        record["uncertainty"] = {"epsilon": str(statement.uncertainty[0]), "decay": statement.uncertainty[1]}
    return record | {key: spelled(tokens_of(text)) for key, text in texts.items() if text}


def _complex(value: acb) -> dict[str, list[str]]:
    return {"re": interval(value.real), "im": interval(value.imag)}


def _spectrum_entry(space: Eigenspace, bundle: acb_mat) -> dict[str, Any]:
    subspace = [[_complex(value) for value in column] for column in bundle.transpose().tolist()]
    return {
        "multiplicity": space.multiplicity,
        "lyapunov": interval(space.exponent.real),
        "exponent": _complex(space.exponent),
        "multiplier": _complex(space.multiplier),
        "kind": space.kind,
        "orientable": space.orientable,
        "vector": subspace[0] if space.multiplicity == 1 else None,
        "subspace": subspace,
    }


def _inequality(row: Inequality) -> dict[str, str]:
    return {"condition": row.condition, "name": row.name, "value": upper(row.value, 6), "bound": lower(row.bound, 6)}


def as_record(theorem: Theorem, at: fmpq) -> dict[str, Any]:
    """The keys of `check --json` for a proved certificate."""
    certificate = theorem.certificate
    with ctx.workprec(theorem.precision):
        return {
            "method": theorem.method,
            "system": system_record(certificate.system.statement),
            "period": interval(theorem.period),
            "point": [interval(value) for value in theorem.point],
            "R": [[interval(value) for value in row] for row in theorem.R.tolist()],
            "radius": {"orbit": upper(theorem.orbit.distance, 6), "floquet": upper(certificate.floquet.radius, 6)},
            "at": str(at),
            "spectrum": list(map(_spectrum_entry, theorem.spectrum, theorem.bundles(at))),
            "stability": theorem.stability,
            "inequalities": list(map(_inequality, theorem.inequalities)),
        }


def _numbers(values: Sequence[arb | acb], digits: int) -> str:
    """A number or a vector. The radius holds for the modulus of each entry's error, as √2 < 3/2."""
    parts, radius = centred([part for value in values for part in (acb(value).real, acb(value).imag)], digits)
    radius = radius if all(acb(value).imag.is_zero() for value in values) else upper(arb(radius) * 3 / 2)
    pairs = zip(parts[::2], parts[1::2], strict=True)
    text = ", ".join(a if b == "0" else f"{a} + {b}i".replace("+ -", "- ") for a, b in pairs)
    return (text if len(values) == 1 else f"({text})") + (" exactly" if radius == "0" else f" +/- {radius}")


def _system_lines(statement: Statement) -> Iterator[str]:
    record = system_record(statement)
    yield from map("{}' = {}".format, record["variables"], record["equations"])
    yield from (f"{label} {record[key]}" for key, label in _LABELS.items() if key in record)
    # An unused name could be a decoy, spelled like the one that matters.
    used = set(tokens_of(" ".join([*(statement.equations or []), *(record.get(key, "") for key in _LABELS)])))
    for name, text in reversed(record["definitions"].items()):
        used.update(tokens_of(text) if name in used else ())
    for name, text in record["definitions"].items():
        yield f"where {name} = {text}" + " (unused)" * (name not in used)
    if values := record["parameters"]:
        yield "with " + ", ".join(f"{name} = {values[name]}" + " (unused)" * (name not in used) for name in values)
    if statement.uncertainty:
        yield "with any real change to its matrix that has the same period, and whose coefficient of exp(2 pi i k t/T)"
        yield "is, entry by entry, within ({})/max(1,|k|)^{}".format(*statement.uncertainty)


def as_text(theorem: Theorem, at: fmpq | None, digits: int) -> str:
    with ctx.workprec(theorem.precision):
        return "\n".join(_theorem_lines(theorem, at, digits))


def _theorem_lines(theorem: Theorem, at: fmpq | None, digits: int) -> Iterator[str]:
    system = theorem.certificate.system
    yield "The system"
    yield from (f"    {line}" for line in _system_lines(system.statement))
    yield "has a solution gamma of period T." if system.forced else "has a periodic orbit gamma of least period T."
    yield f"  T        = {_numbers([theorem.period], digits)}"
    yield f"  gamma(0) = {_numbers(theorem.point, digits)}"
    yield "Along it, the fundamental matrix is Q(t) exp(Rt), with Q real, Q(0) = I, Q(t + 2T) = Q(t), and R ="
    yield from (f"  {_numbers(row, digits)}" for row in theorem.R.tolist())
    for space, bundle in zip(theorem.spectrum, theorem.bundles(at or 0), strict=True):
        nature = space.kind + f", total multiplicity {space.multiplicity}" * (space.multiplicity > 1)
        yield f"Multiplier {_numbers([space.multiplier], digits)}: {nature}{_ORIENTATIONS[space.orientable]}"
        yield f"  exponent {_numbers([space.exponent], digits)}"
        for column in bundle.transpose().tolist() if at is not None else ():
            yield f"  bundle at t = {at}: {_numbers(column, digits)}"
    yield f"Stability: {theorem.stability}" + _NEUTRAL * (theorem.stability == "neutral")
    yield f"Inequalities ({theorem.method} method): condition, quantity, value < bound, value/bound"
    for row in theorem.inequalities:
        sides = "{condition}  {name:<18} {value:>12} < {bound:<12}".format(**_inequality(row))
        yield f"  {sides}  {upper(row.value / row.bound, 4)}"

"""A theorem as the JSON of `check --json` (schemas/check-output.schema.json)."""

from functools import partial
from typing import Any

from flint import acb, acb_mat, arb, ctx, fmpq

from checker.conditions import Inequality
from checker.language.parser import spelled, tokens_of
from checker.language.system import Statement
from checker.output.decimals import known_digits, lower, sides, upper
from checker.output.statement import system_record
from checker.proof.spectrum import Eigenspace
from checker.theorem import Theorem


def interval(ball: arb) -> list[str]:
    """[lower, upper], rounded outward, with a few digits more than the ball determines."""
    digits = known_digits(ball) * 101 // 100 + 5
    return [lower(ball, digits), upper(ball, digits)]


def statement_record(statement: Statement) -> dict[str, Any]:
    """The key `system`."""
    record = system_record(statement)
    if statement.uncertainty:
        record["uncertainty"] = {"epsilon": str(statement.uncertainty[0]), "decay": statement.uncertainty[1]}
    if statement.integrals:
        record["integrals"] = [
            {"expression": spelled(tokens_of(expression)), "level": level and spelled(tokens_of(level))}
            for expression, level in statement.integrals
        ]
    if statement.model:
        record["model"] = dict(zip(("name", "id"), statement.model, strict=True))
    if statement.period:
        record["period"] = spelled(tokens_of(statement.period))
    return record


def inequality_record(row: Inequality) -> dict[str, str]:
    value, bound = sides(row)
    return {"condition": row.condition, "name": row.name, "value": value, "bound": bound}


def as_record(theorem: Theorem, at: fmpq) -> dict[str, Any]:
    """The keys for a proved certificate."""
    certificate = theorem.certificate
    statement = certificate.system.statement
    with ctx.workprec(theorem.precision):
        record: dict[str, Any] = {
            "method": theorem.method,
            "system": statement_record(statement),
            "period": interval(theorem.period),
            "point": [interval(value) for value in theorem.point],
            "R": None if theorem.R is None else [[interval(value) for value in row] for row in theorem.R.tolist()],
            "radius": {"orbit": upper(theorem.orbit.distance, 6), "floquet": upper(certificate.floquet.radius, 6)},
            "at": str(at),
            "spectrum": list(map(partial(_spectrum_entry, theorem.period), theorem.spectrum, theorem.bundles(at))),
            "stability": theorem.stability,
            "inequalities": list(map(inequality_record, theorem.inequalities)),
        }
        if theorem.manifolds:
            from checker.output.manifold import manifold_records

            record["manifolds"] = manifold_records(theorem)
    if statement.signs:
        signed = zip(certificate.system.algebra.switches, statement.signs, strict=True)
        record["guards"] = {text: sign for (text, _), sign in signed}
    if any(statement.winding):
        record["winding"] = list(statement.winding)
    return record


def _complex(value: acb) -> dict[str, list[str]]:
    return {"re": interval(value.real), "im": interval(value.imag)}


def _spectrum_entry(period: arb, space: Eigenspace, bundle: acb_mat) -> dict[str, Any]:
    subspace = [[_complex(value) for value in column] for column in bundle.transpose().tolist()]
    entry: dict[str, Any] = {
        "multiplicity": space.multiplicity,
        "lyapunov": interval(space.exponent.real),
        "exponent": _complex(space.exponent),
        "multiplier": _complex(space.multiplier),
        "kind": space.kind,
        "orientable": space.orientable,
        "vector": subspace[0] if space.multiplicity == 1 else None,
        "subspace": subspace,
    }
    if not space.separated:
        from checker.output.weaker import fast_bounds

        entry |= {"separated": False, "lyapunov": fast_bounds(space, period)[1]}
    return entry

"""A system as the `system` map of docs/language.md."""

from checker.language.system import Statement, System
from checker.reading.certificate import EigenClaim
from prover.claims.records import Record


def least_version(system: System, claims: list[EigenClaim] | None = None) -> int:
    """The oldest format that can state the system, and justify the kinds of these enclosures."""
    statement = system.statement
    if statement.integrals or statement.period or any(statement.winding) or statement.signs or statement.model:
        return 2
    simple = claims is not None and all(len(claim.basis) == 1 for claim in claims)
    if system.norm_preserving and not (system.symplectic and simple):
        return 2
    return system.algebra.version


def system_record(statement: Statement) -> Record:
    integrals = [{"expression": text} | ({"level": level} if level else {}) for text, level in statement.integrals]
    record: Record = {
        "variables": statement.variables,
        "parameters": {name: str(value) for name, value in statement.parameters.items()},
        "definitions": statement.definitions,
        "equations": statement.equations,
        "energy": statement.energy,
        "level": statement.level,
        "forcing_period": statement.forcing_period,
        "integrals": integrals or None,
        "period": statement.period,
        "winding": [int(turns) for turns in statement.winding] if any(statement.winding) else None,
        "signs": list(statement.signs) or None,
    }
    if statement.uncertainty:
        record["uncertainty"] = {"epsilon": str(statement.uncertainty[0]), "decay": statement.uncertainty[1]}
    if statement.model:
        record["model"] = {key: text[:200] for key, text in zip(("name", "id"), statement.model, strict=True) if text}
    return {key: value for key, value in record.items() if value is not None}

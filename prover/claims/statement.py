"""A system as the `system` map of docs/format.md."""

from checker.language.system import Statement, System
from prover.claims.records import Record


def least_version(system: System) -> int:
    """The oldest format that can state the system."""
    statement = system.statement
    return 2 if statement.integrals or statement.period or statement.winding or statement.model else 1


def system_record(statement: Statement) -> Record:
    record: Record = {
        "variables": statement.variables,
        "parameters": {name: str(value) for name, value in statement.parameters.items()},
        "definitions": statement.definitions,
        "equations": statement.equations,
        "energy": statement.energy,
        "level": statement.level,
        "forcing_period": statement.forcing_period,
    }
    if statement.uncertainty:
        record["uncertainty"] = {"epsilon": str(statement.uncertainty[0]), "decay": statement.uncertainty[1]}
    return {key: value for key, value in record.items() if value is not None}

"""The energy, first integrals and their symmetries, and what picks an orbit from a family (docs/integrals.md)."""

from checker.conditions import Malformed
from checker.language.algebra import Expression
from checker.language.system import System


def add_integrals(system: System) -> None:
    """Fill in the system's integrals, gradients, levels and flows, and derive its field if it has an energy."""
    statement, algebra, n = system.statement, system.algebra, system.n
    if statement.energy is not None:
        _add_energy(system)
    for number, (text, level) in enumerate(statement.integrals, 1):
        integral = algebra.timeless(system.parse(text, f"integral {number}"))
        system.integrals.append(integral)
        system.gradients.append(_gradient(system, integral))
        system.levels.append(None if level is None else _constant(system, level, f"the level of integral {number}"))
    _require_counts(system)
    if system.flows + len(system.integrals) > n:
        raise Malformed(f"a periodic orbit in {n} variables cannot have so many independent integrals")
    # Where a guard has no sign yet, there is no one field to test, and no proof either (condition E3).
    if statement.integrals and len(statement.signs) >= len(algebra.switches):
        from checker.language.conservation import require_conserved

        require_conserved(system)


def _add_energy(system: System) -> None:
    algebra, half = system.algebra, system.n // 2
    if system.n % 2:
        raise Malformed("a Hamiltonian system needs as many momenta as positions")
    if not (system.forced and any(system.winding)):  # as in q*cos(t), only the field need have the symmetry
        system.energy = algebra.timeless(system.energy)
    gradient = _gradient(system, system.energy)
    system.field = gradient[half:] + [algebra.negate(slope) for slope in gradient[:half]]
    system.flows += len(system.statement.integrals)
    if system.hamiltonian:
        system.integrals, system.gradients = [system.energy], [gradient]
        system.levels = [system.level if system.statement.level else None]


def _gradient(system: System, expression: Expression) -> list[Expression]:
    return [system.algebra.derivatives([expression], j)[0] for j in range(system.n)]


def _constant(system: System, text: str, place: str) -> Expression:
    everything = system.scope
    system.scope = {name: everything[name] for name in ("pi", *system.statement.parameters)}
    value = system.parse(text, place)
    system.scope = everything
    return value


def _require_counts(system: System) -> None:
    """The phase conditions and the levels are as many as the free period and the integrals."""
    statement = system.statement
    if statement.period and (system.forced or not system.integrals):
        raise Malformed("a period picks an orbit from a family: it needs an energy or an integral, and no forcing")
    if statement.level and not system.hamiltonian:
        raise Malformed("a level needs an energy, and no forcing period")
    if statement.energy is not None and any(level for _, level in statement.integrals):
        raise Malformed("in a system with an energy each integral brings a symmetry, and has no level")
    if system.flows + sum(level is not None for level in system.levels) != system.free_period + len(system.integrals):
        if system.hamiltonian:
            raise Malformed("a system with an energy has one of a level, a period and a forcing period")
        raise Malformed("each integral needs a level, except one if a period is stated")

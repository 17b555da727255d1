"""The equations have the stated period. On a piece every series has sign +1, so A3 cannot show it (docs/mesh.md)."""

from checker.conditions import require
from checker.language.algebra import Expression, symbol
from checker.language.system import System


def require_periodic(system: System) -> None:
    """Condition M2. An atom is odd if it changes its sign when θ gains 2π."""
    odd: set[int] = set()

    def parity(expression: Expression) -> int:
        found = {sum(power for index, power in monomial if index in odd) % 2 for monomial, _ in expression}
        require("M2", len(found) <= 1, "a sum mixes periodic and antiperiodic terms")
        return max(found, default=0)

    for atom, index in system.algebra.atoms.items():
        if atom.order % 2 if atom.kind in ("cos_wave", "sin_wave") else parity(atom.argument):
            require("M2", atom.kind in ("cos_wave", "sin_wave", "group"), "the argument of a function is not periodic")
            odd.add(index)
    for expression in [*system.field, *system.integrals, *map(symbol, system.algebra.divisors)]:
        require("M2", not parity(expression), "the equations change sign over one period")

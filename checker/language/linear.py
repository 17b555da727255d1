"""Which forced systems are linear, and which of those keep the length of a vector (docs/language.md, section 6)."""

from itertools import combinations_with_replacement

from checker.conditions import Malformed
from checker.language.algebra import ONE, Expression
from checker.language.system import System


def classify(system: System) -> None:
    statement = system.statement
    system.linear = system.forced and not any(system.winding) and _has_linear_field(system)
    if statement.uncertainty and not system.linear:
        raise Malformed("only a linear periodic system can have an uncertainty")
    if statement.integrals and system.linear:
        raise Malformed("a linear periodic system cannot have integrals: the theorem is about its solution 0")
    system.norm_preserving = system.linear and statement.version > 1 and not statement.uncertainty and _is_skew(system)


def _has_linear_field(system: System) -> bool:
    """True only if each term is one variable, or a linear group, times factors that do not depend on the state."""
    of_state, linear_atoms = system.algebra.of_state, set()

    def is_linear(expression: Expression) -> bool:
        terms = [[factor for factor in monomial if factor[0] in of_state] for monomial, _ in expression]
        return all(len(term) == 1 and term[0][0] in linear_atoms and term[0][1] == 1 for term in terms)

    for atom, index in system.algebra.atoms.items():
        if atom.kind == "variable" or (atom.kind == "group" and is_linear(atom.argument)):
            linear_atoms.add(index)
        if atom.kind in ("positive", "step") and index in of_state:
            return False  # the field is the branch's only on one side of the switch
    return all(map(is_linear, system.field))


def _is_skew(system: System) -> bool:
    from checker.language.identities import Identities

    identities, A = Identities(system.algebra), system.jacobian
    places = combinations_with_replacement(range(system.n), 2)
    try:
        return all(identities.vanishes([(A[i][j], ONE), (A[j][i], ONE)]) for i, j in places)
    except Malformed:  # too large to decide, and nothing is claimed then
        return False

"""The stated integrals are conserved, and their symmetries keep each other's values (docs/integrals.md, section 1)."""

from itertools import combinations

from checker.conditions import require
from checker.language.algebra import ONE, ZERO, Expression, atoms_in, number
from checker.language.identities import Identities
from checker.language.system import System


def require_conserved(system: System) -> None:
    """Conditions I1 and I2. The energy needs neither: its field is derived from it."""
    identities, first = Identities(system.algebra), int(system.hamiltonian)
    stated = list(enumerate(system.gradients[first:], 1))
    for place, gradient in stated:
        rate = list(zip(gradient, system.field, strict=True))
        if system.forced:
            from checker.language.waves import time_derivative

            rate.append((time_derivative(system, system.integrals[first + place - 1]), ONE))
        reason = f"integral {place} is not conserved: its derivative along the field does not simplify to 0"
        require("I1", identities.vanishes(rate), reason)
    if system.statement.energy is not None:
        for (i, left), (j, right) in combinations(stated, 2):
            reason = f"the Poisson bracket of integrals {i} and {j} is neither 0 nor a total momentum; leave one out"
            require("I2", _bracket_has_mean_zero(system, identities, left, right), reason)


def _bracket_has_mean_zero(
    system: System, identities: Identities, left: list[Expression], right: list[Expression]
) -> bool:
    """True only if the bracket is 0, or Σ c_k x_k' for constants c_k with Σ c_k winding_k = 0 (lemma I.1)."""
    algebra, half = system.algebra, system.n // 2
    pairs = list(zip(left, right[half:] + [algebra.negate(slope) for slope in right[:half]], strict=True))
    if identities.vanishes(pairs):
        return True
    bracket = algebra.add(*(algebra.multiply(a, b) for a, b in pairs))
    masses = [_mass(system, bracket, k) for k in range(half)]
    momentum = [(algebra.negate(c), velocity) for c, velocity in zip(masses, system.field, strict=False)]
    drift = [(c, number(turns)) for c, turns in zip(masses, system.winding, strict=False)]
    varying = _varying_atoms(system)
    constant = not any(atoms_in(c) & varying for c in masses)
    return constant and identities.vanishes(pairs + momentum) and identities.vanishes(drift)


def _mass(system: System, bracket: Expression, k: int) -> Expression:
    """A guess of c_k, which is right where the velocity x_k' is a constant times its own momentum."""
    algebra = system.algebra
    of_bracket, of_velocity = algebra.derivatives([bracket, system.field[k]], system.n // 2 + k)
    if ZERO in (of_bracket, of_velocity):
        return ZERO
    return algebra.multiply(of_bracket, algebra.power(of_velocity, -1, "the inverse of a mass"))


def _varying_atoms(system: System) -> set[int]:
    varying: set[int] = set()
    for atom, index in system.algebra.atoms.items():
        if atom.kind in ("time", "variable", "cos_wave", "sin_wave") or atoms_in(atom.argument) & varying:
            varying.add(index)
    return varying

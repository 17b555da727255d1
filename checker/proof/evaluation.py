"""The values of a system's expressions along a ball of curves (docs/language.md)."""

from flint import arb

from checker.conditions import require, require_less
from checker.language.algebra import Atom, Expression, Monomial
from checker.language.system import System
from checker.numbers.series import Series, SeriesMatrix


class Evaluation:
    """Evaluates every atom, used or not: success shows that the system is analytic on the whole ball."""

    def __init__(self, system: System, gamma: list[Series]) -> None:
        self.system, self.gamma, self.space = system, gamma, gamma[0].space
        self._monomials: dict[Monomial, Series] = {(): self.space.constant(1)}
        self.bases: dict[tuple[int, bool], Series] = {}  # by the atom's index, and whether it is inverted
        for atom, index in system.algebra.atoms.items():
            if (index, False) not in self.bases and atom.kind != "time":
                self.bases[index, False] = self._atom(atom, index)
            if index in system.algebra.divisors and (index, True) not in self.bases:
                from checker.numbers.elementary import inverse_root

                self.bases[index, True] = inverse_root(self.bases[index, False], 1, system.algebra.divisors[index])

    def periodic(self, expression: Expression) -> Series:
        value = self._value(expression)
        require("A3", value.sign == 1, "the equations change sign over one forcing period")
        return value

    def field(self) -> list[Series]:
        return [self.periodic(g) for g in self.system.field]

    def jacobian(self) -> SeriesMatrix:
        return [[self.periodic(entry) for entry in row] for row in self.system.jacobian]

    def forced_kappa(self) -> arb:
        """κ = period/2π, where the system states its period (condition E2)."""
        period = self.periodic(self.system.period).mean()
        require_less("E2", "minus the period", -period, arb(0))
        return period / (2 * arb.pi())

    def speed(self) -> Series:
        """The derivative of t by the space's own time, where the system states its period."""
        return self.space.combine([(self.space.turn() / (2 * arb.pi()), self.periodic(self.system.period))])

    def _value(self, expression: Expression) -> Series:
        terms = [(coefficient, self._monomial(monomial)) for monomial, coefficient in expression]
        return self.space.combine(terms) if terms else self.space.constant(0)

    def _monomial(self, monomial: Monomial) -> Series:
        for end, (index, power) in enumerate(monomial, 1):
            if monomial[:end] not in self._monomials:
                factor = self.bases[index, power < 0].power(abs(power))
                self._monomials[monomial[:end]] = self._monomials[monomial[: end - 1]] * factor if end > 1 else factor
        return self._monomials[monomial]

    def _atom(self, atom: Atom, index: int) -> Series:
        match atom.kind:
            case "variable":
                return self.gamma[atom.order]
            case "pi":
                return self.space.constant(arb.pi())
            case "group":
                return self._value(atom.argument)
            case "cos_wave" | "sin_wave" | "parameter":
                return self.space.given(atom.kind, atom.order)
        from checker.language.values import function_value

        return function_value(self, atom, index, self._value(atom.argument))

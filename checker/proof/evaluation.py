"""The values of a system's expressions along a ball of curves (docs/mathematics.md, section 3)."""

from flint import arb, fmpz

from checker.conditions import require, require_less
from checker.language.algebra import Atom, Expression, Monomial
from checker.language.system import System
from checker.numbers import elementary
from checker.numbers.series import Series, SeriesMatrix


class Evaluation:
    """Evaluates every atom, used or not: success shows that the system is analytic on the whole ball."""

    def __init__(self, system: System, gamma: list[Series]) -> None:
        self.system, self.gamma, self.space = system, gamma, gamma[0].space
        self._monomials: dict[Monomial, Series] = {(): self.space.constant(1)}
        self._bases: dict[tuple[int, bool], Series] = {}  # by the atom's index, and whether it is inverted
        self._circular: dict[Expression, tuple[Series, Series]] = {}
        for atom, index in system.algebra.atoms.items():
            if atom.kind != "time":
                self._bases[index, False] = value = self._atom(atom, index)
                if index in system.algebra.divisors and atom.kind != "root":
                    self._bases[index, True] = elementary.inverse_root(value, 1, system.algebra.divisors[index])

    def periodic(self, expression: Expression) -> Series:
        value = self._value(expression)
        require("A3", value.sign == 1, "the equations change sign over one forcing period")
        return value

    def field(self) -> list[Series]:
        return [self.periodic(g) for g in self.system.field]

    def jacobian(self) -> SeriesMatrix:
        return [[self.periodic(entry) for entry in row] for row in self.system.jacobian]

    def forced_kappa(self) -> arb:
        """κ = forcing period/2π (condition E2)."""
        period = self.periodic(self.system.algebra.period).mean()
        require_less("E2", "minus the forcing period", -period, arb(0))
        return period / (2 * arb.pi())

    def _value(self, expression: Expression) -> Series:
        terms = [(coefficient, self._monomial(monomial)) for monomial, coefficient in expression]
        return self.space.combine(terms) if terms else self.space.constant(0)

    def _monomial(self, monomial: Monomial) -> Series:
        for end, (index, power) in enumerate(monomial, 1):
            if monomial[:end] not in self._monomials:
                factor = self._bases[index, power < 0].power(abs(power))
                self._monomials[monomial[:end]] = self._monomials[monomial[: end - 1]] * factor if end > 1 else factor
        return self._monomials[monomial]

    def _atom(self, atom: Atom, index: int) -> Series:
        u, text = self._value(atom.argument), self.system.algebra.sources.get(index, "")
        match atom.kind:
            case "variable":
                return self.gamma[atom.order]
            case "pi":
                return self.space.constant(arb.pi())
            case "cos_wave" | "sin_wave":
                # 2 cos(kθ) = cas(kθ) + cas(-kθ) and 2 sin(kθ) = cas(kθ) - cas(-kθ), with k = order/2 ≠ 0.
                h = [fmpz(1 if atom.kind == "cos_wave" else -1), *[fmpz(0)] * (abs(atom.order) - 1), fmpz(1)]
                return Series(self.space, h if atom.order > 0 else h[::-1], -1, arb(0)).within(self.space)
            case "root":
                self._bases[index, True] = v = elementary.inverse_root(u, atom.order, text)
                return u * v.power(atom.order - 1)
            case "exp":
                return elementary.exp(u)
            case "log":
                return elementary.log(u, text)
            case "sin" | "cos":
                if atom.argument not in self._circular:
                    self._circular[atom.argument] = elementary.sin_cos(u)
                return self._circular[atom.argument][atom.kind == "cos"]
        return u

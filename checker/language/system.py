"""A system of equations, as the checker parses, differentiates and classifies it (docs/mathematics.md, section 3)."""

import re
from dataclasses import dataclass

from flint import fmpq

from checker.conditions import Malformed, require
from checker.language.algebra import PI, TIME, TIME_RULE, ZERO, Algebra, Expression, atoms_in, number, symbol
from checker.language.parser import FUNCTIONS, NAME, Parser
from checker.limits import Limits


@dataclass(frozen=True)
class Statement:
    """The text of a system. It has `equations` or an `energy`; with an energy, positions come before momenta.

    `uncertainty` is (ε, s): the matrix of a linear system may differ from the written one by any real matrix
    function of the same period whose k-th Fourier coefficients are at most ε/max(1, |k|)^s in modulus.
    """

    variables: list[str]
    parameters: dict[str, fmpq]
    definitions: list[tuple[str, str]]
    equations: list[str] | None = None
    energy: str | None = None
    level: str | None = None
    forcing_period: str | None = None
    uncertainty: tuple[fmpq, int] | None = None
    integrals: tuple[tuple[str, str | None], ...] = ()  # each first integral, and its level unless it is a symmetry
    period: str | None = None  # picks an orbit from a family, in place of one level
    winding: tuple[int, ...] = ()  # γ(t + T) = γ(t) + 2π winding; empty if all are 0
    model: tuple[str, str] | None = None  # the name and the id of a published model: a label, which proves nothing


class System:
    """The field g, its Jacobian, and what kind of system they make. The kind is decided here, from the text."""

    def __init__(self, statement: Statement, limits: Limits) -> None:
        self.statement, self.algebra, self.n = statement, Algebra(limits), len(statement.variables)
        self.scope = {"pi": symbol(PI)}
        self.forced = statement.forcing_period is not None
        self.hamiltonian = statement.energy is not None and not self.forced
        if (statement.equations is None) == (statement.energy is None) or self.hamiltonian != bool(statement.level):
            raise Malformed("a system has equations, or an energy with either a level or a forcing period")
        for name, value in statement.parameters.items():
            self._define(name, self.algebra.add(number(value)))  # which counts its size
        # Only parameters are in scope yet, so these two are constants. The first power of a sum can cancel in w t.
        self.algebra.period = self.algebra.power(self._parse(statement.forcing_period, "forcing_period"), 1, "")
        self.level = self._parse(statement.level, "level")
        for i, name in enumerate(statement.variables):
            self._define(name, self.algebra.atom("variable", order=i))
        if self.forced:
            self._define("t", symbol(TIME))
        for name, text in statement.definitions:
            self._define(name, self._parse(text, f"the definition of {name[:64]!a}"))
        self.energy = self._parse(statement.energy, "energy")
        self.field = self._field()
        require("E1", not any(TIME in atoms_in(part) for part in [self.energy, *self.field]), TIME_RULE)
        columns = [self.algebra.derivatives(self.field, j) for j in range(self.n)]
        self.jacobian = [list(row) for row in zip(*columns, strict=True)]
        self.linear = self.forced and all(self.algebra.is_linear(g) for g in self.field)
        self.period, self.free_period = self.algebra.period, not self.forced
        self.winding = [0] * self.n
        self.integrals = [self.energy] if self.hamiltonian else []
        self.levels: list[Expression | None] = [self.level] if self.hamiltonian else []
        self.gradients = [[self.algebra.derivatives([I], j)[0] for j in range(self.n)] for I in self.integrals]
        self.flows = int(not self.forced)
        self.trivial = self.flows + len(self.integrals)
        if statement.uncertainty and not self.linear:
            raise Malformed("only a linear periodic system can have an uncertainty")
        area_preserving = self.n == 2 and self.algebra.add(columns[0][0], columns[1][1]) == ZERO
        self.symplectic = (statement.energy is not None or area_preserving) and not statement.uncertainty

    def _define(self, name: str, value: Expression) -> None:
        if not re.fullmatch(NAME, name) or name in FUNCTIONS or name in self.scope:
            raise Malformed(f"the name {name[:64]!a} is used twice, is reserved, or is not ASCII letters and digits")
        self.scope[name] = value

    def _parse(self, text: str | None, place: str) -> Expression:
        try:
            return ZERO if text is None else Parser(text, self.algebra, self.scope).result
        except Malformed as error:
            raise Malformed(f"in {place}: {error}") from None

    def _field(self) -> list[Expression]:
        if self.statement.equations is not None:
            pairs = zip(self.statement.variables, self.statement.equations, strict=True)
            return [self._parse(text, f"the equation for {name}") for name, text in pairs]
        if self.n % 2:
            raise Malformed("a Hamiltonian system needs as many momenta as positions")
        gradient = [self.algebra.derivatives([self.energy], j)[0] for j in range(self.n)]
        return gradient[self.n // 2 :] + [self.algebra.negate(slope) for slope in gradient[: self.n // 2]]

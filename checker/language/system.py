"""A system of equations, as the checker parses, differentiates and classifies it (docs/language.md)."""

import re
from dataclasses import dataclass, field

from flint import fmpq

from checker.conditions import Malformed
from checker.language.algebra import PI, ZERO, Algebra, Expression, number, symbol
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
    signs: tuple[int, ...] = ()  # of the guards' switching quantities along the orbit; see guards.py
    version: int = field(default=2, compare=False)  # the format whose rules apply


class System:
    """The field g, its Jacobian, and what kind of system they make. The kind is decided here, from the text.

    With a winding, variable i of the expressions is γ_i - winding_i θ. Of the `trivial` multipliers 1, `flows` come
    from the flow and the symmetries, and one from each integral. An integral without a level has no equation.
    """

    def __init__(self, statement: Statement, limits: Limits) -> None:
        self.statement, self.n = statement, len(statement.variables)
        self.forced = statement.forcing_period is not None
        self.hamiltonian = statement.energy is not None and not self.forced
        self.free_period = not self.forced and statement.period is None
        self.winding = list(statement.winding) or [0] * self.n
        self.linear, self.norm_preserving, self.flows = False, False, int(not self.forced)
        self.integrals: list[Expression] = []
        self.gradients: list[list[Expression]] = []
        self.levels: list[Expression | None] = []
        if (statement.equations is None) == (statement.energy is None):
            raise Malformed("a system has either equations or an energy")
        self.algebra = Algebra(limits, statement.signs)
        if self.forced or any(self.winding):
            from checker.language.waves import TimedAlgebra

            self.algebra = TimedAlgebra(limits, statement.signs)
        self._read_names()
        self.energy = self.parse(statement.energy, "energy")
        pairs = zip(statement.variables, statement.equations or [], strict=False)
        self.field = [self.parse(text, f"the equation for {name}") for name, text in pairs]
        if statement.energy is not None or statement.level or statement.period or statement.integrals:
            from checker.language.integrals import add_integrals

            add_integrals(self)
        self.trivial = self.flows + len(self.integrals)
        self.field = [self.algebra.timeless(g) for g in self.field]
        columns = [self.algebra.derivatives(self.field, j) for j in range(self.n)]
        self.jacobian = [list(row) for row in zip(*columns, strict=True)]
        area_preserving = self.n == 2 and self.algebra.add(columns[0][0], columns[1][1]) == ZERO
        self.symplectic = (statement.energy is not None or area_preserving) and not statement.uncertainty
        if self.forced or statement.uncertainty:
            from checker.language.linear import classify

            classify(self)
        if self.algebra.version > statement.version or len(statement.signs) > len(self.algebra.switches):
            raise Malformed("the system needs a later format version than it states, or has more signs than guards")

    def parameter(self, name: str, value: fmpq) -> Expression:
        return self.algebra.add(number(value))  # which counts its size

    def parse(self, text: str | None, place: str) -> Expression:
        try:
            return ZERO if text is None else Parser(text, self.algebra, self.scope).result
        except Malformed as error:
            raise Malformed(f"in {place}: {error}") from None

    def _read_names(self) -> None:
        statement, algebra = self.statement, self.algebra
        self.scope = {"pi": symbol(PI)}
        for name, value in statement.parameters.items():
            self.define(name, self.parameter(name, value))
        # Only parameters are in scope yet, so these are constants. The first power of a sum can cancel in w t.
        self.period = algebra.power(self.parse(statement.forcing_period or statement.period, "the period"), 1, "")
        self.level = self.parse(statement.level, "level")
        for i, name in enumerate(statement.variables):
            self.define(name, algebra.atom("variable", order=i))
        if self.forced or any(self.winding):
            from checker.language.waves import add_time

            add_time(self)
        for name, text in statement.definitions:
            self.define(name, self.parse(text, f"the definition of {name[:64]!a}"))

    def define(self, name: str, value: Expression) -> None:
        if not re.fullmatch(NAME, name) or name in FUNCTIONS or name in self.scope:
            raise Malformed(f"the name {name[:64]!a} is used twice, is reserved, or is not ASCII letters and digits")
        self.scope[name] = value

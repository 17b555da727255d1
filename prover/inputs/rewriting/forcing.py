"""The forcing period, derived exactly from the sines and cosines in which t appears."""

import math
from dataclasses import replace

from flint import fmpq

from checker.conditions import Refused
from checker.language.algebra import PI, TIME, Algebra, Expression, atoms_in, number, rational, symbol
from checker.language.parser import Parser
from checker.language.system import Statement, System
from checker.limits import DEFAULT_LIMITS
from prover.inputs.formulas.constants import float_value
from prover.inputs.text.source import Place, Typed


class NoPeriod(Exception):
    """The message says why the equations show no period."""


class _Frequencies(Algebra):
    """Reads a statement and notes the frequency of each sine and cosine, in order.

    With `symbolic`, the parameters stay names and are not replaced by their values.
    """

    def __init__(self, statement: Statement, symbolic: bool) -> None:
        super().__init__(DEFAULT_LIMITS)
        self.found: list[Expression] = []
        self.names = [*statement.variables, *(statement.parameters if symbolic else [])]
        scope = {"pi": symbol(PI), "t": symbol(TIME)} | {name: number(x) for name, x in statement.parameters.items()}
        scope |= {name: self.atom("variable", order=i) for i, name in enumerate(self.names)}
        for name, text in statement.definitions:
            scope[name] = Parser(text, self, scope).result
        field = [Parser(text, self, scope).result for text in statement.equations or [statement.energy or "0"]]
        self.bare_time = any(TIME in atoms_in(part) for part in field)

    def sin_cos(self, angle: Expression) -> tuple[Expression, Expression]:
        wt = tuple(term for term in angle if TIME in atoms_in((term,)))
        self.found.append(self.multiply(wt, symbol(TIME, -1)))
        if not wt:
            return super().sin_cos(angle)
        # A wave stands in as one more variable, so that nothing built from it passes for a constant.
        return self.atom("variable", order=-2 * len(self.found)), self.atom("variable", order=1 - 2 * len(self.found))

    def text(self, expression: Expression) -> str:
        terms = []
        for monomial, coefficient in expression:
            above = [self._power_text(index, power) for index, power in monomial if power > 0]
            below = [self._power_text(index, -power) for index, power in monomial if power < 0]
            above = [str(coefficient.p)] * (coefficient.p != 1 or not above) + above
            terms.append("/".join(["*".join(above), *[str(coefficient.q)] * (coefficient.q != 1), *below]))
        return " + ".join(terms) or "0"

    def _power_text(self, index: int, power: int) -> str:
        atom = list(self.atoms)[index]
        inner = f"({self.text(atom.argument)})"
        match atom.kind:
            case "variable":
                base = self.names[atom.order]
            case "pi":
                base = "pi"
            case "root":
                base = f"sqrt{inner}" if atom.order == 2 else f"({inner}^(1/{atom.order}))"
            case _:
                base = atom.kind.replace("group", "") + inner
        return base if power == 1 else f"{base}^{power}"

    def duration(self, wave: int, turns: fmpq) -> str:
        """The time that the sine or cosine with this number takes for so many turns."""
        angle = self.multiply(number(2 * turns), symbol(PI))
        return self.text(self.multiply(angle, self.power(self.found[wave], -1, "the period")))


def derived_period(statement: Statement, place: Place) -> str:
    """The common period of the terms in t, in the parameters where the checker accepts that."""
    rule = "t may appear only as in cos(w*t + c) or sin(w*t + c), with a constant w"
    try:
        waves = _Frequencies(statement, symbolic=False)
    except Refused as error:
        raise NoPeriod(rule if "t may appear" in str(error) else str(error)) from None
    if waves.bare_time or any(atoms_in(w) & (waves.of_state | {TIME}) for w in waves.found):
        raise NoPeriod(rule)
    first = next((i for i, w in enumerate(waves.found) if w), None)
    if first is None:
        raise NoPeriod("every frequency is zero")
    turns = _turns(waves, waves.found[first])
    if float_value(Typed(waves.duration(first, turns), place), {}) < 0:
        turns = -turns
    if (system := _system(statement, waves.duration(first, turns / 2))) and _has_whole_harmonics(system):
        turns /= 2
    try:
        in_parameters = _Frequencies(statement, symbolic=True).duration(first, turns)
    except Refused:  # as when (a + b)*(t + c) is not multiplied out
        return waves.duration(first, turns)
    return in_parameters if _system(statement, in_parameters) else waves.duration(first, turns)


def _turns(waves: _Frequencies, first: Expression) -> fmpq:
    """How many turns the wave of the first frequency makes before all the waves repeat together."""
    turns = 1
    for w in filter(None, waves.found):
        ratio = w[0][1] / first[0][1]
        if rational(waves.add(w, waves.multiply(number(-ratio), first))) != 0:
            raise NoPeriod(f"the frequencies {waves.text(first)} and {waves.text(w)} have no common period")
        turns = math.lcm(turns, int(ratio.q))
    return fmpq(turns)


def _system(statement: Statement, period: str) -> System | None:
    try:
        return System(replace(statement, forcing_period=period), DEFAULT_LIMITS)
    except Refused:
        return None


def _has_whole_harmonics(system: System) -> bool:
    """True if waves that change sign over the period come only in pairs, as in cos(t)^2 over π."""
    signs: list[int] = []  # the factor that one period gives each atom, or 0 if there is no such factor

    def sign(expression: Expression) -> int:
        terms = {math.prod(signs[index] ** abs(power) for index, power in monomial) for monomial, _ in expression}
        return 0 if len(terms) > 1 else min(terms, default=1)

    for atom in system.algebra.atoms:
        if atom.kind.endswith("_wave"):
            signs.append(-1 if atom.order % 2 else 1)
        else:
            signs.append(sign(atom.argument) if atom.kind == "group" else int(sign(atom.argument) == 1))
    return all(sign(part) == 1 for part in system.field)

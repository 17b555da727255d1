"""The forcing period, derived exactly from the sines and cosines in which t appears."""

import math
from collections.abc import Mapping
from dataclasses import replace

from flint import fmpq

from checker.conditions import Refused
from checker.language.algebra import Expression
from checker.language.system import Statement, System
from checker.limits import DEFAULT_LIMITS
from prover.inputs.formulas.constants import float_value
from prover.inputs.formulas.rational import Intractable, Quotient, Quotients
from prover.inputs.formulas.tree import ZERO, Node, grouped, mapped, named, names_in, printed, substituted, walk
from prover.inputs.rewriting.written import Formulas, names_under
from prover.inputs.text.source import Place

_RULE = "t may appear only as in cos(w*t + c) or sin(w*t + c), with a constant w"
_NUDGE = fmpq(1, 7919)
_WAVES = ("sin", "cos", "tan")


class NoPeriod(Exception):
    """The message says why the equations show no period."""


class _Frequencies:
    """The frequency of each sine and cosine of the time, in order. Parameters without `values` stay names."""

    def __init__(self, formulas: Formulas, values: Mapping[str, fmpq], variables: list[str]) -> None:
        self.definitions = formulas.definitions
        self.algebra = Quotients(formulas.definitions, values, [*variables, "t"])
        self.algebra(named("t"))
        waves = [node for tree in formulas.trees for node in walk(tree) if node.head in _WAVES]
        angles = [wave.parts[0] for wave in waves if "t" in names_in(wave, self.definitions)]
        self.found = list(map(self._frequency, angles))

    def _frequency(self, angle: Node) -> Quotient:
        value = self.algebra(angle)
        frequency = Quotient.of(value.above.derivative(0), value.below)  # t is the first unknown
        if value.below.degrees()[0] > 0 or self.algebra.moves(frequency):
            raise NoPeriod(_RULE)
        return frequency

    def turns(self, first: int) -> fmpq:
        """How many turns this wave makes before all the waves repeat together."""
        turns = 1
        for frequency in self.found:
            if (ratio := (frequency / self.found[first]).rational) is None:
                a, b = (printed(self.algebra.tree(w)) for w in (self.found[first], frequency))
                raise NoPeriod(f"the frequencies {a} and {b} have no common period")
            turns = math.lcm(turns, int(ratio.q))
        return fmpq(turns)

    def duration(self, wave: int, turns: fmpq) -> Node:
        """The time that this wave takes for so many turns, with no definitions in it."""
        tree = self.algebra.tree(Quotient.of(2 * turns) * self.algebra(named("pi")) / self.found[wave])
        for name, body in reversed(self.definitions.items()):
            tree = substituted(tree, {name: grouped(body)})
        return tree


def derived_period(
    statement: Statement, formulas: Formulas, values: Mapping[str, fmpq], place: Place
) -> tuple[str, bool]:
    """The common period of the terms in t, and whether it is one for other `values` of the parameters too."""
    try:
        waves, general = (_Frequencies(formulas, known, statement.variables) for known in (values, {}))
        first = next((i for i, frequency in enumerate(waves.found) if frequency.rational != 0), None)
        if first is None:
            raise NoPeriod(_RULE)
        turns = waves.turns(first)
        if float_value(waves.duration(first, turns), statement.parameters, place) < 0:
            turns = -turns
        # At its present value, a parameter that varies might silence a term.
        moved = {name: x + _NUDGE for name, x in statement.parameters.items()} | dict(values)
        system = _system(replace(statement, parameters=moved), printed(waves.duration(first, turns / 2)))
        if halved := system is not None and _has_whole_harmonics(system):
            turns /= 2
        if not _system(statement, period := printed(general.duration(first, turns))):
            period = printed(waves.duration(first, turns))
            if "t" in _outside_waves(formulas) and not _system(statement, period):
                raise NoPeriod(_RULE)
            return period, False
        ratios = [(frequency / general.found[first]).rational for frequency in general.found]
        return period, not halved and None not in ratios
    except Intractable:
        raise NoPeriod("the angles are too large to multiply out") from None


def _outside_waves(formulas: Formulas) -> set[str]:
    """The names that the equations use other than in an angle."""

    def without_waves(node: Node) -> Node:
        return ZERO if node.head in _WAVES else mapped(node, without_waves)

    rest = formulas.mapped(without_waves)
    return names_under(rest.equations, rest.definitions)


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
    return -1 in signs and all(sign(part) == 1 for part in system.field)

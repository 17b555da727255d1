"""A periodic orbit and its multipliers to about 35 digits, by shooting. It is not rigorous, and uses no checker code.

The numbers are the midpoints of Arb's balls. Call everything here at a precision of BITS.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from flint import acb, acb_mat, arb, arb_mat

from audit.fuzz_reference import as_python, exact
from checker.language.system import Statement

BITS = 500
# Of finite differences. An energy is differenced twice, which leaves 500 - 3·125 bits.
_STEP = arb((1, -125))
_STEPS, _STAGES = 32, 16
Vector = list[arb]


class Field:
    """The right-hand side that a statement's text defines. An uncertain matrix takes its largest constant change."""

    def __init__(self, statement: Statement) -> None:
        self.statement = statement
        constants = {name: arb(value) for name, value in statement.parameters.items()} | {"pi": arb.pi()}
        self.constants = constants
        self.definitions = [(name, _compiled(text)) for name, text in statement.definitions]
        self.equations = [_compiled(text) for text in statement.equations or []]
        self.hamiltonian = _compiled(statement.energy or "0")
        self.period, self.level = (
            _compiled(text or "0")(constants) for text in (statement.forcing_period, statement.level)
        )
        self.epsilon = arb(statement.uncertainty[0] if statement.uncertainty else 0)

    def _scope(self, t: arb, x: Vector) -> dict[str, arb]:
        scope = {"t": t} | self.constants | dict(zip(self.statement.variables, x, strict=True))
        for name, definition in self.definitions:
            scope[name] = definition(scope)
        return scope

    def energy(self, t: arb, x: Vector) -> arb:
        return self.hamiltonian(self._scope(t, x))

    def __call__(self, t: arb, x: Vector) -> Vector:
        if self.equations:
            scope, change = self._scope(t, x), self.epsilon * sum(x)
            return [(equation(scope) + change).mid() for equation in self.equations]
        energy, half = self.energy(t, x), len(x) // 2
        gradient = [((self.energy(t, _moved(x, i)) - energy) / _STEP).mid() for i in range(len(x))]
        return gradient[half:] + [-slope for slope in gradient[:half]]


def _compiled(text: str) -> Callable[[dict[str, arb]], arb]:
    """Every word is renamed and there are no builtins, so the code can only do arithmetic."""
    source, meanings = as_python(text)
    code = compile(source, "<equation>", "eval")
    fixed: dict[str, Any] = {key: arb(exact(word)) for key, word in meanings.items() if word[0].isdigit()}
    fixed |= {key: getattr(arb, word) for key, word in meanings.items() if f"{key}(" in source.replace(" ", "")}
    free = [(key, word) for key, word in meanings.items() if key not in fixed]
    fixed["__builtins__"] = {}
    return lambda scope: eval(code, fixed, {key: scope[word] for key, word in free})


def _moved(x: Vector, i: int) -> Vector:
    return [value + _STEP if j == i else value for j, value in enumerate(x)]


def _along(x: Vector, length: arb, direction: Vector) -> Vector:
    return [(a + length * b).mid() for a, b in zip(x, direction, strict=True)]


def _step(field: Field, t: arb, x: Vector, length: arb) -> Vector:
    """The midpoint rule with 2, 4, 6, ... substeps, extrapolated to infinitely many."""
    row: list[Vector] = []
    for stage in range(1, _STAGES + 1):
        h = length / (2 * stage)
        before, now = x, _along(x, h, field(t, x))
        for k in range(1, 2 * stage):
            before, now = now, _along(before, 2 * h, field(t + k * h, now))
        above, row = row, [now]
        for j, coarse in enumerate(above, 1):
            weight = arb((stage - j) ** 2) / (stage**2 - (stage - j) ** 2)
            row.append(_along(row[-1], weight, [a - b for a, b in zip(row[-1], coarse, strict=True)]))
    return row[-1]


def _flow(field: Field, x: Vector, time: arb) -> Vector:
    for k in range(_STEPS):
        x = _step(field, time * k / _STEPS, x, time / _STEPS)
    return x


@dataclass(frozen=True)
class Solution:
    point: Vector
    period: arb
    multipliers: list[acb]


def shoot(field: Field, start: Vector, period: arb) -> Solution | None:
    """Newton's method. An autonomous orbit's point stays in the plane through `start` normal to the flow."""
    x, n, zero = start, len(start), arb(0)
    period = period if field.period.is_zero() else field.period.mid()
    for _ in range(5):
        end = _flow(field, x, period)
        images = [_flow(field, _moved(x, i), period) for i in range(n)]
        monodromy = [[(image[i] - end[i]) / _STEP for image in images] for i in range(n)]
        # The unknowns are the changes of the point and of the period; each row ends with its right-hand side.
        rows = [
            [*(entry - int(i == j) for j, entry in enumerate(monodromy[i])), speed, x[i] - end[i]]
            for i, speed in enumerate(field(period, end))
        ]
        rows.append([*field(zero, start), zero, zero] if field.period.is_zero() else [*[zero] * n, arb(1), zero])
        if field.statement.level:
            energy = field.energy(zero, x)
            rows.append(
                [*((field.energy(zero, _moved(x, i)) - energy) / _STEP for i in range(n)), zero, field.level - energy]
            )
        matrix, right = arb_mat([row[:-1] for row in rows]).mid(), arb_mat([row[-1:] for row in rows]).mid()
        *shift, delay = (matrix.transpose() * matrix).solve(matrix.transpose() * right).entries()
        x, period = _along(x, arb(1), shift), (period + delay).mid()
        if all(abs(change) < 1e-35 for change in [*shift, delay]):
            return Solution(x, period, acb_mat(monodromy).mid().eig(algorithm="approx"))
    return None

"""The values of formulas: exact where arithmetic gives them, and otherwise as floats."""

import math
import operator
from collections.abc import Callable, Mapping
from typing import Any

from flint import arb, ctx, fmpq

from checker.language.parser import parse_rational
from checker.limits import DEFAULT_LIMITS
from prover.errors import BadInput
from prover.inputs.formulas.functions import ANALYTIC
from prover.inputs.formulas.tree import Node, printed, walk
from prover.inputs.text.source import Place, quoted

# What holds for rationals and for balls alike.
_OPERATIONS: dict[str, Callable[..., Any]] = {
    "()": lambda u: u,
    "+": lambda *terms: sum(terms),
    "*": lambda *factors: math.prod(factors),
    "-": operator.neg,
    "/": lambda u: 1 / u,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "and": lambda *truths: all(truth != 0 for truth in truths),
    "or": lambda *truths: any(truth != 0 for truth in truths),
    "not": lambda truth: truth == 0,
    "abs": abs,
    "sign": lambda u: (u > 0) - (u < 0),
    "heav": lambda u: u >= 0,
    "min": min,
    "max": max,
    "floor": lambda u: u.floor(),
    "ceil": lambda u: u.ceil(),
    "mod": lambda u, v: u - v * (u / v).floor(),
}
_AT_ZERO = dict.fromkeys(("exp", "cos", "cosh", "exprel"), 1) | dict.fromkeys(
    ("sqrt", "sin", "tan", "sinh", "tanh", "atan", "asin", "asinh", "atanh", "erf"), 0
)
_AT_ONE = {"sqrt": 1, "log": 0, "acos": 0, "acosh": 0}


class Exact:
    """`exact(node)` is the rational value that the known parameters give a formula in every state, or None.

    Zero times anything is zero, unless the rest divides by zero. `definitions` come after those that they use.
    """

    def __init__(self, parameters: Mapping[str, fmpq], definitions: Mapping[str, Node] | None = None) -> None:
        self.definitions = definitions or {}
        self.values: dict[str, fmpq | None] = dict(parameters)
        self.decided: dict[int, tuple[Node, fmpq | None]] = {}
        for name, formula in self.definitions.items():
            self.values[name] = self(formula)

    def __call__(self, node: Node) -> fmpq | None:
        if id(node) not in self.decided:
            value = self._value(node)
            short = value is not None and value.height_bits() <= DEFAULT_LIMITS.expression_size
            self.decided[id(node)] = node, (value if short else None)
        return self.decided[id(node)][1]

    def _value(self, node: Node) -> fmpq | None:
        head = node.head
        if not node.parts:
            return parse_rational(node.text) if head == "number" else self.values.get(node.text)
        values = list(map(self, node.parts))
        known = [value for value in values if value is not None]
        if head == "if":
            return None if values[0] is None else values[1 if values[0] else 2]
        if head in ("*", "and") and 0 in known:
            return None if any(map(self.divides_by_zero, walk(node, self.definitions))) else fmpq(0)
        if head == "or" and 1 in known:
            return fmpq(1)
        if len(known) < len(values) or (head in ("/", "mod") and known[-1] == 0):
            return None
        if head == "^":
            return _exact_power(*known)
        if head == "factorial":
            return fmpq(math.factorial(int(known[0].p))) if known[0].q == 1 and 0 <= known[0] <= 1000 else None
        if head in _OPERATIONS:
            return fmpq(_plain(_OPERATIONS[head](*known)))
        table = _AT_ZERO if known[0] == 0 else _AT_ONE if known[0] == 1 else {}
        return fmpq(table[head]) if head in table else None

    def is_singular(self, node: Node) -> bool:
        """True for a reciprocal, a root, a logarithm or a guard of exactly 0."""
        fractional = node.head == "^" and ((n := self(node.parts[1])) is None or n.q != 1 or n < 0)
        return (fractional or node.head in ("/", "sqrt", "log", "if", "abs", "sign", "heav")) and self(
            node.parts[0]
        ) == 0

    def divides_by_zero(self, node: Node) -> bool:
        negative_power = node.head == "^" and (self(node.parts[1]) or 0) < 0
        return (node.head == "/" or negative_power) and self(node.parts[0]) == 0


def _plain(value: Any) -> Any:
    return int(value) if isinstance(value, bool) else value


def _exact_power(base: fmpq, exponent: fmpq) -> fmpq | None:
    if base == 0:
        return None if exponent < 0 else fmpq(int(exponent == 0))
    if exponent.q != 1 or abs(exponent) * base.height_bits() > DEFAULT_LIMITS.expression_size:
        return None
    return base ** int(exponent.p)


def float_value(constant: Node, parameters: Mapping[str, fmpq], place: Place) -> float:
    """`constant` has no definitions, variables or time in it."""
    exact = Exact(parameters)
    with ctx.workprec(256):
        value = _ball(constant, exact)
        if not abs(value) < 1e300:
            if any(map(exact.divides_by_zero, walk(constant))):
                raise place.error(f"{quoted(printed(constant))} divides by zero; correct it, or the parameters in it")
            raise place.error(f"{quoted(printed(constant))} is not a real number below 1e300; correct it")
        return 0.0 if value.contains(0) else float(value)


def _ball(node: Node, exact: Exact) -> arb:
    if (value := exact(node)) is not None:
        return arb(value)
    if node.head == "refused":
        raise BadInput(node.refusal)
    if node.head == "name":
        return arb.pi() if node.text == "pi" else arb("nan")
    if node.head == "if":
        return _ball(node.parts[2 if _ball(node.parts[0], exact).is_zero() else 1], exact)
    balls = [_ball(part, exact) for part in node.parts]
    if not all(ball.is_finite() for ball in balls) or not balls or node.head == "factorial":
        return arb("nan")
    if node.head == "^":
        return balls[0] ** balls[1]
    if node.head == "exprel":
        return balls[0].hypgeom_1f1(1, 2)
    return arb(getattr(balls[0], node.head)() if node.head in ANALYTIC else _plain(_OPERATIONS[node.head](*balls)))

"""libSBML's formulas as trees, with the function definitions written out."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import reduce
from itertools import pairwise
from typing import Any, Protocol

import libsbml

from prover.inputs.formulas.conditions import as_condition
from prover.inputs.formulas.parser import short
from prover.inputs.formulas.tree import ONE, ZERO, Node, make, named, negated, number, product, total
from prover.inputs.text.source import Place, quoted


def _types(prefix: str, heads: Mapping[str, str]) -> dict[int, str]:
    return {getattr(libsbml, f"AST_{prefix}_{name.upper()}"): head for name, head in heads.items()}


TIME = named("t")
_PLAIN = [
    "abs",
    "exp",
    "floor",
    "factorial",
    "sin",
    "cos",
    "tan",
    "sinh",
    "cosh",
    "tanh",
    "sec",
    "csc",
    "cot",
    "sech",
    "csch",
    "coth",
]
_INVERSES = {f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")}
_FUNCTIONS = _types("FUNCTION", {name: name for name in _PLAIN} | _INVERSES | {"ln": "log", "ceiling": "ceil"})
_OF_THE_RECIPROCAL = _types(
    "FUNCTION",
    {"arcsec": "acos", "arccsc": "asin", "arccot": "atan", "arcsech": "acosh", "arccsch": "asinh", "arccoth": "atanh"},
)
_COMPARISONS = _types("RELATIONAL", {"eq": "==", "neq": "!=", "gt": ">", "geq": ">=", "lt": "<", "leq": "<="})
_EXTREMES = _types("FUNCTION", {"min": "min", "max": "max"})
_CONSTANTS = {
    libsbml.AST_CONSTANT_PI: named("pi"),
    libsbml.AST_CONSTANT_E: make("exp", ONE),
    libsbml.AST_CONSTANT_TRUE: ONE,
    libsbml.AST_CONSTANT_FALSE: ZERO,
    libsbml.AST_NAME_AVOGADRO: Node("number", text="6.02214179e23"),  # the value that SBML level 3 fixes
}


class Symbols(Protocol):
    """What a formula asks of the model."""

    def exact(self, serial: float, place: Place) -> Node: ...
    def rate_of(self, name: str, place: Place) -> Node: ...
    def unprovable(self, message: str, place: Place) -> Node: ...
    def function(self, identifier: str, place: Place) -> Any: ...


@dataclass(frozen=True)
class Reading:
    """`value` gives an id's meaning, and `bound` overrides it, for local parameters and a function's arguments."""

    symbols: Symbols
    value: Callable[[str, Place], Node]
    time: Node
    place: Place
    bound: Mapping[str, Node]
    calls: tuple[str, ...] = ()

    def tree(self, math: Any) -> Node:
        if math is None:
            return self.symbols.unprovable("the formula is missing; add its <math>", self.place)
        kind = math.getType()
        if kind == libsbml.AST_NAME:
            return self.bound.get(math.getName()) or self.value(math.getName(), self.place)
        if kind == libsbml.AST_INTEGER:
            return self.symbols.exact(math.getInteger(), self.place)
        if kind == libsbml.AST_REAL:  # every finite number has become a serial
            where = f"the function {self.calls[-1]}" if self.calls else "the formula"
            return self.symbols.unprovable(f"{where} holds infinity or NaN; give it a finite value", self.place)
        if kind == libsbml.AST_NAME_TIME:
            return self.time
        if kind in _CONSTANTS:
            return _CONSTANTS[kind]
        if not math.hasCorrectNumberArguments():
            raise self.place.error(f"{_name(math)} has the wrong number of arguments; correct the formula")
        return short(self._applied(math, list(map(self.tree, _operands(math)))), self.place)

    def _applied(self, math: Any, parts: list[Node]) -> Node:
        kind = math.getType()
        if kind in _FUNCTIONS:
            return make(_FUNCTIONS[kind], *parts)
        if kind in _OF_THE_RECIPROCAL:
            return make(_OF_THE_RECIPROCAL[kind], make("/", *parts))
        if kind in _EXTREMES and parts:
            return reduce(lambda a, b: make(_EXTREMES[kind], a, b), parts)
        if kind == libsbml.AST_FUNCTION:
            return self._called(math.getName(), parts)
        if kind == libsbml.AST_FUNCTION_PIECEWISE:
            return self._piecewise(parts)
        if kind == libsbml.AST_FUNCTION_RATE_OF:
            return self._rate_of(parts[0])
        if kind in _COMPARISONS:
            links = [_compared(_COMPARISONS[kind], *pair) for pair in pairwise(parts)]
            return links[0] if len(links) == 1 else make("and", *links) if links else ONE
        unknown = f"{_name(math)} cannot be proved here; rewrite the formula without it"
        return _arithmetic(kind, parts) or _logic(kind, parts) or self.symbols.unprovable(unknown, self.place)

    def _rate_of(self, quantity: Node) -> Node:
        if quantity.head != "name":
            return self.symbols.unprovable("rateOf takes an id; write the rate out", self.place)
        return self.symbols.rate_of(quantity.text, self.place)

    def _called(self, identifier: str, values: list[Node]) -> Node:
        definition = self.symbols.function(identifier, self.place)
        if identifier in self.calls:
            raise self.place.error(f"the function {identifier} calls itself; write it without recursion")
        if definition.getBody() is None:
            return self.symbols.unprovable(f"the function {identifier} has no formula; give it one", self.place)
        names = [definition.getArgument(i).getName() for i in range(definition.getNumArguments())]
        if len(names) != len(values):
            raise self.place.error(f"{identifier} takes {len(names)} arguments but has {len(values)}; correct the call")
        if stands_for_rate_of(definition):
            return self._rate_of(values[0])
        if len(set(names)) < len(names):
            raise self.place.error(f"two arguments of {identifier} have the same name; rename one")
        # Simulators let a function use the model's ids, but differ on one that the caller has for something else.
        unclear = {
            name: self.symbols.unprovable(
                f"{identifier} uses {name} without taking it; make it an argument", self.place
            )
            for name in sorted(self.bound.keys() & (ids_in(definition.getBody()) - set(names)))
        }
        inside = replace(self, bound=unclear | dict(zip(names, values, strict=True)), calls=(*self.calls, identifier))
        return inside.tree(definition.getBody())

    def _piecewise(self, parts: list[Node]) -> Node:
        undefined = "this piecewise has no value where its conditions fail; add an <otherwise>"
        pieces = list(zip(parts[::2], map(_truth, parts[1::2]), strict=False))
        if len(parts) % 2:
            result = parts[-1]
        elif len(pieces) == 2 and _opposite(pieces[0][1], pieces[1][1]):
            result, _ = pieces.pop()
        else:
            result = self.symbols.unprovable(undefined, self.place)
        for value, condition in reversed(pieces):
            result = make("if", condition, value, result)
        return result


def stands_for_rate_of(definition: Any) -> bool:
    """Before level 3 version 2, programs write rateOf as a function of that name whose value is NaN."""
    body = definition.getBody()
    return (definition.getId(), definition.getNumArguments()) == ("rateOf", 1) and body is not None and body.isNaN()


def nodes_in(math: Any) -> list[Any]:
    nodes = [] if math is None else [math]
    for node in nodes:
        nodes += map(node.getChild, range(node.getNumChildren()))
    return nodes


def ids_in(math: Any) -> set[str]:
    return {node.getName() for node in nodes_in(math) if node.getType() == libsbml.AST_NAME}


def _name(math: Any) -> str:
    return quoted(math.getName() or math.getOperatorName() or "an operator")


def _operands(math: Any) -> list[Any]:
    """libSBML nests a long sum or product to the left, deeper than Python can recurse."""
    later: list[Any] = []
    kind = math.getType()
    while True:
        children = list(map(math.getChild, range(math.getNumChildren())))
        if kind not in (libsbml.AST_PLUS, libsbml.AST_TIMES) or not children or children[0].getType() != kind:
            return children + later
        math, later = children[0], children[1:] + later


def _arithmetic(kind: int, parts: list[Node]) -> Node | None:
    match kind:
        case libsbml.AST_PLUS:
            return total(parts)
        case libsbml.AST_TIMES:
            return product(parts)
        case libsbml.AST_MINUS:
            return total([*parts[:-1], negated(parts[-1])])
        case libsbml.AST_DIVIDE:
            return product([parts[0], make("/", parts[1])])
        case libsbml.AST_POWER | libsbml.AST_FUNCTION_POWER:
            return make("^", *parts)
        case libsbml.AST_FUNCTION_ROOT:
            square = len(parts) == 1 or parts[0] == number(2)
            return make("sqrt", parts[-1]) if square else make("^", parts[1], make("/", parts[0]))
        case libsbml.AST_FUNCTION_LOG:
            return product([make("log", parts[-1]), make("/", make("log", parts[0] if parts[1:] else number(10)))])
        case libsbml.AST_FUNCTION_QUOTIENT | libsbml.AST_FUNCTION_REM:
            ratio = product([parts[0], make("/", parts[1])])
            whole = product([make("sign", ratio), make("floor", make("abs", ratio))])
            remainder = total([parts[0], negated(product([parts[1], whole]))])
            return whole if kind == libsbml.AST_FUNCTION_QUOTIENT else remainder
    return None


def _truth(node: Node) -> Node:
    return as_condition(node, nonzero_is_true=True)


def _opposite(a: Node, b: Node) -> bool:
    """True if one of the two conditions holds wherever no switch is at 0."""
    if (a.head, b.head) in (("and", "or"), ("or", "and")) and len(a.parts) == len(b.parts):
        return all(map(_opposite, a.parts, b.parts))
    if a.head[0] not in "<>" or b.head[0] not in "<>":
        return b == make("not", a)
    return a.parts == (b.parts[::-1] if a.head[0] == b.head[0] else b.parts) and "=" in a.head + b.head


def _compared(relation: str, left: Node, right: Node) -> Node:
    """The equations hold from the time 0 on. Saying so lets a switch at 0, or before it, be settled as a constant."""
    plain = make(relation, left, right)
    if relation[0] not in "<>" or TIME not in (left, right):
        return plain
    moment = right if left == TIME else left
    if (relation[0] == ">") == (left == TIME):
        return make("or", make("<=", moment, ZERO), plain)
    return make("and", make(">", moment, ZERO), plain)


def _logic(kind: int, parts: list[Node]) -> Node | None:
    truths = list(map(_truth, parts))
    match kind:
        case libsbml.AST_LOGICAL_AND:
            return make("and", *truths) if truths else ONE
        case libsbml.AST_LOGICAL_OR:
            return make("or", *truths) if truths else ZERO
        case libsbml.AST_LOGICAL_NOT:
            return make("not", *truths)
        case libsbml.AST_LOGICAL_IMPLIES:
            return make("or", make("not", truths[0]), truths[1])
        case libsbml.AST_LOGICAL_XOR:
            return reduce(_either, truths) if truths else ZERO
    return None


def _either(a: Node, b: Node) -> Node:
    return make("or", make("and", a, make("not", b)), make("and", make("not", a), b))

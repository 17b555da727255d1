"""The checker's expressions as Python functions f(theta, y), for floats, for arrays, or for arrays of Arb's numbers."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import arb, fmpq

from checker.language.algebra import Algebra, Expression, atoms_in
from checker.language.system import System
from prover.errors import BadInput

Compiled = Callable[[Any, Any], list[Any]]


@dataclass(frozen=True)
class Library:
    """The functions that the atoms call, and how a rational becomes a number."""

    names: Mapping[str, Any]
    number: Callable[[fmpq], Any]


def _float(value: fmpq) -> float:
    try:
        return int(value.p) / int(value.q)
    except OverflowError:
        raise BadInput("a coefficient is beyond 1e308, where the search for an orbit works; rescale it") from None


def _exprel(u: Any, order: int, module: Any) -> Any:
    """The derivative of this order of (e^u - 1)/u. Its recurrence cancels near 0, where its series is short."""

    def series(x: Any) -> Any:
        total = 0.0
        for k in reversed(range(18)):
            total = total * x / (k + 1) + 1 / (k + order + 1)
        return total

    def recurrence(x: Any) -> Any:
        value = module.expm1(x) / x
        for k in range(1, order + 1):
            value = (module.exp(x) - k * value) / x
        return value

    near = abs(u) < (1 if order else 1e-8)
    if module is math:
        return series(u) if near else recurrence(u)
    return np.where(near, series(np.where(near, u, 0)), recurrence(np.where(near, 1, u)))


def _erf(u: Any) -> Any:
    from scipy.special import erf

    return erf(u)


def _floats(module: Any, erf: Callable[[Any], Any], where: Callable[..., Any]) -> Library:
    names = {name: getattr(module, name) for name in ("exp", "log", "sin", "cos", "atan", "pow")}
    names |= {"pi": lambda: math.pi, "root": lambda u, order: module.pow(u, 1 / order), "erf": erf, "where": where}
    names |= {"exprel": lambda u, order: _exprel(u, order, module), "step": lambda u, side: 1.0 * _on(u, side)}
    return Library(names, _float)


def _on(u: Any, side: int) -> Any:
    """At 0 a switch counts as positive, so that a trajectory may start there."""
    return u >= 0 if side > 0 else u < 0


def _where(step: Any, term: Any, zero: Any) -> Any:
    return term if step != 0 else zero


def _balls() -> Library:
    def entrywise(function: Callable[..., arb], arguments: int = 1) -> Any:
        return np.frompyfunc(lambda u, *rest: function(arb(u), *rest), arguments, 1)

    names = {name: entrywise(getattr(arb, name)) for name in ("exp", "log", "sin", "cos", "atan", "erf")}
    names["exprel"] = entrywise(lambda u, order: u.hypgeom_1f1(order + 1, order + 2) / (order + 1), 2)
    names["step"] = entrywise(lambda u, side: arb(int(_on(u.mid(), side))), 2)
    names["where"] = entrywise(lambda step, term, zero: _where(step, term, arb(zero)), 3)
    return Library(names | {"pi": arb.pi, "root": entrywise(arb.root, 2), "pow": lambda u, _: u}, arb)


ARRAYS, SCALARS = _floats(np, _erf, np.where), _floats(math, math.erf, _where)
# For NumPy arrays of objects. Constants are rounded when the function is compiled, at the precision of that moment.
BALLS = _balls()

_ATOMS = {
    "pi": "pi()",
    "variable": "y[{order}]",
    "cos_wave": "cos(theta * {order} / 2)",
    "sin_wave": "sin(theta * {order} / 2)",
    "group": "pow({u}, 1)",
    "root": "root({u}, {order})",
    "exp": "exp({u})",
    "log": "log({u})",
    "sin": "sin({u})",
    "cos": "cos({u})",
    "atan": "atan({u})",
    "erf": "erf({u})",
    "exprel": "exprel({u}, {order})",
    "step": "step({u}, {order})",
    "positive": "pow({u}, 1)",
}


def compiled(system: System | Algebra, expressions: list[Expression], library: Library = ARRAYS) -> Compiled:
    """The generated source holds only numbers and fixed names, never a user's text."""
    atoms = list(system.atoms if isinstance(system, Algebra) else system.algebra.atoms)
    needed, lines = set().union(*map(atoms_in, expressions)), []
    constants: dict[fmpq, str] = {}

    def source(expression: Expression) -> str:
        terms = []
        for monomial, coefficient in expression or (((), fmpq(0)),):
            factors = [f"a{index}" if power == 1 else f"a{index}**{power}" for index, power in monomial]
            if coefficient != 1 or not factors:
                factors.append(constants.setdefault(coefficient, f"c{len(constants)}"))
            terms.append("*".join(factors))
            if steps := [f"a{index}" for index, power in monomial if atoms[index].kind == "step" and power > 0]:
                terms[-1] = f"where({'*'.join(steps)}, {terms[-1]}, 0)"  # a branch not taken may have no value
        return " + ".join(terms)

    for index in reversed(range(len(atoms))):
        if index in needed:
            atom = atoms[index]
            needed |= atoms_in(atom.argument)
            lines.append(f" a{index} = " + _ATOMS[atom.kind].format(u=source(atom.argument), order=atom.order))
    text = "\n".join(["def f(theta, y):", *reversed(lines), f" return [{', '.join(map(source, expressions))}]"])
    names = {**library.names, **{name: library.number(value) for value, name in constants.items()}}
    exec(text, names)
    function: Compiled = names["f"]
    return function

"""The checker's expressions as Python functions f(theta, y), for floats, for arrays, or for arrays of Arb's numbers."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import arb, fmpq

from checker.language.algebra import Expression, atoms_in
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


def _floats(module: Any) -> Library:
    names = {name: getattr(module, name) for name in ("exp", "log", "sin", "cos", "pow")}
    return Library(names | {"pi": lambda: math.pi, "root": lambda u, order: module.pow(u, 1 / order)}, _float)


def _balls() -> Library:
    def entrywise(function: Callable[..., arb], arguments: int = 1) -> Any:
        return np.frompyfunc(lambda u, *rest: function(arb(u), *rest), arguments, 1)

    names = {name: entrywise(getattr(arb, name)) for name in ("exp", "log", "sin", "cos")}
    return Library(names | {"pi": arb.pi, "root": entrywise(arb.root, 2), "pow": lambda u, _: u}, arb)


ARRAYS, SCALARS = _floats(np), _floats(math)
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
}


def compiled(system: System, expressions: list[Expression], library: Library = ARRAYS) -> Compiled:
    """The generated source holds only numbers and fixed names, never a user's text."""
    atoms, needed, lines = list(system.algebra.atoms), set().union(*map(atoms_in, expressions)), []
    constants: dict[fmpq, str] = {}

    def source(expression: Expression) -> str:
        terms = []
        for monomial, coefficient in expression or (((), fmpq(0)),):
            factors = [f"a{index}" if power == 1 else f"a{index}**{power}" for index, power in monomial]
            if coefficient != 1 or not factors:
                factors.append(constants.setdefault(coefficient, f"c{len(constants)}"))
            terms.append("*".join(factors))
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

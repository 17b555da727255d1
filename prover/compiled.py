"""The checker's expressions as Python functions f(theta, y), for floats, for arrays, or for arrays of Arb's numbers."""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import arb, fmpq

from checker.language.algebra import Algebra, Atom, Expression, Monomial, atoms_in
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
    needed = set().union(*map(atoms_in, expressions))
    for index in reversed(range(len(atoms))):
        if index in needed:
            needed |= atoms_in(atoms[index].argument)
    program = _Program(atoms, [*expressions, *(atoms[index].argument for index in needed)])
    for index in sorted(needed):
        value = _ATOMS[atoms[index].kind].format(u=program.sum(atoms[index].argument), order=atoms[index].order)
        program.lines.append(f" a{index} = {value}")
    results = ", ".join(map(program.sum, expressions))
    names = {**library.names, **{name: library.number(value) for value, name in program.constants.items()}}
    exec("\n".join(["def f(theta, y):", *program.lines, f" return [{results}]"]), names)
    function: Compiled = names["f"]
    return function


class _Program:
    """Lines of Python that compute each repeated power or product once. A reaction's rate is in many equations."""

    def __init__(self, atoms: list[Atom], expressions: list[Expression]) -> None:
        self.lines: list[str] = []
        self.constants: dict[fmpq, str] = {}
        self._atoms, self._names = atoms, dict[tuple[str, ...], str]()
        terms = [self._factors(*term) for expression in expressions for term in expression]
        products = {factors[:end] for factors in terms for end in range(2, len(factors) + 1)}
        self._uses = Counter([*terms, *(part for factors in products for part in (factors[:-1], factors[-1:]))])

    def sum(self, expression: Expression) -> str:
        text = ""
        for monomial, coefficient in expression or (((), fmpq(0)),):
            term = self._product(self._factors(monomial, coefficient))
            if steps := [f"a{index}" for index, power in monomial if self._atoms[index].kind == "step" and power > 0]:
                term = f"where({'*'.join(steps)}, {term}, 0)"  # a branch not taken may have no value
            text += f" {'-' if coefficient < 0 else '+'} {term}"
        return text.removeprefix(" +").strip()

    def _factors(self, monomial: Monomial, coefficient: fmpq) -> tuple[str, ...]:
        """Those of the term without its sign."""
        factors = [f"a{index}" if power == 1 else f"a{index}**{power}" for index, power in monomial]
        if abs(coefficient) != 1 or not factors:
            factors.append(self.constants.setdefault(abs(coefficient), f"c{len(self.constants)}"))
        return tuple(factors)

    def _product(self, factors: tuple[str, ...]) -> str:
        text = ""
        for end in range(1, len(factors) + 1):
            factor = self._shared(factors[end - 1 : end], factors[end - 1])
            text = self._shared(factors[:end], f"{text}*{factor}") if text else factor
        return text

    def _shared(self, factors: tuple[str, ...], text: str) -> str:
        if self._uses[factors] < 2 or "*" not in text:
            return text
        if factors not in self._names:
            self._names[factors] = f"p{len(self._names)}"
            self.lines.append(f" {self._names[factors]} = {text}")
        return self._names[factors]

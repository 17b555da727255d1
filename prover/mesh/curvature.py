"""How far the Jacobian moves on a small ball about the orbit, as the checker's arithmetic will bound it.

That arithmetic multiplies each error by the other factor's largest value on the piece. Where both vary, as the
numerator and the denominator of a steep Hill function do, this overstates the truth by many orders.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from prover.compiled import ARRAYS, Library, compiled
from prover.mesh.equations import Equations
from prover.mesh.iterate import Iterate
from prover.mesh.spectral import nodes
from prover.search.field import Array


@dataclass(frozen=True)
class _Ball:
    """Values at the nodes of each piece, with their errors to first order. `bound` is what multiplies an error."""

    values: Array
    error: Array
    bound: Callable[[Array], Array]

    __array_ufunc__ = None  # so that an array times a ball is a ball

    def __add__(self, other: "_Ball | Array") -> "_Ball":
        if isinstance(other, _Ball):
            return _Ball(self.values + other.values, self.error + other.error, self.bound)
        return replace(self, values=self.values + other)

    def __neg__(self) -> "_Ball":
        return replace(self, values=-self.values)

    def __sub__(self, other: "_Ball | Array") -> "_Ball":
        return self + -other

    def __rsub__(self, other: Array) -> "_Ball":
        return -self + other

    def __mul__(self, other: "_Ball | Array") -> "_Ball":
        if isinstance(other, _Ball):
            error = self.error * self.bound(other.values) + other.error * self.bound(self.values)
            return _Ball(self.values * other.values, error, self.bound)
        return _Ball(self.values * other, self.error * self.bound(other + 0 * self.values), self.bound)

    __radd__, __rmul__ = __add__, __mul__

    def __pow__(self, power: int) -> "_Ball":
        return _Ball(self.values**power, self.error * self.bound(power * self.values ** (power - 1)), self.bound)


def _applied(function: Callable[..., Array], u: Any, *rest: Any) -> Any:
    if not isinstance(u, _Ball):
        return function(u, *rest)
    values, step = function(u.values, *rest), 1e-7 * np.abs(u.values) + 1e-30
    return _Ball(values, u.error * u.bound((function(u.values + step, *rest) - values) / step), u.bound)


# A guard's sign is fixed by now, so `step` and `where` do not occur.
_BALLS = Library(
    {name: function if name == "pi" else partial(_applied, function) for name, function in ARRAYS.names.items()},
    ARRAYS.number,
)


def jacobian_changes(equations: Equations, iterate: Iterate, states: Array, radii: Array, sharp: bool) -> Array:
    """For each piece, by the time s, for these radii of the scaled variables. `sharp` is as if pieces were points."""

    def bound(values: Array) -> Array:
        return np.abs(values) if sharp else np.asarray(np.abs(values).max(axis=1, keepdims=True))

    field, units = equations.field, equations.units
    theta = equations.times(iterate, nodes(states.shape[1] - 1)) * field.omega
    balls = [_Ball(states[..., k], radii[:, k, None] * unit, bound) for k, unit in enumerate(units)]
    with np.errstate(all="ignore"):
        entries = compiled(field.system, [entry for row in field.system.jacobian for entry in row], _BALLS)(
            theta, balls
        )
    errors = [entry.error.max(axis=1) if isinstance(entry, _Ball) else np.zeros(len(states)) for entry in entries]
    return np.asarray(np.transpose(errors).reshape(-1, field.n, field.n) * units / units[:, None] * float(iterate.tau))

"""The checker's arithmetic in float64: how far its values move on a small ball about the orbit, and by rounding.

That arithmetic multiplies each error by the other factor's largest value on the piece. Where both vary, as the
numerator and the denominator of a steep Hill function do, this overstates the truth by many orders.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from checker.language.algebra import Expression, symbol
from prover.compiled import ARRAYS, Library, compiled
from prover.mesh.equations import Equations
from prover.mesh.iterate import Iterate
from prover.mesh.spectral import nodes
from prover.search.field import Array


@dataclass(frozen=True)
class _Ball:
    """Values at the nodes of each piece, with their errors to first order. `bound` is what multiplies an error.
    Each operation adds `rounding` times its result's size."""

    values: Array
    error: Array
    bound: Callable[[Array], Array]
    rounding: float

    __array_ufunc__ = None  # so that an array times a ball is a ball

    def result(self, values: Array, error: Array) -> "_Ball":
        return replace(self, values=values, error=error + self.rounding * self.bound(values))

    def __add__(self, other: "_Ball | Array") -> "_Ball":
        if isinstance(other, _Ball):
            return self.result(self.values + other.values, self.error + other.error)
        return self.result(self.values + other, self.error)

    def __neg__(self) -> "_Ball":
        return replace(self, values=-self.values)

    def __sub__(self, other: "_Ball | Array") -> "_Ball":
        return self + -other

    def __rsub__(self, other: Array) -> "_Ball":
        return -self + other

    def __mul__(self, other: "_Ball | Array") -> "_Ball":
        if isinstance(other, _Ball):
            error = self.error * self.bound(other.values) + other.error * self.bound(self.values)
            return self.result(self.values * other.values, error)
        return self.result(self.values * other, self.error * self.bound(other + 0 * self.values))

    __radd__, __rmul__ = __add__, __mul__

    def __pow__(self, power: int) -> "_Ball":
        return self.result(self.values**power, self.error * self.bound(power * self.values ** (power - 1)))


def _applied(function: Callable[..., Array], u: Any, *rest: Any) -> Any:
    if not isinstance(u, _Ball):
        return function(u, *rest)
    values, step = function(u.values, *rest), 1e-7 * np.abs(u.values) + 1e-30
    return u.result(values, u.error * u.bound((function(u.values + step, *rest) - values) / step))


# A guard's sign is fixed by now, so `step` and `where` do not occur.
_BALLS = Library(
    {name: function if name == "pi" else partial(_applied, function) for name, function in ARRAYS.names.items()},
    ARRAYS.number,
)


@dataclass(frozen=True)
class Neighbourhood:
    """`states` are at the nodes. `radii` are those of the scaled variables on each piece, for a ball of radius 1."""

    equations: Equations
    iterate: Iterate
    states: Array
    radii: Array

    def jacobian_changes(self, sharp: bool) -> Array:
        """On each piece, in the scaled variables and by the time s. `sharp` is as if the pieces were points."""
        field, units = self.equations.field, self.equations.units
        entries = self._evaluated([entry for row in field.system.jacobian for entry in row], sharp)
        errors = np.transpose([entry.error.max(axis=1) for entry in entries]).reshape(-1, field.n, field.n)
        return np.asarray(errors * units / units[:, None] * float(self.iterate.tau))

    def field_roundings(self) -> Array:
        """The field's errors in those same units, if each operation had the relative error 1."""
        entries = replace(self, radii=0 * self.radii)._evaluated(self.equations.field.system.field, False, 1)
        errors = np.transpose([entry.error.max(axis=1) for entry in entries])
        return np.asarray(errors / self.equations.units * float(self.iterate.tau))

    def singular_radius(self) -> float:
        """The radius from which a divisor, a root or a logarithm could no longer be bounded."""
        algebra = self.equations.field.system.algebra
        arguments = [atom.argument for atom in algebra.atoms if atom.kind in ("root", "log")]
        found = self._evaluated([*map(symbol, algebra.divisors), *arguments], sharp=False)
        return 1 / max([1e-300, *(float((u.error / np.abs(u.values)).max()) for u in found)])

    def _evaluated(self, expressions: list[Expression], sharp: bool, rounding: float = 0) -> list[_Ball]:
        def bound(values: Array) -> Array:
            return np.abs(values) if sharp else np.asarray(np.abs(values).max(axis=1, keepdims=True))

        field, units = self.equations.field, self.equations.units
        theta = self.equations.times(self.iterate, nodes(self.states.shape[1] - 1)) * field.omega
        zero = _Ball(0 * theta, 0 * theta[:, :1], bound, rounding)
        balls = [zero.result(self.states[..., k], self.radii[:, k, None] * unit) for k, unit in enumerate(units)]
        with np.errstate(all="ignore"):
            return [zero + value for value in compiled(field.system, expressions, _BALLS)(theta, balls)]

"""A system's field, Jacobian and integrals in float64, compiled from the checker's parse."""

import math
from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from checker.conditions import Refused
from checker.language.algebra import Expression, symbol
from checker.language.system import Statement, System
from checker.limits import DEFAULT_LIMITS
from prover.compiled import SCALARS, Compiled, compiled
from prover.errors import BadInput

Array = NDArray[np.float64]


class Field:
    """States are arrays whose last axis has length n; times broadcast against the other axes.

    The variables are the user's own, whatever the statement's winding.
    `period` is the forcing's, or 0. `levels` has an entry for each integral, which is None if it has no equation.
    """

    def __init__(self, statement: Statement) -> None:
        try:
            self.system = system = System(replace(statement, winding=()), DEFAULT_LIMITS)
        except Refused as error:
            raise BadInput(f"the system cannot be used with these parameters: {error}") from None
        self.n, self.omega = system.n, 0.0
        self.period = self._constant(system.period) if system.forced else 0.0
        self.levels: list[float | None] = [None if level is None else self._constant(level) for level in system.levels]
        self.prescribed_period = None if system.forced or system.free_period else self._constant(system.period)
        if system.forced:
            if not 0 < self.period < math.inf:
                raise BadInput(f"forcing_period is {self.period:g}; it must be a positive number")
            self.omega = 2 * math.pi / self.period
        self._field = compiled(self.system, system.field)
        self._jacobian = compiled(self.system, [entry for row in system.jacobian for entry in row])

    def __call__(self, times: Array | float, states: Array) -> Array:
        return self._apply(self._field, times, states)

    def jacobian(self, times: Array | float, states: Array) -> Array:
        return self._apply(self._jacobian, times, states).reshape(*states.shape, self.n)

    def time_derivative(self, times: Array, states: Array) -> Array:
        if not self.system.forced:
            return np.zeros_like(states)
        step = 1e-6 * self.period
        return (self(times + step, states) - self(times - step, states)) / (2 * step)

    def integrals(self, times: Array | float, states: Array) -> Array:
        return self._apply(self._integrals, times, states)

    def gradients(self, times: Array | float, states: Array) -> Array:
        """One row for each integral."""
        return self._apply(self._gradients, times, states).reshape(*states.shape[:-1], len(self.levels), self.n)

    def symmetries(self, state: Array) -> Array:
        """One row J∇I for each integral of a Hamiltonian system but its energy."""
        if self.system.statement.energy is None:
            return np.empty((0, self.n))
        by_position, by_momentum = np.split(self.gradients(0, state)[int(self.system.hamiltonian) :], 2, axis=1)
        return np.concatenate([by_momentum, -by_position], axis=1)

    def level_misses(self, state: Array) -> list[tuple[float, Array]]:
        """For each integral with a level, its excess over that at time 0, and its gradient."""
        if not self.levels:
            return []
        rows = zip(self.integrals(0, state), self.gradients(0, state), self.levels, strict=True)
        return [(float(value - level), gradient) for value, gradient, level in rows if level is not None]

    def picking(self, levels: list[float | None], period: float | None = None) -> "Field":
        """The same field, with another choice of an orbit from its families."""
        other = copy(self)
        other.levels, other.prescribed_period = levels, period
        return other

    def through(self, state: Array) -> "Field":
        """The same field, with the levels that this state has, and no prescribed period."""
        symmetric = len(self.symmetries(state))
        values = self.integrals(0, state).tolist()
        return self.picking(values[: len(values) - symmetric] + [None] * symmetric)

    def at_point(self, time: float, state: Array) -> list[float]:
        """The field at one state, without NumPy's overhead, for time stepping."""
        try:
            return self._scalar_field(time * self.omega, state.tolist())
        except (ArithmeticError, ValueError):
            return list(self(time, state))

    def jacobian_at_point(self, time: float, state: Array) -> Array:
        """For time stepping, which any matrix serves where the true one is infinite."""
        try:
            return np.array(self._scalar_jacobian(time * self.omega, state.tolist())).reshape(self.n, self.n)
        except (ArithmeticError, ValueError):
            return np.nan_to_num(self.jacobian(time, state), posinf=0, neginf=0)

    def smallest_divisor(self, times: Array, states: Array) -> tuple[str, float] | None:
        """The singular subexpression that varies most on these states, and its least size over its largest."""
        algebra = self.system.algebra
        texts = {index: text for index, text in (algebra.sources | algebra.divisors).items() if text}
        atoms = list(algebra.atoms)
        singular = [i for i in texts if i in algebra.divisors or atoms[i].kind in ("root", "log")]
        if not singular:
            return None
        parts = [atoms[i].argument if atoms[i].kind == "log" else symbol(i) for i in singular]
        sizes = np.nan_to_num(np.abs(self._apply(compiled(self.system, parts), times, states))).reshape(-1, len(parts))
        ratios = sizes.min(axis=0) / np.maximum(sizes.max(axis=0), 1e-300)
        return texts[singular[int(ratios.argmin())]], float(ratios.min())

    def _constant(self, expression: Expression) -> float:
        return float(self._apply(compiled(self.system, [expression]), 0, np.zeros(self.n))[0])

    @cached_property
    def _integrals(self) -> Compiled:
        return compiled(self.system, self.system.integrals)

    @cached_property
    def _gradients(self) -> Compiled:
        return compiled(self.system, [entry for row in self.system.gradients for entry in row])

    @cached_property
    def _scalar_jacobian(self) -> Compiled:
        return compiled(self.system, [entry for row in self.system.jacobian for entry in row], SCALARS)

    @cached_property
    def _scalar_field(self) -> Compiled:
        return compiled(self.system, self.system.field, SCALARS)

    def _apply(self, function: Compiled, times: Array | float, states: Array) -> Array:
        with np.errstate(all="ignore"):
            values = function(times * self.omega, states.transpose(-1, *range(states.ndim - 1)))
        result = np.empty((*states.shape[:-1], len(values)))
        for i, value in enumerate(values):
            result[..., i] = value
        return result

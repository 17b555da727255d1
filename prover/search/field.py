"""A system's field, Jacobian and energy in float64, compiled from the checker's parse."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from checker.conditions import Refused
from checker.language.algebra import symbol
from checker.language.system import Statement, System
from checker.limits import DEFAULT_LIMITS
from prover.compiled import SCALARS, Compiled, compiled
from prover.errors import BadInput

Array = NDArray[np.float64]


class Field:
    """States are arrays whose last axis has length n; times broadcast against the other axes."""

    def __init__(self, statement: Statement) -> None:
        try:
            self.system = system = System(statement, DEFAULT_LIMITS)
        except Refused as error:
            raise BadInput(f"the system cannot be used with these parameters: {error}") from None
        self.n, self.omega = system.n, 0.0
        period, self.level = self._apply(
            compiled(self.system, [system.algebra.period, system.level]), 0, np.zeros(self.n)
        )
        self.period = float(period)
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

    def energy(self, states: Array) -> Array:
        return self._apply(self._energy, 0, states)[..., 0]

    def energy_gradient(self, states: Array) -> Array:
        velocity, force = np.split(self(0, states), 2, axis=-1)
        return np.concatenate([-force, velocity], axis=-1)

    def at_point(self, time: float, state: Array) -> list[float]:
        """The field at one state, without NumPy's overhead, for time stepping."""
        try:
            return self._scalar_field(time * self.omega, state.tolist())
        except (ArithmeticError, ValueError):
            return list(self(time, state))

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

    @cached_property
    def _energy(self) -> Compiled:
        return compiled(self.system, [self.system.energy])

    @cached_property
    def _scalar_field(self) -> Compiled:
        return compiled(self.system, self.system.field, SCALARS)

    def _apply(self, function: Compiled, times: Array | float, states: Array) -> Array:
        with np.errstate(all="ignore"):
            values = function(times * self.omega, np.moveaxis(states, -1, 0))
        result = np.empty((*states.shape[:-1], len(values)))
        for i, value in enumerate(values):
            result[..., i] = value
        return result

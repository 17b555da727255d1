"""The system at the nodes of a mesh, in Arb's numbers and in float64."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from flint import arb, fmpq

from checker.language.algebra import Expression
from prover.base_point import base_planes
from prover.compiled import BALLS, compiled
from prover.mesh.fixed import Balls
from prover.mesh.iterate import Iterate
from prover.mesh.spectral import balls, float_values, floats, nodes
from prover.search.curve import Curve
from prover.search.field import Array, Field

# So few that the intermediate results stay in the processor's cache.
_POINTS_AT_ONCE = 200


@dataclass(frozen=True)
class Equations:
    field: Field
    curve: Curve

    @cached_property
    def units(self) -> Array:
        """The scaled variables are the user's divided by these powers of two."""
        return np.asarray(2 ** np.round(np.log2(self.curve.units)))

    @cached_property
    def planes(self) -> tuple[Array, Array]:
        return base_planes(self.field, self.curve)

    def constant(self, expression: Expression) -> arb:
        return arb(compiled(self.field.system, [expression], BALLS)(0, [])[0]).mid()

    def exactly(self, expressions: list[Expression], theta: Balls | arb, states: Balls) -> Balls:
        """The expressions along a new last axis."""
        function, points = compiled(self.field.system, expressions, BALLS), states.reshape(-1, self.field.n)
        angles, result = np.ravel(np.asarray(theta)), np.empty((len(points), len(expressions)), dtype=object)
        for start in range(0, len(points), _POINTS_AT_ONCE):
            part = slice(start, start + _POINTS_AT_ONCE)
            for i, value in enumerate(function(theta if isinstance(theta, arb) else angles[part], points[part].T)):
                result[part, i] = value
        return result.reshape(*states.shape[:-1], len(expressions))

    def angles(self, iterate: Iterate, degree: int) -> Balls | arb:
        """θ at the nodes. Only a forced system reads it."""
        if not self.field.system.forced:
            return arb(0)
        within = np.array([(1 - arb.cos_pi_fmpq(fmpq(j, degree))) / 2 for j in range(degree + 1)], dtype=object)
        starts = balls(np.array(iterate.starts, dtype=object))
        return np.asarray((starts[:, None] + balls(iterate.lengths)[:, None] * within) * (2 * arb.pi()))

    def flows(self, theta: Balls | arb, states: Balls) -> Balls:
        """The field, unless it is forced, and the field of each symmetry, as columns in the scaled variables."""
        system, half = self.field.system, self.field.n // 2
        columns = [] if system.forced else [self.exactly(system.field, theta, states)]
        for gradient in system.gradients[len(system.gradients) + len(columns) - system.flows :]:
            slopes = self.exactly(gradient, theta, states)
            columns.append(np.concatenate([slopes[..., half:], -slopes[..., :half]], axis=-1))
        return np.asarray(np.stack(columns, axis=-1) / balls(self.units)[:, None])

    def times(self, iterate: Iterate, shares: Array) -> Array:
        """The times t at these shares of each piece."""
        starts = np.cumsum(iterate.lengths) - iterate.lengths
        return np.asarray((starts[:, None] + iterate.lengths[:, None] * shares) * float(iterate.tau))

    def jacobian(self, iterate: Iterate, shares: Array, states: Array) -> Array:
        """In the scaled variables, and by a time in which each piece has the length 1."""
        scaled = self.field.jacobian(self.times(iterate, shares), states) * self.units / self.units[:, None]
        return np.asarray(scaled * (iterate.lengths * float(iterate.tau))[:, None, None, None])

    def jacobian_at_nodes(self, iterate: Iterate, degree: int) -> Array:
        return self.jacobian(iterate, nodes(degree), float_values(floats(iterate.gamma), degree))

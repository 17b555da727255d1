"""The time, which may stand only inside waves, and the angles that advance with it (docs/language.md, section 4).

The atoms cos_wave and sin_wave are those of order·θ/2. A variable that winds stands for an unknown plus a multiple of
the time, so condition E1 shows that the field has that shift as a symmetry.
"""

from functools import cached_property, reduce
from typing import TYPE_CHECKING

from checker.conditions import require
from checker.language.algebra import (
    ONE,
    PI,
    TIME,
    TIME_RULE,
    ZERO,
    Algebra,
    Expression,
    atoms_in,
    monomial_product,
    number,
    rational,
    symbol,
)
from checker.language.system import System

if TYPE_CHECKING:
    from checker.language.identities import Identities

_WINDING_RULE = "the equations must stay the same when the variables gain 2*pi times the winding"


class TimedAlgebra(Algebra):
    """Each rule that format version 1 lacks sets the version to 2."""

    rule = TIME_RULE

    @cached_property
    def identities(self) -> "Identities":
        from checker.language.identities import Identities

        self.version = 2
        return Identities(self)

    def timeless(self, expression: Expression) -> Expression:
        timed, rest = _split(expression)
        require("E1", not timed or self.identities.vanishes([(timed, ONE)]), self.rule)
        return rest

    def multiply(self, a: Expression, b: Expression) -> Expression:
        """The time never enters a group: the terms that have it are multiplied out, so that they can cancel."""
        if len(a) < 2 or len(b) < 2 or TIME not in atoms_in(a + b):
            return super().multiply(a, b)
        self.version = 2
        (a_timed, a_rest), (b_timed, b_rest) = _split(a), _split(b)
        pairs = (a_timed, b), (a_rest, b_timed)
        timed = self.collect(
            (monomial_product(m, n), c * d) for left, right in pairs for m, c in left for n, d in right
        )
        return self.add(timed, super().multiply(a_rest, b_rest))

    def power(self, base: Expression, n: int, text: str) -> Expression:
        if n > 0 and len(base) > 1 and TIME in atoms_in(base):
            self.version = 2
            self.limits.enforce("power", n, "a power")
            return reduce(self.multiply, [base] * n)
        return super().power(self.timeless(base) if n < 0 else base, n, text)

    def sin_cos(self, angle: Expression) -> tuple[Expression, Expression]:
        """sin and cos of w t + u, where w t = mθ/2 for an integer m (condition E1)."""
        wt, u = _split(angle)
        sin_u, cos_u = super().sin_cos(u)
        if not wt or not (m := self._half_turns(wt)):
            return sin_u, cos_u
        self.limits.enforce("harmonics", abs(m) // 2, "a harmonic of the forcing")
        sin_wt, cos_wt = self.atom("sin_wave", order=m), self.atom("cos_wave", order=m)
        sine = self.add(self.multiply(sin_wt, cos_u), self.multiply(cos_wt, sin_u))
        return sine, self.add(self.multiply(cos_wt, cos_u), self.negate(self.multiply(sin_wt, sin_u)))

    def _half_turns(self, wt: Expression) -> int:
        w_over_pi = self.multiply(self.multiply(wt, symbol(TIME, -1)), symbol(PI, -1))
        product = self.multiply(w_over_pi, self.period)
        m = rational(product) or self.identities.value(product)
        require("E1", m is not None and m.q == 1 and self.period != ZERO, self.rule)
        return int(m or 0)


def _split(expression: Expression) -> tuple[Expression, Expression]:
    """The terms that have the time as a factor, and the others."""
    timed = tuple(term for term in expression if TIME in dict(term[0]))
    return timed, tuple(term for term in expression if TIME not in dict(term[0]))


def add_time(system: System) -> None:
    """Define t, and let each variable that winds stand for its atom plus its winding times θ."""
    algebra = system.algebra
    # An autonomous system has no t, so there the atom TIME can be θ itself.
    algebra.period = system.period if system.forced else algebra.multiply(number(2), symbol(PI))
    if system.forced:
        system.define("t", symbol(TIME))
    if any(system.winding) and isinstance(algebra, TimedAlgebra):
        algebra.rule = f"{TIME_RULE}, and {_WINDING_RULE}" if system.forced else _WINDING_RULE
        theta = algebra.multiply(frequency(algebra), symbol(TIME))
        for name, turns in zip(system.statement.variables, system.winding, strict=True):
            system.scope[name] = algebra.add(system.scope[name], algebra.multiply(number(turns), theta))


def frequency(algebra: Algebra) -> Expression:
    """The derivative of θ by the atom TIME."""
    two_pi = algebra.multiply(number(2), symbol(PI))
    return (
        ONE if algebra.period == two_pi else algebra.multiply(two_pi, algebra.power(algebra.period, -1, "the period"))
    )


def time_derivative(system: System, expression: Expression) -> Expression:
    """∂/∂t in a forced system, with the user's variables held: the waves advance, and the atoms of angles fall back."""
    algebra, slopes = system.algebra, {}
    for atom, index in list(algebra.atoms.items()):
        if atom.kind == "variable":
            slopes[index] = number(-2 * system.winding[atom.order])
        elif atom.kind == "sin_wave":
            slopes[index] = algebra.multiply(number(atom.order), algebra.atom("cos_wave", order=atom.order))
        elif atom.kind == "cos_wave":
            slopes[index] = algebra.multiply(number(-atom.order), algebra.atom("sin_wave", order=atom.order))
    (by_half_theta,) = algebra.chain_rule([expression], slopes)
    if by_half_theta == ZERO:
        return ZERO
    return algebra.multiply(algebra.multiply(frequency(algebra), algebra.power(number(2), -1, "")), by_half_theta)

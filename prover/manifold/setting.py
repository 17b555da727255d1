"""What every manifold of one proved orbit starts from."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from math import inf

from flint import arb

from checker.frame.frame import Frame
from checker.language.algebra import Expression
from checker.language.system import System
from checker.manifold.bundle import orbit_frame
from checker.manifold.size import diameter
from checker.numbers.series import Series, SeriesMatrix, matrix_norm
from checker.proof.evaluation import Evaluation
from checker.theorem import Theorem
from prover.frame.iterate import log2
from prover.frame.newton import improved_coframe


def logarithm(value: arb) -> float:
    """To the base 2, of the modulus. The value itself may be beyond float64."""
    upper = value.abs_upper()
    return float(upper.log_base(2)) if upper > 0 else -inf


@dataclass
class Setting:
    theorem: Theorem
    _coframes: dict[int, Frame] = field(default_factory=dict)

    @cached_property
    def frame(self) -> Frame:
        return orbit_frame(self.theorem)

    @cached_property
    def kappa(self) -> arb:
        return self.theorem.orbit.kappa.mid()

    @cached_property
    def diameter(self) -> arb:
        return diameter(self.theorem)

    @cached_property
    def condition(self) -> int:
        """The bits lost on the way into the orbit's frame and back."""
        return max(1, log2(matrix_norm(self.frame.V) * matrix_norm(self.frame.P)))

    @cached_property
    def on_orbit(self) -> Evaluation:
        return Evaluation(self.theorem.certificate.system, self.theorem.orbit.gamma)

    def values(self, extended: System) -> Callable[[Expression], Series]:
        """The values on the orbit of expressions of this copy of the system, which may have gained atoms."""
        own, algebra = self.theorem.certificate.system.algebra, extended.algebra
        same = algebra.atoms == own.atoms and algebra.divisors == own.divisors
        return (self.on_orbit if same else Evaluation(extended, self.theorem.orbit.gamma))._value

    def reach(self, argument: Expression) -> float:
        """About the most that the argument of one of the system's functions can be on a manifold."""
        return 2 + 2 * float(self.on_orbit.periodic(argument).norm)

    @cached_property
    def steepness(self) -> float:
        """The logarithm of 1 + ‖κ∇g(γ)‖."""
        return logarithm(1 + self.kappa * matrix_norm(self.on_orbit.jacobian()))

    def coframe(self, bits: int) -> SeriesMatrix:
        """V⁻¹ to so many bits. Each step squares the defect."""
        reached = max(self._coframes, default=0)
        frame, correct = self._coframes.get(reached, self.frame), max(reached, 2)
        while reached < bits:
            correct = min(2 * correct, bits)
            frame, error = improved_coframe(frame, correct + self.condition + 24)
            reached = correct
            self._coframes = {reached: frame}
            correct = max(correct, min(-2 * error - 16, correct + 8))
        return frame.P

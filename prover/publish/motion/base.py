"""What `Solution` and the pictures ask of a proof, whichever method made it."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np
from flint import acb_mat, arb, arb_mat

from checker import Theorem
from checker.proof.evaluation import Evaluation
from prover.publish.motion.sampling import Complexes, Floats


class Motion(ABC):
    """U(t) exp(Lt) is a fundamental matrix, where U has the period 2T and L is constant.

    The rigorous methods hold every value between two exact times. The approximate ones take a list of phases t/T,
    and give the values along a new first axis. All but `states` need the theorem's precision to be set.
    """

    def __init__(self, theorem: Theorem) -> None:
        self.theorem = theorem
        system = theorem.certificate.system
        self.n, self.winding = system.n, list(system.winding)

    @cached_property
    def U0_inverse(self) -> arb_mat:
        return self.theorem.form.U(arb(0)).inv()

    @cached_property
    def edges(self) -> Floats:
        """Phases from 0 to 1 that are close together where the orbit is fast."""
        return np.array([0.0, 1.0])

    def flow(self) -> arb_mat:
        """U(0)⁻¹ g(γ(0)), as a column."""
        field = Evaluation(self.theorem.certificate.system, self.theorem.orbit.gamma).field()
        return self.U0_inverse * arb_mat([[component.at(arb(0))] for component in field])

    def phases(self, count: int) -> Floats:
        """From 0 to 1, equally many between each edge and the next."""
        return np.asarray(np.interp(np.linspace(0, 1, count), np.linspace(0, 1, len(self.edges)), self.edges))

    @abstractmethod
    def gamma(self, first: arb, last: arb) -> arb_mat:
        """The orbit, as a column."""

    @abstractmethod
    def U(self, K: arb_mat, first: arb, last: arb) -> arb_mat:
        """U(t) K."""

    @abstractmethod
    def Phi(self, first: arb, last: arb) -> arb_mat: ...

    @abstractmethod
    def phase_response(self, first: arb, last: arb) -> arb_mat:
        """Z(t), as a row. The multiplier 1 must be simple."""

    @abstractmethod
    def states(self, phases: Floats) -> Floats: ...

    @abstractmethod
    def vectors(self, K: acb_mat, phases: Floats) -> tuple[Complexes, Floats]:
        """U(t) K, as columns of a moderate size, and the logarithm of the factor that each column lacks."""

    @abstractmethod
    def fundamental_matrices(self, phases: Floats) -> Floats: ...

    @abstractmethod
    def phase_responses(self, phases: Floats) -> Floats: ...

"""What publishing needs from behind a theorem's public attributes."""

import math
from dataclasses import dataclass
from operator import index as as_integer
from typing import Any

from flint import acb_mat, arb, ctx

from checker import Theorem
from checker.frame.floquet import FrameClaim
from checker.galerkin.truncation import GalerkinClaim
from checker.manifold.proof import Manifold
from checker.mesh.floquet import MeshClaim
from checker.output.statement import system_record
from checker.proof.evaluation import Evaluation
from checker.proof.floquet import Eigenspace
from checker.proof.radii import Bounds
from prover.errors import BadInput
from prover.publish.motion.base import Motion
from prover.publish.motion.fourier import FourierMotion
from prover.publish.motion.mesh import MeshMotion
from prover.publish.motion.sampling import Floats

_STEPS, _STEPS_PER_PIECE = 200, 8


@dataclass(frozen=True)
class RadiiPolynomials:
    """One step's polynomials Y + (Z1 - 1) r + Z2 r², in groups. Their bounds hold up to `limit`, if there is one."""

    step: str
    groups: list[list[Bounds]]
    radius: arb
    limit: arb | None = None


class Verified:
    """A theorem about one orbit, with its system and its motion at hand."""

    def __init__(self, theorem: Theorem) -> None:
        self.theorem, system = theorem, theorem.certificate.system
        self.forced, self.linear, self.statement = system.forced, system.linear, system.statement
        self.system: dict[str, Any] = system_record(system.statement)
        self.variables, self.parameters = system.statement.variables, system.statement.parameters
        self.orbit_distance = theorem.orbit.distance
        self.motion: Motion = (MeshMotion if theorem.method == "mesh" else FourierMotion)(theorem)

    @property
    def why_no_phase_response(self) -> str | None:
        if self.forced:
            return "a forced system has no phase response: its phase is the forcing's"
        if (count := self.theorem.certificate.system.trivial) > 1:
            return f"a phase response needs the multiplier 1 to be simple, and first integrals make it {count}-fold"
        if not any(space.kind == "trivial" for space in self.theorem.spectrum):
            return "a phase response needs the multiplier 1 to be simple, and these enclosures do not show that"
        return None

    @property
    def float_period(self) -> float:
        if not 0 < (period := float(self.theorem.period)) < math.inf:
            raise BadInput("the period is outside the range of floating-point numbers, so there are no samples in time")
        return period

    def sample_phases(self, count: int | None) -> Floats:
        if count is not None and count < 2:
            raise BadInput("samples from 0 to T need at least 2 times")
        return self.motion.phases(count or max(_STEPS, _STEPS_PER_PIECE * (len(self.motion.edges) - 1)) + 1)

    def basis(self, index: int) -> acb_mat:
        try:
            return self.theorem.spectrum[as_integer(index)].basis
        except (IndexError, TypeError):
            known = ", ".join(f"{i} ({space.kind})" for i, space in enumerate(self.theorem.spectrum))
            raise BadInput(f"there is no bundle {index!a}; there are {known}") from None

    def manifold(self, index: int | str) -> Manifold:
        """By its entry of the spectrum, or by its kind if there is only one of that."""
        manifolds, count = self.theorem.manifolds, len(self.theorem.spectrum)
        found = [manifold for manifold in manifolds if index in (manifold.index, manifold.index - count, manifold.kind)]
        if len(found) == 1:
            return found[0]
        if not manifolds:
            raise BadInput("the certificate has no manifold; prove it again with --manifold stable or unstable")
        known = ", ".join(f"{manifold.index} ({manifold.kind})" for manifold in manifolds)
        raise BadInput(f"{index!a} does not name one proved manifold; there are {known}")

    def level(self) -> arb:
        """The energy of an autonomous Hamiltonian system."""
        system = self.theorem.certificate.system
        with ctx.workprec(self.theorem.precision):
            return Evaluation(system, self.theorem.orbit.gamma).periodic(system.level).mean()

    def radii_polynomials(self) -> list[RadiiPolynomials]:
        """The galerkin method has a group for each harmonic, and a last one for the tail."""
        orbit, floquet = self.theorem.certificate.orbit, self.theorem.certificate.floquet
        steps = [RadiiPolynomials("Orbit", [[orbit.bounds]], orbit.radius, orbit.r_star)] if orbit else []
        if isinstance(floquet, GalerkinClaim):
            width = 2 * len(self.variables) ** 2
            groups = [floquet.bounds[start : start + width] for start in range(0, len(floquet.bounds), width)]
        else:
            assert isinstance(floquet, FrameClaim | MeshClaim)
            groups = [[floquet.bounds]]
        return [*steps, RadiiPolynomials("Floquet form", groups, floquet.radius)]


def lyapunov(theorem: Theorem, space: Eigenspace) -> arb:
    """The Lyapunov exponent, or the upper bound on those of fast directions that are not separated."""
    return space.exponent.real if space.separated else space.multiplier.real.abs_upper().log() / theorem.period

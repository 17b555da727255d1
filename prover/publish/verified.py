"""What publishing needs from behind a theorem's public attributes. No other file of this package looks there."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from flint import acb_mat, arb, arb_mat, ctx

from checker import Theorem
from checker.frame.floquet import FrameClaim
from checker.galerkin.truncation import GalerkinClaim
from checker.numbers.balls import total
from checker.numbers.series import Series
from checker.output.text import system_record
from checker.proof.evaluation import Evaluation
from checker.proof.radii import Bounds
from prover.publish.waves import Coefficients, Waves


@dataclass(frozen=True)
class RadiiPolynomials:
    """One step's polynomials Y + (Z1 - 1) r + Z2 r², in groups. Their bounds hold up to `limit`, if there is one."""

    step: str
    groups: list[list[Bounds]]
    radius: arb
    limit: arb | None = None


class Verified:
    """With θ = t/κ, the orbit is gamma(θ), and U(θ) exp(Lt) is a fundamental matrix."""

    def __init__(self, theorem: Theorem) -> None:
        self.theorem, system = theorem, theorem.certificate.system
        self.forced, self.linear = system.forced, system.linear
        self.system: dict[str, Any] = system_record(system.statement)
        self.variables: list[str] = self.system["variables"]
        self.parameters = system.statement.parameters
        self.inequalities = theorem.inequalities
        self.kappa, self.orbit_distance = theorem.orbit.kappa, theorem.orbit.distance
        self.bases: list[acb_mat] = [space.basis for space in theorem.spectrum]
        with ctx.workprec(theorem.precision):
            self.L = theorem.form.B / theorem.form.unit
            self.U0_inverse = theorem.form.U(arb(0)).inv()

    @cached_property
    def gamma(self) -> Waves:
        components = self.theorem.orbit.gamma
        return Waves([[_coefficients(f)] for f in components], arb_mat([[f.error] for f in components]))

    @cached_property
    def U(self) -> Waves:
        claim = self.theorem.certificate.floquet
        with ctx.workprec(self.theorem.precision):
            if isinstance(claim, FrameClaim):
                return _frame_waves(claim)
            assert isinstance(claim, GalerkinClaim)
            return _galerkin_waves(claim, len(self.variables), self.theorem.certificate.space.decay)

    def level(self) -> arb:
        """The energy of an autonomous Hamiltonian system."""
        system = self.theorem.certificate.system
        with ctx.workprec(self.theorem.precision):
            return Evaluation(system, self.theorem.orbit.gamma).periodic(system.level).mean()

    def radii_polynomials(self) -> list[RadiiPolynomials]:
        """The galerkin method has a group for each harmonic, and a last one for the tail."""
        orbit, floquet = self.theorem.certificate.orbit, self.theorem.certificate.floquet
        steps = [RadiiPolynomials("Orbit", [[orbit.bounds]], orbit.radius, orbit.r_star)] if orbit else []
        if isinstance(floquet, FrameClaim):
            groups = [[floquet.bounds]]
        else:
            assert isinstance(floquet, GalerkinClaim)
            width = 2 * len(self.variables) ** 2
            groups = [floquet.bounds[start : start + width] for start in range(0, len(floquet.bounds), width)]
        return [*steps, RadiiPolynomials("Floquet form", groups, floquet.radius)]


def _coefficients(series: Series) -> Coefficients:
    return {j: arb((h, series.exponent)) for j, h in zip(series.doubled_indices, series.h, strict=True)}


def _frame_waves(claim: FrameClaim) -> Waves:
    """U = V (I + W), where no entry of W exceeds the radius."""
    V = claim.frame.V
    error = arb_mat([[total(entry.norm for entry in row) * claim.radius] * len(V) for row in V])
    return Waves([[_coefficients(entry) for entry in row] for row in V], error)


def _galerkin_waves(claim: GalerkinClaim, n: int, decay: int) -> Waves:
    """U = Q = Σ Q_k exp(ikθ/2), with the error of lemma G.4 in docs/galerkin.md."""
    size = n * n

    def entry(place: int) -> Coefficients:
        coefficients = {0: claim.x[size + place]}
        for number, k in enumerate(range(claim.step, claim.m, claim.step), 1):
            real, imaginary = claim.x[2 * number * size + place], claim.x[(2 * number + 1) * size + place]
            coefficients[k], coefficients[-k] = real - imaginary, real + imaginary
        return {j: arb((h, -claim.scale)) for j, h in coefficients.items()}

    error = arb_mat(n, n, [claim.radius * (1 + 3 * arb(decay).zeta())] * size)
    return Waves([[entry(i * n + j) for j in range(n)] for i in range(n)], error)

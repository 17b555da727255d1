"""The motion of the frame and the galerkin method: Fourier series in θ = t/κ over the whole period."""

from functools import cached_property

import numpy as np
from flint import acb_mat, arb, arb_mat

from checker.frame.floquet import FrameClaim
from checker.galerkin.truncation import GalerkinClaim
from checker.numbers.balls import identity, norm, total
from prover.publish.motion.base import Motion
from prover.publish.motion.inverses import approximately_solved, from_near_inverse, narrower, solved
from prover.publish.motion.sampling import Complexes, Floats, complexes, floats, sampled
from prover.publish.motion.tubes import Tube, hull
from prover.publish.motion.waves import Coefficients, Waves, coefficients_of, waves_of

# A sum that cancels to this share of its terms has lost half of a float's digits.
_CANCELLATION = 1e-8
_MOST_HALVINGS = 11


class FourierMotion(Motion):
    @cached_property
    def gamma_waves(self) -> Waves:
        """γ less its winding."""
        return waves_of([[component] for component in self.theorem.orbit.gamma])

    @cached_property
    def U_waves(self) -> Waves:
        claim = self.theorem.certificate.floquet
        if isinstance(claim, FrameClaim):
            return _frame_waves(claim)
        assert isinstance(claim, GalerkinClaim)
        return _galerkin_waves(claim, self.n, self.theorem.certificate.space.decay)

    def gamma(self, first: arb, last: arb) -> arb_mat:
        drift = arb_mat([[turns] for turns in self.winding]) if any(self.winding) else None
        return Tube(self.gamma_waves, self._kappa, identity(1), drift=drift).over(first, last)

    def U(self, K: arb_mat, first: arb, last: arb) -> arb_mat:
        return Tube(self.U_waves, self._kappa, K).over(first, last)

    def Phi(self, first: arb, last: arb) -> arb_mat:
        return Tube(self.U_waves, self._kappa, self.U0_inverse, self._L).over(first, last)

    def phase_response(self, first: arb, last: arb) -> arb_mat:
        """Solving with U is sharp at one time. Over a long interval the frame's near inverse P is better."""
        claim = self.theorem.certificate.floquet
        if not isinstance(claim, FrameClaim):
            if last - first > self.theorem.period:
                first, last = arb(0), self.theorem.period.upper()
            return self._halved_response(first, last, _MOST_HALVINGS)
        P = Tube(self._P_waves, self._kappa, identity(self.n)).over(first, last)
        direct = solved(self._covector, self.U(identity(self.n), first, last))
        return narrower(direct, from_near_inverse(self._covector, P, claim.frame.Z0, claim.radius))

    def states(self, phases: Floats) -> Floats:
        theta = 2 * np.pi * phases
        return sampled(self.gamma_waves, theta)[..., 0] + np.outer(theta, self.winding)

    def vectors(self, K: acb_mat, phases: Floats) -> tuple[Complexes, Floats]:
        """Along a stiff orbit a vector's length spans many powers of ten. Where it is short, Arb sums its series."""
        vectors: Complexes = self._frames(phases) @ complexes(K)
        terms = (floats(self.U_waves.derivative_bounds[0]) @ np.abs(complexes(K))).max(axis=0)
        for i in np.flatnonzero((np.abs(vectors).max(axis=1) < _CANCELLATION * terms).any(axis=1)):
            vectors[i] = complexes(acb_mat(self._exact_frame(phases[i])) * K)
        return vectors, np.zeros((len(phases), K.ncols()))

    def fundamental_matrices(self, phases: Floats) -> Floats:
        from scipy.linalg import expm  # slow to import, and figures do without it

        growth = expm(phases[:, None, None] * floats(self._L * self.theorem.period))
        return np.asarray(self._frames(phases) @ growth @ floats(self.U0_inverse))

    def phase_responses(self, phases: Floats) -> Floats:
        return approximately_solved(self._covector, self._frames(phases), lambda i: self._exact_frame(phases[i]))

    @property
    def _kappa(self) -> arb:
        return self.theorem.orbit.kappa

    @cached_property
    def _L(self) -> arb_mat:
        return self.theorem.form.B / self.theorem.form.unit

    @cached_property
    def _P_waves(self) -> Waves:
        claim = self.theorem.certificate.floquet
        assert isinstance(claim, FrameClaim)
        return waves_of(claim.frame.P)

    @cached_property
    def _covector(self) -> arb_mat:
        """The row w with Z = w U⁻¹. It takes the flow's direction to 1, and every other bundle to 0."""
        others = [space.basis for space in self.theorem.spectrum if space.kind != "trivial"]
        rows = acb_mat([self.flow().entries(), *(column for basis in others for column in basis.transpose().tolist())])
        first = acb_mat([[int(i == 0)] for i in range(self.n)])
        return rows.solve(first, nonstop=True).real.transpose()

    def _halved_response(self, first: arb, last: arb, halvings: int) -> arb_mat:
        whole = solved(self._covector, self.U(identity(self.n), first, last))
        if not halvings or not first < last or all(50 * entry.rad() < norm(whole) for entry in whole.entries()):
            return whole
        middle = ((first + last) / 2).mid()
        return hull(self._halved_response(*ends, halvings - 1) for ends in ((first, middle), (middle, last)))

    def _frames(self, phases: Floats) -> Floats:
        return sampled(self.U_waves, 2 * np.pi * phases)

    def _exact_frame(self, phase: float) -> arb_mat:
        return self.U_waves.centre(2 * arb.pi() * float(phase))


def _frame_waves(claim: FrameClaim) -> Waves:
    """U = V (I + W), where no entry of W exceeds the radius."""
    V = claim.frame.V
    error = arb_mat([[total(entry.norm for entry in row) * claim.radius] * len(V) for row in V])
    return Waves([[coefficients_of(entry) for entry in row] for row in V], error)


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

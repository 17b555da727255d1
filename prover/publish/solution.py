"""The orbit, the Floquet form and the bundles of a theorem, as functions of time (docs/solution.md)."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from flint import acb, acb_mat, arb, arb_mat, ctx
from numpy.typing import ArrayLike, NDArray

from checker import Theorem
from prover.errors import BadInput
from prover.publish.motion.manifold import manifold_points
from prover.publish.motion.sampling import Complexes, Floats, magnified, normalised
from prover.publish.motion.times import Time, exact_ball, time_span
from prover.publish.tables import orbit_table
from prover.publish.verified import Verified

_OUTSIDE = "the manifold is proved only for -1 <= u <= 1"
# Arb rounds a radius up to 30 bits, so a ball that is meant to end at 1 reaches a little past it.
_ROUNDING = 2**-26


class Solution:
    """What a theorem proves, at any time.

    The methods that take `t` are rigorous. Each encloses the value at `t`, or every value from `t` to `until`, and
    works at the theorem's precision. The methods named `approximate_…` give floats with no error bound.
    """

    def __init__(self, theorem: Theorem) -> None:
        if not isinstance(theorem, Theorem):
            raise BadInput("Solution takes a theorem: floqcert.verify(path), or a certificate's .theorem")
        self._theorem, self._verified = theorem, Verified(theorem)
        self._motion = self._verified.motion

    @property
    def variables(self) -> list[str]:
        """The names of the state's components, in order."""
        return list(self._verified.variables)

    def gamma(self, t: Time, until: Time | None = None) -> list[arb]:
        """The orbit γ(t). An angle goes on rising: it is not reduced modulo 2π."""
        return self._enclose(self._motion.gamma, t, until).entries()

    def Q(self, t: Time, until: Time | None = None) -> arb_mat:
        """The factor of period 2T in Φ(t) = Q(t) exp(Rt)."""
        self._require_form()
        return self._enclose(lambda *span: self._motion.U(self._motion.U0_inverse, *span), t, until)

    def Phi(self, t: Time, until: Time | None = None) -> arb_mat:
        """The fundamental matrix along the orbit, with Φ(0) = I."""
        self._require_form()
        return self._enclose(self._motion.Phi, t, until)

    def bundle(self, index: int, t: Time, until: Time | None = None) -> acb_mat:
        """Q(t) times a basis of the invariant subspace of `theorem.spectrum[index]`, one vector a column."""
        basis = self._verified.basis(index)
        real, imaginary = (self._enclose(partial(self._motion.U, part), t, until) for part in (basis.real, basis.imag))
        return acb_mat(real.nrows(), real.ncols(), list(map(acb, real.entries(), imaginary.entries())))

    def phase_response(self, t: Time, until: Time | None = None) -> list[arb]:
        """The periodic solution Z of the adjoint equation with Z · g(γ) = 1. A small kick d gains the time Z · d."""
        self._require_phase()
        return self._enclose(self._motion.phase_response, t, until).entries()

    def manifold(self, index: int, t: Time, u: Time) -> list[arb]:
        """K(t, u) for -1 ≤ u ≤ 1. With the exponent μ, the flow takes it to K(t + s, exp(μs) u)."""
        manifold = self._verified.manifold(index)
        with ctx.workprec(self._theorem.precision):
            across = exact_ball(u, "u")
            if abs(across) > 1 or not abs(across) < 1 + _ROUNDING:
                raise BadInput(_OUTSIDE)
            return manifold.at(exact_ball(t), across)

    def sample_times(self, count: int | None = None) -> Floats:
        """Times from 0 to T that show the orbit: equally spaced, or else as dense as the proof's mesh is."""
        return self._verified.sample_phases(count) * self._verified.float_period

    def approximate_gamma(self, times: ArrayLike) -> Floats:
        """γ at each time, along a new last axis."""
        return self._at_each(times, self._motion.states)

    def approximate_Q(self, times: ArrayLike) -> Floats:
        """Q at each time, along two new last axes."""
        self._require_form()
        return self._at_each(times, lambda phases: self._vectors(acb_mat(self._motion.U0_inverse), phases).real)

    def approximate_Phi(self, times: ArrayLike) -> Floats:
        """Φ at each time, along two new last axes."""
        self._require_form()
        return self._at_each(times, self._motion.fundamental_matrices)

    def approximate_bundle(self, index: int, times: ArrayLike) -> Complexes:
        """`bundle` at each time, along two new last axes."""
        return self._at_each(times, partial(self._vectors, self._verified.basis(index)))

    def approximate_directions(self, index: int, times: ArrayLike) -> Complexes:
        """`approximate_bundle` with columns of length 1. On a stiff orbit floats cannot hold the true lengths."""
        basis = self._verified.basis(index)
        return self._at_each(times, lambda phases: normalised(*self._motion.vectors(basis, phases))[0])

    def approximate_phase_response(self, times: ArrayLike) -> Floats:
        """Z at each time, along a new last axis."""
        self._require_phase()
        return self._at_each(times, self._motion.phase_responses)

    def approximate_manifold(self, index: int, times: ArrayLike, us: ArrayLike) -> Floats:
        """K at each time and u, which are broadcast against each other, along a new last axis."""
        manifold = self._verified.manifold(index)
        t, u = np.broadcast_arrays(np.asarray(times, dtype=float), np.asarray(us, dtype=float))
        if not (np.abs(u) < 1 + _ROUNDING).all():
            raise BadInput(_OUTSIDE)
        return manifold_points(manifold, self._motion.winding, t / self._verified.float_period, u)

    def approximate_bundle_csv(self, index: int, samples: int | None = None) -> str:
        """The orbit and one bundle at `sample_times(samples)`, as the text of a CSV file."""
        self._verified.basis(index)
        return orbit_table(self._verified, samples, index, phase_response=False)

    def _require_form(self) -> None:
        if self._theorem.R is None:
            raise BadInput("this theorem only bounds its fast directions, and has no Q or Φ; its bundles are proved")

    def _require_phase(self) -> None:
        if reason := self._verified.why_no_phase_response:
            raise BadInput(reason)

    def _enclose(self, function: Callable[[arb, arb], arb_mat], t: Time, until: Time | None) -> arb_mat:
        with ctx.workprec(self._theorem.precision):
            return function(*time_span(t, until))

    def _vectors(self, basis: acb_mat, phases: Floats) -> Complexes:
        return magnified(*self._motion.vectors(basis, phases))

    def _at_each(self, times: ArrayLike, function: Callable[[Floats], NDArray[Any]]) -> NDArray[Any]:
        """Apply a function of a list of phases to an array of times of any shape."""
        array = np.asarray(times, dtype=float)
        with ctx.workprec(self._theorem.precision):
            values = function(array.ravel() / self._verified.float_period)
        return values.reshape(array.shape + values.shape[1:])

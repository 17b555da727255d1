"""The claims of the frame method: the orbit, and the Floquet form."""

from dataclasses import dataclass, replace

from flint import arb, ctx

from checker.conditions import NotProved
from checker.frame.certificate import FrameCertificate
from checker.frame.floquet import FrameClaim, floquet_bounds, frame_form
from checker.frame.frame import Frame
from checker.frame.orbit import FrameOrbit, conclude_orbit
from checker.language.system import System
from checker.numbers.series import Space, matrix_norm
from checker.proof.orbit import Orbit, orbit_bounds, zero_orbit
from checker.proof.radii import Bounds
from prover.claims.accuracy import bits_short
from prover.claims.slack import SLACK, TooCoarse, above, claimed, negative_interval
from prover.claims.spectrum import spectrum_claims
from prover.errors import NoProof
from prover.frame.iterate import Iterate, log2, rounded
from prover.frame.needs import UNCOUNTED_BITS, Needs, needs_of, usual_lag
from prover.frame.newton import improved
from prover.frame.products import transposed
from prover.frame.residuals import evaluate, guard_bits
from prover.frame.shorten import cut, series_space, with_short_coframe
from prover.progress import Progress

_ATTEMPTS = 5


@dataclass(frozen=True)
class ProvedOrbit:
    space: Space
    frame: Frame
    claim: FrameOrbit | None
    orbit: Orbit


def frame_certificate(system: System, iterate: Iterate, digits: int, progress: Progress) -> FrameCertificate:
    """Adds digits until the enclosures are as tight as was asked. An uncertain system's are as tight as they can be."""
    wanted, uncertain = digits * 3322 // 1000 + 1, system.statement.uncertainty is not None
    needs = needs_of(system, iterate, wanted)
    for attempt in range(_ATTEMPTS):
        iterate = improved(system, iterate, needs.accuracy, needs.lag, progress)
        progress(f"computing the bounds, with {iterate.length} harmonics of {iterate.accuracy} bits")
        try:
            certificate, short = _attempt(system, iterate, wanted, needs)
        except TooCoarse as error:
            if uncertain and attempt:
                raise NoProof(f"{error}: the uncertainty epsilon is too large") from None
            short, cause = iterate.condition + 32, str(error)
        except NotProved as error:
            if error.condition[0] != "S" or attempt == _ATTEMPTS - 1:
                raise
            short, cause = wanted, str(error)
        else:
            if short <= 0 or (uncertain and attempt):
                return certificate
            cause = f"the enclosures lack {short * 3 // 10 + 1} of the {digits} digits"
        more = iterate.accuracy + min(short, needs.accuracy) + 4
        needs = Needs(more, min(needs.lag, usual_lag(system, iterate)))
    raise NoProof(
        f"computing the bounds: after {_ATTEMPTS} attempts, the last with {iterate.length} harmonics of "
        f"{iterate.accuracy} bits, {cause}"
    )


def _attempt(system: System, iterate: Iterate, wanted: int, needs: Needs) -> tuple[FrameCertificate, int]:
    """A certificate, and how many bits its enclosures are short of those wanted."""
    proved = proved_orbit(system, iterate, 0, needs)
    with ctx.workprec(proved.space.precision + 32):
        # An uncertainty is given and not computed, and slack on it would only widen the results.
        slack = 2 if system.statement.uncertainty else SLACK
        bounds = claimed(floquet_bounds(system, proved.orbit, proved.frame), slack)
        floquet = FrameClaim(proved.frame, bounds, negative_interval(bounds)[0])
        form, kappa = frame_form(proved.orbit, floquet, []), proved.orbit.kappa
        U0 = form.U(arb(0)).mid()
        enclosures, spaces = spectrum_claims(system, proved.frame, kappa, U0, form, True, floquet.radius, slack)
        short = bits_short(wanted, proved.orbit, form, floquet.radius, spaces)
    return FrameCertificate(system, proved.space, proved.claim, floquet, enclosures), short


def proved_orbit(system: System, iterate: Iterate, decay: int, needs: Needs | None = None) -> ProvedOrbit:
    """The iterate with no more digits than matter, and the claims that prove its orbit in the norm of this decay."""
    condition, bits = iterate.condition, iterate.accuracy + UNCOUNTED_BITS
    lag, tight = (needs.lag, needs.foreseen) if needs else (usual_lag(system, iterate), False)
    if iterate.harmonics > Iterate.harmonics:  # the noise of an early step may have needed more than the end does
        iterate = evaluate(system, replace(iterate, harmonics=Iterate.harmonics), bits, iterate.length)[1]
    # The last digits of the series themselves cost about as much as a polynomial's rounding.
    guard = guard_bits(system, bits) - (0 if system.algebra.divisors else 18) - 4 * tight
    precision = bits + guard + iterate.extra_bits + decay * iterate.length.bit_length()
    space = series_space(precision, int(iterate.harmonics * iterate.length) + 4, decay)
    with ctx.workprec(precision + 32):
        V = cut(transposed(iterate.frame.V), bits - lag, space, tight)
        frame = with_short_coframe(replace(iterate.frame, V=transposed(V)), bits - lag, condition, decay)
        if system.linear:
            return ProvedOrbit(space, frame, None, zero_orbit(system, space))
        (gamma,) = cut([iterate.gamma], bits if tight else precision - 2, space, tight)
        kappa = rounded(iterate.kappa, precision) if system.free_period else None
        size = max(log2(matrix_norm([gamma])), -bits // 4) - log2(matrix_norm(frame.V))
        # r* is small enough for the field to be nearly linear on its ball, and far above that ball's rounding.
        depth = min(bits // 2, condition + 8 if tight else 2 * condition + 16)
        ball = replace(space, precision=guard_bits(system, bits) + precision - bits - guard + depth)
        claim = FrameOrbit(kappa, gamma, frame, Bounds(arb(0), arb(0), arb(0)), arb((1, size - depth)), ball, arb(0))
        computed = orbit_bounds(system, claim)
        bounds = claimed(computed.bounds)
        claim = replace(claim, bounds=bounds, radius=above(negative_interval(bounds)[0], 1))
        if not claim.radius < claim.r_star:
            raise TooCoarse(f"the radius 2^{log2(claim.radius)} is not below r* = 2^{size - depth}")
        return ProvedOrbit(space, frame, claim, conclude_orbit(system, claim, computed))

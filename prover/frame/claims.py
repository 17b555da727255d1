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
from prover.claims.slack import SLACK, SLACK_BITS, TooCoarse, above, claimed, negative_interval
from prover.claims.spectrum import spectrum_claims
from prover.errors import NoProof
from prover.frame.fast import space_for
from prover.frame.fourier import UNCUT, chopped, moved
from prover.frame.iterate import Iterate, log2, rounded
from prover.frame.newton import improved, improved_coframe
from prover.frame.products import transposed
from prover.frame.residuals import evaluate, guard_bits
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
    accuracy = wanted + iterate.condition + _lag(system, iterate) + 2 * iterate.length.bit_length()
    accuracy += _margin(system, iterate) + wanted // 100
    for attempt in range(_ATTEMPTS):
        iterate = improved(system, iterate, accuracy, _lag(system, iterate), progress)
        progress(f"computing the bounds, with {iterate.length} harmonics of {iterate.accuracy} bits")
        try:
            certificate, short = _attempt(system, iterate, wanted)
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
        accuracy = iterate.accuracy + min(short, accuracy) + 6
    raise NoProof(
        f"computing the bounds: after {_ATTEMPTS} attempts, the last with {iterate.length} harmonics of "
        f"{iterate.accuracy} bits, {cause}"
    )


def _lag(system: System, iterate: Iterate) -> int:
    """The bits that the frame needs fewer than the orbit, whose residual passes through the frame once more on its way
    to the Floquet radius, and through one more claim."""
    curvature = iterate.length.bit_length() + 10 * bool(system.algebra.divisors)
    return 0 if system.linear else iterate.condition + SLACK_BITS + curvature


def _margin(system: System, iterate: Iterate) -> int:
    """Bits that the constants of the proof usually cost. Too few mean a second attempt, which costs more than these."""
    has_pairs, divides = len(iterate.frame.blocks) < system.n, bool(system.algebra.divisors)
    wide = max(0, iterate.condition - 16) * 3 // 4
    return 2 * SLACK_BITS + 9 + 12 * has_pairs + 16 * bool(system.integrals) + (8 + wide) * divides


def _attempt(system: System, iterate: Iterate, wanted: int) -> tuple[FrameCertificate, int]:
    """A certificate, and how many bits its enclosures are short of those wanted."""
    proved = proved_orbit(system, iterate, 0)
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


def proved_orbit(system: System, iterate: Iterate, decay: int) -> ProvedOrbit:
    """The iterate with no more digits than matter, and the claims that prove its orbit in the norm of this decay."""
    condition, bits = iterate.condition, iterate.accuracy + 4
    if iterate.harmonics > Iterate.harmonics:  # the noise of an early step may have needed more than the end does
        iterate = evaluate(system, replace(iterate, harmonics=Iterate.harmonics), bits, iterate.length)[1]
    # The last digits of the series themselves cost about as much as a polynomial's rounding.
    guard = guard_bits(system, bits) - (0 if system.algebra.divisors else 18)
    precision = bits + guard + iterate.extra_bits + decay * iterate.length.bit_length()
    space = _space(precision, int(iterate.harmonics * iterate.length) + 4, decay)
    with ctx.workprec(precision + 32):
        V = [chopped(column, bits - _lag(system, iterate), space) for column in transposed(iterate.frame.V)]
        frame = _with_short_coframe(replace(iterate.frame, V=transposed(V)), condition, decay)
        if system.linear:
            return ProvedOrbit(space, frame, None, zero_orbit(system, space))
        gamma = chopped(iterate.gamma, precision - 2, space)
        kappa = rounded(iterate.kappa, precision) if system.free_period else None
        size = max(log2(matrix_norm([gamma])), -bits // 4) - log2(matrix_norm(frame.V))
        # r* is small enough for the field to be nearly linear on its ball, and far above that ball's rounding.
        depth = min(bits // 2, 2 * condition + 16)
        ball = replace(space, precision=guard_bits(system, bits) + precision - bits - guard + depth)
        claim = FrameOrbit(kappa, gamma, frame, Bounds(arb(0), arb(0), arb(0)), arb((1, size - depth)), ball, arb(0))
        computed = orbit_bounds(system, claim)
        bounds = claimed(computed.bounds)
        claim = replace(claim, bounds=bounds, radius=above(negative_interval(bounds)[0], 1))
        if not claim.radius < claim.r_star:
            raise TooCoarse(f"the radius 2^{log2(claim.radius)} is not below r* = 2^{size - depth}")
        return ProvedOrbit(space, frame, claim, conclude_orbit(system, claim, computed))


def _space(precision: int, harmonics: int, decay: int) -> Space:
    return Space(precision, harmonics, decay) if decay else space_for(precision, harmonics)


def _with_short_coframe(frame: Frame, condition: int, decay: int) -> Frame:
    """P with just enough digits for ‖I - P V‖ < 1/SLACK."""
    length = max(len(entry.h) for row in frame.P for entry in row)
    bits = condition + 8 + SLACK_BITS + decay * length.bit_length()
    for _ in range(6):
        draft = space_for(bits + 8, UNCUT)
        P = [chopped(row, bits, draft) for row in frame.P]
        harmonics = max(len(entry.h) for row in P for entry in row) // 2
        rounding = (decay + 1) * (2 * harmonics).bit_length()
        V_harmonics = max(len(f.h) for column in transposed(frame.V) for f in chopped(column, bits, draft)) // 2
        space = _space(bits + 8 + rounding, max(harmonics, V_harmonics) + 1, decay)
        short = replace(frame, P=[[moved(entry, space) for entry in row] for row in P])
        try:
            if short.Z0 * SLACK < 1:
                return short
            cause = f"|I - P V| stays at {float(short.Z0):.2g}"
        except NotProved as error:
            if error.condition != "V2":
                raise
            cause = str(error)
        bits += 6
        frame = improved_coframe(frame, bits + condition)[0]
    raise TooCoarse(cause)

"""The claims of the frame method: the orbit, and the Floquet form."""

from dataclasses import dataclass, replace

from flint import arb, ctx

from checker.conditions import NotProved
from checker.frame.certificate import FrameCertificate
from checker.frame.floquet import FrameClaim, floquet_bounds, frame_form
from checker.frame.frame import Frame
from checker.frame.orbit import FrameOrbit, conclude_orbit
from checker.language.system import System
from checker.numbers.balls import norm
from checker.numbers.series import Space, matrix_norm
from checker.proof.orbit import Orbit, orbit_bounds, zero_orbit
from checker.proof.radii import Bounds
from checker.proof.spectrum import Eigenspace
from prover.claims.slack import SLACK, SLACK_BITS, TooCoarse, above, claimed, negative_interval
from prover.claims.spectrum import spectrum_claims
from prover.errors import NoProof
from prover.frame.fourier import chopped, moved
from prover.frame.iterate import Iterate, log2
from prover.frame.newton import evaluate, guard_bits, improved_coframe, polish
from prover.frame.products import transposed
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
    wanted = digits * 3322 // 1000 + 1
    accuracy = (
        wanted + (2 - system.linear) * iterate.condition + 2 * iterate.length.bit_length() + _margin(system, iterate)
    )
    for attempt in range(_ATTEMPTS):
        iterate = polish(system, iterate, accuracy, progress)
        progress("computing the bounds")
        try:
            certificate, short = _attempt(system, iterate, wanted)
        except TooCoarse:
            if system.statement.uncertainty and attempt:
                raise NoProof(
                    "the radii polynomial is nowhere negative: the uncertainty epsilon is too large"
                ) from None
            short = iterate.condition + 32
        except NotProved as error:
            if error.condition[0] != "S" or attempt == _ATTEMPTS - 1:
                raise
            short = wanted
        else:
            if short <= 0 or (system.statement.uncertainty and attempt):
                return certificate
        accuracy = iterate.accuracy + min(short, accuracy) + 10
    raise NoProof(
        "the proof does not close, even with extra digits. The orbit is at a bifurcation where a further multiplier "
        "is 1, or it is too stiff; move a parameter a little"
    )


def _margin(system: System, iterate: Iterate) -> int:
    """Bits that the constants of the proof usually cost. Too few mean a second attempt, which costs more than these."""
    has_pairs, divides = len(iterate.frame.blocks) < system.n, bool(system.algebra.divisors)
    slack = (3 - system.linear) * SLACK_BITS - 8
    return slack + 24 + 6 * has_pairs + 16 * system.hamiltonian + 14 * divides - 16 * system.linear


def _attempt(system: System, iterate: Iterate, wanted: int) -> tuple[FrameCertificate, int]:
    """A certificate, and how many bits its enclosures are short of those wanted."""
    proved = proved_orbit(system, iterate, 0)
    with ctx.workprec(proved.space.precision + 32):
        # An uncertainty is given and not computed, and slack on it would only widen the results.
        slack = 2 if system.statement.uncertainty else SLACK
        bounds = claimed(floquet_bounds(system, proved.orbit, proved.frame), slack)
        floquet = FrameClaim(proved.frame, bounds, negative_interval(bounds)[0])
        form, kappa = frame_form(proved.orbit, floquet, []), proved.orbit.kappa
        U0 = form.U(arb(0))
        enclosures, spaces = spectrum_claims(system, proved.frame, kappa, U0.mid(), form, True, floquet.radius, slack)
        R_error = floquet.radius * system.n**2 * (1 + norm(form.B)) * norm(U0) * norm(U0.mid().inv()) / kappa
        errors = [
            R_error / (1 + norm(form.B) / kappa),
            7 * kappa.rad() / kappa.max(arb(1) / 7),
            2 * proved.orbit.distance,
        ]
        errors += _spectrum_errors(spaces, norm(U0))
        short = wanted + max(map(log2, errors))
    return FrameCertificate(system, proved.space, proved.claim, floquet, enclosures), short


def _spectrum_errors(spaces: list[Eigenspace], frame_size: arb) -> list[arb]:
    """Relative errors. A cluster of d exponents has a d-th of the digits, and a bundle beside it is promised none."""
    simple = [space for space in spaces if space.multiplicity == 1]
    errors = [space.exponent.rad() / abs(space.exponent).max(arb(1)) for space in simple]
    errors += [2 * space.multiplier.rad() / space.multiplier.mid().abs_lower() for space in simple]
    errors += [(space.exponent.rad() / 8) ** space.multiplicity for space in spaces if space.multiplicity > 1]
    if all(space.multiplicity == 1 or space.kind == "trivial" for space in spaces):
        errors += [entry.rad() * frame_size for space in simple for entry in space.basis.entries()]
    return errors


def proved_orbit(system: System, iterate: Iterate, decay: int) -> ProvedOrbit:
    """The iterate with no more digits than matter, and the claims that prove its orbit in the norm of this decay."""
    condition = iterate.condition
    bits = iterate.accuracy + 4
    if iterate.harmonics > Iterate.harmonics:  # the noise of an early step may have needed more than the end does
        iterate = evaluate(system, replace(iterate, harmonics=Iterate.harmonics), bits, iterate.length)[1]
    precision = bits + guard_bits(system, bits) + iterate.extra_bits + decay * iterate.length.bit_length()
    space = Space(precision, int(iterate.harmonics * iterate.length) + 4, decay)
    with ctx.workprec(precision + 32):
        # The orbit's residual passes through the frame twice on its way to the Floquet radius, the frame's only once.
        V = [
            chopped(column, bits - (0 if system.linear else condition + SLACK_BITS), space)
            for column in transposed(iterate.frame.V)
        ]
        frame = _with_short_coframe(replace(iterate.frame, V=transposed(V)), condition, decay)
        if system.linear:
            return ProvedOrbit(space, frame, None, zero_orbit(system, space))
        gamma, kappa = [moved(series, space) for series in iterate.gamma], None if system.forced else iterate.kappa
        size = max(log2(matrix_norm([gamma])), -bits // 4) - log2(matrix_norm(frame.V))
        # r* is small enough for the field to be nearly linear on its ball, and far above that ball's rounding.
        depth = min(bits // 2, 2 * condition + 16)
        ball = replace(space, precision=precision - bits + depth)
        claim = FrameOrbit(kappa, gamma, frame, Bounds(arb(0), arb(0), arb(0)), arb((1, size - depth)), ball, arb(0))
        computed = orbit_bounds(system, claim)
        bounds = claimed(computed.bounds)
        claim = replace(claim, bounds=bounds, radius=above(negative_interval(bounds)[0], 1))
        if not claim.radius < claim.r_star:
            raise TooCoarse
        return ProvedOrbit(space, frame, claim, conclude_orbit(system, claim, computed))


def _with_short_coframe(frame: Frame, condition: int, decay: int) -> Frame:
    """P with just enough digits for ‖I - P V‖ < 1/SLACK."""
    length = max(len(entry.h) for row in frame.P for entry in row)
    bits = condition + 8 + SLACK_BITS + decay * length.bit_length()
    for _ in range(6):
        P = [chopped(row, bits) for row in frame.P]
        harmonics = max(len(entry.h) for row in P for entry in row) // 2
        rounding = (decay + 1) * (2 * harmonics).bit_length()
        V_harmonics = max(len(entry.h) for column in transposed(frame.V) for entry in chopped(column, bits)) // 2
        space = Space(bits + 8 + rounding, max(harmonics, V_harmonics) + 1, decay)
        short = replace(frame, P=[[moved(entry, space) for entry in row] for row in P])
        try:
            if short.Z0 * SLACK < 1:
                return short
        except NotProved as error:
            if error.condition != "V2":
                raise
        bits += 6
        frame = improved_coframe(frame, bits + condition)[0]
    raise TooCoarse

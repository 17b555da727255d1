"""The claims of the paper's method: Newton's method on the projection f^(m), and the dense inverse A_m."""

from dataclasses import dataclass, replace

import numpy as np
from flint import arb, arb_mat, ctx, fmpz

from checker.conditions import NotProved
from checker.frame.frame import Frame
from checker.galerkin.bounds import Estimates
from checker.galerkin.certificate import GalerkinCertificate
from checker.galerkin.truncation import GalerkinClaim
from checker.language.system import System
from checker.limits import DEFAULT_LIMITS
from checker.numbers.balls import norm
from checker.numbers.series import matrix_at
from checker.proof.floquet import NormalForm
from checker.proof.radii import Bounds
from prover.claims.slack import SLACK, SLACK_BITS, TooCoarse, claimed, figures, negative_interval
from prover.claims.spectrum import spectrum_claims
from prover.errors import BadInput, NoProof
from prover.frame.claims import ProvedOrbit, proved_orbit
from prover.frame.fourier import matrix_floats
from prover.frame.iterate import Iterate, log2
from prover.frame.newton import polish
from prover.galerkin.sizes import USE_FRAME, comfortable_modes, needed_modes, require_size
from prover.progress import Progress

_SCALE = 112
_ENTRY_BITS = 22
# The radius is what m gives. Slack may widen the results up to this, and beyond it each claim is twice its bound.
_WIDEST_WITH_SLACK = 1e-16


@dataclass(frozen=True)
class GalerkinOptions:
    """m, M and s. The prover chooses those that are None."""

    modes: int | None = None
    tail: int | None = None
    decay: int = 2

    def validate(self, system: System) -> None:
        if not 2 <= self.decay <= DEFAULT_LIMITS.decay:
            raise BadInput(f"--decay must be between 2 and {DEFAULT_LIMITS.decay}")
        if system.statement.uncertainty and self.decay > system.statement.uncertainty[1]:
            raise BadInput(f"--decay cannot exceed the decay of the uncertainty, {system.statement.uncertainty[1]}")
        if not 1 <= (self.modes or 1) <= (self.tail or self.modes or 1) <= 20_000 or 0 in (self.modes, self.tail):
            raise BadInput("--modes m and --tail M need 1 <= m <= M <= 20000")
        require_size(system.n, self.modes or 8, 2)


class _Open(Exception):
    """A radii polynomial is nowhere negative."""

    def __init__(self, polynomial: str, in_tail: bool) -> None:
        super().__init__(polynomial)
        self.in_tail = in_tail


def galerkin_certificate(
    system: System, iterate: Iterate, options: GalerkinOptions, progress: Progress
) -> GalerkinCertificate:
    step = 2 if set(iterate.frame.signs) == {1} else 1
    _require_no_opposite_multipliers(iterate.frame)
    m = options.modes or _first_modes(system, iterate, step, options)
    require_size(system.n, m, step)
    proved, kappa = _weighted_orbit(system, iterate, options.decay, progress)
    with ctx.workprec(proved.space.precision + 32):
        M, claim = options.tail or m, None
        while True:
            progress(f"the radii polynomials at m = {m}, M = {M}")
            if claim is None or claim.m != m:
                claim = _solved_projection(system, proved, _from_frame(proved.frame, kappa, m, step))
            try:
                return _closed(system, proved, replace(claim, M=M))
            except _Open as failure:
                advice = "--tail" if failure.in_tail else "--modes (and --tail with it), or --decay"
                if system.statement.uncertainty:
                    advice += ", or lower the uncertainty epsilon"
                refusal = f"at m = {m}, M = {M} {failure}; raise {advice}"
                if failure.in_tail and not options.tail and 16 * m > M:
                    M = M * 3 // 2 + 1
                elif options.modes or m == options.tail:
                    raise NoProof(refusal) from None
                else:
                    m = min(m * 4 // 3 + 1, options.tail or 10**9)
                    M = max(m, M)
                    require_size(system.n, m, step, f"{refusal}. But ")


def _first_modes(system: System, iterate: Iterate, step: int, options: GalerkinOptions) -> int:
    needed = min(needed_modes(system, iterate, step, options.decay), options.tail or 10**9)
    require_size(system.n, needed, step, "the radii polynomials need many harmonics to close on this orbit: ")
    return min(max(needed, comfortable_modes(system.n, iterate, step)), options.tail or 10**9)


def _require_no_opposite_multipliers(frame: Frame) -> None:
    """Multipliers ±iρ make Df singular, and with ±σ the eigenvectors of R need not be bundles."""
    logs = np.concatenate(
        [
            2 * np.pi * np.linalg.eigvals(matrix_floats(block)) + 1j * np.pi * (frame.signs[indices.start] == -1)
            for block, indices in zip(frame.blocks, frame.ranges, strict=True)
        ]
    )
    gaps = logs[:, None] - logs
    if np.min(np.abs(gaps.real) + np.abs(np.abs(gaps.imag) - np.pi)) < 1e-6:
        raise NoProof(
            "two multipliers are opposite (such as +i rho and -i rho), which the galerkin method cannot handle. "
            + USE_FRAME
        )


def _weighted_orbit(system: System, iterate: Iterate, decay: int, progress: Progress) -> tuple[ProvedOrbit, arb]:
    """The orbit, proved in the weighted norm so tightly that its error does not show in the Floquet radius."""
    accuracy = _SCALE + 2 * SLACK_BITS + iterate.condition + (2 + 2 * decay) * iterate.length.bit_length()
    for _ in range(4):
        iterate = polish(system, iterate, accuracy, progress)
        try:
            proved = proved_orbit(system, iterate, decay)
            if (short := log2(proved.orbit.distance) + _SCALE - 16) <= 0:
                return proved, proved.orbit.kappa.mid()
        except TooCoarse:
            short = 40
        accuracy += short + 10
    raise NoProof(f"the orbit's proof does not close with the weight s = {decay}. Lower --decay. Or: {USE_FRAME}")


def _fixed(value: arb) -> fmpz:
    return (value.mid() * arb((1, _SCALE))).mid().floor().unique_fmpz() or fmpz(0)


def _from_frame(frame: Frame, kappa: arb, m: int, step: int) -> GalerkinClaim:
    """R = V(0) B̄ V(0)⁻¹/κ and Q = V V(0)⁻¹, as the starting point of Newton's method."""
    U0 = matrix_at(frame.V, arb(0)).mid()
    U0_inverse = U0.inv()
    halves = [U0 * frame.B * U0_inverse / kappa]
    for k in range(0, m, step):
        ahead, behind = (arb_mat([[f.coefficient(j) for f in row] for row in frame.V]) * U0_inverse for j in (k, -k))
        halves += [(behind + ahead) / 2, (behind - ahead) / 2] if k else [ahead]
    x = [_fixed(entry) for half in halves for entry in half.entries()]
    return GalerkinClaim(m, m, step, _SCALE, x, [], [], arb(0), arb(0))


def _solved_projection(system: System, proved: ProvedOrbit, claim: GalerkinClaim) -> GalerkinClaim:
    """x̄ with f^(m)(x̄) ≈ 0, by exact residuals and a float64 inverse; and that inverse, rounded, as A_m."""
    f, side, inverse = Estimates(system, proved.orbit, claim).map, len(claim.x), np.empty(0)
    change = np.inf
    for _ in range(12):
        if change > 1e-6:
            Df = np.array(list(map(int, f.Df(_SCALE - 40).entries())), dtype=float).reshape(side, side)
            try:
                inverse = np.linalg.inv(np.ldexp(Df, -40))
            except np.linalg.LinAlgError:
                break
        correction = inverse @ np.array([float(value) for k in f.modes for value in f.f(k)])
        if not (change := np.abs(correction).max()) < 1e6:
            break
        claim = replace(claim, x=[x - _fixed(arb(float(c))) for x, c in zip(claim.x, correction, strict=True)])
        if change < 1e-20:
            break
        f = Estimates(system, proved.orbit, claim).map
    if not change < 1e-13:
        inverse = np.zeros((side, side))  # no polynomial will close, and the caller raises m
    exponents = np.frexp(np.abs(inverse).max(axis=1))[1] - _ENTRY_BITS
    entries = np.rint(np.ldexp(inverse, -exponents[:, None])).astype(">i4").view(np.uint8).reshape(side, side, 4)
    return replace(claim, A_m=[(int(e), row[:, 1:].tobytes()) for e, row in zip(exponents, entries, strict=True)])


def _closed(system: System, proved: ProvedOrbit, claim: GalerkinClaim) -> GalerkinCertificate:
    estimates = Estimates(system, proved.orbit, claim)
    try:
        _interval(estimates.tail(), "p_M of the tail", in_tail=True)
        computed = estimates.bounds()
    except NotProved as error:
        raise _Open(f"{error}", in_tail=error.condition == "G2") from None
    width, tail = 2 * system.n**2, len(computed) - 1
    names = [f"p_{i // width * claim.step}" for i in range(tail)] + ["p_M of the tail"]
    intervals = [_interval(bounds, names[i], i == tail) for i, bounds in enumerate(computed)]
    last = max(range(tail + 1), key=lambda i: intervals[i][0])
    if not intervals[last][0] < min(upper for _, upper in intervals):
        raise _Open(f"the radii polynomial {names[last]} is not negative where the others are", in_tail=False)
    room = 4.0 if system.statement.uncertainty else 4 * _WIDEST_WITH_SLACK / float(intervals[last][0])
    slack, eigen_slack = (min(SLACK, max(2.0, share)) for share in (room / 2, room / SLACK))
    estimates.claim = claim = _with_claims(claim, computed, slack)
    form = NormalForm(estimates.Q, estimates.R(), arb(1), [1] * system.n if claim.step == 2 else None, [])
    U0, kappa = matrix_at(proved.frame.V, arb(0)).mid(), proved.orbit.kappa
    uncertainty = (claim.radius * system.n * kappa * norm(U0) * norm(U0.inv())).upper()
    try:
        enclosures = spectrum_claims(system, proved.frame, kappa, U0, form, False, uncertainty, eigen_slack)[0]
    except (TooCoarse, NotProved):
        raise _Open(f"the radius {float(claim.radius):.1e} is too large to tell R's eigenvalues apart", False) from None
    return GalerkinCertificate(system, proved.space, proved.claim, claim, enclosures)


def _with_claims(claim: GalerkinClaim, computed: list[Bounds], slack: float) -> GalerkinClaim:
    """With this slack, or with less if the polynomials then have no negative interval in common."""
    bounds = [claimed(found, slack) for found in computed]
    lowers, uppers = zip(*map(negative_interval, bounds), strict=True)
    if slack > 2 and not max(lowers) < min(uppers):
        return _with_claims(claim, computed, max(2, slack / 4))
    return replace(claim, bounds=bounds, radius=max(lowers), largest_radius=min(uppers))


def _interval(computed: Bounds, name: str, in_tail: bool) -> tuple[arb, arb]:
    try:
        return negative_interval(claimed(computed, 2))
    except TooCoarse:
        cause = figures(computed)
        # A residual in the tail comes from the harmonics that x̄ lacks, so a larger M would only move it.
        raise _Open(
            f"the radii polynomial {name} is nowhere negative ({cause})", in_tail and computed.Z1 > 0.7
        ) from None

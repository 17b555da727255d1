"""From a request for manifolds to a certificate. Whatever is refused, the orbit's own proof is kept."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from flint import ctx

from checker import NotProved, Refused, Theorem
from checker.manifold.bundle import Bundle
from prover.claims.records import Record
from prover.deadline import fall_back_on
from prover.errors import NoProof, PartlyProved
from prover.manifold.claims import NeedsDigits
from prover.manifold.encode import manifold_record, with_records
from prover.manifold.exponents import bundles_on, named, none_on, obstacle, passed_over
from prover.manifold.setting import Setting
from prover.manifold.sizes import OutOfReach, sized_claim
from prover.progress import NOTE, Progress
from prover.request import Request

CertifyOrbit = Callable[[Request], tuple[bytes, Theorem]]
# With fewer, the orbit would have to be proved twice.
_FEWEST_DIGITS = 24
_REFINEMENTS = 4


@dataclass
class _Outcome:
    records: list[Record] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    sizes: list[float] = field(default_factory=list)  # that prove, where the one that was asked for does not


def certify_manifolds(
    request: Request,
    certify_orbit: CertifyOrbit,
    checked: Callable[[bytes], Theorem],
    progress: Progress,
    too_stiff: bool = False,
) -> tuple[bytes, Theorem]:
    """The orbit's certificate with its manifolds, and the checker's theorem. Raises PartlyProved if one is refused.

    `too_stiff` says that the frame method would take unbearably long."""
    plain = replace(request, manifolds=(), size=None)
    data, theorem = _framed_orbit(plain, certify_orbit, too_stiff)
    plain = replace(plain, method="frame", digits=max(plain.digits, _FEWEST_DIGITS))
    for refinement in range(_REFINEMENTS + 1):
        fall_back_on(data)
        try:
            outcome = _manifolds(request, theorem, progress)
            break
        except NeedsDigits as need:
            if refinement == _REFINEMENTS:
                raise _only_the_orbit("no manifold is proved: each try needed more digits of the orbit", data) from None
            plain = replace(plain, digits=plain.digits + need.digits)
        progress(f"the manifold needs the orbit to {plain.digits} digits")
        try:
            data, theorem = certify_orbit(plain)
        except NoProof as error:
            raise _only_the_orbit(f"a manifold needs {plain.digits} digits of the orbit, but {error}", data) from None
    if outcome.records:
        progress("checking the manifolds")
        try:
            theorem = checked(whole := with_records(data, outcome.records))
        except Refused as error:
            raise _only_the_orbit(f"the checker refused a manifold, as {error}", data) from None
        data = whole
    for note in outcome.notes:
        progress(f"{NOTE}{note}")
    if outcome.refusals:
        advice = [f"--size {min(outcome.sizes):g} proves"] if outcome.sizes else []
        kept = "the orbit and its other manifolds are proved" if outcome.records else "the orbit itself is proved"
        raise PartlyProved("; ".join([*outcome.refusals, *advice, kept]), data)
    return data, theorem


def _only_the_orbit(reason: str, data: bytes) -> PartlyProved:
    return PartlyProved(f"{reason}; the orbit itself is proved", data)


def _framed_orbit(request: Request, certify_orbit: CertifyOrbit, too_stiff: bool) -> tuple[bytes, Theorem]:
    """The orbit by the frame method, on which a manifold rests. If only another method proves it, that is kept."""
    cause = "leave out --method"
    if request.method == "auto" and too_stiff:
        cause = "the orbit looks too stiff for that method; --method frame tries it all the same"
    elif request.method in ("auto", "frame"):
        try:
            return certify_orbit(replace(request, method="frame", digits=max(request.digits, _FEWEST_DIGITS)))
        except NoProof as error:
            if request.method == "frame":
                raise
            cause = f"by the frame method, {error}"
    data, theorem = certify_orbit(request)
    if theorem.method == "frame":
        return data, theorem
    reason = f"no manifold is proved: a manifold needs the frame method, and this is a {theorem.method} certificate"
    raise _only_the_orbit(f"{reason} ({cause})", data)


def _manifolds(request: Request, theorem: Theorem, progress: Progress) -> _Outcome:
    outcome, setting = _Outcome(), Setting(theorem)
    if theorem.certificate.system.statement.uncertainty:
        outcome.refusals.append("no manifold is proved: a system with an uncertainty has no single one")
        return outcome
    with ctx.workprec(theorem.precision):
        for side in request.manifolds:
            bundles = bundles_on(theorem, side)
            if not bundles:
                outcome.refusals.append(f"no {side} manifold is proved: {none_on(theorem, side)}")
                continue
            outcome.notes += [f"{clause}, with no manifold in the certificate" for clause in passed_over(theorem, side)]
            for enclosure, bundle in bundles.items():
                _add(outcome, setting, enclosure, bundle, request.size, progress)
    return outcome


def _add(
    outcome: _Outcome, setting: Setting, enclosure: int, bundle: Bundle, size: float | None, progress: Progress
) -> None:
    space = setting.theorem.spectrum[bundle.index]
    name = f"{space.kind} manifold of the exponent {named(space.exponent)}"
    reason = obstacle(setting.theorem, bundle)
    if reason is None:
        try:
            claim = sized_claim(setting, bundle, size, lambda step: progress(f"{name}: {step}"))
            outcome.records.append(manifold_record(enclosure, claim))
            return
        except OutOfReach as failure:
            reason = str(failure)
            outcome.sizes += [failure.size] if failure.size else []
        except NotProved as error:
            reason = str(error.args[1])
    outcome.refusals.append(f"the {name} is not proved: {reason}")

"""From a request to a certificate that the checker has accepted."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, replace
from functools import partial

import numpy as np

from checker import Limits, Malformed, Refused, Theorem, verify
from checker.language.system import Statement, System
from checker.limits import DEFAULT_LIMITS
from checker.reading.certificate import Certificate
from prover.claims.encode import encode
from prover.errors import NoProof, PartlyProved
from prover.frame.claims import frame_certificate
from prover.frame.estimate import frame_seconds, iterate_seconds
from prover.frame.first_frame import first_iterate
from prover.frame.fourier import samples_of
from prover.galerkin.claims import galerkin_certificate
from prover.guards import signed
from prover.inputs import read_trajectory, with_plain_quotients
from prover.mesh import MOST_DIGITS as MOST_MESH_DIGITS
from prover.progress import NOTE, Progress
from prover.request import Request
from prover.search.branches import to_parameters
from prover.search.collocation import Diverged
from prover.search.continuation import Stalled
from prover.search.curve import Curve
from prover.search.diagnosis import require_isolated
from prover.search.field import Field
from prover.search.strategy import candidates, find_orbit
from prover.search.words import orbit_of_word, same_cycle, word_of

# The frame method is tried first if at 20 digits it should take less than this or than the mesh method, and at all
# below the second.
_QUICK_SECONDS, _BEARABLE_SECONDS = 10, 300
# One series holds the reciprocal of a divisor that falls to this share of its size only at a far higher cost.
_STEEP_DIVISOR = 1e-5


class _SlowerThanMesh(NoProof):
    """The frame has turned out far larger than its estimate."""


def prove_request(request: Request, progress: Progress) -> tuple[bytes, Theorem]:
    """Where several orbits would answer the request, one whose proof fails is not the end."""
    failures = []
    for curve in orbits(request, progress, off_the_branch=not request.pointed):
        try:
            return certify(request, curve, progress)
        except PartlyProved:
            raise
        except NoProof as error:
            failures.append(error)
    raise failures[0]


def locate(request: Request, progress: Progress) -> Curve:
    """The requested orbit in float64."""
    return next(orbits(request, progress))


def orbits(request: Request, progress: Progress, off_the_branch: bool = False) -> Iterator[Curve]:
    """The orbits that would answer the request, the best first. There is at least one, or NoProof is raised.

    A sweep or an interval must keep to one branch, and so does not set `off_the_branch`."""
    model, field = request.model, _field(request.model.statement)
    if request.galerkin:
        request.galerkin.validate(field.system)
    if request.word:
        progress(f"looking for the orbit {request.word[:30]}")
        yield orbit_of_word(field, request.word)
    elif request.trajectory is not None:
        from prover.search.samples import orbit_of_samples

        table = read_trajectory(request.trajectory, model)
        progress("looking for an orbit along the trajectory")
        if not field.system.linear and (curve := orbit_of_samples(field, table.times, table.states)):
            yield curve
        else:  # the samples do not close up, so see where the last of them leads
            yield from candidates(replace(model, start=tuple(table.states[-1])), field, progress, transient=True)
    else:
        try:
            yield from candidates(model, field, progress)
        except NoProof as refusal:
            if off_the_branch and model.hopf and model.start is None:
                from prover.search.short import beyond_the_branch

                yield from beyond_the_branch(model, field, refusal, progress)
                return
            if not (followed := _followed_from_origin(request, progress)):
                raise
            yield followed


def _followed_from_origin(request: Request, progress: Progress) -> Curve | None:
    """The file's start may belong to the file's own parameters."""
    if request.origin:
        with suppress(NoProof, Stalled):
            curve = find_orbit(request.origin, _field(request.origin.statement), progress)
            progress("following the orbit from the file's own parameters")
            return to_parameters(request.origin, curve, request.model, progress)
    return None


def _field(statement: Statement) -> Field:
    return Field(replace(statement, winding=()))


def statement_for(statement: Statement, curve: Curve) -> Statement:
    """What is to be proved of this curve: its guards' signs, its winding, and its number of forcing periods."""
    statement = signed(statement, curve)
    if statement.forcing_period and (count := round(curve.period / _field(statement).period)) > 1:
        statement = replace(statement, forcing_period=f"{count}*({statement.forcing_period})")
    return replace(statement, winding=curve.winding if any(curve.winding) else ())


def certify(request: Request, curve: Curve, progress: Progress) -> tuple[bytes, Theorem]:
    """The certificate for the orbit near this curve, and what the checker makes of those very bytes."""
    if request.manifolds:
        from prover.manifold.requests import certify_manifolds

        of_orbit = partial(certify, curve=curve, progress=progress)
        field = _field(statement_for(request.model.statement, curve))
        too_stiff = request.method == "auto" and "frame" not in _methods(request, field, curve)
        return certify_manifolds(request, of_orbit, partial(checked, progress=progress), progress, too_stiff)
    request = replace(request, model=with_plain_quotients(request.model, curve.values.reshape(-1, len(curve.winding))))
    statement = statement_for(request.model.statement, curve)
    if statement.forcing_period != request.model.statement.forcing_period:
        progress(f"the orbit takes {(statement.forcing_period or '').partition('*')[0]} periods of the forcing")
    field = _field(statement)
    require_isolated(field, curve)
    failures: list[str] = []
    methods = _methods(request, field, curve)
    for attempt, method in enumerate(methods):
        if failures:
            progress(f"{failures[-1]}; trying the {method} method")
        patience = 2 * _frame_budget(field, curve) if "mesh" in methods[attempt + 1 :] else math.inf
        try:
            data, theorem = _by_method(method, request, statement, field, curve, patience, progress)
        except _SlowerThanMesh as error:
            failures.append(str(error))
            methods.append(method)  # in case the mesh method fails
            continue
        except NoProof as error:
            failures.append(f"by the {method} method, {error}" if len(methods) > 1 else str(error))
            continue
        if request.word and theorem.method != "mesh" and not same_cycle(request.word, found := certified_word(theorem)):
            raise NoProof(f"the orbit that was proved has the word {found}, not {request.word}")
        return data, theorem
    raise NoProof(";\n".join(failures))


def _methods(request: Request, field: Field, curve: Curve) -> list[str]:
    """The methods to try, in order."""
    if request.method != "auto":
        return [request.method]
    if request.word or request.digits > MOST_MESH_DIGITS:
        return ["frame"]
    seconds = frame_seconds(field, curve, min(20, request.digits))
    divisor = field.smallest_divisor(curve.times, curve.values)
    if seconds < _frame_budget(field, curve) and not (divisor and divisor[1] < _STEEP_DIVISOR):
        return ["frame", "mesh"]
    return ["mesh", "frame"] if seconds < _BEARABLE_SECONDS else ["mesh"]


def _frame_budget(field: Field, curve: Curve) -> float:
    """The seconds below which the frame method is the choice: a quick proof's, or most of the mesh method's."""
    pieces, divisors = max(16, 0.7 * curve.intervals), len(field.system.algebra.divisors)
    return max(_QUICK_SECONDS, 0.002 * pieces * field.n**2 * min(3, 1 + divisors / 5))


def _by_method(
    method: str, request: Request, statement: Statement, field: Field, curve: Curve, patience: float, progress: Progress
) -> tuple[bytes, Theorem]:
    """The frame method gives up at once if at 20 digits it would take more seconds than `patience`."""

    def check(certificate: Certificate) -> tuple[bytes, Theorem]:
        progress("checking the certificate")
        data = encode(certificate)
        return data, checked(data, progress)

    try:
        system = System(statement, DEFAULT_LIMITS) if statement.winding else field.system
        if method == "mesh":
            from prover.mesh.claims import mesh_certificate

            return mesh_certificate(system, field, curve, request.digits, check, progress)
        progress("computing the Floquet frame")
        iterate = first_iterate(field, curve, progress)
        if (seconds := iterate_seconds(system, iterate, min(20, request.digits))) > patience:
            raise _SlowerThanMesh(
                f"the frame has {iterate.length} harmonics in float64, so it would take about {seconds:.0f} s"
            )
        if request.galerkin:
            return check(galerkin_certificate(system, iterate, request.galerkin, progress))
        return check(frame_certificate(system, iterate, request.digits, progress))
    except Refused as error:
        raise NoProof(str(error)) from None
    except (Diverged, np.linalg.LinAlgError):
        raise NoProof("a matrix of the Floquet frame is singular in float64") from None


def checked(data: bytes, progress: Progress) -> Theorem:
    """The checker's limits guard against a stranger's file, so they do not bind the prover's own."""
    try:
        return verify(data)
    except Malformed as error:
        theorem = verify(data, Limits(**dict.fromkeys(asdict(Limits()), 10**12)))
        progress(f"{NOTE}`check` will need an option for this certificate, as {error}")
        return theorem


def certified_word(theorem: Theorem) -> str:
    """The word of the certificate's own orbit, from float64 samples: numerical, not part of the theorem."""
    count = 2 << max(len(series.h) for series in theorem.orbit.gamma).bit_length()
    return word_of(np.column_stack([samples_of(series, count) for series in theorem.orbit.gamma]))

"""From a request to a certificate that the checker has accepted."""

from contextlib import suppress
from dataclasses import asdict, replace

import numpy as np

from checker import Limits, Malformed, Refused, Theorem, verify
from checker.reading.certificate import Certificate
from prover.claims.encode import encode
from prover.errors import NoProof
from prover.frame.claims import frame_certificate
from prover.frame.first_frame import first_iterate
from prover.frame.fourier import samples_of
from prover.galerkin.claims import galerkin_certificate
from prover.inputs import read_trajectory
from prover.progress import Progress
from prover.request import Request
from prover.search.branches import to_parameters
from prover.search.collocation import Diverged
from prover.search.continuation import Stalled
from prover.search.curve import Curve
from prover.search.diagnosis import require_isolated
from prover.search.field import Field
from prover.search.strategy import find_orbit
from prover.search.words import orbit_of_word, same_cycle, word_of


def locate(request: Request, progress: Progress) -> Curve:
    """The requested orbit in float64."""
    model, field = request.model, Field(request.model.statement)
    if request.galerkin:
        request.galerkin.validate(field.system)
    if request.word:
        progress(f"looking for the orbit {request.word[:30]}")
        return orbit_of_word(field, request.word)
    if request.trajectory is not None:
        from prover.search.samples import orbit_of_samples

        table = read_trajectory(request.trajectory, model)
        progress("looking for an orbit along the trajectory")
        if not field.system.linear and (curve := orbit_of_samples(field, table.times, table.states)):
            return curve
        # The samples do not close up, so see where the last of them leads.
        model = replace(model, start=tuple(table.states[-1]))
        return find_orbit(model, field, progress, transient=True)
    try:
        return find_orbit(model, field, progress)
    except NoProof:
        if request.origin:
            with suppress(NoProof, Stalled):
                curve = find_orbit(request.origin, Field(request.origin.statement), progress)
                progress("following the orbit from the file's own parameters")
                return to_parameters(request.origin, curve, model)
        raise


def certify(request: Request, curve: Curve, progress: Progress) -> tuple[bytes, Theorem]:
    """The certificate for the orbit near this curve, and what the checker makes of those very bytes."""
    field = Field(request.model.statement)
    if field.system.forced and (count := round(curve.period / field.period)) > 1:
        progress(f"the orbit takes {count} periods of the forcing")
        statement = request.model.statement
        field = Field(replace(statement, forcing_period=f"{count}*({statement.forcing_period})"))
    require_isolated(field, curve)
    try:
        progress("computing the Floquet frame")
        iterate = first_iterate(field, curve)
        certificate: Certificate
        if request.galerkin:
            certificate = galerkin_certificate(field.system, iterate, request.galerkin, progress)
        else:
            certificate = frame_certificate(field.system, iterate, request.digits, progress)
        progress("checking the certificate")
        data = encode(certificate)
        theorem = _checked(data, progress)
    except Refused as error:
        raise NoProof(str(error)) from None
    except (Diverged, np.linalg.LinAlgError):
        raise NoProof("the Floquet frame is singular in float64; the orbit is too stiff or at a bifurcation") from None
    if request.word and not same_cycle(request.word, found := certified_word(theorem)):
        raise NoProof(f"the orbit that was proved has the word {found}, not {request.word}")
    return data, theorem


def _checked(data: bytes, progress: Progress) -> Theorem:
    """The checker's limits guard against a stranger's file, so they do not bind the prover's own."""
    try:
        return verify(data)
    except Malformed as error:
        theorem = verify(data, Limits(**dict.fromkeys(asdict(Limits()), 10**12)))
        progress(f"note: `check` will need an option for this certificate, as {error}")
        return theorem


def certified_word(theorem: Theorem) -> str:
    """The word of the certificate's own orbit, from float64 samples: numerical, not part of the theorem."""
    count = 4 << max(len(series.h) for series in theorem.orbit.gamma).bit_length()
    return word_of(np.column_stack([samples_of(series, count) for series in theorem.orbit.gamma]))

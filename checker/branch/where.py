"""The theorem of one orbit, at an exact value of the parameter on a proved segment."""

from dataclasses import replace

from flint import fmpq

from checker.bivariate.series import bivariate
from checker.branch.guess import eigen_claims
from checker.branch.parameter import VaryingSystem, coefficient_at, values_at
from checker.branch.segment import ProvedSegment
from checker.frame.certificate import FrameCertificate
from checker.frame.floquet import FrameClaim, frame_form
from checker.frame.frame import Frame
from checker.language.system import System
from checker.numbers.balls import block_diagonal, plus_minus, uncertain
from checker.numbers.series import Series
from checker.proof.evaluation import Evaluation
from checker.theorem import Theorem, concluded


def theorem_at(sha256: str, generic: VaryingSystem, proved: ProvedSegment, value: fmpq) -> Theorem:
    """Lemmas 1 and 2 give the orbit and the normal form. Conditions N4 and S1 to S6 are verified here."""
    segment, statement = proved.claims, generic.statement
    statement = replace(statement, parameters=statement.parameters | {generic.varying: value})
    system, u, r = System(statement, generic.algebra.limits), segment.space.position(value, value), segment.radius

    def fixed(vector: list[Series]) -> list[Series]:
        return [bivariate(f).where(u) for f in vector]

    blocks = [values_at(block, u) for block in segment.frame.polynomials]
    frame = Frame(list(map(fixed, segment.frame.V)), blocks, list(map(fixed, segment.frame.P)))
    gamma, claim = fixed(proved.orbit.gamma), segment.orbit
    if claim and claim.kappa:
        centre = coefficient_at(claim.kappa, u)
        kappa = centre + plus_minus(claim.radius)
    else:
        centre, kappa = None, Evaluation(system, gamma).forced_kappa()
    orbit = replace(proved.orbit, kappa=kappa, gamma=gamma, inequalities=[])
    floquet = FrameClaim(frame, segment.bounds, r)
    form = frame_form(orbit, floquet, proved.inequalities)
    form = replace(form, B=block_diagonal([block + uncertain(block.nrows(), r) for block in blocks]))
    orbit_claim = claim.fixed(centre, fixed(claim.gamma), frame) if claim else None
    certificate = FrameCertificate(system, segment.space.plain, orbit_claim, floquet, eigen_claims(system, frame, form))
    return concluded(sha256, certificate, orbit, form)

"""The mesh method from end to end: a float64 curve in, a checked certificate out."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from checker import Theorem
from checker.conditions import NotProved
from checker.language.system import System
from checker.mesh.certificate import MeshCertificate
from checker.proof.orbit import OrbitBounds
from prover.claims.slack import TooCoarse
from prover.errors import NoProof
from prover.mesh import MOST_DIGITS
from prover.mesh.budget import Budget, bits_for, budget_for, loose_pieces
from prover.mesh.damped import decay_certificate, with_metric
from prover.mesh.draft import Draft, completed, drafted
from prover.mesh.equations import Equations
from prover.mesh.first_frame import coarsened, fast_counts, first_frame
from prover.mesh.iterate import FIRST_DEGREE, Iterate, Stuck, polished
from prover.mesh.newton import frame_step
from prover.mesh.orbit import first_orbit, orbit_step
from prover.mesh.sample import sampled, was_typical
from prover.progress import NOTE, Progress
from prover.search.curve import Curve
from prover.search.field import Field

_ATTEMPTS = 4

# From a certificate to its bytes, and what the checker makes of them.
Checker = Callable[[MeshCertificate], tuple[bytes, Theorem]]


class _FewDigits(Exception):
    def __init__(self, bits: int) -> None:
        self.bits = bits


def mesh_certificate(
    system: System, field: Field, curve: Curve, digits: int, check: Checker, progress: Progress
) -> tuple[bytes, Theorem]:
    """`system` is the one to be proved. `field` has the same equations, without any winding."""
    if digits > MOST_DIGITS:
        raise NoProof(f"the mesh method gives at most {MOST_DIGITS} digits; ask for fewer with --digits")
    equations = Equations(field, curve)
    iterate = first_orbit(equations)
    # The field magnifies the orbit's error by the stiffness, and is the frame's first column.
    stiffness = np.abs(equations.jacobian_at_nodes(iterate, FIRST_DEGREE)).max(axis=(1, 2, 3)) / iterate.lengths
    iterate = _with_orbit(equations, iterate, 64 + int(np.log2(1 + stiffness.max())), progress)
    wanted = digits * 3322 // 1000 + 1

    def separating_all_but(fast: int) -> tuple[bytes, Theorem]:
        try:
            settled = _with_frame(equations, iterate, fast, progress)
            return _certified(system, equations, settled, wanted, check, progress)
        except (NotProved, np.linalg.LinAlgError) as error:
            raise Stuck(str(error) if isinstance(error, NotProved) else "the frame is singular in float64") from None

    try:
        return separating_all_but(0)
    except Stuck as failure:
        for fast in fast_counts(equations, iterate):
            progress(f"{failure}; bounding the {fast} fastest multipliers together")
            with suppress(Stuck):
                proved = separating_all_but(fast)
                progress(f"{NOTE}the {fast} fastest multipliers are only bounded, as {failure}")
                return proved
        raise


def _with_orbit(equations: Equations, iterate: Iterate, bits: int, progress: Progress) -> Iterate:
    if equations.field.system.linear:
        return iterate
    return polished(iterate, partial(orbit_step, equations), "orbit", bits, progress)


def _with_frame(equations: Equations, iterate: Iterate, fast: int, progress: Progress) -> Iterate:
    fine = first_frame(equations, iterate, fast, progress)
    with suppress(Stuck, np.linalg.LinAlgError):
        if coarse := coarsened(fine, iterate):
            return _settled(equations, coarse, progress)
    return _settled(equations, fine, progress)


def _settled(equations: Equations, iterate: Iterate, progress: Progress) -> Iterate:
    """A frame that is good enough to estimate the bounds, on a mesh on which they are sharp."""
    iterate = polished(iterate, partial(frame_step, equations), "frame", 36, progress)
    if fast := bool(iterate.frame and iterate.frame.fast_signs):
        iterate = polished(with_metric(iterate), partial(frame_step, equations), "frame", 36, progress)
    while fast and (rough := decay_certificate(iterate, 2 * FIRST_DEGREE)[2]).any():
        iterate = iterate.split(rough, "the decay of the fast directions")
    while (loose := loose_pieces(equations, iterate)).any():
        iterate = iterate.split(loose, "the bundles' rates")
    return iterate


def _certified(
    system: System, equations: Equations, iterate: Iterate, wanted: int, check: Checker, progress: Progress
) -> tuple[bytes, Theorem]:
    """Adds digits until the enclosures are as tight as was asked. An uncertain system's are as tight as they can be."""
    budget_bits, failure = 5, ""
    for attempt in range(_ATTEMPTS):
        budget = budget_for(equations, iterate, wanted).tighter(budget_bits)
        iterate = _with_orbit(equations, iterate, bits_for(budget.orbit), progress)
        iterate = polished(iterate, partial(frame_step, equations), "frame", bits_for(budget.frame), progress)
        progress(f"computing the bounds on {len(iterate.depths)} pieces")
        try:
            budget = budget_for(equations, iterate, wanted).tighter(budget_bits)
            draft = drafted(system, equations, iterate, budget, 1.15 + attempt / 4)
            return _proved(draft, budget, wanted, bool(system.statement.uncertainty and attempt), check)
        except _FewDigits as error:
            short, failure = (
                error.bits,
                f"the enclosures are {error.bits * 3 // 10 + 1} digits short of those asked for",
            )
        except TooCoarse as error:
            short, failure = 40, str(error)
        except NotProved as error:
            if error.condition[0] != "S" and error.condition not in ("A4", "V2"):
                raise
            short, failure = wanted if error.condition[0] == "S" else 20, str(error)
        budget_bits += min(short, 2 * wanted) + 8
    digits = max(iterate.orbit_bits, iterate.frame_bits) * 3 // 10
    raise Stuck(f"the bounds do not close with {digits} digits on {len(iterate.depths)} pieces: {failure}")


def _proved(draft: Draft, budget: Budget, wanted: int, any_digits: bool, check: Checker) -> tuple[bytes, Theorem]:
    """The orbit's bounds take as long as the check that follows them, so they are first guessed from a sample."""

    def claims(computed: OrbitBounds | None) -> MeshCertificate:
        certificate, short = completed(draft, computed, wanted)
        if short > 0 and not any_digits:
            raise _FewDigits(short)
        return certificate

    if not draft.orbit:
        return check(claims(None))
    guess = draft.bounds(sampled(draft.orbit, budget))
    certificate = claims(guess)
    with suppress(NotProved):
        if was_typical(guess.bounds, (proved := check(certificate))[1]):
            return proved
    return check(claims(draft.bounds(draft.orbit)))

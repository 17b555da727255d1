"""Whether a proof's enclosures have the digits that were asked for."""

from flint import arb

from checker.numbers.balls import norm
from checker.proof.floquet import Eigenspace, NormalForm
from checker.proof.orbit import Orbit
from prover.frame.iterate import log2


def bits_short(wanted: int, orbit: Orbit, form: NormalForm, radius: arb, spaces: list[Eigenspace]) -> int:
    """How many bits the period, the orbit, R and the spectrum lack. `radius` is the Floquet step's."""
    U0, n, kappa = form.U(arb(0)), form.B.nrows(), orbit.kappa
    R_error = radius * n**2 * (1 + norm(form.B)) * norm(U0) * norm(U0.mid().inv()) / form.unit
    errors = [R_error / (1 + norm(form.B) / form.unit), 7 * kappa.rad() / kappa.max(arb(1) / 7), 2 * orbit.distance]
    return wanted + max(map(log2, errors + _spectrum_errors([space for space in spaces if space.separated], norm(U0))))


def _spectrum_errors(spaces: list[Eigenspace], frame_size: arb) -> list[arb]:
    """Relative errors. A cluster of d exponents has a d-th of the digits, and a bundle beside it is promised none."""
    simple = [space for space in spaces if space.multiplicity == 1]
    errors = [space.exponent.rad() / abs(space.exponent).max(arb(1)) for space in simple]
    errors += [2 * space.multiplier.rad() / space.multiplier.mid().abs_lower() for space in simple]
    errors += [(space.exponent.rad() / 8) ** space.multiplicity for space in spaces if space.multiplicity > 1]
    if all(space.multiplicity == 1 or space.kind == "trivial" for space in spaces):
        errors += [entry.rad() * frame_size for space in simple for entry in space.basis.entries()]
    return errors

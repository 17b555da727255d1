"""Which search to use for what the user gave. Modules that need SciPy are imported late, as that is slow."""

from collections.abc import Iterator

import numpy as np

from prover.errors import BadInput, NoProof
from prover.model import Model
from prover.progress import Progress
from prover.search.branches import equilibrium, hopf_branch
from prover.search.curve import Curve
from prover.search.diagnosis import point_text
from prover.search.families import lyapunov_family
from prover.search.field import Array, Field


def find_orbit(model: Model, field: Field, progress: Progress, transient: bool = False) -> Curve:
    """The first of the candidates."""
    return next(candidates(model, field, progress, transient))


def candidates(model: Model, field: Field, progress: Progress, transient: bool = False) -> Iterator[Curve]:
    """The orbits that would answer the request, the best first. Each is looked for only when it is asked for.

    There is at least one, or NoProof is raised. A forced system's may take several forcing periods. With `transient`,
    the start is known to be no point of an orbit.
    """
    if field.system.linear:
        yield Curve.sampled(lambda times: np.zeros((len(times), field.n)), field.period, 16)
    elif model.start is None and not field.system.forced:
        yield from_equilibrium(model, field, progress)
    else:
        from prover.search.from_start import orbits_from

        yield from orbits_from(model, field, usable_start(model, field), progress, transient)


def from_equilibrium(model: Model, field: Field, progress: Progress) -> Curve:
    guess = next(iter(model.equilibria.values()), None)
    if guess and model.hopf and not field.system.hamiltonian:
        progress("following the branch from the Hopf bifurcation")
        return hopf_branch(model, *model.hopf, guess, progress)
    if guess and field.levels:
        progress("following the family of orbits from the equilibrium")
        return lyapunov_family(field, equilibrium(field, guess), progress)
    raise missing_start(model)


def missing_start(model: Model) -> BadInput:
    names = ", ".join(model.statement.variables)
    return BadInput(f"there is no start point; give {names} in a [start] table, or use --start or --trajectory")


def usable_start(model: Model, field: Field) -> Array:
    """The start, moved a hair's breadth if it lies on the edge of the field's domain, as 0 does under a root."""
    start = np.array(model.start or np.zeros(field.n), dtype=float)
    inside = np.where(start == 0, 1e-14 * (np.abs(start[start != 0]).min(initial=1.0)), start)
    for point in (start, inside):
        if np.isfinite(field(0, point)).all() and np.isfinite(field.jacobian(0, point)).all():
            # Beside a pole, unlike the edge of a root, the field grows without bound.
            nearer = np.where(start == 0, point / 1e6, point)
            if np.abs(field(0, nearer)).max() <= 10 * np.abs(field(0, point)).max():
                return point
    divisor = field.smallest_divisor(np.zeros(1), start[None])
    culprit = divisor[0] if divisor else "the field"
    raise NoProof(f"{culprit} cannot be bounded at the start {point_text(start)}; give another with --start")

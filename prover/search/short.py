"""Distinct short periodic orbits on the attractor that a model's start leads to."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from prover.errors import BadInput, NoProof
from prover.model import Model
from prover.progress import Progress
from prover.search.attractor import Unsettled, settle
from prover.search.branches import equilibrium
from prover.search.curve import Curve
from prover.search.diagnosis import point_text
from prover.search.families import choice_text, onto_levels
from prover.search.field import Array, Field
from prover.search.from_start import shortest_first
from prover.search.recurrence import Recurrences
from prover.search.strategy import missing_start, usable_start


def short_orbits(model: Model, field: Field, count: int, progress: Progress) -> list[Curve]:
    """By rising period: `count` orbits and a few to spare, or as many as were found, which is at least one.

    The same arguments give the same list. Mirror images are distinct orbits.
    """
    if field.system.linear:
        raise BadInput("--orbits is for nonlinear systems; a linear one has only its Floquet form to prove")
    if field.prescribed_period:
        raise BadInput("--orbits looks for orbits of any period on one level; give a level in place of the period")
    failures = []
    for start in _starts(model, field):
        try:
            stable = settle(field, start, progress)
        except Unsettled as chaos:
            search = Recurrences(chaos.arc, progress)
            if orbits := search.shortest(count + 2 + count // 10):
                return orbits
            raise search.refusal or chaos.without_orbit(search.tried) from None
        except NoProof as error:
            failures.append(error)
        else:
            progress("note: the trajectory settles on a stable periodic orbit, which is the whole attractor")
            return [stable]
    raise failures[0]


def beyond_the_branch(model: Model, field: Field, refusal: NoProof, progress: Progress) -> Iterator[Curve]:
    """Where the model's Hopf branch has no orbit, those of the attractor beside its equilibrium, or the refusal."""
    note = f"note: {str(refusal).partition(': ')[0].partition('; ')[0]}, so the attractor was searched"
    with suppress(NoProof):
        for start in _starts(model, field):
            try:
                stable = settle(field, start, progress)
            except Unsettled as chaos:
                progress(note)
                yield from shortest_first(chaos, start, progress)
                return
            except NoProof:
                continue
            progress(f"{note}. The trajectory from {point_text(start)} settles on this orbit")
            yield stable
            return
    raise refusal


def _starts(model: Model, field: Field) -> Iterator[Array]:
    """With no start, points at some distance from the model's equilibrium."""
    if model.start is not None or field.system.forced:
        points = [usable_start(model, field)]
    elif model.equilibria:
        centre = equilibrium(field, next(iter(model.equilibria.values())))
        offset = (np.abs(centre).max() or 1) * np.cos(1 + np.arange(field.n))
        points = [centre + share * offset for share in (0.3, 0.03, 1)]
    else:
        raise missing_start(model)
    placed = [point for point in (onto_levels(field, point) for point in points) if point is not None]
    if not placed:
        raise NoProof(f"found no point at {choice_text(field)}; give one with --start")
    yield from placed

"""From the `prove` command to the batch that it asks for."""

from pathlib import Path

from prover.batch.executors import Executor
from prover.batch.folder import default_folder
from prover.batch.items import Catalogue, file_stem, sweep
from prover.batch.run import run_batch
from prover.deadline import time_limit
from prover.request import Request
from prover.search.field import Field
from prover.search.words import lorenz_parameters


def prove_many(
    request: Request, words_up_to: int | None, output: Path | None, jobs: int | None, scheduler: str | None
) -> bool:
    """Whether all that was asked for is proved."""
    field, executor = Field(request.model.statement), Executor(jobs, scheduler, time_limit(request))
    if request.word:
        lorenz_parameters(field)
    if request.galerkin:
        request.galerkin.validate(field.system)
    if request.orbits:
        from prover.batch.orbits import prove_orbits

        prove_orbits(request, output, executor)
        return True
    items = sweep(request) if words_up_to is None else Catalogue(request, words_up_to)
    name = f"{file_stem(request)}-{'sweep' if words_up_to is None else 'words'}"
    return run_batch(items, output or default_folder(name, items), executor)

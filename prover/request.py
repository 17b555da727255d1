"""What the user asks to have proved, validated."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

from flint import fmpq

from prover.errors import BadInput
from prover.galerkin.claims import GalerkinOptions
from prover.inputs import load_system, parameter_name, read_constant, read_number
from prover.model import Model
from prover.search.words import checked_word

# A float means the decimal that Python prints for it: 0.3 is 3/10.
Number = str | int | float | Fraction | Decimal | fmpq
MOST_DIGITS = 10_000


@dataclass(frozen=True)
class Request:
    """`galerkin` is None for the frame method. `origin` is the model as its file has it, where the user changed
    parameters and kept its start point: that point then belongs to the file's parameters."""

    model: Model
    digits: int = 20
    galerkin: GalerkinOptions | None = None
    word: str | None = None
    trajectory: Path | None = None
    origin: Model | None = None


def make_request(
    system: str | os.PathLike[str],
    parameters: Mapping[str, Number],
    *,
    digits: int = 20,
    method: str = "frame",
    start: Sequence[Number] | None = None,
    period_guess: Number | None = None,
    forcing_period: str | None = None,
    level: Number | None = None,
    around: str | None = None,
    word: str | None = None,
    trajectory: str | os.PathLike[str] | None = None,
    modes: int | None = None,
    tail: int | None = None,
    decay: int | None = None,
) -> Request:
    original = load_system(system, forcing_period)
    model = original.with_parameters(_parameter_values(original, parameters))
    if not 1 <= digits <= MOST_DIGITS:
        raise BadInput(f"--digits must be between 1 and {MOST_DIGITS}")
    if method not in ("frame", "galerkin"):
        raise BadInput(f"the method {method!a} is unknown; use frame or galerkin")
    if method == "frame" and (modes, tail, decay) != (None, None, None):
        raise BadInput("--modes, --tail and --decay belong to the paper's method; add --method galerkin")
    pointers = {"--start": start, "--word": word, "--trajectory": trajectory, "--around": around}
    if len(given := [name for name, value in pointers.items() if value is not None]) > 1:
        raise BadInput(f"{given[0]} and {given[1]} each choose the orbit; give one of them")
    if level is not None:
        model = with_level(model, str(level))
    if start is not None:
        model = replace(model, start=_point(model, start))
    if around is not None:
        model = _around(model, around)
    if period_guess is not None:
        model = replace(model, period_guess=_period(model, period_guess))
    return Request(
        model,
        digits,
        GalerkinOptions(modes, tail, 2 if decay is None else decay) if method == "galerkin" else None,
        None if word is None else checked_word(word),
        None if trajectory is None else Path(trajectory),
        original if not given and model.start and model.statement.parameters != original.statement.parameters else None,
    )


def with_level(model: Model, level: str) -> Model:
    if model.statement.level is None:
        raise BadInput(f"--level is the energy of an autonomous [hamiltonian] system, and {model.name!a} is not one")
    return replace(model, statement=replace(model.statement, level=read_constant(model, level, "--level")))


def _parameter_values(model: Model, typed: Mapping[str, Number]) -> dict[str, fmpq]:
    values = {parameter_name(model, name): read_number(str(value), f"--{name}") for name, value in typed.items()}
    if len(values) < len(typed):
        raise BadInput("a parameter is given twice, under two spellings; give it once")
    return values


def _float(value: Number, what: str) -> float:
    exact = read_number(str(value), what)
    if abs(exact) > 10**300:
        raise BadInput(f"{what} is beyond 1e300; rescale the variables")
    return int(exact.p) / int(exact.q)


def _point(model: Model, values: Sequence[Number]) -> tuple[float, ...]:
    names = model.statement.variables
    if len(values) != len(names):
        raise BadInput(
            f"--start has {len(values)} numbers but needs {len(names)}, as {','.join(names)} with decimal points"
        )
    return tuple(_float(value, "--start") for value in values)


def _around(model: Model, name: str) -> Model:
    if name not in model.equilibria:
        known = f"use {' or '.join(model.equilibria)}" if model.equilibria else "it has no [equilibria] table"
        raise BadInput(f"the system has no equilibrium named {name!a}; {known}")
    return replace(model, start=None, equilibria={name: model.equilibria[name]})


def _period(model: Model, value: Number) -> float:
    if model.statement.forcing_period:
        raise BadInput("--period-guess is for autonomous systems; this one's period is its forcing_period")
    if (period := _float(value, "--period-guess")) <= 0:
        raise BadInput("--period-guess must be positive")
    return period

"""What the user asks to have proved, validated."""

import math
import re
from collections.abc import Mapping, Sequence, Sized
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from flint import fmpq

from prover.errors import BadInput
from prover.galerkin.claims import GalerkinOptions
from prover.inputs import (
    Trajectory,
    finished,
    load_system,
    parameter_name,
    read_constant,
    read_number,
    read_trajectory,
    started_on,
    system_outline,
)
from prover.model import Model
from prover.options import Number, Options, options_and_parameters
from prover.search.words import checked_word

METHODS = ("auto", "frame", "mesh", "galerkin")
SIDES = ("stable", "unstable")
MOST_DIGITS = 10_000
MOST_ITEMS = 10_000


@dataclass(frozen=True)
class Interval:
    """The values of a parameter, or of the level if `parameter` is None. `first` may be the larger end."""

    parameter: str | None
    first: fmpq
    last: fmpq


@dataclass(frozen=True)
class Request:
    """With an interval, the model stands at its first value."""

    model: Model
    digits: int = 20
    galerkin: GalerkinOptions | None = None  # given exactly if the method is galerkin
    word: str | None = None
    trajectory: Trajectory | None = None
    origin: Model | None = None  # the file's own model, if the start point belongs to it and not to `model`
    method: str = "auto"
    period: str | None = None  # the prescribed period, which the model's statement holds too
    orbits: int | None = None
    manifolds: tuple[str, ...] = ()  # of SIDES
    size: float | None = None  # of the manifolds, as a share of the orbit's diameter
    interval: Interval | None = None  # one proof for all of it
    sweep: tuple[Interval, int] | None = None  # a proof at each of so many values
    time_limit: float | None = None  # in seconds; None asks for the default
    pointed: bool = field(default=False, repr=False)  # whether an option chooses the orbit


def make_request(system: Any, parameters: Mapping[str, Any], **keywords: Any) -> Request:
    """`keywords` holds the fields of Options, and any further parameters."""
    forcing_period = keywords.get("forcing_period")
    options, named = options_and_parameters(keywords, lambda: system_outline(system, forcing_period))
    settings = {**parameters, **named}
    model, interval, count = _with_ranges(_load(system, forcing_period, settings), settings, options.level)
    pointers = [f"--{name}" for name in ("start", "word", "trajectory", "around") if getattr(options, name) is not None]
    if len(pointers) > 1:
        raise BadInput(f"{pointers[0]} and {pointers[1]} each choose the orbit; give one of them")
    model = finished(_with_hints(model, options), varying=interval.parameter if interval and not count else None)
    trajectory = None if options.trajectory is None else read_trajectory(options.trajectory, model)
    if trajectory is not None and model.statement.integrals:
        model = started_on(model, trajectory)
    default_digits = 10 if interval and not count else 20
    request = Request(
        model,
        default_digits if options.digits is None else _whole(options.digits, "--digits", MOST_DIGITS),
        _galerkin(options),
        None if options.word is None else checked_word(str(options.word)),
        trajectory,
        _origin(system, forcing_period, model) if settings and model.start and not pointers else None,
        method=options.method,
        period=None if options.period is None else model.statement.period,
        orbits=None if options.orbits is None else _whole(options.orbits, "--orbits", MOST_ITEMS),
        manifolds=_sides(options),
        size=None if options.size is None else _positive(options.size, "--size"),
        interval=None if count else interval,
        sweep=(interval, count) if interval and count else None,
        time_limit=None if options.time_limit is None else _seconds(options.time_limit),
        pointed=bool(pointers),
    )
    _require_compatible(request)
    return request


def _require_compatible(request: Request) -> None:
    if request.size is not None and not request.manifolds:
        raise BadInput("--size is the size of a manifold; add --manifold stable or --manifold unstable")
    others = request.word, request.trajectory, request.period, request.interval, request.sweep
    if request.orbits and any(other is not None for other in others):
        raise BadInput("--orbits searches one attractor; leave out --word, --trajectory, --period and any FIRST:LAST")
    if request.interval and request.manifolds:
        raise BadInput("--manifold is for one orbit; give a single value in place of FIRST:LAST")
    if request.interval and request.method not in ("auto", "frame"):
        raise BadInput(f"an interval needs the frame method; for {request.method}, sweep it with FIRST:LAST:COUNT")


def _galerkin(options: Options) -> GalerkinOptions | None:
    if options.method not in METHODS:
        raise BadInput(f"the method {options.method!a} is unknown; use auto, mesh, frame or galerkin")
    sizes = {"--modes": options.modes, "--tail": options.tail, "--decay": options.decay}
    modes, tail, decay = (None if value is None else _integer(value, name) for name, value in sizes.items())
    if options.method == "galerkin":
        return GalerkinOptions(modes, tail, 2 if decay is None else decay)
    if (modes, tail, decay) != (None, None, None):
        raise BadInput("--modes, --tail and --decay belong to the paper's method; add --method galerkin")
    return None


def _sides(options: Options) -> tuple[str, ...]:
    given = options.manifold
    sides = [] if given is None else given if isinstance(given, list | tuple | set) else [given]
    for side in sides:
        if side not in SIDES:
            raise BadInput(f"--manifold is stable or unstable, not {side!a}; give it twice for both")
    return tuple(side for side in SIDES if side in sides)


def _load(system: Any, forcing_period: Any, settings: Mapping[Any, Any]) -> Model:
    """The model at the given values, and at the first of a range."""
    firsts = {name: span[0].first for name, value in settings.items() if (span := _range(None, value, f"--{name}"))}
    return load_system(system, forcing_period, {**settings, **firsts})


def _origin(system: Any, forcing_period: Any, model: Model) -> Model | None:
    with suppress(BadInput):  # the file's own values may call for a term that we refuse, and that the user's remove
        original = load_system(system, forcing_period)
        own, now = original.statement, model.statement
        alike = own.variables == now.variables and bool(own.forcing_period) == bool(now.forcing_period)
        return original if alike and own.parameters != now.parameters else None
    return None


def _with_ranges(model: Model, settings: Mapping[Any, Any], level: Any) -> tuple[Model, Interval | None, int | None]:
    """The model on its level; the range, if one was given; and that range's COUNT, if it is a sweep."""
    spans = [_range(parameter_name(model, str(name)), value, f"--{name}") for name, value in settings.items()]
    if level is not None:
        spans.append(span := _range(None, level, "--level"))
        model = with_level(model, span[0].first if span else level)
    ranges = [span for span in spans if span]
    if len(ranges) > 1:
        raise BadInput("one command makes one sweep or covers one interval; give the others a single value")
    return (model, *ranges[0]) if ranges else (model, None, None)


def _range(parameter: str | None, value: Any, option: str) -> tuple[Interval, int | None] | None:
    """FIRST:LAST or FIRST:LAST:COUNT, as text or as a tuple. None for a single value."""
    if not (isinstance(value, tuple | list) or (isinstance(value, str) and ":" in value)):
        return None
    parts = value.split(":") if isinstance(value, str) else value
    count = ":".join(map(str, parts[2:]))
    if len(parts) != 2 and not (re.fullmatch(r"[0-9]{1,9}", count) and 2 <= int(count) <= MOST_ITEMS):
        raise BadInput(
            f"{option} {value!a}: an interval is FIRST:LAST, and a sweep is FIRST:LAST:COUNT with a COUNT of 2 to "
            f"{MOST_ITEMS}, as in 15:24:10"
        )
    interval = Interval(parameter, read_number(parts[0], option), read_number(parts[1], option))
    if interval.first == interval.last:
        raise BadInput(f"{option} {value!a}: the first and the last value must differ")
    return interval, int(count) if count else None


def _with_hints(model: Model, options: Options) -> Model:
    if options.start is not None:
        model = model.with_start(_point(model, options.start))
    if options.around is not None:
        model = _around(model, options.around)
    if options.period_guess is not None:
        _require_autonomous(model, "--period-guess")
        model = replace(model, period_guess=_positive(options.period_guess, "--period-guess"))
    if options.period is not None:
        if options.level is not None:
            raise BadInput("--level and --period each choose an orbit of the family; give one of them")
        model = _with_period(model, options.period)
    return model


def with_level(model: Model, level: Number) -> Model:
    return _on_family(model, "--level", read_constant(model, level, "--level"), None)


def _with_period(model: Model, period: Number) -> Model:
    _require_autonomous(model, "--period")
    return _on_family(model, "--period", None, read_constant(model, period, "--period"))


def _on_family(model: Model, option: str, level: str | None, period: str | None) -> Model:
    """A level or a period picks an orbit from the family of the energy, or else of the first of the [[integrals]]."""
    statement = model.statement
    if statement.energy is not None and not statement.forcing_period:
        return replace(model, statement=replace(statement, level=level, period=period))
    if statement.energy is None and statement.integrals:
        (expression, _), *others = statement.integrals
        chosen = replace(statement, integrals=((expression, level), *others), period=period)
        model = finished(replace(model, statement=chosen))
        if model.statement.integrals[0][1] == level:  # else it is a conservation law, whose total is the start's
            return model
    raise BadInput(
        f"{option} picks an orbit from a family, and {model.name!a} has no autonomous [hamiltonian] and no "
        "[[integrals]]" + ("; for a hint, use --period-guess" if period else "")
    )


def _require_autonomous(model: Model, option: str) -> None:
    if model.statement.forcing_period:
        raise BadInput(f"{option} is for autonomous systems; this one's period is its forcing_period")


def _integer(value: Number, what: str) -> int:
    exact = read_number(value, what)
    if exact.q != 1:
        raise BadInput(f"{what} must be a whole number")
    return int(exact.p)


def _whole(value: Number, what: str, most: int) -> int:
    if not 1 <= (number := _integer(value, what)) <= most:
        raise BadInput(f"{what} must be between 1 and {most}")
    return number


def _positive(value: Number, what: str) -> float:
    exact = _moderate(value, what)
    if (number := int(exact.p) / int(exact.q)) <= 0:
        raise BadInput(f"{what} must be positive")
    return number


def _seconds(value: Number) -> float:
    return math.inf if str(value).lower() in ("none", "inf") else _positive(value, "--time-limit")


def _moderate(value: Number, what: str) -> fmpq:
    exact = read_number(value, what)
    if abs(exact) > 10**300:
        raise BadInput(f"{what} is beyond 1e300; rescale the variables")
    return exact


def _point(model: Model, values: Sequence[Number]) -> list[fmpq]:
    names = model.statement.variables
    if isinstance(values, str):
        values = values.strip("()[] ").split(",")
    if isinstance(values, Mapping) or not isinstance(values, Sized):
        raise BadInput(f"--start takes a list of numbers, in the order {', '.join(names)}")
    if len(values) != len(names):
        raise BadInput(
            f"--start has {len(values)} numbers but needs {len(names)}, as {','.join(names)} with decimal points"
        )
    return [_moderate(value, "--start") for value in values]


def _around(model: Model, name: str) -> Model:
    if name not in model.equilibria:
        known = f"use {' or '.join(model.equilibria)}" if model.equilibria else "it has no [equilibria] table"
        raise BadInput(f"the system has no equilibrium named {name!a}; {known}")
    return replace(model, start=None, equilibria={name: model.equilibria[name]})

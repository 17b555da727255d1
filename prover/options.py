"""The options of `prove`, as the command and the Python function receive them. docs/commands.md explains each."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from flint import fmpq

from prover.errors import BadInput
from prover.inputs import parameter_name
from prover.model import Model

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# A float means the decimal that Python prints for it: 0.3 is 3/10. NumPy's scalars count as int and float.
Number = str | int | float | Fraction | Decimal | fmpq


@dataclass(frozen=True)
class Options:
    """None stands for an option that was not given."""

    digits: Number | None = None
    method: str = "auto"
    start: Sequence[Number] | None = None
    period_guess: Number | None = None
    forcing_period: Number | None = None
    level: Number | tuple[Number, Number] | None = None
    around: str | None = None
    word: str | None = None
    trajectory: "str | os.PathLike[str] | ArrayLike | None" = None
    modes: Number | None = None
    tail: Number | None = None
    decay: Number | None = None
    period: Number | None = None
    orbits: Number | None = None
    manifold: str | Sequence[str] | None = None
    size: Number | None = None
    time_limit: Number | None = None


# A system's parameter takes precedence over each of these options, which is then reached by its longer name.
LONGER_NAMES = {
    "period": "orbit_period",
    "orbits": "orbit_count",
    "manifold": "manifold_side",
    "size": "manifold_size",
    "time_limit": "time_limit_seconds",
}


def options_and_parameters(keywords: Mapping[str, Any], outline: Callable[[], Model]) -> tuple[Options, dict[str, Any]]:
    """Whatever is no option is a parameter. `outline` gives a model with the system's names."""
    option_of = {field.name: field.name for field in fields(Options)}
    option_of |= {longer: name for name, longer in LONGER_NAMES.items()}
    if doubtful := [name for name in keywords if option_of.get(name) in LONGER_NAMES]:
        model = outline()
        for name in doubtful:
            if _is_parameter(model, name):
                del option_of[name]
    given = [(option_of[name], value) for name, value in keywords.items() if name in option_of and value is not None]
    if len(dict(given)) < len(given):
        raise BadInput("an option is given twice, under its short and its long name; give it once")
    return Options(**dict(given)), {name: value for name, value in keywords.items() if name not in option_of}


def _is_parameter(model: Model, name: str) -> bool:
    try:
        parameter_name(model, name)
    except BadInput:
        return False
    return True

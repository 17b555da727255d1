"""Names and constants typed on the command line, in the terms of a loaded model."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from flint import fmpq

from prover.errors import BadInput
from prover.inputs.formulas.scope import Scope
from prover.inputs.text.names import suggestion, transliterated
from prover.inputs.text.numerals import read_number
from prover.inputs.text.objects import as_typed
from prover.inputs.text.source import Place, Typed, quoted
from prover.model import Model


def read_constant(model: Model, value: object, what: str) -> str:
    """A constant expression in the parameters, in the checker's language. `what` names it in messages."""
    typed = as_typed(value, Place(what))
    scope = _scope(model, typed.place)
    scope.approximate(typed, "the value")
    return scope.constant(typed, "the value").text


def constant_value(model: Model, text: str) -> float:
    """The value of a constant of the model's statement."""
    place = Place(model.name)
    return _scope(replace(model, ignore_case=False), place).approximate(Typed(text, place), "the value")


def _scope(model: Model, place: Place) -> Scope:
    statement, scope = model.statement, Scope(xppaut=model.ignore_case)
    for name in statement.variables:
        scope.add_variable(Typed(name, place))
    for name, formula in statement.definitions:
        scope.add_definition(Typed(name, place), Typed(formula, place))
    scope.parameters = {scope.declare(Typed(name, place)): value for name, value in statement.parameters.items()}
    return scope


def parameter_name(model: Model, typed: str) -> str:
    """The statement's name for a parameter, which may be typed in Greek, or in any case for an XPPAUT file."""
    name = model.spellings.get(typed) or transliterated(typed)
    name = name.lower() if model.ignore_case else name
    parameters = model.statement.parameters
    if name in parameters:
        return name
    if name in dict(model.statement.definitions):
        fix = "it is given by a formula, so make it a parameter with a plain number in the file"
    elif name in model.statement.variables:
        fix = "it is a variable, so use --start"
    else:
        fix = suggestion(name, parameters, "check the spelling")
    known = f"its parameters are {', '.join(parameters)}" if parameters else "it has none"
    raise BadInput(f"{model.name} has no parameter {quoted(typed)} ({known}); {fix}")


def parameter_values(model: Model, settings: Mapping[Any, object]) -> dict[str, fmpq]:
    """Exact values by the statement's names."""
    typed = [(as_typed(name, Place("parameters")).text, value) for name, value in settings.items()]
    values = {parameter_name(model, name): read_number(value, f"--{name}") for name, value in typed}
    if len(values) < len(typed):
        raise BadInput("a parameter is given twice, under two spellings; give it once")
    return values

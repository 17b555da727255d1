"""From a draft to a model that the checker accepts."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from checker.language.parser import spelled
from checker.language.system import Statement
from prover.inputs.draft import Draft, Point
from prover.inputs.formulas.constants import float_value
from prover.inputs.formulas.scope import Scope
from prover.inputs.options import parameter_values
from prover.inputs.rewriting.forcing import NoPeriod, derived_period
from prover.inputs.rewriting.validation import validated
from prover.inputs.text.names import suggestion
from prover.inputs.text.source import Place, Typed
from prover.model import Model


def assemble(draft: Draft, settings: Mapping[Any, object]) -> Model:
    """`settings` are the user's values of parameters, by their names as typed."""
    model = _model(draft)
    return model.with_parameters(parameter_values(model, settings))


def _model(draft: Draft) -> Model:
    scope, statement = draft.scope, _statement(draft)
    forced = statement.forcing_period is not None
    start = None
    if draft.start:
        coordinates = _coordinates(draft.start, scope, zero_by_default=forced or scope.xppaut)
        start = tuple(scope.approximate(value, "a start value") for value in coordinates)
    equilibria = {
        name: tuple(scope.constant(value, "an equilibrium").text for value in _coordinates(point, scope, False))
        for name, point in draft.equilibria.items()
    }
    spellings = {scope.declared[name].text: name for name in scope.parameters if scope.declared[name].text != name}
    guess = _period_guess(draft.period_guess, scope, forced) if draft.period_guess else None
    hopf = _hopf(*draft.hopf, scope) if draft.hopf else None
    return Model(draft.name, statement, start, guess, equilibria, hopf, spellings, ignore_case=scope.xppaut)


def _statement(draft: Draft) -> Statement:
    scope = draft.scope
    formulas = [scope.translate(formula) for formula in draft.formulas]
    definitions = scope.needed(token for tokens in formulas for token in tokens)
    places = [typed.place for typed in [*(scope.definitions[name] for name in definitions), *draft.formulas]]
    uses = zip(places, [*definitions.values(), *formulas], strict=True)
    time = None if "t" in scope.declared else next((place for place, tokens in uses if "t" in tokens), None)
    texts = [spelled(tokens) for tokens in formulas]
    statement = Statement(
        scope.variables,
        scope.parameters,
        [(name, spelled(tokens)) for name, tokens in definitions.items()],
        equations=None if draft.hamiltonian else texts,
        energy=texts[0] if draft.hamiltonian else None,
    )
    statement = replace(statement, forcing_period=_forcing_period(draft, statement, time))
    statement = replace(statement, level=_level(draft, statement.forcing_period is not None))
    system = validated(statement, places)
    if draft.forcing_period and not time and not system.linear:
        raise draft.forcing_period.place.error("t appears in no equation; remove forcing_period, or use period_guess")
    if (bound := draft.uncertainty) is None:
        return statement
    if not system.linear:
        raise bound.place.error("an uncertainty needs a forcing_period and equations y' = A(t)y; remove it")
    return replace(statement, uncertainty=(bound.epsilon, bound.decay) if bound.epsilon != 0 else None)


def _forcing_period(draft: Draft, statement: Statement, time: Place | None) -> str | None:
    """`time` is the first place that uses t as the time."""
    scope = draft.scope
    if draft.forcing_period:
        if "t" in scope.declared:
            raise scope.declared["t"].place.error("t is the time in a system with a forcing_period; rename this t")
        period = scope.constant(draft.forcing_period, "forcing_period")
        if float_value(period, scope.parameters) <= 0:
            raise period.place.error(f"forcing_period is {period.text}; make it positive")
        return period.text
    if time is None:
        return None
    try:
        derived = derived_period(statement, time)
    except NoPeriod as reason:
        fix = "make the forcing periodic, then give its period" + ("" if scope.xppaut else " as forcing_period")
        raise time.error(f"t appears, but no forcing period can be found: {reason}; {fix}") from None
    if not scope.xppaut:
        raise time.error(
            f't appears, but forcing_period is missing; put forcing_period = "{derived}" on the first line'
        )
    return derived


def _level(draft: Draft, forced: bool) -> str | None:
    if draft.level is None:
        if draft.hamiltonian and not forced:
            raise draft.formulas[0].place.error(
                '[hamiltonian] has no level; add the energy of the orbit, as level = "1/12"'
            )
        return None
    if forced:
        raise draft.level.place.error("a forced system does not keep its energy; remove level or forcing_period")
    level = draft.scope.constant(draft.level, "level")
    float_value(level, draft.scope.parameters)
    return level.text


def _coordinates(point: Point, scope: Scope, zero_by_default: bool) -> list[Typed]:
    given = {}
    for typed, value in point.coordinates:
        name = scope.spelling(typed)
        if name not in scope.variables:
            fix = suggestion(name, scope.variables, f"use {', '.join(scope.variables)}")
            raise typed.place.error(f"{typed.text} is not a variable; {fix}")
        if name in given and not scope.xppaut:
            raise typed.place.error(f"{name} is given twice, under two spellings; remove one")
        given[name] = value
    missing = [name for name in scope.variables if name not in given]
    if missing and not zero_by_default:
        raise point.place.error(f"this point has no value for {', '.join(missing)}; add one, as {missing[0]} = 0")
    return [given.get(name, Typed("0", point.place)) for name in scope.variables]


def _period_guess(guess: Typed, scope: Scope, forced: bool) -> float:
    if forced:
        raise guess.place.error("period_guess is for autonomous systems, and this one is forced; remove it")
    if (period := scope.approximate(guess, "period_guess")) <= 0:
        raise guess.place.error(f"period_guess is {guess.text}; make it positive, or remove it")
    return period


def _hopf(parameter: Typed, near: Typed, scope: Scope) -> tuple[str, float]:
    name = scope.spelling(parameter)
    if name not in scope.parameters:
        fix = suggestion(name, scope.parameters, "give it a number under [parameters]")
        raise parameter.place.error(f"hopf names {name}, which is not a parameter; {fix}")
    return name, scope.approximate(near, "near")

"""From a draft to a model that the checker accepts."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from checker.language.system import Statement, System
from checker.limits import DEFAULT_LIMITS
from prover.inputs.draft import Draft, Point
from prover.inputs.formulas.scope import Scope
from prover.inputs.options import parameter_values
from prover.inputs.rewriting.accumulation import accumulating
from prover.inputs.rewriting.finishing import FROM_START, Recipe
from prover.inputs.rewriting.written import Formulas, Written, names_under
from prover.inputs.text.names import suggestion
from prover.inputs.text.source import Typed
from prover.model import Model


def outline(draft: Draft) -> Model:
    """The names and the parameters' values, with no equations yet."""
    scope = draft.scope
    definitions = [(name, "") for name in scope.definitions]
    statement = Statement(scope.variables, dict(scope.parameters), definitions, model=draft.label)
    spellings = {scope.declared[name].text: name for name in scope.parameters if scope.declared[name].text != name}
    return Model(draft.name, statement, spellings=spellings | draft.spellings, ignore_case=scope.xppaut)


def assemble(draft: Draft, settings: Mapping[Any, object]) -> Model:
    """`settings` are the user's values of parameters, by their names as typed."""
    _supply_missing(draft, settings)
    scope, model = draft.scope, _with_hints(outline(draft), draft)  # the hints belong to the file's own values
    scope.set_parameters(parameter_values(model, settings))
    if draft.concentrations:
        model = _without_accumulating(model, draft)
    written = _written(draft)
    statement = replace(model.statement, parameters=scope.parameters, integrals=_integrals(draft))
    statement = replace(statement, level=_level(draft), period=_period(draft))
    from_start = {i: FROM_START for i, (_, level) in enumerate(statement.integrals) if level == FROM_START}
    model = Recipe(written, model.start, from_start).finish(replace(model, statement=statement))
    if model.statement.forcing_period and (guess := draft.period_guess):
        raise guess.place.error("period_guess is for autonomous systems, and this one is forced; remove it")
    return _with_uncertainty(model, draft, written)


def _supply_missing(draft: Draft, settings: Mapping[Any, object]) -> None:
    """A parameter with no value takes the user's, or else is refused wherever it is needed."""
    given = parameter_values(outline(draft), settings) if draft.missing else {}
    for name, error in draft.missing.items():
        if name in given:
            draft.scope.parameters[name] = given[name]
        else:
            del draft.scope.parameters[name]
            draft.scope.refused[name] = error


def _without_accumulating(model: Model, draft: Draft) -> Model:
    """Removes them from the draft too."""
    scope, variables = draft.scope, draft.scope.variables
    gone = accumulating(variables, _written(draft).formulas, scope.parameters)
    if not gone or draft.start is None or model.start is None:
        return model
    kept = [i for i, name in enumerate(variables) if name not in gone]
    scope.variables, draft.formulas = [variables[i] for i in kept], [draft.formulas[i] for i in kept]
    draft.start = replace(draft.start, coordinates=[draft.start.coordinates[i] for i in kept])
    draft.notes.append(
        f"the theorem leaves out {', '.join(gone)}, which can only accumulate or drain, and on which nothing depends"
    )
    statement = replace(model.statement, variables=scope.variables)
    return replace(model, statement=statement, start=tuple(model.start[i] for i in kept))


def _written(draft: Draft) -> Written:
    scope = draft.scope
    typed = [*draft.formulas, *(integral.expression for integral in draft.integrals)]
    trees, count = list(map(scope.translate, typed)), len(draft.formulas)
    formulas = Formulas(scope.needed(trees), trees[:count], trees[count:])
    start = _start(draft)
    return Written(
        formulas,
        [formula.place for formula in typed],
        {name: formula.place for name, formula in scope.definitions.items()},
        draft.hamiltonian,
        _forcing_period(draft),
        draft.derives_period,
        None if start is None else [scope.constant_tree(value, "a start value") for value in start],
        {
            name: [scope.constant_tree(value, "an equilibrium") for value in _coordinates(point, scope, False)]
            for name, point in draft.equilibria.items()
        },
        {name: scope.parameters[name] for name in scope.counting},
        draft.concentrations,
        tuple(draft.notes),
    )


def _with_uncertainty(model: Model, draft: Draft, written: Written) -> Model:
    """Also refuses the other thing that only a linear system may have: a forcing period with no time."""
    timeless = draft.forcing_period and "t" not in names_under(written.formulas.trees, {})
    if (timeless or draft.uncertainty) and not System(model.statement, DEFAULT_LIMITS).linear:
        if draft.forcing_period and timeless:
            fix = "remove forcing_period, or use period_guess"
            raise draft.forcing_period.place.error(f"t appears in no equation; {fix}")
        if draft.uncertainty:
            fix = "an uncertainty needs a forcing_period and equations y' = A(t)y; remove it"
            raise draft.uncertainty.place.error(fix)
    if (bound := draft.uncertainty) is None or bound.epsilon == 0:
        return model
    return replace(model, statement=replace(model.statement, uncertainty=(bound.epsilon, bound.decay)))


def _positive(value: Typed, what: str, scope: Scope) -> str:
    text = scope.constant(value, what).text
    if scope.approximate(value, what) <= 0:
        raise value.place.error(f"{what} is {text}; make it positive")
    return text


def _real(value: Typed, what: str, scope: Scope) -> str:
    scope.approximate(value, what)
    return scope.constant(value, what).text


def _forcing_period(draft: Draft) -> str | None:
    if draft.forcing_period is None:
        return None
    if time := draft.scope.declared.get("t"):
        raise time.place.error("t is the time in a system with a forcing_period; rename this t")
    return _positive(draft.forcing_period, "forcing_period", draft.scope)


def _level(draft: Draft) -> str | None:
    if draft.level is None:
        if draft.hamiltonian and not draft.forcing_period and not draft.period:
            fix = 'add the energy of the orbit, as level = "1/12", or its period, as period = 5'
            if "t" not in names_under(_written(draft).formulas.trees, {}) or "t" in draft.scope.declared:
                raise draft.formulas[0].place.error(f"[hamiltonian] has no level; {fix}")
        return None
    if draft.forcing_period:
        raise draft.level.place.error("a forced system does not keep its energy; remove level or forcing_period")
    return _real(draft.level, "level", draft.scope)


def _period(draft: Draft) -> str | None:
    if (period := draft.period) is None:
        return None
    if draft.forcing_period:
        raise period.place.error("period is for autonomous systems, and this one has a forcing_period; remove one")
    if not draft.hamiltonian and not draft.integrals:
        raise period.place.error(
            "period picks an orbit from a family, and there is no [hamiltonian] or [[integrals]]; "
            "use period_guess for a hint, or forcing_period if t appears"
        )
    if draft.level if draft.hamiltonian else all(integral.level for integral in draft.integrals):
        raise period.place.error("period takes the place of a level; remove one level, or use period_guess")
    return _positive(period, "period", draft.scope)


def _integrals(draft: Draft) -> tuple[tuple[str, str | None], ...]:
    """The levels; the expressions are printed later. The period stands for the first level that is missing."""
    levels: list[str | None] = []
    for integral in draft.integrals:
        if integral.level and draft.hamiltonian:
            reason = "an integral of a Hamiltonian system brings a symmetry, and has no level; remove it"
            raise integral.level.place.error(reason)
        if integral.level:
            levels.append(_real(integral.level, "level", draft.scope))
        else:
            levels.append(None if draft.hamiltonian or (draft.period and None not in levels) else FROM_START)
    return tuple(("", level) for level in levels)


def _with_hints(model: Model, draft: Draft) -> Model:
    scope, start = draft.scope, _start(draft)
    equilibria = {
        name: tuple(scope.constant(value, "an equilibrium").text for value in _coordinates(point, scope, False))
        for name, point in draft.equilibria.items()
    }
    return replace(
        model,
        start=None if start is None else tuple(scope.approximate(value, "a start value") for value in start),
        period_guess=_period_guess(draft.period_guess, scope) if draft.period_guess else None,
        equilibria=equilibria,
        hopf=_hopf(*draft.hopf, scope) if draft.hopf else None,
    )


def _start(draft: Draft) -> list[Typed] | None:
    zero_by_default = draft.forcing_period is not None or draft.scope.xppaut
    return _coordinates(draft.start, draft.scope, zero_by_default) if draft.start else None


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


def _period_guess(guess: Typed, scope: Scope) -> float:
    if (period := scope.approximate(guess, "period_guess")) <= 0:
        raise guess.place.error(f"period_guess is {guess.text}; make it positive, or remove it")
    return period


def _hopf(parameter: Typed, near: Typed, scope: Scope) -> tuple[str, float]:
    name = scope.spelling(parameter)
    if name not in scope.parameters:
        fix = suggestion(name, scope.parameters, "give it a number under [parameters]")
        raise parameter.place.error(f"hopf names {name}, which is not a parameter; {fix}")
    return name, scope.approximate(near, "near")

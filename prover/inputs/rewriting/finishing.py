"""The statement for the present values of the parameters and the present start."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from checker.language.system import Statement, System
from checker.limits import DEFAULT_LIMITS
from prover.compiled import compiled
from prover.errors import BadInput
from prover.inputs.formulas.conditions import lowered
from prover.inputs.formulas.constants import Exact, float_value
from prover.inputs.formulas.folding import Folding
from prover.inputs.formulas.parser import short
from prover.inputs.formulas.tree import ZERO, Node, names_in, number, printed, walk
from prover.inputs.rewriting.conservation import conservation_laws, weighted_sum
from prover.inputs.rewriting.forcing import NoPeriod, derived_period
from prover.inputs.rewriting.singularities import Singularities
from prover.inputs.rewriting.totals import independent_laws, level_at, with_laws
from prover.inputs.rewriting.validation import objection, validated
from prover.inputs.rewriting.written import Formulas, Written, names_under
from prover.inputs.text.source import Place
from prover.model import Model

FROM_START = "(start)"  # stands for a level that the start is to give
_SMALL = 1e-9
_CLEAR = 0.01  # the least distance from a 0/0, as a share of the range, at which a series still resolves the quotient


@dataclass(frozen=True)
class Recipe:
    """How a model's statement was made. `start` and `levels` are those that the written start gave it: as long as
    the model still has them, nobody has overridden them, and they follow the parameters."""

    written: Written
    start: tuple[float, ...] | None
    levels: dict[int, str]
    tied: frozenset[str] = frozenset()
    varying: str | None = None
    keeps_quotients: bool = False

    def finish(self, model: Model) -> Model:
        if changed := [name for name, value in self.written.counting.items() if self._moves(model, name, value)]:
            raise BadInput(f"{changed[0]} decides which terms a sum or a shift has; give it one value, not a range")
        try:
            return _Finishing(self, model).result()
        except RecursionError:
            raise self.written.place.error("the formulas are nested too deeply; simplify them") from None

    def _moves(self, model: Model, name: str, value: object) -> bool:
        return name == self.varying or model.statement.parameters[name] != value


def finished(model: Model, varying: str | None = None) -> Model:
    """The model with the statement that its parameters and its start call for. Apply this after any change to them.

    The statement holds for every value of the `varying` parameter, then and after later changes.
    """
    if not isinstance(model.recipe, Recipe):
        return model
    return replace(model.recipe, varying=varying or model.recipe.varying).finish(model)


def with_plain_quotients(model: Model, states: NDArray[np.float64]) -> Model:
    """The model with its quotients as written, if these states of an orbit keep well clear of every 0/0.

    A statement without exprel is closer to the user's, and the first version of the format can hold it.
    """
    if not isinstance(model.recipe, Recipe) or "exprel(" not in repr(model.statement) or model.statement.forcing_period:
        return model
    plain = replace(model.recipe, keeps_quotients=True).finish(model)
    if "exprel(" in repr(plain.statement) or "if(" in repr(plain.statement):
        return model
    system = System(replace(model.statement, winding=()), DEFAULT_LIMITS)
    arguments = [atom.argument for atom in system.algebra.atoms if atom.kind == "exprel"]
    for u in compiled(system, arguments)(0.0, states.T):
        if np.min(u) * np.max(u) <= 0 or np.min(np.abs(u)) < _CLEAR * np.ptp(u):
            return model
    return plain


class _Finishing:
    def __init__(self, recipe: Recipe, model: Model) -> None:
        self.recipe, self.written, self.model = recipe, recipe.written, model
        self.variables, self.parameters = model.statement.variables, model.statement.parameters
        self.values = {name: value for name, value in self.parameters.items() if name != recipe.varying}
        self.names = {*self.variables, *self.parameters, *self.written.definition_places}
        self.tied, self.notes = set(self.written.counting), list(self.written.notes)
        self.levels: dict[int, str] = {}
        self.formulas = self._rewritten()

    def result(self) -> Model:
        statement = self._with_texts(self.model.statement, self.formulas)
        statement = replace(statement, forcing_period=self._forcing_period(statement), integrals=self._integrals())
        system = validated(statement, self._places())
        if statement.energy is None and not system.linear:
            statement = self._with_laws(system)
        model = self.model
        follows = self.written.concentrations or self.levels or statement.integrals != system.statement.integrals
        start = self.recipe.start
        if follows and self.written.start and model.exact_start is None and model.start == start:
            self.tied |= self.values.keys() & names_under(self.written.start, {})
            start = self._float_start(self.written.start)
            model = replace(model, start=start)
        recipe = replace(self.recipe, start=start, levels=self.levels, tied=frozenset(self.tied))
        return replace(model, statement=statement, notes=tuple(self.notes), recipe=recipe)

    def _rewritten(self) -> Formulas:
        written = self.written.formulas
        folding = Folding(self.values, written.definitions, self.variables)
        formulas = written.mapped(folding.fold).needed()
        self.tied |= folding.tied
        self.notes += [
            f"the terms with the factor {name} are left out, since it is 0" for name in sorted(folding.zeros)
        ]
        for node in (node for tree in formulas.trees for node in walk(tree) if node.refusal):
            raise BadInput(node.refusal)
        if not self.recipe.keeps_quotients:
            moving = self.variables if "t" in self.names else [*self.variables, "t"]
            removed = Singularities(formulas, self.values, moving, self.names)
            if removed.formulas != formulas and "exprel" in self.names:
                self.notes.append("a quotient that is 0/0 somewhere is left as written, as the name exprel is in use")
            else:
                formulas = removed.formulas
                self.tied |= removed.tied
                self.notes += removed.notes
        place = self.written.place
        formulas = formulas.mapped(lambda tree: short(lowered(tree), place))
        formulas = formulas.with_branches_written_out(formulas.definitions.keys() - self.names, place)
        formulas = formulas.mapped(lambda tree: short(tree, place))
        for node in (node for tree in formulas.trees for node in walk(tree) if node.head in self.names):
            if node.head not in ("name", "number"):
                raise self.written.place.error(f"the name {node.head} hides a function that is needed; rename it")
        return formulas

    def _with_texts(self, statement: Statement, formulas: Formulas) -> Statement:
        texts = list(map(printed, formulas.equations))
        return replace(
            statement,
            definitions=[(name, printed(tree)) for name, tree in formulas.definitions.items()],
            equations=None if self.written.hamiltonian else texts,
            energy=texts[0] if self.written.hamiltonian else None,
            integrals=(),
        )

    def _places(self) -> list[Place]:
        places = self.written.definition_places
        return [*(places.get(name, self.written.place) for name in self.formulas.definitions), *self.written.places]

    def _forcing_period(self, statement: Statement) -> str | None:
        if self.written.forcing_period or "t" in self.names:
            return self.written.forcing_period
        uses = zip(self._places(), self.formulas.trees, strict=True)
        place = next((place for place, tree in uses if "t" in names_in(tree)), None)
        if place is None:
            return self._period_of_silent_forcing(statement) if self.written.derives_period else None
        try:
            period, general = derived_period(statement, self.formulas, self.values, place)
        except NoPeriod as reason:
            fix = "give its period" + ("" if self.written.derives_period else " as forcing_period")
            raise place.error(
                f"t appears, but no forcing period can be found: {reason}; make the forcing periodic, then {fix}"
            ) from None
        if not self.written.derives_period:
            raise place.error(
                f't appears, but forcing_period is missing; put forcing_period = "{period}" on the first line'
            )
        if not general:
            self.tied |= self.values.keys()
        return period

    def _period_of_silent_forcing(self, statement: Statement) -> str | None:
        """With its amplitude at 0, a system stays forced if it is linear, or came there along a sweep."""
        with suppress(NoPeriod, BadInput):
            period, _ = derived_period(statement, self.written.formulas, self.values, self.written.place)
            forced = replace(statement, forcing_period=period)
            if not objection(forced) and (statement.forcing_period or System(forced, DEFAULT_LIMITS).linear):
                return period
        return None

    def _point(self) -> dict[str, Node] | None:
        """The exact point that gives the totals."""
        if self.model.exact_start is not None:
            return dict(zip(self.variables, map(number, self.model.exact_start), strict=True))
        equilibria = [self.written.equilibria[name] for name in self.model.equilibria]
        point = self.written.start or next(iter(equilibria), None)
        if point is None:
            return dict.fromkeys(self.variables, ZERO) if self.written.forcing_period else None
        folding = Folding(self.values, {}, ())
        coordinates = dict(zip(self.variables, map(folding.fold, point), strict=True))
        self.tied |= folding.tied
        return coordinates

    def _integrals(self) -> tuple[tuple[str, str | None], ...]:
        integrals = []
        for i, (tree, (_, level)) in enumerate(
            zip(self.formulas.integrals, self.model.statement.integrals, strict=False)
        ):
            if level is not None and level == self.recipe.levels.get(i):
                place = self.written.places[len(self.formulas.equations) + i]
                if (point := self._point()) is None:
                    raise place.error("this integral has no level, and there is no [start] to give one; add a level")
                value = level_at(tree, self.formulas.definitions, point)
                float_value(value, self.parameters, place)
                level = self.levels[i] = printed(value)
            integrals.append((printed(tree), level))
        return tuple(integrals)

    def _with_laws(self, system: System) -> Statement:
        if not (laws := conservation_laws(self.formulas, self.values)):
            return system.statement
        if laws != conservation_laws(self.formulas, {}):
            self.tied |= self.values.keys()
        if (point := self._point()) is None:
            return system.statement
        start = tuple(float_value(x, self.parameters, self.written.place) for x in point.values())
        sums = [weighted_sum(law, self.variables) for law in independent_laws(system, laws, start)]
        statement, notes = with_laws(system.statement, [(law, level_at(law, {}, point)) for law in sums])
        self.notes += notes
        return statement

    def _float_start(self, point: list[Node]) -> tuple[float, ...]:
        start = [float_value(x, self.parameters, self.written.place) for x in point]
        if not self.written.concentrations:
            return tuple(start)
        # The search cannot begin at 0 under a root, a logarithm or a fraction bar. The totals keep the exact start.
        zeros = {name: fmpq(0) for name, x in zip(self.variables, start, strict=True) if x == 0}
        exact = Exact(self.parameters | zeros, self.formulas.definitions)
        singular = [node for tree in self.formulas.trees for node in walk(tree) if exact.is_singular(node)]
        moved = zeros.keys() & names_under((node.parts[0] for node in singular), self.formulas.definitions)
        small = _SMALL * min((abs(x) for x in start if x), default=1.0)
        return tuple(small if name in moved else x for name, x in zip(self.variables, start, strict=True))

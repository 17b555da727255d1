"""The differential equations that an SBML model stands for (docs/sbml.md)."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import libsbml

from prover.errors import BadInput
from prover.inputs.draft import Draft, Point
from prover.inputs.formulas.constants import Exact
from prover.inputs.formulas.scope import Scope
from prover.inputs.formulas.tree import ONE, ZERO, Node, make, named, names_in, negated, number, printed, product, total
from prover.inputs.sbml.document import Document
from prover.inputs.sbml.mathml import TIME, Reading
from prover.inputs.sbml.naming import Naming
from prover.inputs.sbml.quantities import Quantities, stated_number
from prover.inputs.text.numerals import plain_number
from prover.inputs.text.source import Place, Typed, quoted

_LONGEST_LABEL = 200


def read_sbml_system(text: str, path: Path, forcing_period: Typed | None) -> Draft:
    document, whole = Document(text, str(path)), Place(str(path))
    try:
        system = _System(document)
    except RecursionError:
        raise whole.error("the formulas are nested too deeply; simplify them") from None
    if not system.equations:
        raise whole.error("no reaction or rate rule changes anything in this model, so it has no differential equation")
    identifier, name = (_label(text) for text in (document.model.getId(), document.model.getName()))
    return Draft(
        identifier or path.stem,
        system.scope,
        system.equations,
        forcing_period=forcing_period,
        start=Point(system.start, whole),
        derives_period=True,
        concentrations=True,
        label=(name or identifier or _label(path.stem), identifier),
        spellings={typed: name for typed, name in system.spellings.items() if name in system.scope.parameters},
        notes=[*document.notes, *system.quantities.notes, *system.notes],
        missing=system.missing,
    )


def _label(text: str) -> str:
    return "".join(filter(str.isprintable, " ".join(text.split())))[:_LONGEST_LABEL]


class _System:
    """Each id becomes a variable, a parameter or a definition. The value at time 0 of each that varies becomes a
    further definition, since initial assignments may use one another in any order."""

    def __init__(self, document: Document) -> None:
        self.document, self.model, self.quantities = document, document.model, Quantities(document)
        self.elements, self.rules = self.quantities.elements, self.quantities.rules
        self.naming, self.scope = Naming(self.elements), Scope()
        self.names = self.naming.names
        self.spellings = dict(self.names)
        self.equations: list[Typed] = []
        self.start: list[tuple[Typed, Typed]] = []
        self.parameters: list[tuple[Typed, Typed]] = []
        self.notes: list[str] = []
        self.missing: dict[str, BadInput] = {}
        self.rates: dict[str, Typed] = {}  # for each name under a rateOf, the name of its rate
        self.local_parameters = self._local_parameters()
        self.initial_names = {
            identifier: self.naming.fresh(f"{name}_0") if self.quantities.varies(identifier) else name
            for identifier, name in self.names.items()
        }
        for identifier, element in self.elements.items():
            self._declare(identifier, document.place(element))
        self._define_rates()
        self.scope.add_parameters(self.parameters)

    def exact(self, serial: float, place: Place) -> Node:
        typed = self.document.markup.exact(serial, place)
        value = plain_number(typed.text, typed.place)
        if value is None:
            return self.unprovable(f"{quoted(typed.text)} is not a finite number; give it a value", typed.place)
        # As the file has it, unless that is longer, as 1.0 is.
        written = self.scope.translate(typed)
        return min(number(value), written, key=lambda tree: len(printed(tree)))

    def unprovable(self, message: str, place: Place) -> Node:
        """A name that is refused if an equation or the start depends on it."""
        name = self.naming.fresh("refused")
        self.scope.refused[name] = place.error(message)
        return named(name)

    def function(self, identifier: str, place: Place) -> Any:
        if (definition := self.quantities.functions.get(identifier)) is None:
            raise place.error(f"the function {quoted(identifier)} is not defined; add its definition")
        return definition

    def rate_of(self, name: str, place: Place) -> Node:
        if name not in self.rates:
            self.rates[name] = Typed(self.naming.fresh(f"{name}_rate"), place)
        return named(self.rates[name].text)

    def _now(self, identifier: str, place: Place) -> Node:
        if identifier not in self.names:
            raise place.error(f"{quoted(identifier)} is not an id of the model; correct it, or add it as a parameter")
        return named(self.names[identifier])

    def _initially(self, identifier: str, place: Place) -> Node:
        self._now(identifier, place)
        return named(self.initial_names[identifier])

    def _value(self, identifier: str, initially: bool, place: Place) -> Node:
        return self._initially(identifier, place) if initially else self._now(identifier, place)

    def _formula(self, element: Any, initially: bool, bound: Mapping[str, Node] | None = None) -> Node:
        value, time = (self._initially, ZERO) if initially else (self._now, TIME)
        return Reading(self, value, time, self.document.place(element), bound or {}).tree(element.getMath())

    def _define(self, name: str, tree: Node, place: Place) -> None:
        """As a parameter, if the formula is a plain number."""
        if not names_in(tree) and (value := Exact({})(tree)) is not None:
            self.parameters.append((Typed(name, place), Typed(str(value), place)))
        else:
            self._add_definition(name, tree, place)

    def _add_missing(self, name: str, typed: str, place: Place) -> None:
        """A parameter that the file leaves for the user to set."""
        self.missing[name] = place.error(f"{typed} has no value; give it one in the file, or with --set {typed}=VALUE")
        self._define(name, ONE, place)

    def _add_definition(self, name: str, tree: Node, place: Place) -> None:
        self.scope.add_definition(Typed(name, place), Typed(printed(tree), place))

    def _add_variable(self, name: str, derivative: Node, start: Node, place: Place) -> None:
        self.scope.add_variable(Typed(name, place))
        self.equations.append(Typed(printed(derivative), place))
        self.start.append((Typed(name, place), Typed(printed(start), place)))

    def _local_parameters(self) -> dict[str, dict[str, Node]]:
        """A local parameter keeps its id if nothing else has it. `reaction.id` and `reaction_id` always name it."""
        laws = {r.getId(): r.getKineticLaw() for r in self.model.getListOfReactions() if r.isSetKineticLaw()}
        found = [(r, law.getParameter(i)) for r, law in laws.items() for i in range(law.getNumParameters())]
        uses = Counter([*self.elements, *(parameter.getId() for _, parameter in found)])
        bound: dict[str, dict[str, Node]] = {reaction: {} for reaction in laws}
        for reaction, parameter in found:
            identifier, place = parameter.getId(), self.document.place(parameter)
            if identifier in bound[reaction]:
                raise place.error(f"{reaction} has two parameters {identifier}; keep one")
            spellings = [identifier] * (uses[identifier] == 1) + [
                f"{reaction}_{identifier}",
                f"{reaction}.{identifier}",
            ]
            name = self.naming.fresh(spellings[0])
            self.spellings = dict.fromkeys(spellings, name) | self.spellings
            if stated_number(parameter) is None:
                self._add_missing(name, spellings[-1], place)
            else:
                self._define(name, self._stated(parameter, place), place)
            bound[reaction][identifier] = named(name)
        return bound

    def _declare(self, identifier: str, place: Place) -> None:
        name, element, rule = self.names[identifier], self.elements[identifier], self.rules.get(identifier)
        initial = named(self.initial_names[identifier])
        if initial.text != name:
            self._add_definition(initial.text, self._initial_value(identifier, place), place)
        if isinstance(element, libsbml.Reaction):
            place = self.document.place(element.getKineticLaw() or element)
            self._add_definition(name, self._rate(element, initially=False), place)
        elif self.quantities.is_assigned(identifier):
            self._add_definition(name, self._formula(rule, initially=False), self.document.place(rule))
        elif rule is not None:
            start = self._start(identifier)
            self._add_variable(name, self._formula(rule, initially=False), start, self.document.place(rule))
        elif initial.text != name:
            self._declare_species(identifier, place)
        elif self.quantities.has_initial_value(identifier):
            self._declare_constant(identifier, place)
        else:
            self._add_missing(name, identifier, place)

    def _start(self, identifier: str) -> Node:
        """A missing start is 0, as in simulators. A constant that is assigned from it is still refused."""
        if self.quantities.has_initial_value(identifier) or isinstance(self.elements[identifier], libsbml.Compartment):
            return named(self.initial_names[identifier])
        self.notes.append(f"{identifier} has no initial value, so it starts at 0")
        return ZERO

    def _declare_constant(self, identifier: str, place: Place) -> None:
        name, value = self.names[identifier], self._initial_value(identifier, place)
        element, home = self.elements[identifier], self.quantities.compartment_of(identifier)
        if (
            home
            and identifier not in self.quantities.initial_assignments
            and self.initial_names[home] in names_in(value)
        ):
            # The file's number is in the other unit. It is the parameter, so that a new size means what it does there.
            stated = self.naming.fresh(f"{name}_{'amount' if element.isSetInitialAmount() else 'concentration'}")
            self._define(stated, self._stated(element, place), place)
            value = self._converted(identifier, named(stated), place)
            if self._initial_value(home, place) == ONE:
                self.spellings[identifier] = stated
        self._define(name, value, place)

    def _declare_species(self, identifier: str, place: Place) -> None:
        """One with no rule, whose amount reactions change, or whose compartment changes. Even in a constant species,
        it is the amount that stays."""
        name, change = self.names[identifier], self._change_of_amount(identifier, False, place)
        home = self.quantities.compartment_of(identifier) if self.quantities.is_concentration(identifier) else None
        per_size = [make("/", self._now(home, place))] if home else []
        if not home or not self.quantities.varies(home):
            self._add_variable(name, product([change, *per_size]), self._start(identifier), place)
            return
        # The amount needs no derivative of the size, and it is what the reactions conserve.
        if change == ZERO:
            amount = product([self._initially(identifier, place), self._initially(home, place)])
        else:
            amount = named(self.naming.fresh(f"{name}_amount"))
            start = product([self._start(identifier), self._initially(home, place)])
            self._add_variable(amount.text, change, start, place)
        self._add_definition(name, product([amount, *per_size]), place)

    def _change_of_amount(self, identifier: str, initially: bool, place: Place) -> Node:
        terms = []
        for reaction, reference, sign in self.quantities.changes.get(identifier, []):
            term = product([self._stoichiometry(reference, initially), self._value(reaction.getId(), initially, place)])
            terms.append(term if sign > 0 else negated(term))
        factor = self.elements[identifier].getConversionFactor() or self.model.getConversionFactor()
        return product([self._value(factor, initially, place), total(terms)]) if factor and terms else total(terms)

    def _stoichiometry(self, reference: Any, initially: bool) -> Node:
        place = self.document.place(reference)
        if reference.isSetId() and reference.getLevel() > 2:
            return self._value(reference.getId(), initially, place)
        if reference.isSetStoichiometryMath():
            return self._formula(reference.getStoichiometryMath(), initially)
        return self._stated(reference, place)

    def _rate(self, reaction: Any, initially: bool) -> Node:
        if not reaction.isSetKineticLaw():
            message = f"the reaction {reaction.getId()} has no kinetic law; give it one"
            return self.unprovable(message, self.document.place(reaction))
        return self._formula(reaction.getKineticLaw(), initially, self.local_parameters[reaction.getId()])

    def _initial_value(self, identifier: str, place: Place) -> Node:
        element = self.elements[identifier]
        if isinstance(element, libsbml.Reaction):
            return self._rate(element, initially=True)
        if self.quantities.is_assigned(identifier):
            return self._formula(self.rules[identifier], initially=True)
        if assignment := self.quantities.initial_assignments.get(identifier):
            return self._formula(assignment, initially=True)
        return self._converted(identifier, self._stated(element, place), place)

    def _converted(self, identifier: str, stated: Node, place: Place) -> Node:
        """A species' initial amount or concentration, in the unit that its id has in formulas."""
        element, home = self.elements[identifier], self.quantities.compartment_of(identifier)
        if home and self.quantities.is_concentration(identifier) and element.isSetInitialAmount():
            return product([stated, make("/", self._initially(home, place))])
        if home and not self.quantities.is_concentration(identifier) and element.isSetInitialConcentration():
            return product([stated, self._initially(home, place)])
        if not home and isinstance(element, libsbml.Species) and element.isSetInitialConcentration():
            message = f"{identifier} has an initial concentration in a compartment with no size; give its amount"
            return self.unprovable(message, place)
        return stated

    def _stated(self, element: Any, place: Place) -> Node:
        """The number in the element's own attributes."""
        if (serial := stated_number(element)) is not None:
            return self.exact(serial, place)
        if isinstance(element, libsbml.SpeciesReference):
            if element.getLevel() == 2:
                return ONE
            return self.unprovable(f"the stoichiometry of {element.getSpecies()} is missing; give it", place)
        return self.unprovable(f"{element.getId()} has no value; give it one in the file", place)

    def _define_rates(self) -> None:
        meanings = {name: (identifier, True) for identifier, name in self.initial_names.items()}
        meanings |= {name: (identifier, False) for identifier, name in self.names.items()}
        local = {node.text for bound in self.local_parameters.values() for node in bound.values()}
        # One rate may need another.
        while name := next((name for name, rate in self.rates.items() if rate.text not in self.scope.declared), None):
            rate = self.rates[name]
            if name in meanings:
                tree = self._derivative(*meanings[name], rate.place)
            else:
                tree = ZERO if name in local else self.unprovable("rateOf takes an id; write the rate out", rate.place)
            self._add_definition(rate.text, tree, rate.place)

    def _derivative(self, identifier: str, initially: bool, place: Place) -> Node:
        if not self.quantities.varies(identifier):
            return ZERO
        if self.quantities.is_assigned(identifier) or isinstance(self.elements[identifier], libsbml.Reaction):
            message = f"SBML has no rateOf for {identifier}, which a formula gives; write the rate out"
            return self.unprovable(message, place)
        if identifier in self.rules:
            return self._formula(self.rules[identifier], initially)
        change = self._change_of_amount(identifier, initially, place)
        if not (self.quantities.is_concentration(identifier) and (home := self.quantities.compartment_of(identifier))):
            return change
        size = self._value(home, initially, place)
        if self.quantities.varies(home):
            dilution = product([self._value(identifier, initially, place), self.rate_of(size.text, place)])
            change = total([change, negated(dilution)])
        return product([change, make("/", size)])

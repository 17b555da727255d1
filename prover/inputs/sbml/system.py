"""The differential equations that an SBML model stands for (docs/sbml.md)."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import libsbml

from prover.inputs.draft import Draft, Point
from prover.inputs.formulas.constants import Exact
from prover.inputs.formulas.scope import Scope
from prover.inputs.formulas.tree import ONE, ZERO, Node, make, named, names_in, negated, number, printed, product, total
from prover.inputs.sbml.document import Document
from prover.inputs.sbml.mathml import Reading
from prover.inputs.sbml.naming import Naming
from prover.inputs.sbml.quantities import Quantities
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
        notes=[*document.notes, *system.notes],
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
        self.rates: dict[str, str] = {}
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
        if (definition := self.model.getFunctionDefinition(identifier)) is None:
            raise place.error(f"the function {quoted(identifier)} is not defined; add its definition")
        return definition

    def rate_of(self, name: str, place: Place) -> Node:
        if name not in self.rates:
            self.rates[name] = self.naming.fresh(f"{name}_rate")
        return named(self.rates[name])

    def _now(self, identifier: str, place: Place) -> Node:
        if identifier not in self.names:
            raise place.error(f"{quoted(identifier)} is not an id of the model; correct it, or add it as a parameter")
        return named(self.names[identifier])

    def _initially(self, identifier: str, place: Place) -> Node:
        self._now(identifier, place)
        return named(self.initial_names[identifier])

    def _formula(self, element: Any, initially: bool, bound: Mapping[str, Node] | None = None) -> Node:
        value, time = (self._initially, ZERO) if initially else (self._now, named("t"))
        return Reading(self, value, time, self.document.place(element), bound or {}).tree(element.getMath())

    def _define(self, name: str, tree: Node, place: Place) -> None:
        """As a parameter, if the formula is a plain number."""
        if not names_in(tree) and (value := Exact({})(tree)) is not None:
            self.parameters.append((Typed(name, place), Typed(str(value), place)))
        else:
            self._add_definition(name, tree, place)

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
            self._add_variable(name, self._formula(rule, initially=False), initial, self.document.place(rule))
        elif initial.text == name:
            self._declare_constant(identifier, place)
        else:
            self._declare_species(identifier, initial, place)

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

    def _declare_species(self, identifier: str, initial: Node, place: Place) -> None:
        """One with no rule, whose amount reactions change, or whose compartment changes."""
        name, change = self.names[identifier], self._change_of_amount(identifier, place)
        home = self.quantities.compartment_of(identifier) if self.quantities.is_concentration(identifier) else None
        per_size = [make("/", self._now(home, place))] if home else []
        if self.elements[identifier].getConstant():
            self._add_definition(name, initial, place)
        elif home and self.quantities.varies(home):
            # The amount needs no derivative of the size, and it is what the reactions conserve.
            amount = product([initial, self._initially(home, place)])
            if change != ZERO:
                self._add_variable(variable := self.naming.fresh(f"{name}_amount"), change, amount, place)
                amount = named(variable)
            self._add_definition(name, product([amount, *per_size]), place)
        else:
            self._add_variable(name, product([change, *per_size]), initial, place)

    def _change_of_amount(self, identifier: str, place: Place) -> Node:
        terms = []
        for reaction, reference, sign in self.quantities.changes.get(identifier, []):
            term = product([self._stoichiometry(reference), self._now(reaction.getId(), place)])
            terms.append(term if sign > 0 else negated(term))
        factor = self.elements[identifier].getConversionFactor() or self.model.getConversionFactor()
        return product([self._now(factor, place), total(terms)]) if factor and terms else total(terms)

    def _stoichiometry(self, reference: Any) -> Node:
        place = self.document.place(reference)
        if reference.isSetId() and reference.getLevel() > 2:
            return self._now(reference.getId(), place)
        if reference.isSetStoichiometryMath():
            return self._formula(reference.getStoichiometryMath(), initially=False)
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
        return stated

    def _stated(self, element: Any, place: Place) -> Node:
        """The number in the element's own attributes."""
        for attribute in ("InitialAmount", "InitialConcentration", "Size", "Value", "Stoichiometry"):
            if hasattr(element, f"isSet{attribute}") and getattr(element, f"isSet{attribute}")():
                return self.exact(getattr(element, f"get{attribute}")(), place)
        if isinstance(element, libsbml.SpeciesReference):
            if element.getLevel() == 2:
                return ONE
            return self.unprovable(f"the stoichiometry of {element.getSpecies()} is missing; give it", place)
        return self.unprovable(f"{element.getId()} has no value; give it one in the file", place)

    def _define_rates(self) -> None:
        derivatives = dict(zip(self.scope.variables, self.equations, strict=True))
        varying = {name for identifier, name in self.names.items() if self.initial_names[identifier] != name}
        for name, rate in self.rates.items():
            place = Place(self.document.origin)
            if name in derivatives:
                self.scope.add_definition(Typed(rate, place), derivatives[name])
            else:
                message = f"rateOf({name}) is read only for a variable or a constant; write the derivative out"
                self._add_definition(rate, self.unprovable(message, place) if name in varying else ZERO, place)

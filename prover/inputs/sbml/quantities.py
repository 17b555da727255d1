"""What an SBML model says about each id: its rule, its initial assignment, and the reactions that change it."""

from collections import defaultdict
from typing import Any

import libsbml

from prover.inputs.sbml.document import Document
from prover.inputs.sbml.mathml import ids_in, nodes_in
from prover.inputs.text.source import quoted


class Quantities:
    """`elements` holds, by id, all that can stand in a formula. `changes` holds for each species the reactions that
    change it, each with the species reference and its sign."""

    def __init__(self, document: Document) -> None:
        self.document, model = document, document.model
        self.elements: dict[str, Any] = {}
        self.changes: dict[str, list[tuple[Any, Any, int]]] = defaultdict(list)
        for element in [*model.getListOfSpecies(), *model.getListOfCompartments(), *model.getListOfParameters()]:
            self._enter(self.elements, element.getId(), element, "is the id of two things")
        for reaction in model.getListOfReactions():
            self._enter(self.elements, reaction.getId(), reaction, "is the id of two things")
            for references, sign in ((reaction.getListOfReactants(), -1), (reaction.getListOfProducts(), 1)):
                for reference in references:
                    self._add_change(reaction, reference, sign)
        self.rules: dict[str, Any] = {}
        for rule in model.getListOfRules():
            self._enter(self.rules, self._target(rule.getVariable(), rule), rule, "has two rules")
        self.initial_assignments: dict[str, Any] = {}
        for assignment in model.getListOfInitialAssignments():
            identifier = self._target(assignment.getSymbol(), assignment)
            self._enter(self.initial_assignments, identifier, assignment, "has two initial assignments")
        self._refuse_contradictions()
        self.functions: dict[str, Any] = {}
        for function in model.getListOfFunctionDefinitions():
            self._enter(self.functions, function.getId(), function, "is the id of two functions")
        self.notes: list[str] = []
        if (model.getLevel(), model.getVersion()) >= (3, 2):  # before that, the formula must be there
            self._drop_empty(self.rules, "rule")
            self._drop_empty(self.initial_assignments, "initial assignment")

    def _drop_empty(self, table: dict[str, Any], kind: str) -> None:
        for identifier in [identifier for identifier, element in table.items() if not element.isSetMath()]:
            self.notes.append(f"the {kind} for {identifier} has no formula, and so has no effect")
            del table[identifier]

    def _enter(self, table: dict[str, Any], identifier: str, element: Any, fault: str) -> None:
        if identifier in table:
            raise self.document.place(element).error(f"{quoted(identifier)} {fault}; keep one")
        table[identifier] = element

    def _target(self, identifier: str, source: Any, *kinds: type) -> str:
        kinds = kinds or (libsbml.Species, libsbml.Compartment, libsbml.Parameter, libsbml.SpeciesReference)
        if not isinstance(self.elements.get(identifier), kinds):
            what = kinds[0].__name__.lower() if len(kinds) == 1 else "quantity"
            raise self.document.place(source).error(f"{quoted(identifier)} is no {what} of the model; correct the id")
        return identifier

    def _add_change(self, reaction: Any, reference: Any, sign: int) -> None:
        species = self.elements[self._target(reference.getSpecies(), reference, libsbml.Species)]
        if reference.isSetId() and reference.getLevel() > 2:  # only there does the id stand for the stoichiometry
            self._enter(self.elements, reference.getId(), reference, "is the id of two things")
        if not species.getBoundaryCondition():
            self.changes[species.getId()].append((reaction, reference, sign))

    def _refuse_contradictions(self) -> None:
        for identifier, element in self.elements.items():
            place, rule = self.document.place(element), self.rules.get(identifier)
            if isinstance(element, libsbml.Species):
                self._target(element.getCompartment(), element, libsbml.Compartment)
                if element.isSetInitialAmount() and element.isSetInitialConcentration():
                    raise place.error(f"{identifier} has an initial amount and an initial concentration; keep one")
            if identifier in self.changes and (rule or element.getConstant()):
                other = "has a rule" if rule else "is constant"
                raise place.error(f"{identifier} {other}, and reactions change it too; make it a boundary species")
            if rule and element.getConstant():
                raise place.error(f'{identifier} is constant, but has a rule; give it constant="false"')
            if self.is_assigned(identifier) and identifier in self.initial_assignments:
                raise place.error(f"{identifier} has an assignment rule and an initial assignment; keep one")

    def is_assigned(self, identifier: str) -> bool:
        return identifier in self.rules and bool(self.rules[identifier].isAssignment())

    def compartment_of(self, identifier: str) -> str | None:
        """For a species in a compartment that has a size."""
        element = self.elements[identifier]
        if not isinstance(element, libsbml.Species):
            return None
        compartment = self.elements[element.getCompartment()]
        home = str(compartment.getId())
        # In level 3 the dimensions do not enter the equations, so a point may have a size too.
        sized = compartment.getLevel() > 2 and (self.is_assigned(home) or self.has_initial_value(home))
        return home if sized or compartment.getSpatialDimensionsAsDouble() != 0 else None

    def has_initial_value(self, identifier: str) -> bool:
        return identifier in self.initial_assignments or stated_number(self.elements[identifier]) is not None

    def is_concentration(self, identifier: str) -> bool:
        """True if, in a formula, the id means the amount over the compartment's size."""
        return bool(self.compartment_of(identifier)) and not self.elements[identifier].getHasOnlySubstanceUnits()

    def varies(self, identifier: str) -> bool:
        """False if the id's value is sure to stay as it starts."""
        pending = [identifier]
        for current in pending:
            if current not in self.elements:
                continue
            if self.is_assigned(current):
                if _may_hold_time(math := self.rules[current].getMath()):
                    return True
                pending += ids_in(math) - set(pending)
            elif (
                current in self.rules or current in self.changes or isinstance(self.elements[current], libsbml.Reaction)
            ):
                return True
            elif self.is_concentration(current) and (home := self.compartment_of(current)) and home not in pending:
                pending.append(home)
        return False


def stated_number(element: Any) -> float | None:
    """The serial of the number in the element's own attributes."""
    for attribute in ("InitialAmount", "InitialConcentration", "Size", "Value", "Stoichiometry"):
        if hasattr(element, f"isSet{attribute}") and getattr(element, f"isSet{attribute}")():
            return float(getattr(element, f"get{attribute}")())
    return None


def _may_hold_time(math: Any) -> bool:
    """Even inside a function."""
    return any(node.getType() in (libsbml.AST_NAME_TIME, libsbml.AST_FUNCTION) for node in nodes_in(math))

"""libSBML's reading of a file, and the refusal of all that is not an ordinary differential equation."""

from typing import Any

import libsbml

from prover.inputs.sbml.markup import Markup
from prover.inputs.sbml.mathml import nodes_in, stands_for_rate_of
from prover.inputs.text.source import Place, quoted

_HARMLESS = (libsbml.EmptyListElement, libsbml.EmptyListInReaction, libsbml.EmptyListInKineticLaw)
_ONLY_ODES = "and only ordinary differential equations can be proved"


class Document:
    """`model` is libSBML's. It lives only as long as this object does."""

    def __init__(self, text: str, origin: str) -> None:
        self.origin, self.markup = origin, Markup(text, origin)
        for package, required in self.markup.packages.items():
            if required:
                fix = "flatten the model first" if package == "comp" else "export the model in SBML core"
                if package == "comp" and package not in self.markup.used:
                    fix = "the model uses nothing of it, so remove its declaration"
                raise Place(origin).error(f"the model requires the package {quoted(package)}, which is not read; {fix}")
        self.document = libsbml.readSBMLFromString(self.markup.xml)
        self.model = self.document.getModel()
        if self.model is not None:
            self._refuse_what_is_no_ode()
        for error in map(self.document.getError, range(self.document.getNumErrors())):
            if error.getSeverity() >= libsbml.LIBSBML_SEV_ERROR and error.getErrorId() not in _HARMLESS:
                detail = " ".join(error.getMessage().strip().rpartition("\n")[2].split())[:300]
                reason = "".join(filter(str.isprintable, f"{error.getShortMessage()}. {detail}")).rstrip(".")
                raise self.place(error).error(f"this is not valid SBML ({reason}); correct it, or export it again")
        if self.model is None:
            raise Place(origin).error("the SBML file holds no model; export the model again")

    def place(self, element: Any) -> Place:
        return Place(self.origin, element.getLine() or None)

    @property
    def notes(self) -> list[str]:
        """What is in the file but, by the specification, does not change the equations."""
        notes = [f"the optional package {quoted(package)} is ignored" for package in self.markup.packages]
        if self.model.getNumConstraints():
            notes.append("the model's constraints do not change its equations, and are not checked on the orbit")
        if any(map(stands_for_rate_of, self.model.getListOfFunctionDefinitions())):
            notes.append("the function rateOf, whose value in the file is NaN, is read as SBML's rateOf")
        for element in [*self.model.getListOfSpecies(), *self.model.getListOfReactions()]:
            if self._has_own_units(element):
                notes.append(f"{element.getId()} has units of its own, but no units are converted")
                break
        return notes

    def _has_own_units(self, element: Any) -> bool:
        """Early versions of level 2 let these differ from the model's."""
        if isinstance(element, libsbml.Species):
            home = self.model.getCompartment(element.getCompartment())
            return element.getSpatialSizeUnits() not in ("", home.getUnits() or "volume")
        law = element.getKineticLaw()
        return law is not None and bool({law.getTimeUnits(), law.getSubstanceUnits()} - {"", "time", "substance"})

    def _refuse_what_is_no_ode(self) -> None:
        for event in self.model.getListOfEvents():
            raise self.place(event).error(f"the model has {_called('an event', event)}, {_ONLY_ODES}; remove it")
        for rule in self.model.getListOfRules():
            if rule.isAlgebraic():
                fix = "solve it, and write an assignment rule"
                raise self.place(rule).error(f"the model has an algebraic rule, {_ONLY_ODES}; {fix}")
        for reaction in self.model.getListOfReactions():
            if reaction.isSetFast() and reaction.getFast():
                found = _called("a fast reaction", reaction)
                raise self.place(reaction).error(f"the model has {found}, {_ONLY_ODES}; give it a finite rate")
        for element in self.model.getListOfAllElements():
            if hasattr(element, "getMath") and _has_delay(element.getMath()):
                raise self.place(element).error(f"this formula has a delay, {_ONLY_ODES}; remove it")


def _called(kind: str, element: Any) -> str:
    return f"{kind}, {quoted(element.getId())}" if element.getId() else kind


def _has_delay(math: Any) -> bool:
    return any(node.getType() == libsbml.AST_FUNCTION_DELAY for node in nodes_in(math))

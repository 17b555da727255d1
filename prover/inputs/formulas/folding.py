"""What the values of the parameters settle: guards that are constant, and terms that are multiplied by zero."""

from collections.abc import Collection, Mapping

from flint import fmpq

from prover.inputs.formulas.constants import Exact
from prover.inputs.formulas.functions import GUARDS, STEPS
from prover.inputs.formulas.tree import CONDITIONS, ZERO, Node, make, mapped, names_in, number, total, walk

# Nothing made of these alone can be refused, or be undefined on an orbit.
_HARMLESS = ("number", "name", "()", "+", "-", "*", "exp", "sin", "cos", "sinh", "cosh", "tanh")


class Folding:
    """`tied` collects the parameters whose values the results rest on, and `zeros` those that removed a term."""

    def __init__(self, parameters: Mapping[str, fmpq], definitions: Mapping[str, Node], state: Collection[str]) -> None:
        self.parameters, self.definitions, self.state = parameters, definitions, state
        self.exact = Exact(parameters, definitions)
        self.tied: set[str] = set()
        self.zeros: set[str] = set()

    def fold(self, node: Node) -> Node:
        head = node.head
        if head == "if" and (truth := self.exact(node.parts[0])) is not None:
            self._tie(node.parts[0])
            return self.fold(node.parts[1 if truth else 2])
        if head in ("and", "or") and self.exact(node) is None:
            self._tie(*(part for part in node.parts if self.exact(part) is not None))
            return make(head, *(self.fold(part) for part in node.parts if self.exact(part) is None))
        if head in (*GUARDS, *STEPS, *CONDITIONS) and (value := self.exact(node)) is not None:
            self._tie(node)
            return number(value)
        if head == "*" and self.exact(node) == 0 and (zero := self._removing_factor(node)):
            self._tie_zeros(zero)
            return ZERO
        folded = mapped(node, self.fold)
        if head == "if" and (value := self._idle_switch(folded)) is not None:
            self._tie_zeros(*folded.parts[1:])
            return number(value)
        if folded == node:
            return node
        if head in ("-", "()") and folded.parts[0] == ZERO:
            return ZERO
        return total(folded.parts) if head == "+" else folded

    def _removing_factor(self, term: Node) -> Node | None:
        """A harmless term stays, so that the theorem shows the equations as they were written. So does one with a
        plain 0 for its factor, which no parameter switches, unless it would be refused."""
        nodes = list(walk(term, self.definitions))
        for factor in term.parts:
            if self.exact(factor) == 0:
                switched = any(name in self.exact.values for name in names_in(factor))
                if any(self._may_fail(node) if switched else node.refusal for node in nodes):
                    return factor
        return None

    def _idle_switch(self, choice: Node) -> fmpq | None:
        """The value of a switch in time between two equal constants, such as a pulse of height 0."""
        condition, yes, no = choice.parts
        if (value := self.exact(yes)) is None or value != self.exact(no):
            return None
        return value if any(map(self._is_time, walk(condition, self.definitions))) else None

    def _is_time(self, node: Node) -> bool:
        return node.text == "t" and "t" not in (*self.state, *self.parameters, *self.definitions)

    def _tie_zeros(self, *nodes: Node) -> None:
        self.zeros |= {name for name in self._tie(*nodes) if self.parameters[name] == 0}

    def _tie(self, *nodes: Node) -> set[str]:
        names = {name for node in nodes for name in names_in(node, self.definitions) if name in self.parameters}
        self.tied |= names
        return names

    def _may_fail(self, node: Node) -> bool:
        if node.refusal or self._is_time(node):
            return True
        if node.head in _HARMLESS:
            return False
        if node.head == "^" and (n := self.exact(node.parts[1])) is not None and n.q == 1 and n >= 0:
            return False
        return any(name in self.state for name in names_in(node, self.definitions))

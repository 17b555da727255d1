"""A system as its author wrote it, from which the statement is made again whenever the parameters change."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass

from flint import fmpq

from prover.inputs.formulas.parser import short
from prover.inputs.formulas.tree import Node, grouped, mapped, names_in, substituted
from prover.inputs.text.source import Place


@dataclass(frozen=True)
class Formulas:
    """`equations` holds the energy alone in a Hamiltonian system. Each definition follows those that it uses."""

    definitions: dict[str, Node]
    equations: list[Node]
    integrals: list[Node]

    def needed(self) -> "Formulas":
        """Without the definitions on which nothing depends."""
        used = names_under([*self.equations, *self.integrals], self.definitions)
        definitions = {name: tree for name, tree in self.definitions.items() if name in used}
        return Formulas(definitions, self.equations, self.integrals)

    def with_branches_written_out(self, named: Collection[str], place: Place) -> "Formulas":
        """The checker evaluates every definition, but only the branch of an `if` that is taken. So a definition that
        only branches use, which may be the logarithm of a negative number, moves into them, unless it is `named`."""
        everywhere = [*self.equations, *self.integrals, *(Node("name", text=name) for name in named)]
        outside = {name: _outside_branches(tree) for name, tree in self.definitions.items()}
        always = names_under(map(_outside_branches, everywhere), outside)
        bodies: dict[str, Node] = {}
        for name, tree in self.definitions.items():
            if name not in always:
                bodies[name] = short(grouped(substituted(tree, bodies)), place)
        return self.mapped(lambda tree: substituted(tree, bodies)).needed() if bodies else self

    def mapped(self, change: Callable[[Node], Node]) -> "Formulas":
        definitions = {name: change(tree) for name, tree in self.definitions.items()}
        return Formulas(definitions, list(map(change, self.equations)), list(map(change, self.integrals)))

    @property
    def trees(self) -> list[Node]:
        return [*self.definitions.values(), *self.equations, *self.integrals]


def _outside_branches(node: Node) -> Node:
    return _outside_branches(node.parts[0]) if node.head == "if" else mapped(node, _outside_branches)


def names_under(trees: Iterable[Node], definitions: Mapping[str, Node]) -> set[str]:
    """The names on which the trees depend, directly or through definitions."""
    return set(names_in(Node("+", tuple(trees)), definitions))


@dataclass(frozen=True)
class Written:
    """`places` has one entry for each equation and then each integral. Points are constants in the parameters."""

    formulas: Formulas
    places: list[Place]
    definition_places: dict[str, Place]
    hamiltonian: bool
    forcing_period: str | None
    derives_period: bool  # the format has no way to state the forcing period
    start: list[Node] | None
    equilibria: dict[str, list[Node]]
    counting: dict[str, fmpq]  # parameters that decided which terms there are, and so cannot change any more
    concentrations: bool  # the start follows the parameters, and no variable is meant to be negative
    notes: tuple[str, ...]

    @property
    def place(self) -> Place:
        return Place(self.places[0].origin)

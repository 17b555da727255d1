"""The names that a system declares, and what expressions in them mean.

A definition or a function is translated only when something needs it, so an unused one may hold anything.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from flint import fmpq

from prover.errors import BadInput
from prover.inputs.formulas.conditions import lowered
from prover.inputs.formulas.constants import Exact, float_value
from prover.inputs.formulas.folding import Folding
from prover.inputs.formulas.functions import ANALYTIC, FUNCTION_NAMES, RESERVED, REWRITTEN, UNPROVABLE
from prover.inputs.formulas.parser import Translation, short
from prover.inputs.formulas.tree import Node, grouped, named, names_in, printed, refused, substituted
from prover.inputs.text.names import checked_name, suggestion
from prover.inputs.text.numerals import plain_number
from prover.inputs.text.source import Place, Typed


@dataclass(frozen=True)
class Function:
    arguments: tuple[str, ...]
    body: Typed


class Scope:
    """With `xppaut`, letter case means nothing and a^b^c is (a^b)^c."""

    def __init__(self, xppaut: bool = False) -> None:
        self.xppaut = xppaut
        self.declared: dict[str, Typed] = {}
        self.variables: list[str] = []
        self.parameters: dict[str, fmpq] = {}
        self.definitions: dict[str, Typed] = {}
        self.functions: dict[str, Function] = {}
        self.refused: dict[str, BadInput] = {}  # raised if an equation depends on the name
        self.counting: set[str] = set()  # the parameters that decide which terms there are
        self.sequences: list[list[str]] = []  # the names of each kind in order, for XPPAUT's shift
        self._translated: dict[str, Node] = {}
        self._calls: list[str] = []

    def spelling(self, typed: Typed) -> str:
        name = checked_name(typed)
        return name.lower() if self.xppaut else name

    def declare(self, typed: Typed) -> str:
        name = self.spelling(typed)
        if name == "pi" or name in RESERVED:
            raise typed.place.error(f"the name {typed.text} is built in; remove it, or choose another name")
        if first := self.declared.get(name):
            alias = "" if first.text == typed.text else f" as {first.text}, which is the same name"
            same_file = first.place.line and first.place.origin == typed.place.origin
            where = f"on line {first.place.line}" if same_file else f"in {first.place}"
            raise typed.place.error(f"{typed.text} is also declared {where}{alias}; rename one")
        self.declared[name] = typed
        return name

    def add_variable(self, name: Typed) -> None:
        self.variables.append(self.declare(name))

    def add_definition(self, name: Typed, formula: Typed) -> None:
        self.definitions[self.declare(name)] = formula

    def add_parameters(self, pairs: Iterable[tuple[Typed, Typed]]) -> None:
        """Call this after every other declaration. A value that is not a rational number becomes a definition."""
        formulas = {}
        for typed, formula in pairs:
            name, value = self.declare(typed), plain_number(formula.text, formula.place)
            if value is None:
                self.definitions[name] = formulas[name] = formula
            else:
                self.parameters[name] = value
        for name, formula in formulas.items():
            self.approximate(formula, f"the parameter {name}")
            tree = self.translate(formula)
            if not any(used in self.declared for used in names_in(tree)) and (value := Exact({})(tree)) is not None:
                self.parameters[name] = value
                del self.definitions[name]

    def set_parameters(self, values: Mapping[str, fmpq]) -> None:
        self.parameters |= values
        self._translated.clear()  # a sum may have other limits now

    def is_value(self, name: str) -> bool:
        return name in ("pi", "t") or name in self.parameters or name in self.definitions or name in self.variables

    def is_declared(self, name: str) -> bool:
        return name in self.declared or name in self.refused

    def value(self, name: str, place: Place) -> Node:
        if name in self.refused:
            return refused(self.refused[name])
        if self.is_value(name):
            return named(name)
        if name in self.functions and self.functions[name].arguments == ("t",):
            return self.call(name, [named("t")], place)  # XPPAUT's u(t) = ... is used as plain u
        if name in FUNCTION_NAMES or name in self.functions:
            raise place.error(f"{name} is a function; write {name}(u), and {name}(u)^2 for its square")
        if name == "int" and self.xppaut:
            raise place.error(UNPROVABLE[name])
        raise place.error(f"the name {name} is not defined; {self._fix_for_undefined(name)}")

    def _fix_for_undefined(self, name: str) -> str:
        if name == "e":
            return "write exp(u) for e^u, or declare e as a parameter"
        for cut in range(1, len(name)):
            if self.is_value(name[:cut]) and self.is_value(name[cut:]):
                return f"write {name[:cut]}*{name[cut:]} for a product, or declare it as a parameter"
        return suggestion(name, [*self.declared, "pi"], "declare it as a parameter")

    def refusal(self, name: str, place: Place) -> BadInput | None:
        """Why a call of this name cannot be proved."""
        if name not in self.functions and name not in self.refused and name.lower() in UNPROVABLE:
            return place.error(UNPROVABLE[name.lower()])
        return self.refused.get(name)

    def _function(self, name: str, place: Place) -> Function:
        if name in self.functions:
            return self.functions[name]
        if name in REWRITTEN:
            return Function(REWRITTEN[name][0], Typed(REWRITTEN[name][1], place))
        fix = suggestion(name, [*FUNCTION_NAMES, *self.functions], f"use {', '.join(ANALYTIC)}")
        raise place.error(f"the function {name} is unknown; {fix}")

    def arity(self, name: str, place: Place) -> int:
        return len(self._function(name, place).arguments)

    def call(self, name: str, values: list[Node], place: Place) -> Node:
        """The function's body, with these values for its arguments."""
        function = self._function(name, place)
        if name in self._calls:
            raise place.error(f"the function {name} calls itself; write it without recursion")
        self._calls.append(name)
        arguments = dict(zip(function.arguments, map(grouped, values), strict=True))
        body = Translation(function.body, self, arguments).tree
        self._calls.pop()
        return grouped(body)

    def integer(self, node: Node, what: str, place: Place) -> int:
        """The integer part, as XPPAUT takes it."""
        constant = self._written_out(node, what, place)
        self.counting |= self.parameters.keys() & names_in(constant)
        return int(float_value(constant, self.parameters, place))

    def shifted(self, name: str, offset: int, place: Place) -> Node:
        sequence = next((names for names in self.sequences if name in names), [name])
        if not 0 <= (index := sequence.index(name) + offset) < len(sequence):
            # XPPAUT reads whatever lies there, which is harmless under a test that fails.
            return refused(place.error(f"shift({name}, {offset}) leaves the names of that kind; correct the offset"))
        return self.value(sequence[index], place)

    def translate(self, formula: Typed) -> Node:
        try:
            return Translation(formula, self, {}).tree
        except RecursionError:
            raise formula.place.error("the functions are nested too deeply; name the inner parts") from None

    def needed(self, trees: Iterable[Node]) -> dict[str, Node]:
        """The definitions that the trees depend on, each after those that it uses."""
        uses: dict[str, list[str]] = {}
        pending = [name for tree in trees for name in names_in(tree) if name in self.definitions]
        for name in pending:
            if name not in uses:
                if name not in self._translated:
                    self._translated[name] = self.translate(self.definitions[name])
                uses[name] = [used for used in names_in(self._translated[name]) if used in self.definitions]
                pending += uses[name]
        # Starting from the file's order makes the result independent of where each name is first used.
        graph = {name: uses[name] for name in self.definitions if name in uses}
        try:
            return {name: self._translated[name] for name in TopologicalSorter(graph).static_order()}
        except CycleError as error:
            cycle = error.args[1][::-1]
            message = f"{cycle[0]} is defined in terms of itself ({' -> '.join(cycle)}); break the cycle"
            raise self.definitions[cycle[0]].place.error(message) from None

    def _written_out(self, tree: Node, what: str, place: Place) -> Node:
        bodies: dict[str, Node] = {}
        for name, body in self.needed([tree]).items():
            bodies[name] = grouped(short(substituted(body, bodies), place))
        tree = short(substituted(tree, bodies), place)
        for name in names_in(tree):
            if name in self.variables or (name == "t" and name not in self.parameters):
                raise place.error(f"{what} must be constant but depends on {name}; use numbers and parameters")
        return tree

    def constant_tree(self, formula: Typed, what: str) -> Node:
        """The formula in the parameters alone, with definitions written out."""
        plain_number(formula.text, formula.place)  # for its message on a decimal comma
        return self._written_out(self.translate(formula), what, formula.place)

    def constant(self, formula: Typed, what: str) -> Typed:
        """The same in the checker's language."""
        tree = self.constant_tree(formula, what)
        return Typed(printed(lowered(Folding({}, {}, ()).fold(tree))), formula.place)

    def approximate(self, formula: Typed, what: str) -> float:
        return float_value(self.constant_tree(formula, what), self.parameters, formula.place)

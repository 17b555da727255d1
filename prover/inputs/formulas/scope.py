"""The names that a system declares, and what expressions in them mean.

A definition or a function is translated only when something needs it, so an unused one may hold anything.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from flint import fmpq

from checker.language.parser import FUNCTIONS, spelled
from prover.errors import BadInput
from prover.inputs.formulas.constants import float_value, rational_value
from prover.inputs.formulas.functions import REWRITTEN, UNPROVABLE
from prover.inputs.formulas.parser import Tokens, Translation, grouped, require_short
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
        self.refused: dict[str, BadInput] = {}  # raised if the name is used
        self._translated: dict[str, Tokens] = {}
        self._calls: list[str] = []

    def spelling(self, typed: Typed) -> str:
        name = checked_name(typed)
        return name.lower() if self.xppaut else name

    def declare(self, typed: Typed) -> str:
        name = self.spelling(typed)
        if name == "pi" or name in FUNCTIONS:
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
            tokens = self.translate(formula)
            if not any(token in self.declared for token in tokens):
                value = rational_value(Typed(spelled(tokens), formula.place))
                if value is not None:
                    self.parameters[name] = value
                    del self.definitions[name]

    def is_value(self, name: str) -> bool:
        return name in ("pi", "t") or name in self.parameters or name in self.definitions or name in self.variables

    def value(self, name: str, place: Place) -> Tokens:
        if name in self.refused:
            raise self.refused[name]
        if self.is_value(name):
            return [name]
        if name in self.functions and self.functions[name].arguments == ("t",):
            return self.call(name, [["t"]], place)  # XPPAUT's u(t) = ... is used as plain u
        if name in FUNCTIONS or name in REWRITTEN or name in self.functions:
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

    def function(self, name: str, place: Place) -> Function:
        if name in self.refused:
            raise self.refused[name]
        if name in self.functions:
            return self.functions[name]
        if name in REWRITTEN:
            return Function(REWRITTEN[name][0], Typed(REWRITTEN[name][1], place))
        if name.lower() in UNPROVABLE:
            raise place.error(UNPROVABLE[name.lower()])
        fix = suggestion(name, [*FUNCTIONS, *REWRITTEN, *self.functions], f"use {', '.join(FUNCTIONS)}")
        raise place.error(f"the function {name} is unknown; {fix}")

    def arity(self, name: str, place: Place) -> int:
        return len(self.function(name, place).arguments)

    def call(self, name: str, values: list[Tokens], place: Place) -> Tokens:
        """The function's body, with these values for its arguments."""
        function = self.function(name, place)
        if name in self._calls:
            raise place.error(f"the function {name} calls itself; write it without recursion")
        self._calls.append(name)
        arguments = dict(zip(function.arguments, map(grouped, values), strict=True))
        body = Translation(function.body, self, arguments).tokens
        self._calls.pop()
        return grouped(body)

    def translate(self, formula: Typed) -> Tokens:
        try:
            return Translation(formula, self, {}).tokens
        except RecursionError:
            raise formula.place.error("the functions are nested too deeply; name the inner parts") from None

    def needed(self, tokens: Iterable[str]) -> dict[str, Tokens]:
        """The definitions that the tokens depend on, each after those that it uses."""
        uses: dict[str, list[str]] = {}
        pending = [token for token in tokens if token in self.definitions]
        for name in pending:
            if name not in uses:
                if name not in self._translated:
                    self._translated[name] = self.translate(self.definitions[name])
                uses[name] = [token for token in self._translated[name] if token in self.definitions]
                pending += uses[name]
        # Starting from the file's order makes the result independent of where each name is first used.
        graph = {name: uses[name] for name in self.definitions if name in uses}
        try:
            return {name: self._translated[name] for name in TopologicalSorter(graph).static_order()}
        except CycleError as error:
            cycle = error.args[1][::-1]
            message = f"{cycle[0]} is defined in terms of itself ({' -> '.join(cycle)}); break the cycle"
            raise self.definitions[cycle[0]].place.error(message) from None

    def constant(self, formula: Typed, what: str) -> Typed:
        """The formula in the checker's language and in the parameters alone, with definitions written out."""
        plain_number(formula.text, formula.place)  # for its message on a decimal comma
        tokens = self.translate(formula)
        written_out: dict[str, Tokens] = {}
        for name, body in [*self.needed(tokens).items(), ("", tokens)]:
            tokens = []
            for token in body:
                tokens += written_out.get(token, [token])
                require_short(tokens, formula.place)
            written_out[name] = grouped(tokens)
        for token in tokens:
            if token in self.variables or (token == "t" and token not in self.parameters):
                raise formula.place.error(f"{what} must be constant but depends on {token}; use numbers and parameters")
        return Typed(spelled(tokens), formula.place)

    def approximate(self, formula: Typed, what: str) -> float:
        return float_value(self.constant(formula, what), self.parameters)

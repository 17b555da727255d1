"""The meaning of the statements of an XPPAUT .ode file (docs/xppaut.md)."""

import re
from pathlib import Path

from prover.inputs.draft import Draft, Point
from prover.inputs.formulas.scope import Function, Scope
from prover.inputs.text.names import suggestion, transliterated
from prover.inputs.text.numerals import DECIMAL
from prover.inputs.text.source import Place, Typed, quoted
from prover.inputs.xppaut.lines import FromRange, Statements

# XPPAUT knows a command by its first letters.
_COMMANDS = {
    "p": "par",
    "n": "number",
    "i": "init",
    "au": "aux",
    "w": "wiener",
    "ta": "table",
    "ma": "markov",
    "gl": "global",
    "v": "volterra",
    "sp": "special",
    "so": "solve",
    "ex": "export",
    "se": "set",
    "b": "bdry",
    "o": "options",
}
_UNPROVABLE = {
    "wiener": "is wiener noise",
    "table": "is a lookup table",
    "markov": "is a markov process",
    "volterra": "solves a volterra integral equation",
    "special": "is a special array operation",
    "solve": "solves an algebraic equation",
    "export": "comes from compiled code, by export",
    "map": "is iterated by a map",
    "global": "is reset by a global event",
}


def read_xpp_system(text: str, path: Path, forcing_period: Typed | None) -> Draft:
    reader, statements, origin = _Reader(), Statements(text, path), str(path)
    for line in statements:
        reader.read(line)
    scope = reader.scope
    scope.sequences = [scope.variables, reader.constants, reader.fixed]
    if not scope.variables:
        missing = Place(origin).error("there is no differential equation; add a line such as x'=y or dx/dt=y")
        raise next(iter(scope.refused.values()), missing)
    for name in scope.variables:
        if name in scope.refused:
            raise scope.refused[name]
    scope.add_parameters(reader.parameters)
    if "t" in scope.declared:
        raise scope.declared["t"].place.error("t is the time in an .ode file, in either letter case; rename this one")
    for name, place in reader.outputs.items():
        if name not in scope.declared and name != "t":
            scope.refused[name] = place.error(
                f"{name} is used in a formula, but aux only makes output; remove the word aux"
            )
    others = scope.refused.keys() | scope.functions.keys() | scope.definitions.keys()
    start = [(name, value) for name, value in reader.start if scope.spelling(name) not in others]
    return Draft(
        Path(origin).stem,
        scope,
        reader.equations,
        forcing_period=forcing_period,
        start=Point(start, Place(origin)),
        derives_period=True,
        notes=[*statements.notes, *reader.notes],
    )


class _Reader:
    def __init__(self) -> None:
        self.scope = Scope(xppaut=True)
        self.equations: list[Typed] = []
        self.parameters: list[tuple[Typed, Typed]] = []
        self.start: list[tuple[Typed, Typed]] = []
        self.outputs: dict[str, Place] = {}
        self.constants: list[str] = []
        self.fixed: list[str] = []
        self.notes: list[str] = []

    def read(self, line: Typed) -> None:
        text, place = line.text, line.place
        if text.startswith("@"):
            if re.search(r"\bmeth\w*\s*=\s*d", text, re.IGNORECASE):
                raise place.error("meth=discrete makes the equations a map, which cannot be proved; give a flow")
        elif command := re.fullmatch(r"([A-Za-z]+)\s+([^\s=('′’/].*)", text):
            self._command(command[1].lower(), Typed(command[2], place))
        elif text.isdigit():
            raise place.error("a count of equations marks XPPAUT's old format; rewrite the equations as x'=...")
        elif not text.startswith("{"):  # a row of a markov table
            left, equals, right = text.partition("=")
            if not equals:
                raise place.error(f"{quoted(text)} has no =; start a comment with #, and end a continued line with \\")
            self._assignment(Typed(re.sub(r"\s", "", left), place), Typed(right, place), isinstance(line, FromRange))

    def _assignment(self, left: Typed, formula: Typed, from_range: bool) -> None:
        place = left.place
        if match := re.fullmatch(r"(\w+)['′’]|[dD](\w+)/[dD][tT]", left.text):
            self.scope.add_variable(Typed(match[1] or match[2], place))
            self.equations.append(formula)
        elif match := re.fullmatch(r"(\w+)\((.*)\)", left.text):
            name = Typed(match[1], place)
            if match[2] == "0":
                self.start.append((name, formula if from_range else self._start_value(name, formula)))
            elif match[2].lower() == "t+1":
                self._refuse(name, "map")
            elif re.search(r"\bint *[{\[]", formula.text, re.IGNORECASE):
                self._refuse(name, "volterra")
            else:
                arguments = tuple(self.scope.spelling(Typed(word, place)) for word in match[2].split(","))
                self.scope.functions[self.scope.declare(name)] = Function(arguments, formula)
        elif left.text.endswith("''"):
            raise place.error(f"{left.text} is a second derivative; write two equations, as x'=v and v'=...")
        elif left.text != "0":  # an algebraic condition matters only through the variable that `solve` names
            name = Typed(left.text.removeprefix("!"), place)
            self.scope.add_definition(name, formula)
            (self.fixed if name == left else self.constants).append(self.scope.spelling(name))

    def _start_value(self, name: Typed, formula: Typed) -> Typed:
        """XPPAUT takes the number with which a start value begins, or else 0. It evaluates only x[1..n](0)=..."""
        words = re.findall(r"[^\W\d]\w*\b(?!\s*\()", re.sub(rf"\b{DECIMAL}", " ", transliterated(formula.text)))
        if all(word.lower() == "pi" for word in words):
            return formula
        leading = re.match(rf"\s*([+-]?{DECIMAL})", formula.text)
        value = leading[1] if leading else "0"
        self.notes.append(
            f"{name.place}: as in XPPAUT, {name.text} starts at {value} and not at {quoted(formula.text.strip())}; "
            "write a number there, or use --start"
        )
        return Typed(value, formula.place)

    def _command(self, word: str, rest: Typed) -> None:
        command = _COMMANDS.get(word[:2]) or _COMMANDS.get(word[0])
        place, names = rest.place, re.findall(r"\w+", rest.text)
        if command in ("par", "number"):
            self.parameters += (declared := _declarations(rest))
            self.constants += [self.scope.spelling(name) for name, _ in declared]
        elif command == "init":
            self.start += [(name, self._start_value(name, value)) for name, value in _declarations(rest)]
        elif command == "aux":
            self.outputs |= {name.lower(): place for name in names[:1]}
        elif command in _UNPROVABLE:
            if command == "global":
                names = re.findall(r"[{;]\s*(\w+)\s*=", rest.text)
            elif command == "export":
                names = re.findall(r"\w+", rest.text.partition("}")[2])
            elif command == "wiener":
                self.constants += [name.lower() for name in names]
            else:
                names = names[:1]
            for name in names:
                self._refuse(Typed(name, place), command)
        elif command is None:
            fix = suggestion(word, _COMMANDS.values(), "start a comment with #")
            raise place.error(f"{quoted(word)} is not an XPPAUT command; {fix}")

    def _refuse(self, name: Typed, kind: str) -> None:
        fix = "use only differential equations with analytic right-hand sides"
        error = name.place.error(f"{name.text} {_UNPROVABLE[kind]}, which cannot be proved; {fix}")
        self.scope.refused.setdefault(self.scope.spelling(name), error)


def _declarations(line: Typed) -> list[tuple[Typed, Typed]]:
    """The name=value items of a list with commas or spaces between them. A name alone has the value 0."""
    if comma := re.search(r"=\s*(\S?[0-9]+),([0-9]+)", line.text):
        raise line.place.error(f"'{comma[1]},{comma[2]}' has a comma; write {comma[1]}.{comma[2]}")
    pairs = []
    for item in re.findall(r"[^\s,;]+", re.sub(r"\s*([=*/^])\s*", r"\1", line.text)):
        name, equals, value = item.partition("=")
        if "=" in value or (equals and not value):
            raise line.place.error(f"{quoted(item)} is not name=value; write the list as a=1, b=2")
        pairs.append((Typed(name.removesuffix("(0)"), line.place), Typed(value or "0", line.place)))
    return pairs

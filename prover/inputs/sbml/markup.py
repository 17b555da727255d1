"""An SBML file's XML, made safe and exact before libSBML sees it.

libSBML turns numbers into doubles. So each number is set aside here as text, and a serial number is left in its place.
Notes and annotations, which have no mathematical meaning, are removed. Every element stays on its line.
"""

import re
from xml.parsers import expat
from xml.sax.saxutils import escape, quoteattr

from prover.inputs.text.source import Place, Typed, quoted

# Smaller numbers are libSBML's own defaults, such as a stoichiometry of 1 or the degree 2 of a root.
_FIRST_SERIAL = 1_000_000
_NUMERIC = {
    "compartment": ("size",),
    "species": ("initialAmount", "initialConcentration"),
    "parameter": ("value",),
    "localParameter": ("value",),
    "speciesReference": ("stoichiometry",),
}
_MEANINGLESS = ("notes", "annotation", "annotation-xml", "message")
_DEEPEST = 400
_DECLARATION = re.compile(r"\A(\s*)<\?xml\s[^>]*>")


def is_sbml(text: str) -> bool:
    return text.lstrip().startswith("<") and bool(re.search(r"<([\w.-]+:)?sbml[\s>]", text))


class Markup:
    """`xml` is what libSBML is to read. `packages` maps each package's name to whether the model requires it."""

    def __init__(self, text: str, origin: str) -> None:
        self.origin, self.line = origin, 1
        self.output = ['<?xml version="1.0" encoding="UTF-8"?>']
        self.numbers: list[Typed] = []
        self.packages: dict[str, bool] = {}
        self.open: list[str] = []
        self.skipped = 0
        self.number: tuple[dict[str, str], list[str]] | None = None  # the attributes and the parts of an open <cn>
        self.parser = expat.ParserCreate()
        self.parser.StartDoctypeDeclHandler = self._refuse_doctype
        self.parser.StartElementHandler, self.parser.EndElementHandler = self._start, self._end
        self.parser.CharacterDataHandler = self._characters
        try:
            # The text is decoded already, whatever its declaration says.
            self.parser.Parse(_DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), text), True)
        except expat.ExpatError as error:
            reason = expat.ErrorString(error.code)
            raise Place(origin, error.lineno).error(
                f"the XML is broken here ({reason}); export the model again"
            ) from None
        self.xml = "".join(self.output)

    def exact(self, serial: float, place: Place) -> Typed:
        """The text of the number that libSBML gives as this serial."""
        return self.numbers[int(serial) - _FIRST_SERIAL] if serial >= _FIRST_SERIAL else Typed(str(int(serial)), place)

    @property
    def _place(self) -> Place:
        return Place(self.origin, self.parser.CurrentLineNumber)

    def _refuse_doctype(self, *_: object) -> None:
        raise self._place.error("SBML has no DOCTYPE, and entities are never expanded or fetched; remove the DOCTYPE")

    def _serial(self, text: str) -> str:
        self.numbers.append(Typed(text.strip(), self._place))
        return str(_FIRST_SERIAL + len(self.numbers) - 1)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(":")[2]
        if self.skipped or name in _MEANINGLESS:
            self.skipped += 1
            return
        if not self.open:
            self._root(name, attributes)
        self.open.append(name)
        if len(self.open) > _DEEPEST:
            raise self._place.error("the elements are nested too deeply; simplify this formula")
        if self.number:
            if name != "sep":
                raise self._place.error(f"a number holds the element {quoted(name)}; remove it")
            self.number[1].append("")
            return
        kept = {key: value for key, value in attributes.items() if key not in ("metaid", "sboTerm")}
        kept |= {key: self._serial(kept[key]) for key in _NUMERIC.get(name, ()) if key in kept}
        if name == "cn":
            self.number = attributes, [""]
            kept = {key: value for key, value in kept.items() if key.startswith("xmlns")} | {"type": "integer"}
        self.output.append("\n" * (self.parser.CurrentLineNumber - self.line))
        self.line = self.parser.CurrentLineNumber
        self.output.append(f"<{tag}{''.join(f' {key}={quoteattr(value)}' for key, value in kept.items())}>")

    def _root(self, name: str, attributes: dict[str, str]) -> None:
        if name != "sbml":
            raise self._place.error(f"this is XML whose root is {quoted(name)}, not SBML; export the model as SBML")
        if attributes.get("level", "").strip() == "1":
            raise self._place.error("this is SBML level 1; convert it to level 2 or 3")
        for key, value in attributes.items():
            prefix, _, local = key.partition(":")
            if local == "required":
                known = re.search(r"/level3/version\d+/([\w-]+)/", attributes.get(f"xmlns:{prefix}", ""))
                self.packages[known[1] if known else prefix] = value.strip() not in ("false", "0")

    def _characters(self, text: str) -> None:
        if self.number and not self.skipped:
            self.number[1][-1] += text
        elif not self.skipped:
            self.output.append(escape(text.replace("\n", " ")))

    def _end(self, tag: str) -> None:
        if self.skipped:
            self.skipped -= 1
            return
        name = self.open.pop()
        if self.number:
            if name == "sep":
                return
            self.output.append(self._serial(self._written(*self.number)))
            self.number = None
        self.output.append(f"</{tag}>")

    def _written(self, attributes: dict[str, str], parts: list[str]) -> str:
        kind = attributes.get("type", "real").strip()
        joints = {"real": "", "integer": "", "e-notation": "e", "rational": "/"}
        if kind not in joints or len(parts) != 1 + len(joints[kind]) or attributes.get("base", "10").strip() != "10":
            raise self._place.error(f"this number of type {quoted(kind)} is not one of SBML's; write it as a decimal")
        return joints[kind].join(part.strip() for part in parts)

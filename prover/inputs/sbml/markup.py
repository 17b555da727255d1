"""An SBML file's XML, made safe and exact before libSBML sees it.

libSBML turns numbers into doubles. So each number is set aside here as text, and a serial number is left in its place.
Notes, annotations and packages are removed, and so are the prefixes of what remains. Every element stays on its line.
"""

import re
from dataclasses import dataclass, field
from xml.parsers import expat
from xml.sax.saxutils import escape, quoteattr

from prover.inputs.sbml.grammar import MATHML, TOKENS, unmet_shape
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
# These can change the equations, whatever the file says of them.
_ALWAYS_REQUIRED = ("arrays", "comp", "distrib", "dyn", "multi", "qual", "spatial")
_DEEPEST = 400
_DECLARATION = re.compile(r"\A(\s*)<\?xml\s[^>]*>")


def is_sbml(text: str) -> bool:
    return text.lstrip().startswith("<") and bool(re.search(r"<([\w.-]+:)?sbml[\s>]", text))


@dataclass
class _Open:
    """An element whose end is still to come. `prefixes` gives each one's namespace, and "" the default."""

    name: str
    namespace: str
    prefixes: dict[str, str]
    place: Place
    children: list[str] = field(default_factory=list)


class Markup:
    """`xml` is what libSBML is to read. `packages` maps each package's name to whether the model requires it,
    and `used` names those that have an element or an attribute in the model."""

    def __init__(self, text: str, origin: str) -> None:
        if not text.strip():
            raise Place(origin).error("the file is empty; download or export the model again")
        self.origin, self.line = origin, 1
        self.output = ['<?xml version="1.0" encoding="UTF-8"?>']
        self.numbers: list[Typed] = []
        self.packages: dict[str, bool] = {}
        self.package_namespaces: dict[str, str] = {}
        self.used: set[str] = set()
        self.open: list[_Open] = []
        self.skipped = 0
        self.number: tuple[dict[str, str], list[str]] | None = None  # the attributes and the parts of an open <cn>
        # Without expat's own handling of namespaces, which would refuse a faulty prefix even inside an annotation.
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
        prefix, _, name = tag.rpartition(":")
        if self.skipped or (self.open and name in _MEANINGLESS):
            self.skipped += 1
            return
        prefixes = self.open[-1].prefixes if self.open else {"": "", "xml": "http://www.w3.org/XML/1998/namespace"}
        prefixes = prefixes | {key[6:]: value for key, value in attributes.items() if _declares(key)}
        element = _Open(name, self._namespace(prefix, prefixes), prefixes, self._place)
        if not self.open:
            self._root(element, attributes)
        elif element.namespace in self.package_namespaces:
            self.used.add(self.package_namespaces[element.namespace])
            self.skipped += 1
            return
        else:
            self._admit(element)
        kept = self._attributes(element, attributes)
        self.open.append(element)
        if self.number:
            self.number[1].append("")
            return
        kept |= {key: self._serial(kept[key]) for key in _NUMERIC.get(name, ()) if key in kept}
        if name == "cn":
            self.number, kept = (kept, [""]), {"type": "integer"}
        if len(self.open) == 1 or element.namespace != self.open[-2].namespace:
            kept["xmlns"] = element.namespace
        self.output.append("\n" * (self.parser.CurrentLineNumber - self.line))
        self.line = self.parser.CurrentLineNumber
        self.output.append(f"<{name}{''.join(f' {key}={quoteattr(value)}' for key, value in kept.items())}>")

    def _namespace(self, prefix: str, prefixes: dict[str, str]) -> str:
        if prefix not in prefixes:
            raise self._place.error(f"the prefix {quoted(prefix)} has no xmlns declaration; export the model again")
        return prefixes[prefix]

    def _root(self, element: _Open, attributes: dict[str, str]) -> None:
        if element.name != "sbml":
            found = quoted(element.name)
            raise self._place.error(f"this is XML whose root is {found}, not SBML; export the model as SBML")
        for key, value in attributes.items():
            prefix, _, local = key.rpartition(":")
            if (local, value.strip()) == ("level", "1"):
                raise self._place.error("this is SBML level 1; convert it to level 2 or 3")
            if local == "required" and prefix and not _declares(key):
                namespace = self._namespace(prefix, element.prefixes)
                known = re.search(r"/level3/version\d+/([\w-]+)/", namespace)
                package = known[1] if known else prefix
                self.packages[package] = value.strip() not in ("false", "0") or package in _ALWAYS_REQUIRED
                if namespace not in (element.namespace, MATHML):
                    self.package_namespaces[namespace] = package

    def _admit(self, element: _Open) -> None:
        if len(self.open) == _DEEPEST:
            raise self._place.error("the elements are nested too deeply; simplify this formula")
        if element.namespace not in (self.open[0].namespace, MATHML):
            raise self._place.error(
                f"the element {quoted(element.name)} is in the namespace {quoted(element.namespace)}, which is not "
                "that of the model, of MathML or of a declared package; correct it, or move it into an annotation"
            )
        if not self.number:
            self.open[-1].children.append(element.name)
        elif element.name != "sep":
            raise self._place.error(f"a number holds the element {quoted(element.name)}; remove it")

    def _attributes(self, element: _Open, attributes: dict[str, str]) -> dict[str, str]:
        """Those of SBML and MathML lose their prefix. One that is of no package is left for libSBML to judge."""
        kept: dict[str, str] = {}
        for key, value in attributes.items():
            prefix, _, local = key.rpartition(":")
            if _declares(key) or local in ("metaid", "sboTerm") or (element.name, local) == ("cn", "units"):
                continue
            namespace = self._namespace(prefix, element.prefixes) if prefix else element.namespace
            if namespace == element.namespace:
                if local in kept:
                    raise self._place.error(f"the attribute {quoted(local)} is given twice; keep one")
                kept[local] = value
            elif namespace not in self.package_namespaces:
                kept |= {key: value, f"xmlns:{prefix}": namespace}
            elif self.open:
                self.used.add(self.package_namespaces[namespace])
        return kept

    def _characters(self, text: str) -> None:
        if self.skipped:
            return
        element = self.open[-1]
        if self.number:
            self.number[1][-1] += text
        elif element.namespace == MATHML and element.name not in TOKENS and text.strip():
            found = quoted(text.strip())
            raise self._place.error(f"the text {found} stands loose in a formula; put it in <ci> or <cn>, or remove it")
        else:
            self.output.append(escape(text.replace("\n", " ")))

    def _end(self, _: str) -> None:
        if self.skipped:
            self.skipped -= 1
            return
        element = self.open.pop()
        if element.namespace == MATHML and (wanted := unmet_shape(element.name, element.children)):
            raise element.place.error(
                f"this is not valid MathML: {quoted(element.name)} must hold {wanted}; correct it"
            )
        if self.number:
            if element.name == "sep":
                return
            self.output.append(self._serial(self._written(*self.number)))
            self.number = None
        self.output.append(f"</{element.name}>")

    def _written(self, attributes: dict[str, str], parts: list[str]) -> str:
        kind = attributes.get("type", "real").strip()
        joints = {"real": "", "integer": "", "e-notation": "e", "rational": "/"}
        if kind not in joints or len(parts) != 1 + len(joints[kind]) or attributes.get("base", "10").strip() != "10":
            raise self._place.error(f"this number of type {quoted(kind)} is not one of SBML's; write it as a decimal")
        return joints[kind].join(part.strip() for part in parts)


def _declares(attribute: str) -> bool:
    return attribute.partition(":")[0] == "xmlns"

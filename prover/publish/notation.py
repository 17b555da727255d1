"""The user's names and the theorem's own symbols, kept apart in TeX and in plain text.

A sentence has its formulas between dollar signs, as in "of least period $T$", and {} where a ready part goes. Each
single letter of a formula is a symbol of the theorem. Where the system has that name too, the symbol gets a tilde,
which no name can have.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

_SMALL = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau phi chi psi omega"
_GREEK = {*_SMALL.split(), "Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Phi", "Psi", "Omega"}
_SPELLINGS = {"γ": "gamma", "μ": "mu", "λ": "lambda", "Φ": "Phi", "π": "pi"}
_SIGNS = {"∈": r"\in ", "≤": r"\leq ", "≥": r"\geq ", "≈": r"\approx ", "·": r"\cdot ", "−": "-"}
_SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉"
_PART = "\0"
_TILDE = "\N{COMBINING TILDE}"


@dataclass(frozen=True)
class Label:
    """The same words for matplotlib and for the web page."""

    tex: str
    plain: str


def tex_name(name: str) -> str:
    """rho is ρ and x12 has a subscript. Different names stay different, and none can become a command of its choice."""
    match = re.fullmatch(r"([A-Za-z]+)([0-9]{0,4})", name)
    stem, digits = match.groups() if match else (name, "")
    if stem in _GREEK:
        letters = f"{{\\{stem}}}"
    else:
        safe = re.sub(r"[^A-Za-z0-9]", r"\\_", stem)
        letters = safe if len(stem) == 1 else f"\\mathit{{{safe}}}"
    return f"{letters}_{{{digits}}}" if digits else letters


def name_label(name: str) -> Label:
    return Label(f"${tex_name(name)}$", name)


def subscript(index: int) -> str:
    return str(index).translate(str.maketrans("0123456789", _SUBSCRIPTS))


class Notation:
    """The symbols of a theorem, given its system's record. `marked` has those that were given a tilde so far."""

    def __init__(self, system: Mapping[str, Any]) -> None:
        self._names = {*system["variables"], *system["parameters"], *system["definitions"]}
        self._stems = {name.rstrip("0123456789") for name in self._names}
        self.marked: set[str] = set()

    def tex(self, sentence: str, *parts: str) -> str:
        return _filled(sentence, lambda formula: f"${self._tex_formula(formula)}$", parts)

    def plain(self, sentence: str, *parts: str) -> str:
        return _filled(sentence, self._plain_formula, parts)

    def label(self, sentence: str, *parts: Label) -> Label:
        tex, plain = [part.tex for part in parts], [part.plain for part in parts]
        return Label(self.tex(sentence, *tex), self.plain(sentence, *plain))

    def _is_taken(self, symbol: str) -> bool:
        # The multipliers have subscripts, as a name such as mu1 has.
        taken = _SPELLINGS.get(symbol, symbol) in (self._stems if symbol == "μ" else self._names)
        if taken:
            self.marked.add(symbol)
        return taken

    def _tex_formula(self, formula: str) -> str:
        def translated(match: re.Match[str]) -> str:
            token = match[0]
            if token[0] in _SUBSCRIPTS:
                return "_{" + token.translate(str.maketrans(_SUBSCRIPTS, "0123456789")) + "}"
            if token in _SIGNS:
                return _SIGNS[token]
            if len(token) > 1:
                return f"\\operatorname{{{token}}}"
            letter = tex_name(_SPELLINGS.get(token, token))
            return f"{{\\tilde{{{letter}}}}}" if self._is_taken(token) else letter

        return re.sub(f"[A-Za-z]+|[{_SUBSCRIPTS}]+|[{''.join([*_SPELLINGS, *_SIGNS])}]", translated, formula)

    def _plain_formula(self, formula: str) -> str:
        def translated(match: re.Match[str]) -> str:
            return match[0] + _TILDE if len(match[0]) == 1 and self._is_taken(match[0]) else match[0]

        return re.sub(f"[A-Za-z]+|[{''.join(_SPELLINGS)}]", translated, re.sub("[{}]", "", formula))


def _filled(sentence: str, formula: Callable[[str], str], parts: Iterable[str]) -> str:
    """The parts go in last, so that nothing in them is read as a symbol."""
    first, *rest = re.sub(r"\$(.*?)\$", lambda match: formula(match[1]), sentence.replace("{}", _PART)).split(_PART)
    return first + "".join(part + text for part, text in zip(parts, rest, strict=True))

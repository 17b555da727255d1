"""Names in the checker's language for a model's ids, and for what the translation adds."""

import re
from collections.abc import Iterable

from checker.language.parser import NAME
from prover.inputs.formulas.functions import FUNCTION_NAMES

_OURS = frozenset(("t", "pi", "and", "or", *FUNCTION_NAMES))
_LONGEST = 56  # of the checker's 64 characters, which leaves room for a number


class Naming:
    """An id keeps its spelling where the checker allows it. Otherwise `exp` becomes `exp_`, and `_k` becomes `x_k`."""

    def __init__(self, identifiers: Iterable[str]) -> None:
        identifiers = list(identifiers)
        self.names = {text: text for text in identifiers if re.fullmatch(NAME, text) and text not in _OURS}
        self.taken = set(self.names)
        for identifier in identifiers:
            if identifier not in self.names:
                self.names[identifier] = self.fresh(identifier)

    def fresh(self, wanted: str) -> str:
        stem = re.sub(r"[^A-Za-z0-9_]", "_", wanted)
        stem = (stem if stem[:1].isalpha() else f"x{stem}")[:_LONGEST] + "_" * (wanted in _OURS)
        name, count = stem, 1
        while name in self.taken:
            count += 1
            name = f"{stem}_{count}"
        self.taken.add(name)
        return name

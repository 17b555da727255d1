"""Names as people spell them, in the ASCII that the checker reads."""

import difflib
import re
import unicodedata
from collections.abc import Iterable

from checker.language.parser import NAME
from prover.inputs.text.source import Typed, quoted

_GREEK_LETTER = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (?:FINAL )?([A-Z]+)")


def transliterated(name: str) -> str:
    """ρ as rho, Ω as Omega and x₁ as x1. Other characters stay as they are."""
    return name if name.isascii() else "".join(map(_spelled_out, unicodedata.normalize("NFKC", name)))


def _spelled_out(character: str) -> str:
    letter = _GREEK_LETTER.fullmatch(unicodedata.name(character, ""))
    if not letter:
        return character
    word = letter[2].lower().replace("lamda", "lambda")
    return word if letter[1] == "SMALL" else word.capitalize()


def checked_name(typed: Typed) -> str:
    name = transliterated(typed.text.strip())
    if not re.fullmatch(NAME, name):
        encoding = "" if name.isascii() else " (if the letters look wrong here, save the file as UTF-8)"
        raise typed.place.error(
            f"{quoted(typed.text)} cannot be a name; use a Latin or Greek letter, "
            f"then at most 63 letters, digits or _{encoding}"
        )
    return name


def suggestion(typed: str, known: Iterable[str], otherwise: str) -> str:
    """The end of a message about an unknown word: the closest known one, if any is close."""
    by_lower_case = {name.lower(): name for name in known}
    closest = difflib.get_close_matches(typed.lower(), by_lower_case, n=1)
    return f"did you mean {by_lower_case[closest[0]]}?" if closest else otherwise

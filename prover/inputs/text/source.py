"""The one place where files are read and decoded, and the positions in them that messages cite."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from prover.errors import BadInput

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_INVISIBLE = re.compile("[\ufeff\u200b-\u200f\u2060\x1a]")
_MARKDOWN_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)
# Not the signs that Windows-1252 has for formulas, unless one runs into the second byte of a two-byte character.
_GARBLED = re.compile(r"[^\x00-\x7fµ·×÷¹²³½–—“”„‘’‚«»]|[^\x00-\x7f][\\@\[^_`{|~]")
_NOT_WESTERN = re.compile(r"[^\x00-\x7fÀ-ÿµ°²³–—‘’“”œšž]|[^\x00-\x7f](\\|[^\x00-\x7f]{2})")
_ODD_SPACE = re.compile("[\xa0\u2000-\u200a\u202f\u205f\u3000\f\v]")


@dataclass(frozen=True)
class Place:
    """A file, with a line where one is known, or a command-line option."""

    origin: str
    line: int | None = None
    unit: str = "line"

    def __str__(self) -> str:
        return self.origin if self.line is None else f"{self.origin}, {self.unit} {self.line}"

    def error(self, message: str) -> BadInput:
        return BadInput(f"{self}: {message}")


@dataclass(frozen=True)
class Typed:
    """A name, a number or an expression as the user wrote it."""

    text: str
    place: Place


def quoted(text: str) -> str:
    """The user's text, made short and safe to print."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def plain_spaces(text: str) -> str:
    return _ODD_SPACE.sub(" ", _INVISIBLE.sub("", text))


@contextmanager
def opened(path: Path) -> Iterator[str]:
    """The file's text, with plain spaces and \\n at the end of each line.

    If the encoding had to be guessed, a fault on a line that the guess may have garbled is blamed on the encoding.
    """
    text, guessed = _read(path)
    try:
        yield text
    except BadInput as error:
        cited = re.match(rf"{re.escape(str(path))}, line (\d+): ", str(error))
        lines = dict(enumerate(text.split("\n"), 1))
        if guessed and cited and _GARBLED.search(lines.get(int(cited[1]), "").partition("#")[0]):
            raise Place(str(path), int(cited[1])).error(
                "this line cannot be read, because the file's encoding is not UTF-8 but a legacy code page, "
                "such as Shift JIS (cp932) or GBK; save the file as UTF-8"
            ) from None
        raise


def is_garbled(words: str, path: Path) -> bool:
    """True if words from this file look like another code page read as Windows-1252."""
    return bool(_NOT_WESTERN.search(words)) and _read(path)[1]


def _read(path: Path) -> tuple[str, bool]:
    place = Place(str(path))
    if path.is_dir():
        raise place.error("this is a folder; name a file in it")
    try:
        data = path.read_bytes()
    except OSError as error:
        raise place.error(f"cannot be read ({error.strerror}); check the path") from None
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"{\\rtf")):
        raise place.error("this is a spreadsheet, a document or an archive; save it as plain text or CSV")
    try:
        text, guessed = _decoded(data)
    except UnicodeDecodeError:
        raise place.error("the text is cut short or its encoding is unknown; save it as UTF-8") from None
    if "\0" in text:
        raise place.error("this is not a text file; save it as plain text in UTF-8")
    return _MARKDOWN_FENCE.sub("", plain_spaces(re.sub(r"\r+\n|\r", "\n", text))), guessed


def _decoded(data: bytes) -> tuple[str, bool]:
    """The text, and whether its encoding is a guess."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding), False
    # In unmarked UTF-16, every ASCII character has a zero byte on the same side.
    even, odd = data[::2].count(0), data[1::2].count(0)
    if max(even, odd) > len(data) // 4 > 8 * min(even, odd):
        return data.decode("utf-16-be" if even > odd else "utf-16-le"), False
    try:
        return data.decode("utf-8"), False
    except UnicodeDecodeError:
        if declared := _DECLARED.match(data):
            with suppress(LookupError, UnicodeError):
                return data.decode(declared[1].decode()), False
        # A stray byte in a comment is harmless, and anywhere else it gets a message with its line.
        return data.decode("utf-8" if data.startswith(codecs.BOM_UTF8) else "cp1252", errors="replace"), True

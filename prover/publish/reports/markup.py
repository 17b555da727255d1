"""What a format must be able to write. A formula's parts are those that go between the dollar signs of `say`."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from prover.publish.notation import Notation
from prover.publish.reports.summary import Balls


class Markup(Protocol):
    notation: Notation

    def say(self, sentence: str, *parts: str) -> str:
        """A sentence of ours, as `Notation` takes it."""

    def words(self, text: str) -> str:
        """The checker's words, which have no formula marked."""

    def text(self, text: str) -> str:
        """Words from outside, such as a file's name, letter for letter."""

    def strong(self, words: str) -> str: ...

    def name(self, name: str) -> str:
        """A formula's part."""

    def expression(self, text: str) -> str:
        """A formula's part, from text that the checker has parsed."""

    def decimal(self, text: str) -> str:
        """A formula's part."""

    def number(self, balls: Balls) -> str:
        """A formula's part."""

    def vector(self, balls: Balls) -> str:
        """A formula's part."""

    def paragraph(self, *words: str) -> str: ...

    def display(self, lines: Sequence[str]) -> str: ...

    def command(self, text: str) -> str:
        """A line for the reader to copy."""

    def matrix(self, opening: str, symbol: str, rows: Sequence[Balls], whole: Balls) -> str:
        """End a sentence: the matrix lies in these balls. `whole` has all its entries, with one radius."""

    def table(self, columns: Mapping[str, float], rows: Sequence[Sequence[str]]) -> str:
        """`columns` has each heading and its share of the line."""

"""Formulas, numbers and tables in HTML. A number is never broken across lines."""

import re
from collections.abc import Mapping, Sequence
from html import escape

from checker.language.parser import NAME, NUMBER, spelled, tokens_of
from prover.publish.notation import Notation
from prover.publish.reports.summary import Balls
from prover.terminal import printable


class Html:
    """The `Markup` of the web page."""

    def __init__(self, notation: Notation) -> None:
        self.notation = notation

    def say(self, sentence: str, *parts: str) -> str:
        return self.notation.plain(escape(sentence, quote=False).replace("$&lt; ", "$&lt;&nbsp;"), *parts)

    def words(self, text: str) -> str:
        return escape(text)

    def text(self, text: str) -> str:
        return f'<bdi class="text">{escape(printable(text))}</bdi>'

    def strong(self, words: str) -> str:
        return f"<b>{words}</b>"

    def name(self, name: str) -> str:
        return f"<code>{escape(name)}</code>"

    def expression(self, text: str) -> str:
        def marked(match: re.Match[str]) -> str:
            token = match[0]
            return _unbroken(token) if token[0].isdigit() else token + "<wbr>" * (token in ("*", "/"))

        return f"<code>{re.sub(f'{NAME}|{NUMBER}|[*/]', marked, escape(spelled(tokens_of(text))))}</code>"

    def decimal(self, text: str) -> str:
        return f"<code>{_unbroken(text)}</code>"

    def number(self, balls: Balls) -> str:
        real, *imaginary = balls.centres
        terms = [f"{'-' if part[0] == '-' else '+'} {part.removeprefix('-')}{self.say('$i$')}" for part in imaginary]
        return _with_radius([real, *terms], balls)

    def vector(self, balls: Balls) -> str:
        return _with_radius(f"({', '.join(balls.centres)})".split(" "), balls)

    def paragraph(self, *words: str) -> str:
        return f"<p>{' '.join(words)}</p>"

    def display(self, lines: Sequence[str]) -> str:
        return '<div class="lines">' + "".join(f"<div>{line}</div>\n" for line in lines) + "</div>"

    def command(self, text: str) -> str:
        return self.display([self.text(text)])

    def matrix(self, opening: str, symbol: str, rows: Sequence[Balls], whole: Balls) -> str:
        sentence = self.paragraph(opening, self.say(f"the rows of ${symbol}$ are in"))
        return sentence + self.display(list(map(self.vector, rows)))

    def table(self, columns: Mapping[str, float], rows: Sequence[Sequence[str]]) -> str:
        head = "".join(f'<th scope="col">{heading or "Index"}</th>' for heading in columns)
        body = "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>\n" for row in rows)
        return f'<div class="table"><table><thead><tr>{head}</tr></thead><tbody>\n{body}</tbody></table></div>'


def _unbroken(text: str) -> str:
    return f'<span class="number">{text}</span>'


def _with_radius(words: list[str], balls: Balls) -> str:
    radius = [] if balls.radius == "0" else [f"± {balls.radius}"]
    return f"<code>{' '.join(map(_unbroken, words + radius))}</code>"

"""The report in LaTeX. It defines no command, so that a theorem or a table can be pasted into a paper alone."""

import re
import textwrap
from collections.abc import Mapping, Sequence

from prover.publish.files import Proved
from prover.publish.notation import Notation
from prover.publish.reports import latex_text as tex
from prover.publish.reports.entry import READING, entry_of, overview
from prover.publish.reports.summary import Balls

_PREAMBLE = r"""\documentclass{article}
\usepackage[a4paper,margin=25mm]{geometry}
\usepackage{amsmath,amsthm,array,longtable}
\newtheorem{theorem}{Theorem}
\begin{document}"""
# The characters in a row of a matrix that still fit on a line.
_MATRIX_WIDTH = 66
# A larger table may have to break across pages.
_UNBROKEN_ROWS, _UNBROKEN_CHARACTERS = 12, 2000


def latex_document(proved: Sequence[Proved], digits: int) -> str:
    entries = [entry_of(item, Latex(Notation(item.verified.system)), digits) for item in proved]
    blocks = [_PREAMBLE, f"\\noindent {READING}"]
    if len(entries) > 1:
        blocks.append(overview(entries, [entry.markup.text(entry.item.name) for entry in entries]))
    for entry in entries:
        blocks += ["\\clearpage"] * (len(entries) > 1)
        blocks += [f"\\begin{{theorem}}\\raggedright\n{entry.theorem}\n\\end{{theorem}}", entry.results]
        blocks += [f"\\begin{{proof}}\n{entry.proof}\n\\end{{proof}}", entry.conditions]
    source = "\n\n".join([*blocks, "\\end{document}"])
    lines = re.sub(r"\n+(?=\\(begin\{(list|flushleft)|end\{(proof|theorem)))", "\n", source).split("\n")
    # TeX cannot read a line of any length.
    return "".join(textwrap.fill(line, 120, break_long_words=False, break_on_hyphens=False) + "\n" for line in lines)


class Latex:
    """The `Markup` of this format."""

    name, expression, decimal = staticmethod(tex.name), staticmethod(tex.expression), staticmethod(tex.decimal)
    number, vector, words = staticmethod(tex.number), staticmethod(tex.vector), staticmethod(tex.words)

    def __init__(self, notation: Notation) -> None:
        self.notation = notation

    def say(self, sentence: str, *parts: str) -> str:
        return self.notation.tex(sentence, *parts)

    def text(self, text: str) -> str:
        return tex.typewriter("".join(c if " " <= c <= "~" else ascii(c)[1:-1] for c in text))

    def strong(self, words: str) -> str:
        return f"\\textbf{{{words}}}"

    def paragraph(self, *words: str) -> str:
        return " ".join(words) + "\n"

    def display(self, lines: Sequence[str]) -> str:
        """One formula a paragraph. Unlike displayed mathematics, these break across lines and pages."""
        opening = r"\begin{list}{}{\leftmargin=4em \itemindent=-2em \itemsep=0pt \parsep=2pt}\raggedright\upshape"
        items = ("\\item " + line.replace(",  ", ",\\quad ") for line in lines)
        return "\n".join([opening, *items, r"\end{list}"])

    def command(self, text: str) -> str:
        return f"\\begin{{flushleft}}\\quad{tex.typewriter(text)}\\end{{flushleft}}"

    def matrix(self, opening: str, symbol: str, rows: Sequence[Balls], whole: Balls) -> str:
        widths = [[len(centre.replace("e", "x10")) + 2 for centre in row.centres] for row in rows]
        if len(rows) > 10 or sum(map(max, zip(*widths, strict=True))) > _MATRIX_WIDTH:
            sentence = self.paragraph(opening, self.say(f"the rows of ${symbol}$ are in\n"))
            return sentence + self.display([f"${tex.vector(row)}$" for row in rows])
        entries = " \\\\\n".join(" & ".join(map(tex.decimal, row.centres)) for row in rows)
        balls = tex.with_radius(f"\\begin{{pmatrix}}\n{entries}\n\\end{{pmatrix}}", whole)
        return opening + "\n\\[ " + self.say(f"${symbol} ∈ {{}}$", balls).strip("$") + ". \\]"

    def table(self, columns: Mapping[str, float], rows: Sequence[Sequence[str]]) -> str:
        shapes = "".join(f">{{\\raggedright\\arraybackslash}}p{{{share}\\linewidth}}" for share in columns.values())
        head = r"\hline " + " & ".join(columns) + r" \\ \hline"
        body, contents = "".join(" & ".join(row) + " \\\\\n" for row in rows), f"{{@{{}}{shapes}@{{}}}}\n{head}"
        if len(rows) <= _UNBROKEN_ROWS and len(body) < _UNBROKEN_CHARACTERS:
            table = f"\\begin{{center}}\\begin{{tabular}}{contents}\n{body}\\hline\n\\end{{tabular}}\\end{{center}}"
        else:
            table = f"\\begin{{longtable}}{contents} \\endhead\n{body}\\hline\n\\end{{longtable}}"
        return f"{{\\small\\setlength{{\\extrarowheight}}{{3pt}}\n{table}}}"

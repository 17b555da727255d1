"""All that a report says of one certificate, and the table that compares several."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from checker import __version__
from checker.output.decimals import lower, sides, upper
from prover.publish.files import Proved
from prover.publish.reports.branch import branch_blocks, extent
from prover.publish.reports.markup import Markup
from prover.publish.reports.summary import exact, summary_of
from prover.publish.reports.theorem import spectrum_table, theorem_blocks
from prover.publish.verified import Verified

READING = (
    "A radius after a vector, a matrix or a complex number holds for each entry, and for each real and imaginary part."
    " Every enclosure is rounded outward."
)
_WEBCHECK = "A second checker runs in a browser. Archive it beside the certificate; this command writes it:"
_CONDITIONS = (
    "These inequalities decide the proof. Their letters are those of floqcert's mathematics and not the system's;"
    " values are rounded up, and bounds down."
)
_TIGHTEST = "Each is shown for the segment of the interval on which it is tightest."
_MOST_PARAMETERS = 4
_TILDE = "A letter with a tilde is a symbol of this theorem, and has nothing to do with the system's name without one."


@dataclass(frozen=True)
class Entry:
    """`results` is the table that the theorem refers to, and `conditions` the one that the proof refers to."""

    item: Proved
    markup: Markup
    theorem: str
    results: str
    proof: str
    conditions: str
    period: str
    stability: str


def entry_of(item: Proved, markup: Markup, digits: int) -> Entry:
    verified = item.verified
    if isinstance(verified, Verified):
        summary = summary_of(verified.theorem, digits)
        blocks, results = list(theorem_blocks(markup, verified, summary)), spectrum_table(markup, verified, summary)
        period = markup.say("${}$", markup.number(summary.period))
        stability = verified.theorem.stability
    else:
        blocks, results = list(branch_blocks(markup, verified)), ""
        ends = (markup.decimal(end(verified.theorem.period, min(digits, 6))) for end in (lower, upper))
        period = markup.say("between ${}$ and ${}$", *ends)
        decided = (stretch.stability for stretch in verified.theorem.stretches if stretch.counts)
        stability = ", then ".join(kind for kind, _ in groupby(decided)) or verified.theorem.stability
    blocks += [markup.paragraph(_TILDE)] * bool(markup.notation.marked)
    proof, conditions = _proof(item, markup), _conditions(item, markup)
    return Entry(item, markup, "\n".join(blocks), results, proof, conditions, period, stability)


def _proof(item: Proved, markup: Markup) -> str:
    theorem = item.verified.theorem
    covered = (
        isinstance(item.verified, Verified) and theorem.method != "galerkin" and not item.verified.theorem.manifolds
    )
    opening = f"By computer, with the {theorem.method} method, as verified by floqcert {__version__}."
    return "\n".join(
        [
            markup.paragraph(opening, "The certificate has the SHA-256 hash"),
            markup.command(theorem.sha256),
            markup.paragraph("and this command verifies it in ball arithmetic, with floqcert's checker installed:"),
            markup.command(item.check_command),
            *([markup.paragraph(_WEBCHECK), markup.command("floqcert webcheck -o check.html")] if covered else []),
            markup.paragraph(_CONDITIONS, *[_TIGHTEST] * (not isinstance(item.verified, Verified))),
        ]
    )


def _conditions(item: Proved, markup: Markup) -> str:
    rows = []
    for row in item.verified.theorem.inequalities:
        value, bound = map(markup.decimal, sides(row, 4))
        rows.append(
            [row.condition, _quantity(markup, row.name), markup.say("${}$", value), markup.say("$< {}$", bound)]
        )
    return markup.table({"Condition": 0.11, "Quantity": 0.25, "Value": 0.26, "Bound": 0.29}, rows)


def _quantity(markup: Markup, name: str) -> str:
    """The checker's name for a left side. One such as "Y + Z1 r + Z2 r^2 of the tail" begins with a formula."""
    formula, of, place = name.partition(" of ")
    if re.fullmatch(r"([A-Za-z]\d?(\^\d)?( \+ | |$))+", formula):
        return markup.say("${}$", markup.expression(re.sub(r"(?<=\w) (?=\w)", "*", formula))) + of + markup.words(place)
    return markup.words(name)


def overview(entries: Sequence[Entry], names: Sequence[str]) -> str:
    """`names` has the cell that names each certificate."""
    values = [_values(entry.item) for entry in entries]
    rows = []
    for entry, name, own in zip(entries, names, values, strict=True):
        markup = entry.markup
        distinguishing = [pair for pair in own if any(pair not in other for other in values)]
        cells = [
            markup.say("${} = {}$", markup.name(key), markup.expression(text))
            if key
            else markup.say("energy ${}$", markup.expression(text))
            for key, text in distinguishing[:_MOST_PARAMETERS]
        ]
        cells += ["and others"] * (len(distinguishing) > _MOST_PARAMETERS)
        if not isinstance(entry.item.verified, Verified):
            cells.append(extent(markup, entry.item.verified))
        rows.append([name, ", ".join(cells), entry.period, entry.stability])
    return entries[0].markup.table({"Certificate": 0.27, "Parameters": 0.2, "Period": 0.33, "Stability": 0.11}, rows)


def _values(item: Proved) -> list[tuple[str | None, str]]:
    """The parameters and, with no name, the energy level."""
    statement, verified = item.verified.statement, item.verified
    varying = None if isinstance(verified, Verified) else verified.theorem.parameter
    level = [(None, statement.level)] if statement.level and statement.level != varying else []
    return [*((name, exact(value)) for name, value in statement.parameters.items() if name != varying), *level]

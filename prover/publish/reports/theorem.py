"""The words of a theorem about one orbit. They claim what `check` prints, and no more."""

from collections.abc import Iterator

from prover.publish.notation import subscript
from prover.publish.reports.markup import Markup
from prover.publish.reports.summary import Summary
from prover.publish.reports.system import system_blocks
from prover.publish.verified import Verified

_STABILITY = {
    "stable": "is asymptotically stable",
    "unstable": "is unstable",
    "neutral": "is linearly stable in the sense that every multiplier has modulus 1, and no more is claimed",
    "undecided": "has a stability that these enclosures do not decide",
}
_BUNDLES = {True: ", orientable", False: ", non-orientable", None: ""}


def theorem_blocks(markup: Markup, verified: Verified, summary: Summary) -> Iterator[str]:
    yield from system_blocks(markup, verified.statement)
    yield from _existence(markup, verified, summary)
    yield from _floquet_form(markup, verified, summary)
    yield markup.paragraph(
        markup.say("The Floquet multipliers, and the eigenvalues of $R$, are as in the table below."),
        markup.strong(_verdict(verified)),
    )
    if uncertainty := verified.statement.uncertainty:
        epsilon, decay = uncertainty
        sentence = (
            "All this also holds after any real change of period $T$ to the system's matrix whose $k$-th Fourier"
            f" coefficients are, entry by entry, at most $({{}})/max(1, |k|)^{{{decay}}}$."
        )
        yield markup.paragraph(markup.say(sentence, markup.expression(str(epsilon))))


def _existence(markup: Markup, verified: Verified, summary: Summary) -> Iterator[str]:
    say, statement = markup.say, verified.statement
    if verified.linear:
        claim = "is linear and has the period $T$"
    elif verified.forced:
        claim = "has a solution $γ$ of period $T$"
    else:
        claim = "has a periodic orbit $γ$ of least period $T$"
    level = say(" at the energy level $H = {}$", markup.expression(statement.level)) if statement.level else ""
    yield markup.paragraph(say(claim + "{}, with", level))
    period = markup.number(summary.period)
    if statement.forcing_period:
        values = [say("$T = {} ∈ {}$", markup.expression(statement.forcing_period), period)]
    else:
        values = [say("$T ∈ {}$", period)]
    yield markup.display(values + [say("$γ(0) ∈ {}$", markup.vector(summary.point))] * (not verified.linear))


def _floquet_form(markup: Markup, verified: Verified, summary: Summary) -> Iterator[str]:
    subject = "Its fundamental matrix" if verified.linear else "The fundamental matrix of the linearisation along $γ$"
    form = " is $Φ(t) = Q(t) exp(R t)$, where $Q$ is real, $Q(0)$ is the identity, $Q(t + 2T) = Q(t)$, and"
    yield markup.matrix(markup.say(subject + form), "R", summary.R, summary.whole_R)


def _verdict(verified: Verified) -> str:
    stability = verified.theorem.stability
    subject = "The zero solution" if verified.linear else "The solution" if verified.forced else "The orbit"
    orbital = stability == "stable" and not verified.forced
    return f"{subject} {'is orbitally asymptotically stable' if orbital else _STABILITY[stability]}."


def spectrum_table(markup: Markup, verified: Verified, summary: Summary) -> str:
    rows = []
    for index, (space, row) in enumerate(zip(verified.theorem.spectrum, summary.spectrum, strict=True)):
        count = f", total multiplicity {space.multiplicity}" * (space.multiplicity > 1)
        numbers = [markup.say("${}$", markup.number(balls)) for balls in (row.multiplier, row.exponent)]
        rows.append([markup.say(f"$μ{subscript(index)}$"), *numbers, space.kind + _BUNDLES[space.orientable] + count])
    return markup.table({"": 0.03, "Multiplier": 0.38, "Exponent": 0.35, "Bundle": 0.15}, rows)

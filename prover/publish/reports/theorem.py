"""The words of a theorem about one orbit. They claim what `check` prints, and no more."""

from collections.abc import Iterator

from flint import ctx

from checker import Theorem
from checker.output.clauses import remarks
from checker.output.manifold import manifold_sentences
from checker.output.weaker import LEFT_OUT, fast_bounds
from checker.proof.floquet import Eigenspace
from prover.publish.notation import subscript
from prover.publish.reports.markup import Markup
from prover.publish.reports.shared import typeset
from prover.publish.reports.summary import Summary
from prover.publish.reports.system import existence, system_blocks, uncertainty_blocks
from prover.publish.verified import Verified

_STABILITY = {
    "stable": "is asymptotically stable",
    "unstable": "is unstable",
    "neutral": "is linearly stable in the sense that every multiplier has modulus 1, and no more is claimed",
    "undecided": "has a stability that these enclosures do not decide",
}
# In a longer vector nobody finds a variable by counting.
_LONGEST_VECTOR = 4
_BUNDLES = {True: ", orientable", False: ", non-orientable", None: ""}


def theorem_blocks(markup: Markup, verified: Verified, summary: Summary) -> Iterator[str]:
    yield from system_blocks(markup, verified.statement)
    yield from _existence(markup, verified, summary)
    if verified.theorem.R is None:
        yield markup.paragraph(typeset(markup, verified.statement, LEFT_OUT))
        tabled = "The Floquet multipliers and exponents are as in the table below."
    else:
        yield from _floquet_form(markup, verified, summary)
        tabled = "The Floquet multipliers, and the eigenvalues of $R$, are as in the table below."
    yield markup.paragraph(markup.say(tabled), markup.strong(_verdict(verified)))
    if sentences := remarks(verified.theorem):
        yield markup.paragraph(*(typeset(markup, verified.statement, sentence) for sentence in sentences))
    yield from uncertainty_blocks(markup, verified.statement)
    for manifold in verified.theorem.manifolds:
        exponent = markup.number(summary.spectrum[manifold.index].exponent)
        heading = markup.say(f"The {manifold.kind} manifold of $μ{subscript(manifold.index)}$.")
        sentences = [typeset(markup, verified.statement, x) for x in manifold_sentences(verified.theorem, manifold)]
        yield markup.paragraph(markup.strong(heading), markup.say("Its exponent is $λ ∈ {}$.", exponent), *sentences)


def _existence(markup: Markup, verified: Verified, summary: Summary) -> Iterator[str]:
    say, statement = markup.say, verified.statement
    yield markup.paragraph(existence(markup, verified.theorem.certificate.system) + ", with")
    period = markup.number(summary.period)
    if statement.forcing_period:
        values = [say("$T = {} ∈ {}$", markup.expression(statement.forcing_period), period)]
    else:
        values = [say("$T ∈ {}$", period)]
    if verified.linear:
        yield markup.display(values)
    elif len(verified.variables) <= _LONGEST_VECTOR:
        yield markup.display([*values, say("$γ(0) ∈ {}$", markup.vector(summary.point))])
    else:
        pairs = zip(map(markup.name, verified.variables), map(markup.number, summary.coordinates), strict=True)
        yield from (markup.display(values), markup.paragraph(say("and, at $γ(0)$,")))
        yield markup.display([say("${} ∈ {}$", *pair) for pair in pairs])


def _floquet_form(markup: Markup, verified: Verified, summary: Summary) -> Iterator[str]:
    subject = "Its fundamental matrix" if verified.linear else "The fundamental matrix of the linearisation along $γ$"
    form = " is $Φ(t) = Q(t) exp(R t)$, where $Q$ is real, $Q(0)$ is the identity, $Q(t + 2T) = Q(t)$, and"
    yield markup.matrix(markup.say(subject + form), "R", summary.R, summary.whole_R)


def _verdict(verified: Verified) -> str:
    stability = verified.theorem.stability
    subject = "The zero solution" if verified.linear else "The solution" if verified.forced else "The orbit"
    if stability == "stable" and verified.statement.integrals:
        subject += ", within its level set,"
    orbital = stability == "stable" and not verified.forced
    return f"{subject} {'is orbitally asymptotically stable' if orbital else _STABILITY[stability]}."


def spectrum_table(markup: Markup, verified: Verified, summary: Summary) -> str:
    rows = []
    for index, (space, row) in enumerate(zip(verified.theorem.spectrum, summary.spectrum, strict=True)):
        if space.separated:
            numbers = [markup.say("${}$", markup.number(balls)) for balls in (row.multiplier, row.exponent)]
            count = f", total multiplicity {space.multiplicity}" * (space.multiplicity > 1)
            cells = [*numbers, space.kind + _BUNDLES[space.orientable] + count]
        else:
            cells = _fast_cells(markup, verified.theorem, space)
        rows.append([markup.say(f"$μ{subscript(index)}$"), *cells])
    return markup.table({"": 0.03, "Multiplier": 0.38, "Exponent": 0.35, "Bundle": 0.15}, rows)


def _fast_cells(markup: Markup, theorem: Theorem, space: Eigenspace) -> list[str]:
    with ctx.workprec(theorem.precision):
        bound, exponents = fast_bounds(space, theorem.period)
    modulus, ends = markup.decimal(bound), map(markup.decimal, exponents)
    nature = f"{space.kind}, {space.multiplicity} fast multipliers, not separated"
    return [markup.say("modulus $≤ {}$", modulus), markup.say("real part from ${}$ to ${}$", *ends), nature]

"""The words of a theorem about an interval of a parameter."""

from collections.abc import Iterator

from checker.output.branch import branch_sentences
from prover.publish.branch import VerifiedBranch
from prover.publish.reports.markup import Markup
from prover.publish.reports.shared import typeset
from prover.publish.reports.summary import exact
from prover.publish.reports.system import existence, system_blocks, uncertainty_blocks


def branch_blocks(markup: Markup, branch: VerifiedBranch) -> Iterator[str]:
    theorem, statement = branch.theorem, branch.statement
    yield from system_blocks(markup, statement, varying=theorem.parameter)
    yield markup.paragraph(markup.say("{}, for every {}.", existence(markup, theorem.system), extent(markup, branch)))
    if statement.forcing_period:
        yield markup.paragraph(markup.say("Here $T = {}$.", markup.expression(statement.forcing_period)))
    _, *after_existence = branch_sentences(theorem)
    yield from (markup.paragraph(typeset(markup, statement, sentence)) for sentence in after_existence)
    yield from uncertainty_blocks(markup, statement)


def extent(markup: Markup, branch: VerifiedBranch) -> str:
    first, last = (markup.expression(exact(end)) for end in branch.theorem.range)
    return markup.say("${} ≤ {} ≤ {}$", first, markup.name(branch.theorem.parameter), last)

"""The system of a theorem, as a report states it."""

from collections.abc import Iterator

from checker.language.system import Statement
from checker.output.statement import used_names
from prover.publish.reports.markup import Markup
from prover.publish.reports.summary import exact


def system_blocks(markup: Markup, statement: Statement) -> Iterator[str]:
    """They end where the verb of the theorem's first sentence follows."""
    say, names = markup.say, [markup.name(name) for name in statement.variables]
    if statement.energy:
        half = len(names) // 2
        positions, momenta = (", ".join(say("${}$", name) for name in part) for part in (names[:half], names[half:]))
        yield markup.paragraph(
            say("The Hamiltonian system with positions {}, momenta {} and energy", positions, momenta)
        )
        yield markup.display([say("$H = {}$", markup.expression(statement.energy))])
    else:
        sides = zip(names, map(markup.expression, statement.equations or []), strict=True)
        time = ", where a prime is the derivative by the time $t$," * (
            "t" in [*statement.variables, *statement.parameters, *dict(statement.definitions)]
        )
        yield markup.paragraph(say("The system" + time))
        yield markup.display([say("${}' = {}$", *pair) for pair in sides])
    if setting := _setting(markup, statement):
        yield markup.paragraph("where")
        yield markup.display(setting)


def _setting(markup: Markup, statement: Statement) -> list[str]:
    """One line of parameters, and one for each definition."""
    used = used_names(statement)

    def equation(name: str, text: str) -> str:
        return markup.say("${} = {}$" + " (unused)" * (name not in used), markup.name(name), markup.expression(text))

    parameters = ",  ".join(equation(name, exact(value)) for name, value in statement.parameters.items())
    return [parameters] * bool(parameters) + [equation(*definition) for definition in statement.definitions]

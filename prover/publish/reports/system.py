"""The system of a theorem, as a report states it."""

from collections.abc import Iterator

from checker.language.system import Statement, System
from checker.output.statement import symbol, used_names
from prover.publish.reports.markup import Markup
from prover.publish.reports.summary import exact

_LONGEST_LABEL = 160
_TIME = ", where a prime is the derivative by the time $t$,"


def system_blocks(markup: Markup, statement: Statement, varying: str | None = None) -> Iterator[str]:
    """They end where the verb of the theorem's first sentence follows. A varying parameter gets no value."""
    say, names = markup.say, [markup.name(name) for name in statement.variables]
    if statement.model:
        yield _model(markup, *statement.model)
    if statement.energy:
        half = len(names) // 2
        positions, momenta = (", ".join(say("${}$", name) for name in part) for part in (names[:half], names[half:]))
        yield markup.paragraph(
            say("The Hamiltonian system with positions {}, momenta {} and energy", positions, momenta)
        )
        yield markup.display([say("$H = {}$", markup.expression(statement.energy))])
    else:
        sides = zip(names, map(markup.expression, statement.equations or []), strict=True)
        yield markup.paragraph(say("The system" + _TIME * (symbol("t", statement) != "t")))
        yield markup.display([say("${}' = {}$", *pair) for pair in sides])
    if setting := _setting(markup, statement, varying):
        yield markup.paragraph("where")
        yield markup.display(setting)


def existence(markup: Markup, system: System) -> str:
    """The rest of that sentence, without its full stop."""
    say, statement = markup.say, system.statement
    if system.linear:
        claim = "is linear and has the period $T$"
    elif any(statement.winding):
        claim = "has a rotating solution $γ$, which returns after the time $T$ up to a shift of its angles"
    elif system.forced:
        claim = "has a solution $γ$ of period $T$"
    else:
        claim = "has a periodic orbit $γ$ of least period $T$"
    level = say(" at the energy level $H = {}$", markup.expression(statement.level)) if statement.level else ""
    return say(claim + "{}", level)


def uncertainty_blocks(markup: Markup, statement: Statement) -> Iterator[str]:
    if uncertainty := statement.uncertainty:
        epsilon, decay = uncertainty
        sentence = (
            "All this also holds after any real change of period $T$ to the system's matrix whose $k$-th Fourier"
            f" coefficients are, entry by entry, at most $({{}})/max(1, |k|)^{{{decay}}}$."
        )
        yield markup.paragraph(markup.say(sentence, markup.expression(str(epsilon))))


def _model(markup: Markup, name: str, identifier: str) -> str:
    name, identifier = (markup.text(_shortened(" ".join(text.split()))) if text else "" for text in (name, identifier))
    label = f"{name}, id {identifier}" if name and identifier else name or identifier
    return markup.paragraph(f"The certificate names the model {label}; that label is no part of what is proved.")


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_LABEL else text[:_LONGEST_LABEL] + "..."


def _setting(markup: Markup, statement: Statement, varying: str | None) -> list[str]:
    """One line of parameters, and one for each definition."""
    used = used_names(statement)

    def equation(name: str, text: str) -> str:
        return markup.say("${} = {}$" + " (unused)" * (name not in used), markup.name(name), markup.expression(text))

    parameters = ",  ".join(
        equation(name, exact(value)) for name, value in statement.parameters.items() if name != varying
    )
    return [parameters] * bool(parameters) + [equation(*definition) for definition in statement.definitions]

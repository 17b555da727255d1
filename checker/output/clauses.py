"""What a theorem says beyond the plainest case. Formulas stand between backticks, so that reports can typeset them."""

import re
from collections.abc import Iterator

from checker.language.parser import spelled, tokens_of
from checker.language.system import Statement, System
from checker.output.statement import symbol, used_names
from checker.theorem import Theorem

_LONGEST_LABEL = 160


def model_label(statement: Statement) -> str | None:
    """A stranger's words. Without `:`, `=` or `'`, no wrapping can make them pass for a line of the theorem."""
    if not statement.model:
        return None
    name, identifier = (_harmless(text) for text in statement.model)
    return f'"{name or identifier}"' + (f", id {identifier}" if name and identifier else "")


def _harmless(text: str) -> str:
    text = " ".join(text.split())
    short = text if len(text) <= _LONGEST_LABEL else text[:_LONGEST_LABEL] + "..."
    return re.sub(r"[^A-Za-z0-9 _.,()+/-]|P(?=R[O0]VED)", lambda match: f"\\u{{{ord(match[0]):x}}}", short)


def existence_lines(system: System) -> Iterator[str]:
    """The rest of the sentence that begins with the system."""
    statement = system.statement
    gamma, T, t, i, k = (symbol(wanted, statement) for wanted in ("gamma", "T", "t", "i", "k"))
    if label := model_label(statement):
        yield f"    (labelled as the model {label}; the label is no part of what is proved)"
    if statement.uncertainty:
        epsilon, decay = statement.uncertainty
        wave = f"exp(2 pi {i} {k} t/{T})"
        yield f"    with any real change to its matrix that has the same period, and whose coefficient of {wave}"
        yield f"    is, entry by entry, within ({epsilon})/max(1,|{k}|)^{decay}"
    if any(statement.winding):
        yield f"has a rotating solution {gamma}, with {gamma}({t} + {T}) = {gamma}({t}) + {_shift(statement)}."
    elif system.forced:
        yield f"has a solution {gamma} of period {T}."
    else:
        yield f"has a periodic orbit {gamma} of least period {T}."


def remark_lines(theorem: Theorem) -> list[str]:
    return [sentence.replace("`", "") for sentence in remarks(theorem)]


def remarks(theorem: Theorem) -> list[str]:
    """Each further thing that was proved, or that the words of the theorem mean, as a sentence."""
    system = theorem.certificate.system
    statement = system.statement
    sentences = list(statement_remarks(system))
    if statement.integrals and theorem.stability in ("stable", "neutral"):
        sentences.append(
            "The stability is that within the level set of the conserved quantities: a change of their values is "
            "never damped out."
        )
    if system.norm_preserving:
        sentences.append("The matrix of the system is skew-symmetric, so every multiplier has modulus exactly 1.")
    return sentences


def statement_remarks(system: System) -> Iterator[str]:
    """Those that hold along a whole branch, too."""
    statement = system.statement
    gamma, T, t, u = (symbol(wanted, statement) for wanted in ("gamma", "T", "t", "u"))
    functions = used_names(statement) - {*statement.variables, *statement.parameters, *dict(statement.definitions)}
    if "exprel" in functions:
        yield f"Here `exprel({u})` is the entire function `(exp({u}) - 1)/{u}`, whose value at `{u} = 0` is 1."
    if statement.signs:
        signed = zip(system.algebra.switches, statement.signs, strict=True)
        facts = dict.fromkeys(f"`{text} {'>' if sign > 0 else '<'} 0`" for (text, _), sign in signed)
        yield f"No guard that is reached switches: on and near `{gamma}`, always {', '.join(facts)}."
    where = " where those signs hold" if statement.signs else ""
    if any(statement.winding):
        shift = f"`{_shift(statement)}`" + f", together with that of `{t}` by `{T}`," * system.forced
        yield (
            f"The shift by {shift} is a symmetry of the equations{where}, and "
            f"`{gamma}({t} + {T}) = {gamma}({t}) + {_shift(statement)}`: the solution is periodic modulo that shift."
        )
        if not system.forced:
            yield f"`{T}` is its least period when the variables are taken modulo `2*pi`."
    if statement.period:
        yield f"The period is prescribed, in place of a level: `{T} = {_formula(statement.period)}` exactly."
    for expression, level in statement.integrals:
        value = f", and on `{gamma}` it is exactly `{_formula(level)}`" if level else ""
        yield f"The quantity `{_formula(expression)}` is conserved{where}{value}."
    if statement.integrals:
        yield _trivial_multipliers(system)


def _trivial_multipliers(system: System) -> str:
    symmetries = system.flows - (not system.forced)
    energy = " (the energy among them)" * (len(system.integrals) > len(system.statement.integrals))
    causes = ["1 for the flow"] * (not system.forced)
    causes.append(f"{len(system.integrals)} for what is conserved{energy}")
    causes += [f"{symmetries} for the symmetries that come with it"] * (symmetries > 0)
    return f"So at least {system.trivial} of the multipliers are exactly 1: {', '.join(causes)}."


def _shift(statement: Statement) -> str:
    return f"2*pi*({', '.join(map(str, statement.winding))})"


def _formula(text: str) -> str:
    return spelled(tokens_of(text))

"""Values of constant expressions that are already in the checker's language."""

from collections.abc import Mapping

from flint import arb, ctx, fmpq

from checker.conditions import Refused
from checker.language.algebra import PI, Algebra, Expression, number, rational, symbol
from checker.language.parser import Parser
from checker.limits import DEFAULT_LIMITS
from prover.errors import BadInput
from prover.inputs.text.source import Place, Typed, quoted


def refusal(error: Refused, place: Place) -> BadInput:
    """The checker's refusal as a message about the user's file. Its advice on --limit is for `check` alone."""
    cause, _, limit = str(error.args[-1]).partition("; raise it with --limit")
    return place.error(cause + ("; simplify or rescale the system" if limit else ""))


def _parsed(constant: Typed, parameters: Mapping[str, fmpq]) -> tuple[Algebra, Expression]:
    algebra = Algebra(DEFAULT_LIMITS)
    scope = {"pi": symbol(PI)} | {name: number(value) for name, value in parameters.items()}
    try:
        return algebra, Parser(constant.text, algebra, scope).result
    except Refused as error:
        raise refusal(error, constant.place) from None


def rational_value(constant: Typed) -> fmpq | None:
    """The value of an expression in numbers alone, if plain arithmetic gives it."""
    return rational(_parsed(constant, {})[1])


def float_value(constant: Typed, parameters: Mapping[str, fmpq]) -> float:
    algebra, expression = _parsed(constant, parameters)
    with ctx.workprec(256):
        values = [arb(0), arb.pi()]
        for atom in list(algebra.atoms)[len(values) :]:
            values.append(_applied(atom.kind, atom.order, _sum(atom.argument, values)))
        value = _sum(expression, values)
        if not abs(value) < 1e300:
            raise constant.place.error(f"{quoted(constant.text)} is not a real number below 1e300; correct it")
        return 0.0 if value.contains(0) else float(value)


def _applied(kind: str, order: int, u: arb) -> arb:
    if kind == "root":
        return u if u.is_zero() else (u.log() / order).exp()
    return u if kind == "group" else {"exp": u.exp, "log": u.log, "sin": u.sin, "cos": u.cos}[kind]()


def _sum(expression: Expression, values: list[arb]) -> arb:
    total = arb(0)
    for monomial, coefficient in expression:
        term = arb(coefficient)
        for index, power in monomial:
            term *= values[index] ** power
        total += term
    return total

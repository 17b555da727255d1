"""The values of the atoms that are functions or guards, along a ball of curves (docs/language.md, sections 5 and 7)."""

from flint import arb

from checker.conditions import NotProved, require
from checker.language.algebra import Atom
from checker.numbers import elementary
from checker.numbers.series import Series
from checker.proof.evaluation import Evaluation


def function_value(evaluation: Evaluation, atom: Atom, index: int, u: Series) -> Series:
    """The atom with this index, whose argument is u. What is found on the way is left in the evaluation."""
    algebra = evaluation.system.algebra
    text = algebra.sources[index]
    match atom.kind:
        case "root":
            evaluation.bases[index, True] = v = elementary.inverse_root(u, atom.order, text)
            return u * v.power(atom.order - 1)
        case "exp":
            return elementary.exp(u)
        case "log":
            return elementary.log(u, text)
        case "sin" | "cos":
            for kind, value in zip(("sin", "cos"), elementary.sin_cos(u), strict=True):
                evaluation.bases[algebra.atoms[Atom(kind, atom.argument)], False] = value
            return evaluation.bases[index, False]
        case "positive":
            require("E3", _is_positive(u), f"{text[:200]} does not keep its claimed sign, so its guard may act")
            return u
        case "step":
            raise NotProved("E3", f"no sign is claimed for {text[:200]}")
    from checker.language import special

    match atom.kind:
        case "exprel":
            return special.exprel(u, atom.order)
        case "atan":
            return special.atan(u, text)
        case "erf":
            return special.erf(u, text)
    raise NotProved("A2", f"{atom.kind} has no value")


def _is_positive(u: Series) -> bool:
    """True only if each real function in the ball has no zero, and is positive at one point."""
    try:
        elementary.inverse_root(u, 1, "")
    except NotProved:
        return False
    return u.at(arb(0)) > 0

"""The values of the atoms that are functions or guards, along a ball of curves (docs/language.md, section 7)."""

from itertools import count

from checker.conditions import NotProved, require
from checker.language.algebra import Atom
from checker.numbers import elementary
from checker.numbers.series import Series
from checker.proof.evaluation import Evaluation


def function_value(evaluation: Evaluation, atom: Atom, index: int, u: Series) -> Series:
    """The atom with this index, whose argument is u. Other values that come with it are left in the evaluation."""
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
    return _later_function_value(evaluation, atom, index, u)


def _later_function_value(evaluation: Evaluation, atom: Atom, index: int, u: Series) -> Series:
    from checker.language import special

    algebra = evaluation.system.algebra
    text = algebra.sources[index][:200]
    match atom.kind:
        case "exprel":
            highest = next(k for k in count() if Atom("exprel", atom.argument, k + 1) not in algebra.atoms)
            for order, value in enumerate(special.exprel(u, highest)):
                evaluation.bases[algebra.atoms[Atom("exprel", atom.argument, order)], False] = value
            return evaluation.bases[index, False]
        case "atan":
            return special.atan(u, text)
        case "erf":
            return special.erf(u, text)
        case "positive":
            require("E3", special.is_positive(u), f"{text} may not keep its claimed sign, so its guard may act")
            return u
    raise NotProved("E3", f"no sign is claimed for {text}")

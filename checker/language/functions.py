"""What each function's name means, and the derivatives of the atoms that they make (docs/language.md, section 2).

The atoms are exp, log, sin, cos, atan and erf of their argument; root, its positive root of the atom's order; and
exprel, the derivative of that order of (e^u - 1)/u.
"""

from flint import fmpq

from checker.conditions import Malformed
from checker.language.algebra import ONE, PI, ZERO, Algebra, Atom, Expression, number, rational, symbol
from checker.language.parser import FUNCTIONS, Parser

GUARDS = ("abs", "sign", "heav", "min", "max", "if")
# Each formula has the function's own domain, and loses few digits there.
_FORMULAS = {
    "asin": "2*atan(u/(1 + sqrt(1 - u^2)))",
    "acos": "pi/2 - asin(u)",
    "atanh": "(log(1 + u) - log(1 - u))/2",
    "asinh": "2*atanh(u/(1 + sqrt(1 + u^2)))",
    "acosh": "log(u + sqrt(u^2 - 1))",
}
LATER_FUNCTIONS = ("exprel", "atan", "erf", *_FORMULAS, *GUARDS)  # from format version 2 on
# Past this denominator, exp and log take fewer products than a root.
_LARGEST_ROOT = 16


def call(parser: Parser, name: str) -> Expression:
    """The call of a function whose name the parser has just taken."""
    if name not in FUNCTIONS + LATER_FUNCTIONS:
        raise Malformed(f"the name {name} is not defined here")
    start = parser.position - 1
    parser.expect("(")
    if name in LATER_FUNCTIONS:
        parser.algebra.version = 2
    if name in GUARDS:
        from checker.language.guards import guarded

        return guarded(parser, name)
    return _applied(parser.algebra, name, parser.until(")"), parser.since(start))


def real_power(algebra: Algebra, base: Expression, exponent: Expression, text: str) -> Expression:
    value = rational(exponent)
    if value is None or value.q > _LARGEST_ROOT:
        return algebra.atom("exp", algebra.multiply(exponent, algebra.atom("log", base, text=text)))
    return algebra.power(algebra.atom("root", base, int(value.q), text), int(value.p), text)


def _applied(algebra: Algebra, name: str, u: Expression, text: str) -> Expression:
    match name:
        case "sqrt":
            return algebra.atom("root", u, 2, text)
        case "exp" | "log" | "exprel" | "atan" | "erf":
            return algebra.atom(name, u, text=text)
        case "sin" | "cos":
            return algebra.sin_cos(u)[name == "cos"]
        case "tan":
            sine, cosine = algebra.sin_cos(u)
            return algebra.multiply(sine, algebra.power(cosine, -1, text))
        case "tanh":
            denominator = algebra.add(algebra.atom("exp", algebra.multiply(number(2), u)), ONE)
            return algebra.add(ONE, algebra.multiply(number(-2), algebra.power(denominator, -1, text)))
        case "sinh" | "cosh":
            rising, falling = algebra.atom("exp", u), algebra.atom("exp", algebra.negate(u))
            both = algebra.add(rising, falling if name == "cosh" else algebra.negate(falling))
            return algebra.multiply(number(fmpq(1, 2)), both)
    return _Formula(_FORMULAS[name], algebra, u, text).result


class _Formula(Parser):
    """A formula in u. Its messages quote the call for which it stands."""

    def __init__(self, formula: str, algebra: Algebra, u: Expression, text: str) -> None:
        self.text = text
        super().__init__(formula, algebra, {"u": u, "pi": symbol(PI)})

    def since(self, start: int) -> str:
        return self.text


def derivative(algebra: Algebra, atom: Atom, index: int) -> Expression:
    """The derivative of the atom with this index by its argument."""
    u, text = atom.argument, algebra.sources[index]
    match atom.kind:
        case "root":
            return algebra.multiply(number(fmpq(1, atom.order)), symbol(index, 1 - atom.order))
        case "exp":
            return symbol(index)
        case "log":
            return algebra.power(u, -1, text)
        case "sin":
            return algebra.atom("cos", u)
        case "cos":
            return algebra.negate(algebra.atom("sin", u))
        case "exprel":
            return algebra.atom("exprel", u, atom.order + 1, text)
        case "atan":
            return _Formula("1/(1 + u^2)", algebra, u, text).result
        case "erf":
            return _Formula("2*exp(-u^2)/sqrt(pi)", algebra, u, text).result
        case "positive" | "step":
            return ZERO
    raise Malformed(f"{atom.kind} has no derivative")

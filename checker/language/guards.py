"""Guards, each of which takes the branch that the statement's signs claim (docs/language.md, section 5).

Nothing of the other branch is kept, so the field is analytic. The claim becomes an atom of kind "positive", which is
in no expression: evaluating it proves that its argument is positive (condition E3).

The prover must read a system before it knows the signs. A guard without one keeps both branches, each times an atom of
kind "step", which is 1 where its argument has the sign of its order, and else 0. The checker refuses to evaluate that.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from checker.language.algebra import ONE, ZERO, Algebra, Expression, number, rational, symbol
from checker.language.parser import Parser, spelled


def guarded(parser: Parser, name: str) -> Expression:
    """The rest of a guard's call, after its opening parenthesis."""
    algebra, start = parser.algebra, parser.position
    u = a = parser.until("," if name in ("if", "min", "max") else ")")
    text = spelled(parser.tokens[start : parser.position - 1])
    if name in ("min", "max"):
        start, b = parser.position, parser.until(")")
        u, second = algebra.add(a, algebra.negate(b)), parser.tokens[start : parser.position - 1]
        text += "" if second == ["0"] else f" - {second[0]}" if len(second) == 1 else f" - ({spelled(second)})"
    above, below = _weights(algebra, u, text)
    match name:
        case "if":
            with _unless_taken(parser, above):
                a = parser.until(",")
            with _unless_taken(parser, below):
                b = parser.until(")")
        case "min":
            a, b = b, a
        case "abs":
            b = algebra.negate(u)
        case "sign":
            a, b = ONE, number(-1)
        case "heav":
            a, b = ONE, ZERO
    return algebra.add(algebra.multiply(above, a), algebra.multiply(below, b))


def _weights(algebra: Algebra, u: Expression, text: str) -> tuple[Expression, Expression]:
    """The factors of the branch for u > 0 and of that for u < 0. This takes the next of the claimed signs."""
    place, u = len(algebra.switches), algebra.timeless(u)
    algebra.switches.append((text, u))
    algebra.grow(len(text) // 8)
    if place < len(algebra.signs):
        positive = algebra.signs[place] > 0
        algebra.atom("positive", u if positive else algebra.negate(u), text=text)
        return (ONE, ZERO) if positive else (ZERO, ONE)
    steps = algebra.atom("step", u, 1, text), algebra.atom("step", u, -1, text)
    if (value := rational(u)) is None:
        return steps
    return (ONE, ZERO) if value >= 0 else (ZERO, ONE)


@contextmanager
def _unless_taken(parser: Parser, weight: Expression) -> Iterator[None]:
    """A branch of weight 0 is read for its grammar alone, in an algebra of its own where each name is an unknown."""
    algebra, scope = parser.algebra, parser.scope
    if weight == ZERO:
        algebra.grow(len(scope) // 8)
        parser.algebra, parser.scope = Algebra(algebra.limits), {name: symbol(~i) for i, name in enumerate(scope)}
        parser.algebra.size = algebra.size
    yield
    algebra.size = parser.algebra.size
    parser.algebra, parser.scope = algebra, scope

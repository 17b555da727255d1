"""Comparisons and logic: how they are read, and how they become the checker's if(u, a, b)."""

from checker.limits import DEFAULT_LIMITS
from prover.errors import BadInput
from prover.inputs.formulas.tree import (
    COMPARISONS,
    CONDITIONS,
    ONE,
    ZERO,
    Node,
    bare,
    make,
    mapped,
    negated,
    printed,
    refused,
    total,
)
from prover.inputs.text.source import Place, quoted


def as_condition(node: Node, nonzero_is_true: bool) -> Node:
    """A number is true in XPPAUT and SBML if it is not 0, and elsewhere, as in the checker, if it is positive."""
    node = bare(node)
    if node.head in CONDITIONS:
        return node
    if node.head == "heav":
        return make(">=", node.parts[0], ZERO)
    if node.head == "*" and all(bare(part).head in (*CONDITIONS, "heav") for part in node.parts):
        return make("and", *(as_condition(part, nonzero_is_true) for part in node.parts))
    return make("!=" if nonzero_is_true else ">", node, ZERO)


def combined(operands: list[Node], operators: list[str], xppaut: bool, place: Place) -> Node:
    """Comparisons bind more tightly than `and`, and that more tightly than `or`."""
    if not operators:
        return operands[0]
    if xppaut and (unclear := _read_otherwise_by_xppaut(operands, operators)):
        fix = "put each side of a test in parentheses"
        return refused(place.error(f"XPPAUT applies {unclear[0]} before the rest of {quoted(unclear[1])}; {fix}"))
    alternatives: list[list[Node]] = [[]]
    for before, operand, after, following in zip(
        ["", *operators], operands, [*operators, ""], [*operands[1:], ZERO], strict=True
    ):
        if after in COMPARISONS:
            alternatives[-1].append(make(after, operand, following))
        elif before not in COMPARISONS:
            alternatives[-1].append(as_condition(operand, xppaut))
        if after == "or":
            alternatives.append([])
    return _joined("or", [_joined("and", conditions) for conditions in alternatives])


def _joined(head: str, conditions: list[Node]) -> Node:
    return make(head, *conditions) if len(conditions) > 1 else conditions[0]


def _read_otherwise_by_xppaut(operands: list[Node], operators: list[str]) -> tuple[str, str] | None:
    """XPPAUT binds a comparison like ^, & like * and | like +. So its a - b > c is a - (b > c), which nobody means."""
    for i, operator in enumerate(operators):
        left, right = operands[i : i + 2]
        if operator in COMPARISONS and operators[i + 1 : i + 2] and operators[i + 1] in COMPARISONS:
            return operator, f"{printed(left)} {operator} {printed(right)} {operators[i + 1]} ..."
        if left.head in ("+", "*", "-") or right.head in ("+", "*", "^"):
            return operator, f"{printed(left)} {operator} {printed(right)}"
    return None


def lowered(node: Node) -> Node:
    """The formula with no conditions: each has become the sign of a difference, which must not vanish."""
    if node.refusal:
        raise BadInput(node.refusal)
    if node.head == "if":
        return _choice(node.parts[0], lowered(node.parts[1]), lowered(node.parts[2]))
    return _choice(node, ONE, ZERO) if node.head in CONDITIONS else mapped(node, lowered)


def _choice(condition: Node, yes: Node, no: Node) -> Node:
    head, parts = condition.head, condition.parts
    if max(yes.size, no.size) > DEFAULT_LIMITS.expression_length:
        raise BadInput("the conditions are too long once they are written out; name the values that they choose from")
    if head == "not":
        return _choice(parts[0], no, yes)
    if head in ("and", "or"):
        for part in reversed(parts):
            yes, no = (_choice(part, yes, no), no) if head == "and" else (yes, _choice(part, yes, no))
        return yes if head == "and" else no
    larger, smaller = map(lowered, parts[::-1] if head[0] == "<" else parts)
    branches = {"==": (no, no), "!=": (yes, yes)}.get(head, (yes, no))
    return make("if", total([larger, negated(smaller)]), *branches)

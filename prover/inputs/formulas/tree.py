"""Formulas as trees, which keep the user's order and parentheses, and print in the checker's language."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import NamedTuple

from flint import fmpq

COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
CONDITIONS = (*COMPARISONS, "and", "or", "not")
_SUM, _PRODUCT, _SIGNED, _POWER, _OPERAND = range(5)
_BINDING = {"+": _SUM, "*": _PRODUCT, "/": _PRODUCT, "-": _SIGNED, "^": _POWER} | dict.fromkeys(CONDITIONS, _SUM)
_MOST_DECIMALS = 30


class Node(NamedTuple):
    """`head` is "number" or "name", with a `text`; "()" for parentheses; "+" or "*" of several parts; "-" or "/" for
    the negative or the reciprocal of one; "^"; one of CONDITIONS; "if", of a condition and two values; or a function.

    A node with a `refusal` cannot be proved. That message is raised if the node remains once the parameters are known.
    """

    head: str
    parts: tuple["Node", ...] = ()
    text: str = ""
    refusal: str = ""
    size: int = 1


ZERO, ONE = Node("number", text="0"), Node("number", text="1")


def make(head: str, *parts: Node, refusal: str = "") -> Node:
    return Node(head, parts, "", refusal, 1 + sum(part.size for part in parts))


def named(name: str) -> Node:
    return Node("name", text=name)


def refused(error: Exception) -> Node:
    return make("refused", refusal=str(error))


def number(value: fmpq | int) -> Node:
    """A decimal if a short one is exact, and otherwise a quotient."""
    value = fmpq(value)
    if value < 0:
        return negated(number(-value))
    for places in range(_MOST_DECIMALS + 1):
        if (scaled := value * 10**places).q == 1:
            digits = str(scaled).zfill(places + 1)
            return Node("number", text=f"{digits[:-places]}.{digits[-places:]}" if places else digits)
    return make("*", number(int(value.p)), make("/", number(int(value.q))))


def bare(node: Node) -> Node:
    while node.head == "()":
        node = node.parts[0]
    return node


def grouped(node: Node) -> Node:
    """The node as one operand: in parentheses, unless it is a single name, number, call or group already."""
    return make("()", node) if node.head in _BINDING else node


def negated(node: Node) -> Node:
    if node.head == "-":
        return node.parts[0]
    if node.head == "*" and node.parts[0].head != "/":
        return make("*", negated(node.parts[0]), *node.parts[1:])
    return node if node == ZERO else make("-", node)


def total(terms: Iterable[Node]) -> Node:
    kept = [_subtracted(term) if i else term for i, term in enumerate(term for term in terms if term != ZERO)]
    return make("+", *kept) if len(kept) > 1 else next(iter(kept), ZERO)


def _subtracted(term: Node) -> Node:
    """The term in the form that prints as a - b*c, and not as a + -b*c."""
    return make("-", negated(term)) if term.head == "*" and term.parts[0].head == "-" else term


def product(factors: Iterable[Node]) -> Node:
    flat = [part for factor in factors for part in (factor.parts if factor.head == "*" else [factor])]
    kept = [factor for factor in flat if factor not in (ONE, make("/", ONE))]
    return make("*", *kept) if len(kept) > 1 else next(iter(kept), ONE)


def power(base: Node, exponent: int) -> Node:
    raised = base if abs(exponent) == 1 else make("^", base, number(abs(exponent)))
    return make("/", raised) if exponent < 0 else raised


def mapped(node: Node, change: Callable[[Node], Node]) -> Node:
    """The node with each of its parts changed."""
    return make(node.head, *map(change, node.parts), refusal=node.refusal) if node.parts else node


def substituted(node: Node, values: Mapping[str, Node]) -> Node:
    if node.head == "name":
        return values.get(node.text, node)
    return mapped(node, lambda part: substituted(part, values))


def walk(node: Node, definitions: Mapping[str, Node] | None = None) -> Iterator[Node]:
    """Every node in this one, from left to right, and once those of each definition that it depends on."""
    pending, opened = [node], set()
    while pending:
        node = pending.pop()
        yield node
        pending += reversed(node.parts)
        if definitions and node.text in definitions and node.text not in opened:
            opened.add(node.text)
            pending.append(definitions[node.text])


def names_in(node: Node, definitions: Mapping[str, Node] | None = None) -> list[str]:
    return [part.text for part in walk(node, definitions) if part.head == "name"]


def printed(node: Node, binding: int = _SUM) -> str:
    """The text, in parentheses if it binds more loosely than its place needs."""
    head, parts = node.head, node.parts
    if head == "+":
        text = printed(parts[0], _PRODUCT if parts[0].head in CONDITIONS else _SUM)
        for term in parts[1:]:
            text += f" - {printed(term.parts[0], _PRODUCT)}" if term.head == "-" else f" + {printed(term, _PRODUCT)}"
    elif head in ("*", "/"):
        text = ""
        for factor in parts if head == "*" else [node]:
            text += f"/{printed(factor.parts[0], _SIGNED)}" if factor.head == "/" else f"*{printed(factor, _SIGNED)}"
        text = text[1:] if text[0] == "*" else f"1{text}"
    elif head == "-":
        text = f"-{printed(parts[0], _SIGNED)}"
    elif head == "^":
        sign, exponent = ("-", parts[1].parts[0]) if parts[1].head == "-" else ("", parts[1])
        text = f"{printed(parts[0], _OPERAND)}^{sign}{printed(exponent, _OPERAND)}"
    elif head in CONDITIONS and head != "not":
        text = f" {head} ".join(printed(part, _PRODUCT if part.head in CONDITIONS else _SUM) for part in parts)
    elif parts:
        text = f"{head.replace('()', '')}({', '.join(map(printed, parts))})"
    else:
        text = node.text or "..."
    return f"({text})" if _BINDING.get(head, _OPERAND) < binding else text

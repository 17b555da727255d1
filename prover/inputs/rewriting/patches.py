"""Patches such as if(abs(u) < 1e-6, 1 - u/2, u/(e^u - 1)), with which floating-point programs step round a 0/0.

Such a function jumps by a little at the patch's edges, so no orbit through it can be proved. The analytic function that
it stands for can be. The patch is taken off only if it is narrow and has exactly that function's value at u = 0.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from flint import fmpq

from prover.inputs.formulas.rational import Intractable, Quotient, Quotients
from prover.inputs.formulas.tree import ZERO, Node, bare, negated, total, walk

_WIDEST = fmpq(1, 100)
_MIRRORED = {"<": ">", "<=": ">=", ">": "<", ">=": "<="}


@dataclass(frozen=True)
class Patch:
    """`inside` replaces `function` where `quantity` is within `width` of 0."""

    quantity: Node
    width: Node
    inside: Node
    function: Node


class _AtZero(Quotients):
    """Takes exp and exprel as 1 where their argument is a multiple of `zero`."""

    zero: Quotient | None = None
    found_exprel = False

    def unknown(self, head: str, arguments: tuple[Quotient, ...], node: Node) -> Quotient:
        if head in ("exp", "exprel") and self.vanishes(arguments[0]):
            self.found_exprel |= head == "exprel"
            return Quotient.of(1)
        return super().unknown(head, arguments, node)

    def vanishes(self, value: Quotient) -> bool:
        if self.zero is None:
            return False
        return not self.moves(Quotient.of(self.zero.above, value.above).above) if value.rational != 0 else True


def patch_of(
    choice: Node, definitions: Mapping[str, Node], values: Mapping[str, fmpq], moving: Collection[str]
) -> Patch | None:
    """The patch that this `if` is, in a formula whose quotients are written with exprel already."""
    patch = _shape(choice, definitions)
    if patch is None or not any(node.head == "exprel" for node in walk(patch.function, definitions)):
        return None
    algebra = _AtZero(definitions, values, moving)
    try:
        width, zero = algebra(patch.width).rational, algebra(patch.quantity)
        if width is None or not 0 <= width <= _WIDEST or not algebra.moves(zero.above):
            return None
        algebra.zero = zero
        algebra.named = {name: value for name, value in algebra.named.items() if name not in definitions}
        difference = algebra(patch.inside) - algebra(patch.function)
        return patch if algebra.found_exprel and algebra.vanishes(difference) else None
    except Intractable:
        return None


def _shape(choice: Node, definitions: Mapping[str, Node]) -> Patch | None:
    condition, yes, no = choice.parts
    while condition.head == "not" or (condition.head in ("and", "or") and len(condition.parts) == 1):
        yes, no = (no, yes) if condition.head == "not" else (yes, no)
        condition = condition.parts[0]
    if condition.head in ("==", "!="):
        quantity = total([condition.parts[0], negated(condition.parts[1])])
        return Patch(quantity, ZERO, *((yes, no) if condition.head == "==" else (no, yes)))
    if condition.head in _MIRRORED:
        for head, (size, width) in (
            (condition.head, condition.parts),
            (_MIRRORED[condition.head], condition.parts[::-1]),
        ):
            while (size := bare(size)).text in definitions:
                size = definitions[size.text]
            if size.head == "abs":
                return Patch(size.parts[0], width, *((yes, no) if head[0] == "<" else (no, yes)))
    return None

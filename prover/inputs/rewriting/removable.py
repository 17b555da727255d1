"""Quotients such as u/(e^u - 1), which are 0/0 at u = 0, rewritten exactly with exprel(u) = (e^u - 1)/u.

A factor that vanishes with u is split into u and a rest that does not. Then u cancels against whichever factors on the
other side of the fraction bar share a divisor with it, as polynomials. A numerator that is only close to u shares none.
"""

from collections import Counter
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass

from flint import fmpq

from prover.inputs.formulas.rational import Intractable, Quotient, Quotients
from prover.inputs.formulas.tree import (
    ONE,
    Node,
    bare,
    grouped,
    make,
    mapped,
    names_in,
    negated,
    number,
    power,
    product,
    total,
    walk,
)

_MOST_FACTORS = 200
_MINUS_ONE = number(-1)
Factor = tuple[Node, int]  # a formula that is no product, and 1 for a numerator or -1 for a denominator


@dataclass(frozen=True)
class Split:
    """A factor as zero · scale · Π rest, of which `zero` alone is offered for cancelling."""

    zero: Quotient
    scale: Quotient
    rest: tuple[Factor, ...] = ()


class Removal:
    """The result holds for all values of the parameters but those in `values`, which are taken as numbers."""

    def __init__(self, definitions: Mapping[str, Node], values: Mapping[str, fmpq], moving: Collection[str]) -> None:
        self.definitions = definitions
        self.algebra = Quotients(definitions, values, moving)
        self.splits: dict[Node, Split | None] = {}

    def rewritten(self, node: Node) -> Node:
        if not node.parts or not self._has_exponential(node):
            return node
        node = mapped(node, self.rewritten)
        with suppress(Intractable):
            if node.head == "*":
                return self._product(self._factors(node)) or node
            if node.head == "+":
                return self._over_common_denominators(node)
        return node

    def _has_exponential(self, node: Node) -> bool:
        """A Hill function is none: multiplying its sums out would take long and find nothing."""
        return any(
            part.head in ("exp", "sinh", "tanh")
            or (part.head == "^" and any(x in self.algebra.moving for x in names_in(part.parts[1], self.definitions)))
            for part in walk(node, self.definitions)
        )

    def _opened(self, node: Node) -> Node:
        while (node := bare(node)).text in self.definitions:
            node = self.definitions[node.text]
        return node

    def _factors(self, node: Node, side: int = 1) -> list[Factor]:
        """The product taken apart, through parentheses, definitions and whole powers."""
        inner = self._opened(node)
        exponent = self.algebra(inner.parts[1]).rational if inner.head == "^" else None
        if inner.head in ("*", "/"):
            factors = [f for part in inner.parts for f in self._factors(part, -side if inner.head == "/" else side)]
        elif inner.head == "-":
            factors = [(_MINUS_ONE, 1), *self._factors(inner.parts[0], side)]
        elif exponent and exponent.q == 1 and abs(exponent) <= _MOST_FACTORS:
            factors = self._factors(inner.parts[0], side if exponent > 0 else -side) * abs(int(exponent.p))
        else:
            factors = [(node, side)]
        if len(factors) > _MOST_FACTORS:
            raise Intractable
        return factors

    def _product(self, factors: list[Factor]) -> Node | None:
        """The product with its 0/0 removed, or None if it has none."""
        changed = False
        while fewer := self._cancelled(factors) or self._distributed(factors):
            factors, changed = fewer, True
        return _multiplied(factors) if changed else None

    def _cancelled(self, factors: list[Factor]) -> list[Factor] | None:
        for i, (node, side) in sorted(enumerate(factors), key=lambda item: item[1][1]):
            if (split := self._vanishing(node)) is None:
                continue
            zero, scale, rest, used = split.zero, split.scale, list(split.rest), {i}
            for j, other in self._partners(factors, -side):
                if self._share_a_zero(zero, other.zero):
                    zero, scale = zero / other.zero, scale / other.scale
                    rest += [(part, -part_side) for part, part_side in other.rest]
                    used.add(j)
            if len(used) > 1:
                merged = [(part, side * part_side) for part, part_side in rest]
                merged = [*self._factors(self.algebra.tree((zero * scale) ** side)), *merged]
                return [
                    *factors[: min(used)],
                    *merged,
                    *(f for j, f in enumerate(factors) if j > min(used) and j not in used),
                ]
        return None

    def _partners(self, factors: list[Factor], side: int) -> list[tuple[int, Split]]:
        """The factors on one side, with those last that would need an exprel of their own."""
        partners = []
        for j, (node, found) in enumerate(factors):
            with suppress(Intractable):
                if found == side:
                    partners.append((j, self._vanishing(node) or Split(self.algebra(node), Quotient.of(1))))
        return sorted(partners, key=lambda partner: bool(partner[1].rest))

    def _share_a_zero(self, a: Quotient, b: Quotient) -> bool:
        return not b.above.is_zero() and self.algebra.moves(a.above.gcd(b.above))

    def _vanishing(self, node: Node) -> Split | None:
        if node not in self.splits:
            self.splits[node] = None
            with suppress(Intractable):
                split = self._split(self._opened(node))
                self.splits[node] = split if split and self.algebra.moves(split.zero.above) else None
        return self.splits[node]

    def _split(self, node: Node) -> Split | None:
        if node.head in ("sinh", "tanh"):
            u = node.parts[0]
            double = product([number(2), u])
            if node.head == "sinh":  # = u·exprel(2u)·e^-u
                return Split(
                    self.algebra(u), Quotient.of(1), ((make("exprel", double), 1), (make("exp", negated(u)), 1))
                )
            below = grouped(total([make("exp", double), ONE]))  # tanh u = 2u·exprel(2u)/(e^2u + 1)
            return Split(self.algebra(u), Quotient.of(2), ((make("exprel", double), 1), (below, -1)))
        if node.head != "+" or not self._has_exponential(node):
            return None
        value = self.algebra(node)
        terms = self.algebra.exponential_terms(value.above)
        if len(terms) != 2 or (terms[0][1] + terms[1][1]).rational != 0:
            return None
        # A·e^p - A·e^q = A·e^q·u·exprel(u) with u = p - q. Either term can be the first; the user's own u is best.
        difference = terms[0][0] - terms[1][0]
        for written, tree in [*self.algebra.exponents, (difference, self.algebra.tree(difference))]:
            for (p, factor, _), (q, _, exponential) in (terms, terms[::-1]):
                if p - q == written:
                    rest = make("exprel", bare(tree))
                    return Split(written, factor * exponential / Quotient.of(value.below), ((rest, 1),))
        return None

    def _poles(self, term: Node) -> list[tuple[Node, Split]]:
        return [(node, split) for node, side in self._factors(term) if side < 0 and (split := self._vanishing(node))]

    def _distributed(self, factors: list[Factor]) -> list[Factor] | None:
        """A numerator moved into a sum whose terms need it, as in u·(a/(e^u - 1) + b)."""
        numerators = [i for i, (_, side) in enumerate(factors) if side > 0]
        for i in numerators:
            inner = self._opened(factors[i][0])
            if inner.head != "+" or not any(map(self._poles, inner.parts)):
                continue
            for j in (j for j in numerators if j != i):
                terms = [[factors[j], *self._factors(term)] for term in inner.parts]
                if any(results := [self._product(term) for term in terms]):
                    parts = [result or _multiplied(term) for result, term in zip(results, terms, strict=True)]
                    return [(grouped(total(parts)), 1) if k == i else f for k, f in enumerate(factors) if k != j]
        return None

    def _over_common_denominators(self, node: Node) -> Node:
        """The sum with those terms joined whose poles cancel, as in v/(e^(v + 1) - 1) + 1/(e^(v + 1) - 1)."""
        poles = {i: self._poles(term) for i, term in enumerate(node.parts)}
        for i, found in poles.items():
            for divisor, split in found:
                alike = [j for j in poles if any(self._share_a_zero(split.zero, other.zero) for _, other in poles[j])]
                if len(alike) < 2 or alike[0] != i:
                    continue
                above = self.algebra(total(node.parts[j] for j in alike)) * self.algebra(divisor)
                if joined := self._product([*self._factors(self.algebra.tree(above)), (divisor, -1)]):
                    rest = total(joined if j == i else term for j, term in enumerate(node.parts) if j not in alike[1:])
                    return self._over_common_denominators(rest) if rest.head == "+" else rest
        return node


def _multiplied(factors: list[Factor]) -> Node:
    exponents: Counter[Node] = Counter()
    for node, side in factors:
        exponents[node] += side
    signs = exponents.pop(_MINUS_ONE, 0)
    result = product(power(node, exponent) for node, exponent in exponents.items() if exponent and node != ONE)
    return negated(result) if signs % 2 else result

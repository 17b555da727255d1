"""A system's expressions along K(θ, u), as power series in u that grow by one order at a time."""

from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count
from math import e, log2

from flint import arb, fmpq

from checker.language.algebra import Atom, Expression, Monomial, number, symbol
from checker.language.functions import derivative
from checker.language.system import System
from checker.numbers.series import Series
from prover.frame.fourier import approximate_space, chopped, top_of
from prover.manifold.sums import Pairs, above_floor, convolution, summed, zero


@dataclass(eq=False)
class Node:
    """Order m ≥ 1 is the sum of the products `settled(m)`, which need only lower orders, and `linear(m)`.

    Order 0 is the value of `expression` on the orbit. Orders past those in the list are 0."""

    expression: Expression
    settled: Callable[[int], Pairs] = lambda _: []
    linear: Callable[[int], Pairs] = lambda _: []
    varies: bool = True
    bits: int = 0
    orders: list[Series] = field(default_factory=list)

    @property
    def top(self) -> int:
        return top_of(self.orders)


class Expansion:
    """The field and its Jacobian as a graph of nodes. A function's orders come from its derivative, whatever it is.

    What only the Jacobian needs has `few_bits`. `reach` bounds an expression along the manifold, roughly. This adds
    atoms to the system."""

    def __init__(
        self, system: System, twist: int, bits: int, few_bits: int, reach: Callable[[Expression], float]
    ) -> None:
        self.system, self.twist, self.bits, self.reach = system, twist, bits, reach
        self.space = approximate_space(bits + 8)
        self.K: list[list[Series]] = [[] for _ in range(system.n)]
        self.nodes: list[Node] = []  # each after those whose order m it needs for its own
        self._known: dict[Expression, Node] = {}
        self._slopes: list[Expression] = []  # of the functions, with no node yet
        self._settled: dict[Node, Series] = {}
        self.field = self._nodes(system.field, bits)
        self._of_field = list(self.nodes)
        self.jacobian = [self._nodes(row, min(bits, few_bits)) for row in system.jacobian]

    def start(self, gamma: list[Series], value: Callable[[Expression], Series]) -> None:
        """Order 0."""
        for row, component in zip(self.K, gamma, strict=True):
            row.append(component)
        for node in self.nodes:
            node.orders.append(chopped([value(node.expression).centre()], node.bits)[0])

    def forcing(self) -> list[Series]:
        """The next order of the field, if that of K were 0."""
        m = len(self.K[0])
        self._settled = {node: self._sum(node, node.settled(m), m) for node in self.nodes if node.varies}
        self._extend([zero(self.twist**m)] * self.system.n, self._of_field)
        result = [node.orders[m] if node.varies else zero(self.twist**m) for node in self.field]
        for orders in [*self.K, *(node.orders for node in self._of_field if node.varies)]:
            orders.pop()
        return result

    def extent(self, bits: int) -> tuple[int, int]:
        """The orders and the harmonics that resolve every node to so many bits."""
        kept = [[above_floor(f, node.top - bits) for f in node.orders] for node in self.nodes]
        degree = max(m for orders in kept for m, f in enumerate(orders) if f.bits or not m)
        return degree, max(len(f.h) for orders in kept for f in orders) // 2

    def extend(self, order: list[Series]) -> None:
        """Take this as the next order of K. `forcing` comes first, once."""
        self._extend(order, self.nodes)

    def _extend(self, order: list[Series], nodes: list[Node]) -> None:
        m, one = len(self.K[0]), self.space.constant(1)
        for row, component in zip(self.K, order, strict=True):
            row.append(component)
        for node in nodes:
            if node.varies:
                node.orders.append(self._sum(node, [(one, self._settled[node]), *node.linear(m)], m))

    def _sum(self, node: Node, pairs: Pairs, m: int) -> Series:
        largest = max((a.top + b.top for a, b in pairs if a.bits and b.bits), default=node.top)
        return summed(pairs, node.orders[0].sign * self.twist**m, max(node.top, largest) - node.bits)

    def _nodes(self, expressions: list[Expression], bits: int) -> list[Node]:
        nodes = list(map(self._node, expressions))
        while self._slopes:  # a function's derivative may hold the function itself
            self._node(self._slopes.pop())
        for node in self.nodes:
            node.bits = node.bits or bits
        return nodes

    def _node(self, expression: Expression) -> Node:
        if expression not in self._known:
            of_state = self.system.algebra.of_state
            if not any(index in of_state for monomial, _ in expression for index, _ in monomial):
                node = Node(expression, varies=False)
            elif len(expression) == 1 and expression[0][1] == 1:
                node = self._monomial(expression)
            else:
                node = self._combination(expression, expression)
            self._known[expression] = node
            self.nodes.append(node)
        return self._known[expression]

    def _part(self, monomial: Monomial) -> Node:
        return self._node(((monomial, fmpq(1)),))

    def _combination(self, expression: Expression, terms: Expression) -> Node:
        parts = [(self.space.constant(coefficient).centre(), self._part(monomial)) for monomial, coefficient in terms]
        return Node(expression, linear=lambda m: [(c, part.orders[m]) for c, part in parts if part.varies])

    def _monomial(self, expression: Expression) -> Node:
        *others, (index, power) = expression[0][0]
        if others:
            return self._product(expression, self._part(tuple(others)), self._part(((index, power),)))
        if abs(power) > 1:
            low = power // 2
            return self._product(expression, self._part(((index, low),)), self._part(((index, power - low),)))
        return self._atom(expression, index) if power == 1 else self._reciprocal(expression, self._node(symbol(index)))

    def _product(self, expression: Expression, left: Node, right: Node) -> Node:
        a, b = left.orders, right.orders
        return Node(
            expression,
            settled=lambda m: convolution(a, b, m, 1, m - 1),
            linear=lambda m: convolution(a, b, m, 0, 0) + convolution(a, b, m, m, m),
        )

    def _reciprocal(self, expression: Expression, base: Node) -> Node:
        """b_m = -b_0 Σ_{j ≥ 1} a_j b_{m-j}."""
        node = Node(expression)
        a, b = base.orders, node.orders

        def times_minus_first(pairs: Pairs, m: int) -> Pairs:
            inner = summed(pairs, self.twist**m, node.top - b[0].top - node.bits - 8)
            return [(self.space.combine([(-1, b[0])]).centre(), inner)]

        node.settled = lambda m: times_minus_first(convolution(a, b, m, 1, m - 1), m)
        node.linear = lambda m: times_minus_first([(a[m], b[0])], m)
        return node

    def _atom(self, expression: Expression, index: int) -> Node:
        atom, one = list(self.system.algebra.atoms)[index], self.space.constant(1)
        if atom.kind == "variable":
            return Node(expression, linear=lambda m: [(one, self.K[atom.order][m])])
        if atom.kind == "group":
            return self._combination(expression, atom.argument)
        if atom.kind == "exprel":  # its derivatives never come round
            return self._combination(expression, self._quadrature(atom))
        slope = derivative(self.system.algebra, atom, index)
        self._slopes.append(slope)
        return self._function(expression, self._node(atom.argument), slope)

    def _function(self, expression: Expression, argument: Node, slope: Expression) -> Node:
        """m f_m = Σ_l l a_l f'_{m-l}, where a is the argument."""
        weighted = [zero(1)]  # l a_l

        def settled(m: int) -> Pairs:
            if m > 1:
                weighted.append(self.space.combine([(m - 1, argument.orders[m - 1])]).centre())
            pairs = convolution(weighted, self._known[slope].orders, m, 1, m - 1)
            return [(self.space.constant(fmpq(1, m)).centre(), self._sum(node, pairs, m))]

        node = Node(expression, settled, lambda m: [(argument.orders[m], self._known[slope].orders[0])])
        return node

    def _quadrature(self, atom: Atom) -> Expression:
        """The k-th derivative of exprel(u) is the integral of s^k exp(su) over [0, 1]. This is Gauss's rule for it."""
        algebra, reach = self.system.algebra, self.reach(atom.argument)
        points = next(q for q in count(4) if (2 * q - 2) * log2(8 * q / (e * reach)) > self.bits + 1.5 * reach)
        terms = []
        for i in range(points):
            root, weight = arb.legendre_p_root(points, i, weight=True)
            s, w = ((root + 1) / 2).mid().fmpq(), (weight / 2).mid().fmpq()
            wave = algebra.atom("exp", algebra.multiply(number(s), atom.argument))
            terms.append(algebra.multiply(number(w * s**atom.order), wave))
        return algebra.add(*terms)

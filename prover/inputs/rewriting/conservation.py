"""Linear conservation laws: the rational vectors c with c·g = 0 in every state and at every time.

The field is evaluated exactly, modulo a large prime, at more random points than it has variables, with a random
function in place of each transcendental one. The laws are the null space of those values. So it does not matter how the
products and quotients are arranged, and nothing is multiplied out. The checker verifies each law for itself.
"""

import hashlib
import math
from collections.abc import Mapping

from flint import fmpq, fmpz_mod_ctx, fmpz_mod_mat

from checker.language.parser import parse_rational
from prover.inputs.formulas.tree import Node, named, negated, number, product, total
from prover.inputs.rewriting.written import Formulas

_PRIME = 2**521 - 1
_HALF = pow(2, -1, _PRIME)
_SPARE_POINTS = 2
_HIGHEST_POWER = 1000
_ODD = ("sin", "tan", "sinh", "tanh", "atan", "asin", "asinh", "atanh", "erf", "sign")
_EVEN = ("cos", "cosh", "abs")
_LARGEST_WHOLE_WEIGHT = 1000


def conservation_laws(formulas: Formulas, parameters: Mapping[str, fmpq]) -> list[list[fmpq]]:
    """A basis, in echelon form. The laws hold for every value of a parameter that is not listed."""
    n, residues = len(formulas.equations), {name: _residue(value) for name, value in parameters.items()}
    try:
        rows = [_Point(seed, formulas, residues).field for seed in range(n + _SPARE_POINTS)]
    except ValueError:  # a denominator vanishes identically, which the search will report
        return []
    # With the columns reversed, each law begins with a variable that is in no other.
    echelon, rank = fmpz_mod_mat([row[::-1] for row in rows], fmpz_mod_ctx(_PRIME)).rref()
    pivots = {next(j for j in range(n) if echelon[i, j] != 0): i for i in range(rank)}
    laws = []
    for free in (j for j in reversed(range(n)) if j not in pivots):
        weights = [_fraction(-int(echelon[pivots[j], free]) if j in pivots else int(j == free)) for j in range(n)]
        if None not in weights:
            laws.append([weight for weight in reversed(weights) if weight is not None])
    return laws


def weighted_sum(law: list[fmpq], variables: list[str]) -> Node:
    """With whole weights, if small ones will do."""
    scale = math.lcm(*(int(weight.q) for weight in law))
    scale = scale if scale <= _LARGEST_WHOLE_WEIGHT else 1
    terms = [(weight * scale, named(name)) for weight, name in zip(law, variables, strict=True) if weight != 0]
    return total(product([number(c), x]) if c > 0 else negated(product([number(-c), x])) for c, x in terms)


def _residue(value: fmpq) -> int:
    return int(value.p) * pow(int(value.q), -1, _PRIME) % _PRIME


def _fraction(residue: int) -> fmpq | None:
    """The fraction with this residue whose terms are far too short for that to be chance, by Euclid's algorithm."""
    bound = 2**240
    (before, remainder), (earlier, denominator) = (_PRIME, residue % _PRIME), (0, 1)
    while remainder > bound:
        quotient = before // remainder
        before, remainder = remainder, before - quotient * remainder
        earlier, denominator = denominator, earlier - quotient * denominator
    return fmpq(remainder, denominator) if abs(denominator) <= bound else None


class _Point:
    """Irrational constants change from one point to the next too, so that only rational weights can cancel them."""

    def __init__(self, seed: int, formulas: Formulas, residues: Mapping[str, int]) -> None:
        self.seed, self.known = seed, dict(residues)
        for name, tree in formulas.definitions.items():
            self.known[name] = self._value(tree)
        self.field = list(map(self._value, formulas.equations))

    def _random(self, *key: object) -> int:
        return int.from_bytes(hashlib.blake2b(repr((self.seed, key)).encode()).digest())

    def _value(self, node: Node) -> int:
        if node.parts:
            return self._applied(node.head, list(map(self._value, node.parts))) % _PRIME
        if node.text not in self.known:
            is_number = node.head == "number"
            self.known[node.text] = _residue(parse_rational(node.text)) if is_number else self._random(node.text)
        return self.known[node.text]

    def _applied(self, head: str, values: list[int]) -> int:
        u = values[0]
        size, sign = (u, 1) if u < _HALF else (_PRIME - u, -1)
        match head:
            case "()" | "+":
                return sum(values)
            case "*":
                return math.prod(values)
            case "-":
                return -u
            case "/":
                return pow(u, -1, _PRIME)
            case "sqrt":
                return self._random("^", u, _HALF)
            case "^":
                n = values[1] if values[1] < _HALF else values[1] - _PRIME
                return pow(u, n, _PRIME) if abs(n) <= _HIGHEST_POWER else self._random(head, *values)
            case "exp":
                return pow(self._random(head, size), sign, _PRIME) if u else 1
            case "if":  # a law must hold on both branches
                return values[2] + self._random(head, u) * (values[1] - values[2])
        if head in _ODD:
            return sign * self._random(head, size) if u else 0
        return self._random(head, size) if head in _EVEN else self._random(head, *values)

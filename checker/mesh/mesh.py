"""The frame on a mesh: V, P and the blocks' rates on each piece (docs/mesh.md, section 2)."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from flint import arb_mat

from checker.conditions import require
from checker.mesh.chebyshev import Chebyshev, ends
from checker.numbers.series import Series, SeriesMatrix
from checker.proof.chart import Chart, block_ranges

if TYPE_CHECKING:
    from checker.mesh.damped import Damped


@dataclass(frozen=True)
class Block:
    """This block of B̄ is b(s) I + N, and its columns of V come back times the sign."""

    sign: int
    N: arb_mat


@dataclass(frozen=True)
class MeshChart(Chart):
    """`rates` has each block's b. `fast` is the last block of B̄ in the weaker theorem, and otherwise empty."""

    space: Chebyshev
    V: SeriesMatrix
    P: SeriesMatrix
    blocks: list[Block]
    rates: list[Series]
    fast: SeriesMatrix

    def minus_B(self, j: int) -> list[tuple[int, Series]]:
        ranges, space = block_ranges([block.N.nrows() for block in self.blocks]), self.space
        for block, rate, indices in zip(self.blocks, self.rates, ranges, strict=True):
            if j in indices:
                entries = {l: space.constant(-block.N[l - indices.start, j - indices.start]) for l in indices}
                entries[j] = space.combine([(1, entries[j]), (-1, rate)])
                return list(entries.items())
        first = len(self.V) - len(self.fast)
        return [(l, space.combine([(-1, row[j - first])])) for l, row in enumerate(self.fast, first)]


@dataclass(frozen=True)
class Mesh:
    charts: list[MeshChart]
    blocks: list[Block]
    damped: "Damped | None"

    @cached_property
    def signs(self) -> list[int]:
        """The sign of each column of V."""
        slow = [block.sign for block in self.blocks for _ in range(block.N.nrows())]
        return slow + (self.damped.signs if self.damped else [])

    def rate(self, p: int) -> list[Series]:
        return [chart.rates[p] for chart in self.charts]

    def require_continuous(self) -> None:
        for j, sign in enumerate(self.signs):
            for i in range(len(self.signs)):
                require_joined([chart.V[i][j] for chart in self.charts], sign, "the frame")


def require_joined(function: list[Series], sign: int, name: str) -> None:
    """Condition M1: the function is continuous, and f(1) = sign·f(0)."""
    starts, stops = zip(*map(ends, function), strict=True)
    following = [*starts[1:], starts[0] if sign == 1 else starts[0].neg(exact=True)]
    require("M1", all(a == b for a, b in zip(stops, following, strict=True)), f"{name} jumps between two pieces")

"""The orbit's bounds from a few pieces. The claims' slack nearly always covers the others, and the checker decides."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from checker import Theorem
from checker.mesh.orbit import MeshOrbit
from checker.numbers.balls import total
from checker.numbers.series import Series
from checker.proof.orbit import Piece
from checker.proof.radii import Bounds
from prover.mesh.budget import Budget

# The checker's own bounds may be this much above the sample's. The rest of the slack is for other checkers.
_MOST_MISS = 16
# A sample has one piece in so many besides those that stand out.
_SPACING = 30


@dataclass(frozen=True)
class SampledOrbit(MeshOrbit):
    chosen: list[int]

    def pieces(self) -> list[Piece]:
        pieces = super().pieces()
        return [pieces[i] for i in self.chosen]

    def mean(self, values: list[Series]) -> Series:
        """Only functions that are nearly constant are averaged."""
        spaces = [self.mesh.charts[i].space for i in self.chosen]
        integral = total(space.integral(f) for space, f in zip(spaces, values, strict=True))
        return values[0].space.constant(integral / sum(space.length for space in spaces))


def sampled(claim: MeshOrbit, budget: Budget) -> SampledOrbit:
    """The pieces on which a bound is likely to be the largest. The budget makes the residuals much alike."""
    scores: list[ArrayLike] = [
        budget.curvature,
        -budget.orbit,
        -budget.frame,
        [max(len(f.h) for f in gamma) for gamma in claim.gamma],
        [max(len(f.h) for row in chart.V for f in row) for chart in claim.mesh.charts],
    ]
    chosen = {int(np.argmax(score)) for score in scores} | set(range(0, len(claim.gamma), _SPACING))
    return SampledOrbit(**vars(claim), chosen=sorted(chosen))


def was_typical(sample: Bounds, theorem: Theorem) -> bool:
    """Whether the claims that were made from the sample have kept most of their slack."""
    found = {each.name: each.value for each in theorem.inequalities if each.condition == "O2"}
    return all(found[name] < _MOST_MISS * value for name, value in vars(sample).items())

"""The state of Newton's method on a mesh, and the loop that adds digits to it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate

import numpy as np
from flint import arb, ctx, fmpq

from checker.mesh.mesh import Block
from checker.proof.chart import block_ranges
from prover.errors import NoProof
from prover.mesh import MOST_DIGITS
from prover.mesh.fixed import WIDTH, Fixed
from prover.mesh.spectral import Mask, halved
from prover.mesh.spectral import tails as tails_of
from prover.progress import Progress
from prover.search.field import Array

MOST_PIECES = 3000
FIRST_DEGREE = 20
# A piece is halved until its coefficients fall by so many bits for each degree, or faster past the last degree.
_BITS_PER_DEGREE = 2
_LAST_DEGREE = 150
# What a step with corrections in float64 gains at best.
_GAIN = 44
_GUARD_BITS = 100
# With so many correct bits, the coefficients show how they will go on.
_SHOWS_DECAY = 60


class Stuck(NoProof):
    """A step of the mesh method failed. The message has its figures."""


@dataclass(frozen=True)
class Frame:
    """Coefficients of V in the scaled variables, and of each block's rate. In the weaker theorem V has further
    columns, with `fast_signs`, the block F of B̄, and a left inverse Y that fixes their basis."""

    V: Fixed
    rates: Fixed
    blocks: list[Block]
    fast_signs: list[int]
    F: Fixed
    Y: Fixed

    @cached_property
    def slices(self) -> list[slice]:
        """The columns of each block, and last those of any fast block."""
        sizes = [block.N.nrows() for block in self.blocks] + [len(self.fast_signs)] * bool(self.fast_signs)
        return [slice(indices.start, indices.stop) for indices in block_ranges(sizes)]

    @cached_property
    def signs(self) -> Array:
        return np.array([block.sign for block in self.blocks for _ in range(block.N.nrows())] + self.fast_signs)


@dataclass(frozen=True)
class Iterate:
    """Piece i has the length 2^-depths[i]. `gamma` holds the coefficients of the orbit, which may wind. Fixed-point
    numbers need `spare_bits` further ones, to resolve the smallest variable and the least speed."""

    depths: tuple[int, ...]
    tau: arb
    gamma: Fixed
    spare_bits: int
    frame: Frame | None = None
    orbit_bits: int = 20
    frame_bits: int = 4

    @cached_property
    def lengths(self) -> Array:
        return np.asarray(np.ldexp(1.0, -np.array(self.depths)))

    @cached_property
    def starts(self) -> list[fmpq]:
        return list(accumulate((fmpq(1, 2**depth) for depth in self.depths[:-1]), initial=fmpq(0)))

    def working_bits(self, accuracy: int) -> int:
        return (accuracy + self.spare_bits + _GUARD_BITS) // WIDTH * WIDTH

    def split(self, chosen: Mask, reason: str) -> "Iterate":
        if not chosen.any():
            return self
        chosen = graded(self.depths, chosen)
        depths, frame = halved_depths(self.depths, chosen, reason), self.frame
        if frame:
            with ctx.workprec(self.working_bits(4 * MOST_DIGITS + 300)):  # V can be only as continuous as Y is
                frame = replace(frame, Y=halved(frame.Y, chosen))
        with ctx.workprec(self.working_bits(max(self.orbit_bits, self.frame_bits))):
            if frame:
                V, rates, F = (halved(part, chosen) for part in (frame.V, frame.rates, frame.F))
                frame = replace(frame, V=V, rates=rates, F=F)
            return replace(self, depths=depths, gamma=halved(self.gamma, chosen), frame=frame)


def graded(depths: tuple[int, ...], chosen: Mask) -> Mask:
    """With the further pieces that must be halved so that none is over twice its neighbour. A transient that has
    nearly died is otherwise found only one halving at a time."""
    while True:
        after = np.array(depths) + chosen
        steep = np.maximum(np.roll(after, 1), np.roll(after, -1)) > after + 1
        if not (steep & ~chosen).any():
            return chosen
        chosen = chosen | steep


def halved_depths(depths: tuple[int, ...], chosen: Mask, reason: str) -> tuple[int, ...]:
    finer = tuple(np.repeat(np.array(depths) + chosen, 1 + chosen).tolist())
    if len(finer) > MOST_PIECES or max(finer) > 100:
        raise Stuck(
            f"the mesh passed {len(depths)} pieces, down to 2^-{max(depths)} of the period, to resolve {reason}"
        )
    return finer


def degree_for(bits: int) -> int:
    """The most. The leeway for many bits saves a halving, and so a step, when steps are dearest."""
    return min(_LAST_DEGREE, max(FIRST_DEGREE, -(-bits // _BITS_PER_DEGREE) + max(0, bits - 2 * _SHOWS_DECAY) // 8))


# From an iterate and a degree: the next iterate, the size of the correction, and that of each piece's coefficients.
Step = Callable[[Iterate, int], tuple[Iterate, float, Array]]


def polished(iterate: Iterate, step: Step, part: str, wanted: int, progress: Progress) -> Iterate:
    """Step until the orbit or the frame has about so many correct bits. The degree grows with them."""
    field, gain, before, stalls = f"{part}_bits", _GAIN - 8, 0.0, 0
    goal, degree, slope = _BITS_PER_DEGREE * FIRST_DEGREE, FIRST_DEGREE, float(_BITS_PER_DEGREE)
    while (accuracy := getattr(iterate, field)) < wanted:
        goal = max(goal, _next_goal(accuracy, wanted, gain))
        degree = max(degree, min(degree_for(goal), int((goal + 10) / slope) + 1))
        progress(f"refining the {part} to {goal * 3 // 10} digits, on {len(iterate.depths)} pieces")
        with ctx.workprec(iterate.working_bits(goal)), np.errstate(all="ignore"):
            iterate, moved, sizes = step(iterate, degree)
        tails = tails_of(sizes)
        slope = max(1, -np.log2(tails.max() + 1e-300) / degree)
        had = -np.log2(moved + 1e-300) if np.isfinite(moved) else -np.inf
        if before and had < accuracy - 6:
            gain = max(8, min(gain, int(had - before)))
        elif before:
            gain = max(gain, min(_GAIN - 8, int(had - before)))
        stalls += had < before + 1
        if had < -1 or stalls > 4:
            raise Stuck(
                f"Newton's method for the {part} stopped converging, with corrections of {moved:.1g} on "
                f"{len(iterate.depths)} pieces"
            )
        reached = int(min(goal, had + min(gain, had)))
        # Last coefficients far below the correction may be only what this step left undone.
        rough = tails > max(2.0 ** (3 - goal), min(2.0 ** (3 - reached), moved / 64))
        if rough.any():
            reached = int(min(reached, -np.log2(tails.max())))
        before = min(had, reached - 4) if not rough.any() else 0.0
        if not rough.any() and _SHOWS_DECAY <= reached < wanted:
            rough, needed = _outliers(sizes, reached)
            slope = max(slope, reached / needed)
        iterate = replace(iterate, **{field: max(reached, 1)}).split(rough, f"the {part}")  # type: ignore[arg-type]
    return iterate


def _next_goal(accuracy: int, wanted: int, gain: int) -> int:
    """A step costs more than the one before, so the one that need not gain much comes first."""
    later_steps = (wanted - accuracy - 1) // gain
    return min(wanted, wanted - later_steps * gain + 6, accuracy + min(_GAIN, accuracy + 8))


def _outliers(sizes: Array, bits: int) -> tuple[Mask, int]:
    """The few pieces that need a far higher degree than the rest, and the degree that the rest need. All pieces pay
    for the highest."""
    degrees = sizes.shape[1] - (sizes[:, ::-1] > 2.0**-bits).argmax(axis=1)
    few = degrees > 1.1 * np.percentile(degrees, 95)
    return few, int(degrees[~few].max())

"""A theorem about an interval of a parameter, and approximate samples along it."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import arb, fmpq

from checker.branch.stability import Stretch
from checker.branch.theorem import Branch
from checker.output.statement import system_record
from prover.publish.motion.sampling import Floats
from prover.publish.verified import Verified

_PHASES = 1025


@dataclass(frozen=True)
class Sample:
    """The orbit at one value. `exponents` has the Lyapunov exponents of the non-trivial multipliers, by rising size."""

    value: float
    period: float
    lows: Floats
    highs: Floats
    exponents: list[float]


class VerifiedBranch:
    def __init__(self, theorem: Branch) -> None:
        self.theorem, self.statement = theorem, theorem.system.statement
        self.system: dict[str, Any] = system_record(self.statement)
        self.variables = self.statement.variables

    def member(self, value: fmpq) -> Verified:
        return Verified(self.theorem.at(value))

    def spaced(self, count: int) -> list[fmpq]:
        first, last = self.theorem.range
        return [first + (last - first) * k / (count - 1) for k in range(count)]

    def stability_at(self, value: fmpq) -> str:
        """What is proved for the stretch that holds the value."""
        kinds = [s.stability for s in self.theorem.stretches if s.range[0] <= value <= s.range[1]]
        return next((kind for kind in kinds if kind != "undecided"), "undecided")

    def values_on(self, stretch: Stretch, count: int) -> list[fmpq]:
        """Its share of about so many values. They crowd at its ends and at joints, where a branch bends most."""
        (first, last), (start, stop) = stretch.range, self.theorem.range
        steps = math.ceil(count * math.sqrt(float((last - first) / (stop - start))))
        shares = [fmpq(round(2**30 * math.sin(math.pi * k / (2 * steps)) ** 2), 2**30) for k in range(steps + 1)]
        joints = [joint for joint in self.theorem.joints if first < joint < last]
        return sorted({*(first + (last - first) * share for share in shares), *joints})

    def sample(self, value: fmpq) -> Sample:
        member = self.member(value)
        states = member.motion.states(member.motion.phases(_PHASES))
        spectrum = member.theorem.spectrum
        exponents = [float(space.exponent.real) for space in spectrum for _ in range(space.multiplicity)]
        # Where a multiplier is near 1 it shares an entry with the trivial ones, so these are known by their size.
        exponents = sorted(sorted(exponents, key=abs)[self.theorem.system.trivial :])
        lows, highs = np.min(states, axis=0), np.max(states, axis=0)
        return Sample(float(arb(value)), float(member.theorem.period), lows, highs, exponents)

"""One period of the orbit, sampled finely, and the scale on which each of its variables is drawn."""

from collections.abc import Sequence

import numpy as np
from flint import ctx

from prover.errors import BadInput
from prover.publish.motion.sampling import Complexes, Floats
from prover.publish.notation import Label, Notation, name_label
from prover.publish.verified import Verified

# The time's place, after the state.
TIME = -1
_FINE, _FINE_PER_PIECE = 2560, 16
_VAST = 1e150
# A positive variable is drawn by its logarithm if its largest value is so many times its least.
_LOGARITHMIC = 1e3


class Course:
    """A variable's coordinate is its value or its logarithm. `scaled` takes the orbit's range of it to [-1/2, 1/2]."""

    def __init__(self, verified: Verified, logarithms: bool = True) -> None:
        self.verified, self.motion = verified, verified.motion
        self.notation = Notation(verified.system)
        # Where floats cannot hold the period, it is the unit of time.
        self._in_periods = not 1 / _VAST < float(verified.theorem.period) < _VAST
        self.period = 1 if self._in_periods else float(verified.theorem.period)
        self.times = self.period * self.motion.phases(max(_FINE, _FINE_PER_PIECE * len(self.motion.edges)) + 1)
        self.states = self.at(self.times)
        if not (np.abs(self.states) < _VAST).all():
            raise BadInput("the orbit is too large to draw in floating point; its multipliers and a .tex report work")
        low, high = self.states.min(axis=0), self.states.max(axis=0)
        self.noise = 1e-12 * np.abs(self.states).max(axis=0) + 10 * float(verified.orbit_distance)
        self.moves = high - low > self.noise
        self.logarithmic = (low > self.noise) & (high > _LOGARITHMIC * low) & logarithms
        coordinates = self._coordinates(self.states, self.times)
        self.centre, extent = (coordinates.max(axis=0) + coordinates.min(axis=0)) / 2, np.ptp(coordinates, axis=0)
        self.scale = np.append(
            np.where(self.moves, extent[:TIME], (high - low)[self.moves].max(initial=0) or 1), extent[TIME]
        )

    def at(self, times: Floats) -> Floats:
        return self.motion.states(times / self.period)

    def directions(self, index: int, times: Floats) -> Complexes:
        """The bundle of this entry of the spectrum. The vectors' lengths mean nothing."""
        with ctx.workprec(self.verified.theorem.precision):
            return self.motion.vectors(self.verified.basis(index), times / self.period)[0]

    def phase_responses(self) -> Floats:
        with ctx.workprec(self.verified.theorem.precision):
            return self.motion.phase_responses(self.times / self.period)

    def label(self, place: int) -> Label:
        if place == TIME:
            return self.notation.label("$t/T$" if self._in_periods else "$t$")
        name = name_label(self.verified.variables[place])
        return self.notation.label("log$₁₀$ {}", name) if self.logarithmic[place] else name

    def scaled(self, states: Floats, times: Floats) -> Floats:
        return np.asarray((self._coordinates(states, times) - self.centre) / self.scale)

    def stretch(self, states: Floats) -> Floats:
        """The derivative of each scaled variable by the variable itself."""
        return np.asarray(1 / (self.scale[:TIME] * np.where(self.logarithmic, np.log(10) * states, 1)))

    def length(self, places: Sequence[int]) -> float:
        return float(self._lengths(places)[-1])

    def spread(self, places: Sequence[int], steps: int) -> Floats:
        """Times from 0 to T, mostly by the length of the curve, so that a relaxation orbit's jumps are smooth."""
        lengths = self._lengths(places)
        progress = lengths + (0.25 * lengths[-1] or 1) * self.times / self.times[-1]
        return np.asarray(np.interp(np.linspace(0, progress[-1], steps + 1), progress, self.times))

    def _lengths(self, places: Sequence[int]) -> Floats:
        curve = self.scaled(self.states, self.times)[:, places]
        return np.concatenate([[0], np.linalg.norm(np.diff(curve, axis=0), axis=1).cumsum()])

    def _coordinates(self, states: Floats, times: Floats) -> Floats:
        """A point off the orbit may have no logarithm, and gets NaN."""
        logarithms = np.log10(np.where(states > 0, states, np.nan))
        return np.concatenate([np.where(self.logarithmic, logarithms, states), times[..., None]], axis=-1)

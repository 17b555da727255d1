"""Newton's method with exact residuals and float64 corrections. Each step gains about as many bits as float64 leaves
after the way into the frame and back, and costs little more than one evaluation of the field."""

from dataclasses import dataclass, replace
from math import frexp

import numpy as np
from flint import arb, arb_mat, ctx

from checker.frame.frame import Frame
from checker.language.system import System
from checker.numbers.series import Series, matrix_at
from prover.frame.corrector import Corrector
from prover.frame.fast import FastSpace
from prover.frame.fourier import UNCUT, floats_of, matrix_floats
from prover.frame.grid import coefficients_of, fast_count, sampled, stacked
from prover.frame.iterate import Iterate, rounded
from prover.frame.products import transposed
from prover.frame.residuals import evaluate, guard_bits, known_flows
from prover.progress import Progress
from prover.search.field import Array

# Beyond these, corrections in high precision are the faster.
MOST_CONDITION, MOST_BITS = 26, 480
_GAIN = 53
_LEAST_GAIN = 10
# Digits kept past the correct ones. The derivative magnifies their rounding, which would cost the next step as many.
_SPARE = 6


@dataclass
class _Track:
    """The estimated correct bits of the orbit or of the frame, and those measured before the last step."""

    bits: int
    target: int
    gain: int
    before: int = 0

    @property
    def done(self) -> bool:
        return self.bits >= self.target

    @property
    def goal(self) -> int:
        return min(self.target, self.bits + self.gain)

    def record(self, measured: int, edge: int, goal: int) -> bool:
        """Take in a correction of the size 2^-measured, whose last harmonics were 2^-edge. False if Newton stalls."""
        stalled = measured < self.before + _LEAST_GAIN // 2 and measured < self.bits - 4
        if self.before and measured < self.bits - 2:
            self.gain -= min(self.bits - measured, self.gain // 2)
        self.before, self.bits = measured, min(goal, measured + self.gain, max(edge + 3, measured))
        return not stalled and self.gain >= _LEAST_GAIN


def refine(system: System, iterate: Iterate, accuracy: int, lag: int, progress: Progress) -> Iterate:
    """Towards so many correct bits in the orbit, and `lag` fewer in the frame. It returns what it reached."""
    gain = _GAIN - iterate.scaled_condition
    orbit = _Track(10**6 if system.linear else iterate.accuracy, accuracy, gain)
    frame = _Track(iterate.accuracy - iterate.lag, accuracy - lag, gain)
    length_bits, converging = iterate.accuracy, True
    for _ in range(accuracy // _LEAST_GAIN + 8):
        if (orbit.done and frame.done) or not converging:
            break
        # The frame cannot be better than the orbit that it is computed on, so it follows a step behind.
        frame_goal = min(frame.goal, orbit.bits)
        with_frame = not frame.done and (orbit.done or frame_goal >= min(frame.target, frame.bits + _LEAST_GAIN))
        goal = max(0 if orbit.done else orbit.goal, frame_goal if with_frame else 0)
        length = int(iterate.length * max(1, min(2.5, (goal + _SPARE) / (length_bits + _SPARE))) * 1.03) + 3
        progress(f"refining to {goal * 3 // 10} digits, from {iterate.length} harmonics")
        step = _Step(system, iterate, goal, length)
        with ctx.workprec(step.space.precision + 32):
            if with_frame:
                converging &= step.correct_frame(frame, frame_goal)
            if not orbit.done:
                converging &= step.correct_orbit(orbit)
        if not converging and min(frame.before if with_frame else 10**6, orbit.before or 10**6) < 20:
            break  # a step that diverges is not kept
        iterate, length_bits = step.iterate, max(length_bits, frame.bits, 0 if system.linear else orbit.bits)
    if not converging:
        orbit.bits, frame.bits = orbit.before or orbit.bits, frame.before or frame.bits
    reached = frame.bits if system.linear else orbit.bits
    return replace(iterate, accuracy=reached, lag=max(0, reached - frame.bits))


class _Step:
    """One evaluation of the field, and the corrections that it serves."""

    def __init__(self, system: System, iterate: Iterate, bits: int, length: int) -> None:
        self.system, self.bits, self.length, self.count = system, bits, length, fast_count(2 * length + 4)
        # An orbit far from the origin needs the bits of its offset too.
        heights = [f.top - unit for f, unit in zip(iterate.gamma, iterate.units, strict=True) if f.bits] or [0]
        self.level, bits = min(max(heights), 1), bits + max(0, max(heights) - 1)
        self.values, iterate = evaluate(system, iterate, bits, length)
        self.space = FastSpace(bits + guard_bits(system, bits), length + 1, 0)
        with ctx.workprec(self.space.precision + 32):
            self.iterate = replace(iterate, kappa=self.values.kappa(iterate))
        frame, units = iterate.frame, np.ldexp(1.0, iterate.units)
        blocks = [matrix_floats(block) for block in frame.blocks]
        V = np.stack([self._sampled(list(map(floats_of, column))) for column in transposed(frame.V)], axis=1)
        self.corrector = Corrector(system, V, blocks, frame.signs, units)

    def correct_orbit(self, track: _Track) -> bool:
        iterate, values, scale, goal = self.iterate, self.values, track.bits, track.goal
        residual = self._sampled([self.space.defect(*terms, scale) for terms in values.orbit_terms(iterate.kappa)])
        point, normals = arb_mat([iterate.section[0]]), iterate.section[1]
        way = (point - matrix_at([iterate.gamma], arb(0))) * arb((1, scale))
        offsets = matrix_floats(way * arb_mat(normals).transpose())[0] if normals else np.empty(0)
        gradients = matrix_floats(matrix_at(values.gradients, arb(0))).reshape(-1, self.system.n)
        misses = np.array([float(miss * arb((1, scale))) for miss in values.misses()])
        change, delta = self.corrector.orbit(residual, gradients, misses, np.array(normals), offsets)
        coefficients, levels = _coefficients(change, 1, self.length), np.array(iterate.units) + self.level
        converging = track.record(*_sizes(coefficients, levels + scale), goal)
        gamma = self._corrected(iterate.gamma, coefficients, scale, levels - track.bits - _SPARE)
        kappa = rounded(iterate.kappa + arb(delta) * arb((1, -scale)), self.space.precision)
        self.iterate = replace(iterate, gamma=gamma, kappa=kappa)
        return converging

    def correct_frame(self, track: _Track, goal: int) -> bool:
        iterate, flows, scale, n = self.iterate, known_flows(self.system), track.bits, self.system.n
        units, columns = np.array(iterate.units), transposed(iterate.frame.V)
        levels = [units + max(f.top - u for f, u in zip(V, iterate.units, strict=True) if f.bits) for V in columns]
        for j, flow in enumerate(self.values.flows()):
            columns[j] = [
                self._storage.chopped(f, int(level) - goal - _SPARE) for f, level in zip(flow, levels[j], strict=True)
            ]
        frame = replace(iterate.frame, V=transposed(columns))
        if flows == n:
            self.iterate, track.bits = replace(iterate, frame=frame), goal
            return True
        # The frame has fewer bits than the orbit, and so fewer harmonics.
        own = max(len(f.h) for column in columns[flows:] for f in column) // 2 * (goal + _SPARE) / (scale + _SPARE)
        length = min(self.length, int(max(self.length * (goal + 8) / self.bits, 1.03 * own)) + 8)
        space = FastSpace(self.space.precision - self.bits + goal - 8, length + 1, 0, fast_count(2 * length + 4))
        terms = self.values.frame_terms(iterate.kappa, frame, space)
        residual = [self._sampled([space.defect(*entry, scale) for entry in column]) for column in terms]
        change, block_changes = self.corrector.frame(np.stack(residual, axis=1))
        found = {j: _coefficients(change[:, j - flows], frame.signs[j], length) for j in range(flows, n)}
        sizes, edges = zip(*(_sizes(found[j], levels[j] + scale) for j in found), strict=True)
        # Rounding V also mixes a block's columns, and what undoes that is larger than the rounding but is no error.
        measured = max(min(sizes), min(min(sizes) + iterate.scaled_condition // 2, track.bits))
        converging = track.record(measured, min(edges), goal)
        for j, coefficients in found.items():
            columns[j] = self._corrected(columns[j], coefficients, scale, levels[j] - track.bits - _SPARE)
        blocks = [
            arb_mat([[rounded(entry, goal + 24) for entry in row] for row in (block + change).tolist()])
            for block, floats in zip(frame.blocks, block_changes, strict=True)
            for change in [arb_mat(floats.tolist()) * arb((1, -scale))]
        ]
        self.iterate = replace(iterate, frame=Frame(transposed(columns), blocks, frame.P))
        return converging

    @property
    def _storage(self) -> FastSpace:
        return FastSpace(self.space.precision, UNCUT, 0)

    def _sampled(self, vector: list[Array]) -> Array:
        return sampled(stacked(vector), self.count)

    def _corrected(self, vector: list[Series], change: Array, scale: int, last_bits: Array) -> list[Series]:
        space = self._storage
        return [space.exact(c, -scale, int(last), f) for f, c, last in zip(vector, change, last_bits, strict=True)]


def _coefficients(values: Array, sign: int, length: int) -> Array:
    if not np.isfinite(values).all():
        raise ZeroDivisionError
    return coefficients_of(values, sign, 2 * length + (sign == 1))


def _sizes(coefficients: Array, levels: Array) -> tuple[int, int]:
    """How many bits below 2^levels a correction's largest harmonic is, and the same for its last ones."""
    sizes = np.ldexp(np.abs(coefficients), -levels[:, None])
    edge = max(sizes[:, :2].max(), sizes[:, -2:].max())
    return -frexp(sizes.max() or 1e-300)[1], -frexp(edge or 1e-300)[1]

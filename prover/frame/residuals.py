"""The field along an approximate orbit, and how far the orbit and its frame are from solving their equations."""

from dataclasses import replace
from functools import cached_property

from flint import arb, ctx

from checker.conditions import NotProved
from checker.frame.frame import Frame
from checker.language.system import System
from checker.numbers.series import Series, SeriesMatrix, Space
from checker.proof.evaluation import Evaluation
from prover.frame.fast import space_for
from prover.frame.fourier import moved
from prover.frame.iterate import Iterate, log2

# The pairs (a, b) and the f of Σ a b - f'.
Terms = tuple[list[tuple[Series, Series]], Series]
_MOST_HARMONICS = 150_000
_DOUBLING = ("exp", "log", "sin", "exprel", "atan", "erf")


class Values(Evaluation):
    """An evaluation that keeps what it has computed."""

    @cached_property
    def g(self) -> list[Series]:
        return self.field()

    @cached_property
    def A(self) -> SeriesMatrix:
        return self.jacobian()

    @cached_property
    def gradients(self) -> SeriesMatrix:
        return [list(map(self.periodic, row)) for row in self.system.gradients]

    def kappa(self, iterate: Iterate) -> arb:
        return iterate.kappa if self.system.free_period else self.forced_kappa().mid()

    def flows(self) -> SeriesMatrix:
        """The frame's first columns: the field unless it is forced, and J∇I for each symmetry."""
        system, half = self.system, self.system.n // 2
        own = [] if system.forced else [self.g]
        symmetries = self.gradients[len(self.gradients) - known_flows(system) + len(own) :] if system.integrals else []
        return own + [row[half:] + [self.space.combine([(-1, f)]) for f in row[:half]] for row in symmetries]

    def misses(self) -> list[arb]:
        """Each level, less the mean of its integral."""
        pairs = zip(self.system.integrals, self.system.levels, strict=True)
        return [(self.periodic(h).mean() - self.periodic(I).mean()).mid() for I, h in pairs if h is not None]

    def orbit_terms(self, kappa: arb) -> list[Terms]:
        """κ g(γ) - γ'."""
        constant, rows = self.space.constant, zip(self.g, self.gamma, self.system.winding, strict=True)
        return [([(constant(kappa), g), (constant(-turns), constant(1))], f) for g, f, turns in rows]

    def frame_terms(self, kappa: arb, frame: Frame, space: Space) -> list[list[Terms]]:
        """κ A V - V' - V B̄, by columns, without those of the flows."""
        V = [[moved(f, space) for f in row] for row in frame.V]
        A = [[space.combine([(kappa, f.centre())]).centre() if f.bits else f for f in row] for row in self.A]
        return [column_terms(A, V, frame.minus_B(j), j) for j in range(known_flows(self.system), self.system.n)]


def column_terms(A: SeriesMatrix, V: SeriesMatrix, minus_B: list[tuple[int, Series]], j: int) -> list[Terms]:
    """Column j of A V - V' - V B̄."""
    return [
        ([(f, V[l][j]) for l, f in enumerate(row) if f.bits] + [(B, V[i][l]) for l, B in minus_B], V[i][j])
        for i, row in enumerate(A)
    ]


def summed(terms: Terms, space: Space) -> Series:
    pairs, f = terms
    return space.dot([*pairs, (space.constant(-1), f.derivative())])


def known_flows(system: System) -> int:
    """How many columns of the frame come from formulas. A linear system's blocks are all alike."""
    return 0 if system.linear else system.flows


def first_block(system: System) -> int:
    """The size of the block of trivial multipliers."""
    return 0 if system.linear else system.trivial


def guard_bits(system: System, bits: int) -> int:
    """What an evaluation of the field loses to rounding."""
    return 24 + doubling_bits(system, bits)


def doubling_bits(system: System, bits: int) -> int:
    """Each doubling after a Taylor sum loses a bit or two."""
    return (int(bits ** (1 / 3)) + 16) * any(atom.kind in _DOUBLING for atom in system.algebra.atoms)


def evaluate(system: System, iterate: Iterate, bits: int, length: int) -> tuple[Values, Iterate]:
    """The field along the orbit to about so many bits, and the iterate with the ratio of harmonics that this took."""
    ratio, guard, previous = iterate.harmonics, guard_bits(system, bits) + iterate.extra_bits, 2 * bits
    while True:
        space = space_for(bits + guard, int(ratio * length) + 4)
        last = space.harmonics > _MOST_HARMONICS or guard > 2 * bits + 200
        try:
            with ctx.workprec(space.precision + 32):
                values = Values(system, [moved(series, space) for series in iterate.gamma])
                short = min(_error_bits(values, iterate.units) + bits - 12, bits - 1)
        except NotProved as error:
            if error.condition not in ("A4", "E3") or last or ratio * length > 4000 + 20 * length:
                raise
            short, guard = bits, guard + 16
        if short <= 0 or last:
            extra = guard - guard_bits(system, bits)
            same = (ratio, extra) == (iterate.harmonics, iterate.extra_bits)
            return values, iterate if same else replace(iterate, harmonics=ratio, extra_bits=extra)
        if previous - short < 3 and short < bits - 1:
            guard, previous = guard + short + 8, 2 * bits  # more harmonics did not help, so it is rounding
        else:
            ratio, previous = ratio * min(3.0, 1.1 * bits / max(bits - short, 1)), short


def _error_bits(values: Values, units: list[int]) -> int:
    """The logarithm of the largest error in the field and its Jacobian over their largest entry, in these units."""
    entries = [(f, -unit) for f, unit in zip(values.g, units, strict=True)]
    entries += [(f, units[j] - units[i]) for i, row in enumerate(values.A) for j, f in enumerate(row)]
    if not all(f.error.is_finite() for f, _ in entries):
        return 0
    top = max((f.top + shift for f, shift in entries if f.bits), default=0)
    return max(log2(f.error) + shift for f, shift in entries) - top

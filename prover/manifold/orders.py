"""K̄, one order at a time: in the orbit's frame, order m takes one division by ik + mλ - B̄."""

from dataclasses import asdict, dataclass
from math import inf

from flint import arb

from checker.language.system import System
from checker.limits import Limits
from checker.manifold.bundle import Bundle
from checker.numbers.balls import identity
from checker.numbers.series import Series, SeriesMatrix, column, matrix_norm
from prover.frame.fourier import approximate_space, chopped, top_of
from prover.frame.harmonics import solve_harmonics
from prover.frame.products import product
from prover.manifold.setting import Setting, logarithm
from prover.manifold.sums import above_floor, zero
from prover.manifold.taylor import Expansion

_UNLIMITED = Limits(**dict.fromkeys(asdict(Limits()), 10**12))


@dataclass(frozen=True)
class Decay:
    """At `order`, the terms are `excess` bits above what is negligible, and fall by `rate` bits an order."""

    order: int
    excess: float
    rate: float

    @property
    def orders_needed(self) -> float:
        return self.order + self.excess / self.rate if self.rate > 0 else inf

    def shrink(self, orders: int) -> float:
        """The factor on the size with which so many orders would do."""
        return float(2 ** -((self.excess - (orders - self.order) * self.rate) / orders))


class Orders:
    """The orders so far, to `bits` bits of the largest, and the Jacobian's to `frame_bits`.

    An order below 2^negligible may be left out."""

    def __init__(
        self, setting: Setting, bundle: Bundle, scale: arb, bits: int, frame_bits: int, negligible: float
    ) -> None:
        self.setting, self.bundle, self.bits, self.negligible = setting, bundle, bits, negligible
        self.frame_bits = frame_bits
        theorem, self.space = setting.theorem, approximate_space(bits + 8)
        first = chopped([self.space.combine([(scale, v)]) for v in bundle.v], bits)
        self.top = top_of([*theorem.orbit.gamma, *first])
        self.P = setting.coframe(bits + setting.condition)
        # The expansion adds atoms, which the checker's own copy of the system must not get.
        system = System(theorem.certificate.system.statement, _UNLIMITED)
        self.expansion = Expansion(system, bundle.sign, bits + 8, frame_bits + 8, setting.reach)
        self.expansion.start(self._cut(theorem.orbit.gamma), setting.values(system))
        self.expansion.forcing()
        self.expansion.extend(self._cut(first))
        self.sizes = [-inf, logarithm(matrix_norm(column(first)))]

    @property
    def K(self) -> SeriesMatrix:
        """For each variable, its orders."""
        return self.expansion.K

    @property
    def complete(self) -> bool:
        """A symmetry can make several orders in a row vanish."""
        return len(self.sizes) > 6 and max(self.sizes[-max(4, len(self.sizes) // 12) :]) < self.negligible

    def decay(self) -> Decay:
        last, middle = len(self.sizes) - 1, len(self.sizes) // 2
        late, early = (max(range(end - 2, end + 1), key=self.sizes.__getitem__) for end in (last, middle))
        rate = (self.sizes[early] - self.sizes[late]) / (late - early) if self.sizes[early] > -inf else 1.0
        return Decay(late, self.sizes[late] - self.negligible, rate)

    def add_order(self) -> None:
        setting, m = self.setting, len(self.sizes)
        forcing = [self.space.combine([(setting.kappa, f)]).centre() for f in self.expansion.forcing()]
        order = [zero(self.bundle.sign**m)] * len(forcing)
        if any(f.bits for f in forcing):
            bits = max(top_of(forcing) - self.top + self.bits, 8) + setting.condition + 12
            y, z = [f for (f,) in product(self.P, column(forcing), bits)], []
            for block, indices in zip(setting.frame.blocks, setting.frame.ranges, strict=True):
                shifted = (block - identity(len(indices)) * (m * self.bundle.rate)).mid()
                z += solve_harmonics(shifted, [y[i] for i in indices], False, bits)
            order = [f for (f,) in product(setting.frame.V, column(z), bits)]
        self.top = max(self.top, top_of(order))
        self.expansion.extend(order := self._cut(order))
        self.sizes.append(logarithm(matrix_norm(column(order))))

    def _cut(self, order: list[Series]) -> list[Series]:
        return [above_floor(f, self.top - self.bits) for f in order]

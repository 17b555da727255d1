"""Bounds on the solutions of h' = (b(s) + N) h + y over one period (docs/mesh.md, section 3)."""

from dataclasses import dataclass

from flint import arb, arb_mat

from checker.mesh.chebyshev import Chebyshev
from checker.numbers.balls import identity, inverse, norm, total
from checker.numbers.series import Series

# A matrix of a larger norm is halved this often, and no more: that makes the bound wider, and still true.
_MOST_HALVINGS = 100


@dataclass(frozen=True)
class Rate:
    """For each piece: the integral of a scalar b over it, and its length times bounds above and below b."""

    integrals: list[arb]
    highs: list[arb]
    lows: list[arb]

    @staticmethod
    def of(spaces: list[Chebyshev], b: list[Series]) -> "Rate":
        middles = [f.coefficient(0) * space.length for space, f in zip(spaces, b, strict=True)]
        swings = [(f.norm - abs(f.coefficient(0))) * space.length for space, f in zip(spaces, b, strict=True)]
        return Rate(
            [space.integral(f) for space, f in zip(spaces, b, strict=True)],
            [middle + swing for middle, swing in zip(middles, swings, strict=True)],
            [middle - swing for middle, swing in zip(middles, swings, strict=True)],
        )

    @staticmethod
    def between(spaces: list[Chebyshev], left: list[Series], right: list[Series]) -> "Rate":
        return Rate.of(spaces, [f.space.combine([(1, f), (-1, g)]) for f, g in zip(left, right, strict=True)])

    def __neg__(self) -> "Rate":
        return Rate(*([-value for value in values] for values in (self.integrals, self.lows, self.highs)))

    def rise(self) -> arb:
        """Δ, which bounds the integral of b over any interval of a length up to 1 (lemma M.3)."""
        carried, rise = arb(0), arb(0)
        for integral, high in 2 * list(zip(self.integrals, self.highs, strict=True)):
            within = high.max(arb(0))
            rise, carried = rise.max(carried + within), (carried + integral).max(within).upper()
        return rise.upper()


def growth(N: arb_mat) -> arb:
    """e_N, which bounds ‖exp(N t)‖ for 0 ≤ t ≤ 1 (lemma M.4)."""
    size = norm(N)
    halvings = next((count for count in range(_MOST_HALVINGS) if size * 8 < 2**count), _MOST_HALVINGS)
    step, bound = (N / 2**halvings).exp(), (_moduli(N) / 2**halvings).exp()
    for _ in range(halvings):
        later = (bound * _moduli(step)).entries()
        bound = arb_mat(N.nrows(), N.nrows(), [a.max(b).upper() for a, b in zip(bound.entries(), later, strict=True)])
        step = step * step
    return norm(bound)


def _moduli(matrix: arb_mat) -> arb_mat:
    return arb_mat(matrix.nrows(), matrix.ncols(), [entry.abs_upper() for entry in matrix.entries()])


def periodic_bound(rate: Rate, N: arb_mat, sign: int) -> arb:
    """K with ‖h‖ ≤ K ‖y‖ for the solution with h(1) = sign·h(0) (lemma M.5, condition M3)."""
    if total(rate.integrals).mid() > 0:  # reverse time, which keeps the intervals of Δ and negates the rest
        rate, N = -rate, -N
    monodromy = N.exp() * (sign * total(rate.integrals).exp())
    closing = inverse(identity(N.nrows()) - monodromy, "M3", "I - M, for a block or a pair of blocks,")
    return norm(closing) * growth(N) * rate.rise().exp()


def pinned_bound(A: arb_mat) -> arb:
    """K with ‖h‖, ‖D‖ ≤ K ‖y‖ where h' = A h + y - D and h(0) = h(1) = 0 (lemma M.6, condition M4)."""
    d = A.nrows()
    upper = [row + unit for row, unit in zip(A.tolist(), identity(d).tolist(), strict=True)]
    exponential = arb_mat(upper + [[arb(0)] * (2 * d)] * d).exp()
    phi = arb_mat([row[d:] for row in exponential.tolist()[:d]])
    e_A = growth(A)
    k = e_A * norm(inverse(phi, "M4", "the mean of a block's own turning"))
    return k.max(e_A * (1 + k))

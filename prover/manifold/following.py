"""The frame that follows a manifold, one order at a time. Resonant terms cannot be divided, and are left in N."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count
from itertools import product as pairs

import numpy as np
from flint import arb, arb_mat, fmpz

from checker.numbers.balls import identity
from checker.numbers.series import Series, SeriesMatrix, matrix_norm
from checker.proof.floquet import commutator
from prover.frame.fourier import approximate_space, top_of
from prover.frame.harmonics import solve_harmonics
from prover.frame.products import product
from prover.manifold.orders import Orders
from prover.manifold.setting import logarithm
from prover.manifold.sums import above_floor, convolution, summed, zero
from prover.progress import Progress

# For each entry of a matrix, its orders.
Expanded = list[list[list[Series]]]


@dataclass(frozen=True)
class Following:
    V: Expanded
    P: Expanded
    N: dict[tuple[int, int], list[Series]]


def following_frame(orders: Orders, amplification: int, progress: Progress) -> Following:
    """With digits enough for an equation whose errors grow by 2^amplification on their way into Z1."""
    V, N = _columns(orders, amplification, progress)
    return Following(V, _inverse(orders, V, amplification, progress), N)


def _columns(
    orders: Orders, amplification: int, progress: Progress
) -> tuple[Expanded, dict[tuple[int, int], list[Series]]]:
    """DV = A V - V (B̄ + N). With V_m = V_0 W, order m is W' + mλW - (B̄W - WB̄) + N_m = V_0⁻¹ (lower orders)."""
    setting, twist, base = orders.setting, orders.bundle.sign, orders.setting.frame
    n, signs, bits = len(base.V), base.signs, orders.frame_bits
    floor, space = max(map(top_of, base.V)) - bits, approximate_space(bits + 8)
    A = [
        [
            [above_floor(space.combine([(setting.kappa, f)]), int(setting.steepness) - bits) for f in node.orders]
            for node in row
        ]
        for row in orders.expansion.jacobian
    ]
    V = [[[above_floor(f, floor)] for f in row] for row in base.V]
    minus_N = {(i, j): [zero(signs[i] * signs[j])] for i, j in pairs(range(n), repeat=2)}
    negligible = logarithm(matrix_norm(base.V)) - amplification - setting.steepness - 4
    for m in _until_negligible(V, negligible, orders):
        progress(f"computing the frame, at order {m}")
        F = [
            [
                summed(
                    [pair for l in range(n) for pair in convolution(A[i][l], V[l][j], m, 1, m)]
                    + [pair for l in range(n) for pair in convolution(minus_N[l, j], V[i][l], m, 1, m - 1)],
                    signs[j] * twist**m,
                    floor - 2,
                )
                for j in range(n)
            ]
            for i in range(n)
        ]
        needed = max(max(map(top_of, F)) - floor, 8) + setting.condition + 8
        W, resonant = _divided(orders, product(orders.P, F, needed), m, needed)
        for (i, j), entry in minus_N.items():
            kept = resonant.get((i, j), zero(signs[i] * signs[j] * twist**m))
            entry.append(above_floor(space.combine([(-1, kept)]), -bits - 8))
        _append(V, product(base.V, W, needed), floor)
    N = {place: [space.combine([(-1, f)]).centre() for f in entry] for place, entry in minus_N.items()}
    return V, {place: entry for place, entry in N.items() if any(f.bits for f in entry)}


def _divided(orders: Orders, E: SeriesMatrix, m: int, bits: int) -> tuple[SeriesMatrix, dict[tuple[int, int], Series]]:
    """W, and the harmonics of E whose divisors are too small."""
    base, rate = orders.setting.frame, orders.bundle.rate.mid()
    W = [list(row) for row in E]
    resonant: dict[tuple[int, int], Series] = {}
    for (left, rows), (right, columns) in pairs(zip(base.blocks, base.ranges, strict=True), repeat=2):
        places = list(pairs(rows, columns))
        forcing, shift = [E[i][j] for i, j in places], m * rate
        if harmonics := _resonant_harmonics(left, right, m, float(rate), forcing[0].sign):
            resonant |= {place: _part(f, harmonics, True) for place, f in zip(places, forcing, strict=True)}
            forcing = [_part(f, harmonics, False) for f in forcing]
            shift += arb((1, 3 - bits))  # 0/0 at those harmonics otherwise
        M = (commutator(left, right) - identity(len(places)) * shift).mid()
        for (i, j), entry in zip(places, solve_harmonics(M, forcing, False, bits), strict=True):
            W[i][j] = entry
    return W, resonant


def _resonant_harmonics(left: arb_mat, right: arb_mat, m: int, rate: float, sign: int) -> set[int]:
    """The values of |2k| at which ik + mλ nearly is a difference of the blocks' eigenvalues.

    Only blocks whose mean exponents differ in the direction of λ have any, which makes N triangular."""
    a, b = (np.linalg.eigvals(np.array(block.tolist(), dtype=float)) for block in (left, right))
    if (a.mean() - b.mean()).real / rate < 1 / 2:
        return set()
    gaps, odd = np.subtract.outer(a, b).ravel() - m * rate, sign == -1
    nearest = 2 * np.rint(gaps.imag - odd / 2) + odd
    return {abs(int(j)) for j, gap in zip(nearest, gaps, strict=True) if abs(gap - 0.5j * j) < min(abs(rate), 1) / 8}


def _part(f: Series, harmonics: set[int], inside: bool) -> Series:
    h = [value if (abs(j) in harmonics) == inside else fmpz(0) for j, value in zip(f.doubled_indices, f.h, strict=True)]
    return replace(f, h=h)


def _inverse(orders: Orders, V: Expanded, amplification: int, progress: Progress) -> Expanded:
    """P_m = -(Σ_{j<m} P_j V_{m-j}) P_0, until ‖I - P V‖ is well below 1."""
    n, signs, twist = len(V), orders.setting.frame.signs, orders.bundle.sign
    size = logarithm(max(sum((f.norm for entry in row for f in entry), arb(0)).upper() for row in V))
    # Rounding at one order comes back in the later ones, amplified, so the recursion keeps more digits than its result.
    guard = amplification + 18
    floor, space = -int(size) - guard, approximate_space(amplification + guard + 16)
    P = [[[above_floor(f, floor)] for f in row] for row in orders.P]
    minus_first = [[space.combine([(-1, f)]) for f in row] for row in orders.P]
    P_top = max(map(top_of, orders.P))
    short = [[[above_floor(f, -P_top - guard - 4) for f in entry] for entry in row] for row in V]
    for m in _until_negligible(P, -size - 5, orders):
        progress(f"inverting the frame, at order {m}")
        products = [
            [
                summed(
                    [pair for l in range(n) for pair in convolution(P[i][l], short[l][j], m, 0, m - 1)],
                    signs[i] * signs[j] * twist**m,
                    -guard,
                )
                for j in range(n)
            ]
            for i in range(n)
        ]
        needed = max(max(map(top_of, products)) + P_top - floor, 8) + 4
        _append(P, product(products, minus_first, needed), floor)
    return [[[above_floor(f, floor + amplification) for f in entry] for entry in row] for row in P]


def _until_negligible(matrix: Expanded, negligible: float, orders: Orders) -> Iterator[int]:
    """The orders that the caller is to append. The frame converges where K̄ does, and needs fewer digits."""
    small = 0
    for m in count(1):
        yield m
        small = small + 1 if logarithm(matrix_norm([[entry[m] for entry in row] for row in matrix])) < negligible else 0
        if small == 4 or m > len(orders.sizes) * 3 // 2:
            for entry in (entry for row in matrix for entry in row):
                del entry[m + 1 - max(0, small - 1) :]
            return


def _append(matrix: Expanded, order: SeriesMatrix, floor: int) -> None:
    for row, new in zip(matrix, order, strict=True):
        for entry, f in zip(row, new, strict=True):
            entry.append(above_floor(f, floor))

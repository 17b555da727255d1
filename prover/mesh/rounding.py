"""From an iterate to the certificate's exact polynomials, with no more digits than each piece needs."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from flint import arb, arb_mat, ctx, fmpz

from checker.mesh.chebyshev import Chebyshev, spaces_of
from checker.mesh.damped import Damped
from checker.mesh.mesh import Block, Mesh, MeshChart
from checker.numbers.series import Series, SeriesMatrix, Space
from prover.claims.slack import SLACK_BITS
from prover.frame.iterate import rounded
from prover.mesh.budget import Budget
from prover.mesh.damped import decay_certificate
from prover.mesh.equations import Equations
from prover.mesh.fixed import WIDTH, Fixed, fixed, joined
from prover.mesh.iterate import FIRST_DEGREE, Frame, Iterate
from prover.mesh.newton import inverses, solved
from prover.mesh.spectral import balls, coefficients_of, float_coefficients, floats, values_of
from prover.search.field import Array

# Enough for V⁻¹ where V has the worst condition that the first frame may have.
_INVERSE_BITS = 60


@dataclass(frozen=True)
class Polynomial:
    """2^exponent (half[0] + 2 Σ half[k] T_k)."""

    half: list[int]
    exponent: int

    def on(self, space: Chebyshev) -> Series:
        half = list(self.half)
        while len(half) > 1 and not half[-1]:
            half.pop()
        return space.even(list(map(fmpz, half)), self.exponent if any(half) else 0, arb(0))


def _nearest(integer: int, shift: int) -> int:
    """The integer nearest to integer/2^shift."""
    return integer << -shift if shift <= 0 else ((integer >> (shift - 1)) + 1) >> 1


def rounded_function(coefficients: Fixed, errors: Array, unit: float, sign: int | None = None) -> list[Polynomial]:
    """The function times `unit`, a power of two, within about `errors` on each piece before that scaling. With a sign
    it is exactly continuous, and f(1) = sign·f(0)."""
    nearby = errors if sign is None else np.minimum(errors, np.minimum(np.roll(errors, 1), np.roll(errors, -1)))
    exponents = (np.floor(np.log2(nearby)).astype(int) - 7).tolist()
    left_out = np.cumsum(np.abs(floats(coefficients))[:, ::-1], axis=1)[:, ::-1]
    counts = np.maximum(2, (left_out > errors[:, None] / 2).sum(axis=1))
    integers, last_bit = coefficients.integers(), WIDTH * coefficients.low
    halves = [
        [_nearest(c, exponent - last_bit + (k > 0)) for k, c in enumerate(row[:count])]
        for row, count, exponent in zip(integers.tolist(), counts, exponents, strict=True)
    ]
    if sign is not None:
        _join(halves, [exponent - last_bit for exponent in exponents], integers.sum(axis=1).tolist(), sign)
    return [Polynomial(half, exponent + int(np.log2(unit))) for half, exponent in zip(halves, exponents, strict=True)]


def _join(halves: list[list[int]], exponents: list[int], starts: list[int], sign: int) -> None:
    """Set each piece's first two coefficients so that it meets its neighbours."""
    grids = [max(exponents[i - 1], exponents[i]) + 2 for i in range(len(halves))]
    joints = [(_nearest(start, grid), grid) for start, grid in zip(starts, grids, strict=True)]
    joints.append((sign * joints[0][0], grids[0]))
    for i, half in enumerate(halves):
        start, end = (value << (grid - exponents[i]) for value, grid in joints[i : i + 2])
        half[:2] = (start + end) // 2 - 2 * sum(half[2::2]), (start - end) // 4 - sum(half[3::2])


def on_spaces(functions: list[list[Polynomial]], spaces: list[Chebyshev]) -> list[list[Series]]:
    """From a list of functions to a list of pieces."""
    return [[function[i].on(space) for function in functions] for i, space in enumerate(spaces)]


def as_matrices(functions: list[list[Polynomial]], spaces: list[Chebyshev], n: int) -> list[SeriesMatrix]:
    return [[entries[i : i + n] for i in range(0, n * n, n)] for entries in on_spaces(functions, spaces)]


def rounded_orbit(equations: Equations, iterate: Iterate, budget: Budget, mesh: Mesh) -> list[list[Series]]:
    """γ - winding·θ."""
    lengths, starts = balls(iterate.lengths), balls(np.array(iterate.starts, dtype=object))
    turns = balls(np.array(equations.curve.winding, dtype=object)) * arb.pi()
    drift = fixed(np.stack([2 * starts + lengths, -lengths], axis=1)[..., None] * turns)
    gamma = joined([iterate.gamma[:, :2] - drift, iterate.gamma[:, 2:]], 1)
    functions = [rounded_function(gamma[..., i], budget.orbit * unit, 1, 1) for i, unit in enumerate(equations.units)]
    return on_spaces(functions, [chart.space for chart in mesh.charts])


def rounded_mesh(equations: Equations, iterate: Iterate, budget: Budget, space: Space) -> Mesh:
    frame, n, units, scales = iterate.frame, equations.field.n, equations.units, budget.scales
    assert frame
    spaces, places = spaces_of(list(iterate.depths), space), list(product(range(n), repeat=2))
    sizes = np.abs(floats(frame.V)).sum(axis=1)
    errors = budget.frame[:, None] * sizes.max(axis=1)
    V = [
        rounded_function(frame.V[..., i, j], errors[:, j], units[i] * scales[j], int(frame.signs[j])) for i, j in places
    ]
    rates = [rounded_function(frame.rates[..., p], budget.rates, 1) for p in range(len(frame.blocks))]

    inverse = _inverse(iterate, frame)
    allowed = 2.0 ** -(SLACK_BITS + 2) / (n * sizes @ scales)
    P = [rounded_function(inverse[..., j, i], allowed[:, i] * scales[j], 1 / (units[i] * scales[j])) for j, i in places]
    lost = (np.abs(floats(inverse)).sum(axis=1) / scales[:, None] @ (sizes * scales)).max()
    degree = max(len(polynomial.half) for function in P for polynomial in function)
    bits = max(int(np.log2(lost)) + SLACK_BITS + 16, *(abs(h).bit_length() for f in P for p in f for h in p.half[:2]))
    coarse = replace(space, precision=bits, harmonics=max(degree + 4, min(space.harmonics, bits // 2)))

    blocks = [
        Block(b.sign, arb_mat([[rounded(x, space.precision) for x in row] for row in b.N.tolist()]))
        for b in frame.blocks
    ]
    damped = _rounded_damped(iterate, budget, spaces) if frame.fast_signs else None
    P_spaces, fast = spaces_of(list(iterate.depths), coarse), damped.F if damped else [[]] * len(spaces)
    pieces = zip(
        spaces, as_matrices(V, spaces, n), as_matrices(P, P_spaces, n), on_spaces(rates, spaces), fast, strict=True
    )
    return Mesh([MeshChart(piece, V, P, blocks, b, F) for piece, V, P, b, F in pieces], blocks, damped)


def _inverse(iterate: Iterate, frame: Frame) -> Fixed:
    """The coefficients of V⁻¹, to a few digits."""
    with ctx.workprec(iterate.working_bits(_INVERSE_BITS)):
        values = values_of(frame.V, frame.V.shape[1] - 1)
        rough, hard = inverses(floats(values))
        one = fixed(np.broadcast_to(np.eye(values.shape[-1]), values[hard].shape))
        return fixed(float_coefficients(rough)).with_part(hard, coefficients_of(fixed(solved(values[hard], one))))


def _rounded_damped(iterate: Iterate, budget: Budget, spaces: list[Chebyshev]) -> Damped:
    assert iterate.frame
    d, (b, G, _) = len(iterate.frame.fast_signs), decay_certificate(iterate, 2 * FIRST_DEGREE)
    places, coarse = list(product(range(d), repeat=2)), 1e-3 / (d * d * np.abs(G).max(axis=(1, 2, 3)))
    F = [rounded_function(iterate.frame.F[..., i, j], budget.rates / d, 1) for i, j in places]
    factor = [rounded_function(fixed(G[..., i, j]), coarse, 1) for i, j in places]
    rate = [f.on(space) for f, space in zip(rounded_function(fixed(b), np.full(len(b), 1e-3), 1), spaces, strict=True)]
    return Damped(iterate.frame.fast_signs, as_matrices(F, spaces, d), rate, as_matrices(factor, spaces, d))

"""The mesh's series hold the true results, and its bounds are those of docs/mesh.md and dominate the true maps."""

from dataclasses import replace

import numpy as np
import pytest
from flint import arb, arb_mat, ctx, fmpq, fmpz
from mesh_forger import TAU, circle, constant, mesh_of, unfitted_orbit
from numpy.polynomial import Chebyshev as Polynomial
from scipy.linalg import expm

from checker import Limits
from checker.language.system import System
from checker.mesh.chebyshev import Chebyshev, ends, half_of, spaces_of, values_near
from checker.mesh.floquet import floquet_bounds, inverse_bound
from checker.mesh.inverse import Rate, growth, periodic_bound, pinned_bound
from checker.numbers.series import Space
from checker.proof.orbit import orbit_bounds, zero_orbit

PIECE = Chebyshev(60, 40, 0, fmpq(3, 8), 3)
DEPTHS = [2, 3, 3, 1]
TIMES = np.linspace(0, 1, 2001)
SEEDS = range(5)


@pytest.fixture(autouse=True)
def precise():
    with ctx.workprec(120):
        yield


def random_series(rng, space=PIECE, degree=6, exponent=-10):
    return space.even([fmpz(int(h)) for h in rng.integers(-1000, 1000, degree + 1)], exponent, arb(0))


def as_polynomial(f):
    """In the time s."""
    h, start = np.array([float(x) for x in half_of(f)]) * 2.0**f.exponent, float(f.space.start)
    return Polynomial(np.r_[h[0], 2 * h[1:]], domain=[start + float(f.space.length), start])


def distance(f, polynomial):
    return np.abs((as_polynomial(f) - polynomial).coef).sum()


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("precision", "degree"), [(60, 40), (16, 40), (60, 5), (16, 7)])
def test_a_product_holds_the_true_one(seed, precision, degree):
    rng, space = np.random.default_rng(seed), replace(PIECE, precision=precision, harmonics=degree)
    a, b = random_series(rng, space), random_series(rng, space)
    product = a * b
    missed = distance(product, as_polynomial(a) * as_polynomial(b))
    assert missed - 1e-13 <= float(product.error) <= 8 * missed + 1e-13
    assert product.h == product.h[::-1] and len(half_of(product)) <= degree + 1


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("degree", [0, 1, 2, 7])
def test_the_calculus_of_a_piece(seed, degree):
    f = random_series(np.random.default_rng(seed), degree=degree)
    polynomial = as_polynomial(f)
    assert float(f.size) == pytest.approx(np.abs(polynomial.coef).sum())
    assert distance(f.derivative(), polynomial.deriv()) < 1e-10
    assert list(map(float, ends(f))) == pytest.approx([polynomial(3 / 8), polynomial(1 / 2)])
    integral = PIECE.integral(f.widened(arb(1)))
    assert (float(integral), float(integral.rad())) == pytest.approx((polynomial.integ(lbnd=3 / 8)(1 / 2), 1 / 8))


@pytest.mark.parametrize("s", [arb(0.375), arb(0.4), arb(0.5), arb(0.4, 0.001), arb(0.375, 0.001), arb(0.5001, 0.001)])
def test_values_near_a_time_hold_those_of_the_whole_ball(s):
    f = PIECE.even([fmpz(0)] * 5 + [fmpz(1)], 0, arb(0))
    found = values_near(f, *PIECE.locate(s))
    for time in np.clip([float(s.lower()), float(s), float(s.upper())], 3 / 8, 1 / 2):
        assert found.overlaps(arb(as_polynomial(f)(time), 1e-12))
    assert found.rad() <= 801 * s.rad() + 1e-20


def test_a_time_outside_a_piece_has_no_place_in_it():
    assert PIECE.locate(arb(0.374)) is None and PIECE.locate(arb(0.501)) is None


@pytest.mark.parametrize("order", [1, -2, 7])
def test_a_wave_on_a_piece(order):
    for kind, function in (("cos_wave", np.cos), ("sin_wave", np.sin)):
        times = np.linspace(3 / 8, 1 / 2, 9)
        assert as_polynomial(PIECE.given(kind, order))(times) == pytest.approx(
            function(order * np.pi * times), abs=1e-12
        )


def random_rate(seed):
    """A rate, and its integral from 0 to each of TIMES."""
    rng, spaces = np.random.default_rng(seed), spaces_of(DEPTHS, Space(60, 40, 0))
    pieces = [random_series(rng, space, 2, -7) for space in spaces]
    starts = [float(space.start) for space in spaces]
    integrals = [as_polynomial(f).integ(lbnd=start) for f, start in zip(pieces, starts, strict=True)]
    beta = sum(F(np.clip(TIMES, a, b)) for F, a, b in zip(integrals, starts, [*starts[1:], 1], strict=True))
    return Rate.of(spaces, pieces), beta


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("direction", [1, -1])
def test_the_rise_bounds_every_integral_over_a_period_or_less(seed, direction):
    rate, beta = random_rate(seed)
    beta = direction * np.r_[beta[:-1], beta + beta[-1]]
    true = max((beta[k:] - beta[: len(beta) - k]).max() for k in range(0, len(TIMES), 5))
    assert true - 1e-9 <= float((rate if direction == 1 else -rate).rise())


@pytest.mark.parametrize(
    ("integrals", "highs", "rise"),
    [
        ([-9, -9], [-8, -8], 0),
        ([1, -9, 2], [1, -8, 3], 4),
        ([-5, 2, -9], [1, 2, -8], 3),
        ([2, -1, 2, -9], [2, -1, 2, -9], 3),
    ],
)
def test_the_rise_is_that_of_the_lemma(integrals, highs, rise):
    assert Rate(list(map(arb, integrals)), list(map(arb, highs)), []).rise() == rise


MATRICES = [
    [[0, 1e4], [0, 0]],
    [[0, 1.5], [-1.5, 0]],
    [[0.01, 300], [-0.004, -0.01]],
    [[2]],
    [[-3]],
    [[0, 40], [-40, 0]],
]


@pytest.mark.parametrize("N", MATRICES)
def test_the_growth_bounds_the_exponential_and_is_near_it(N):
    true = np.linalg.norm(expm(TIMES[:, None, None] * np.array(N)), np.inf, axis=(1, 2)).max()
    assert true * (1 - 1e-12) <= float(growth(arb_mat(N))) <= 8 * true


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("N", [[[0]], [[0, 1], [-1, 0]], [[0.5, 20], [0, -0.5]]])
def test_the_periodic_bound_dominates_the_solution_operator(seed, sign, N):
    (rate, beta), N = random_rate(seed), np.array(N, dtype=float)
    closing = np.linalg.inv(np.eye(len(N)) - sign * np.exp(beta[-1]) * expm(N))
    kernel, earlier = closing @ expm(TIMES[::-1, None, None] * N), np.r_[beta[:-1] - beta[-1], beta]
    weights = (np.exp(beta[i] - earlier[i : i + len(TIMES)]) for i in range(0, len(TIMES), 50))
    true = max((np.abs(kernel) * w[:, None, None]).mean(axis=0).sum(axis=1).max() for w in weights)
    assert true <= float(periodic_bound(rate, arb_mat(N.tolist()), sign))


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_periodic_bound_is_that_of_the_lemma_in_the_direction_of_decay(sign, direction):
    rate, N = Rate([arb(2), arb(-3)], [arb(2), arb(-3)], [arb(2), arb(-3)]), arb_mat([[0.5]])
    found = periodic_bound(rate if direction == 1 else -rate, N * direction, sign)
    assert float(found) == pytest.approx(np.exp(2 + 0.5) / (1 - sign * np.exp(-0.5)))


@pytest.mark.parametrize("a", [0, 1, -3])
def test_the_pinned_bound_is_that_of_the_lemma(a):
    e_A, phi = max(1, np.exp(a)), np.expm1(a) / a if a else 1
    assert float(pinned_bound(arb_mat([[a]]))) == pytest.approx(e_A * (1 + e_A / phi), rel=0.3 if a < 0 else 1e-8)


def test_the_orbits_bounds_on_the_circle():
    """V is a rotation. The errors are planted: in τ, which acts along the flow, and in the rate of the other column."""
    draft = circle(tau=TAU + 1e-6, rates=lambda s: [0, -2 * TAU + 1e-4], depths=(6,) * 64)
    system = System(draft.statement, Limits())
    computed = orbit_bounds(system, unfitted_orbit(system, draft, mesh_of(draft)))
    assert 1e-6 * 1.25 <= float(computed.bounds.Y) <= (1 + TAU / 64) ** 2 * 1e-6 * 1.25
    assert 1e-4 <= float(computed.E0) <= 1.2e-4 and float(computed.bounds.Z1) == pytest.approx(
        1.25 * float(computed.E0)
    )
    assert 6 * TAU <= float(computed.E1) < float(computed.bounds.Z2) / 1.25


@pytest.mark.parametrize("rate", [-0.01, 0.01])
def test_a_slow_block_sets_the_orbits_inverse_bound(rate):
    draft = circle(rates=lambda s: [0, rate])
    system = System(draft.statement, Limits())
    found = unfitted_orbit(system, draft, mesh_of(draft)).inverse_bound(system)
    assert float(found) == pytest.approx(1 / -np.expm1(-0.01))


@pytest.mark.parametrize(("signs", "K"), [((1, 1, 1), 1 / -np.expm1(-0.125)), ((1, 1, -1), 2)])
def test_the_floquet_bounds_of_a_linear_system(signs, K):
    draft = constant(np.diag([-9, -1, -1.125]), [(sign, [[0]]) for sign in signs], [-9, -1 + 2**-20, -1.125], loose="V")
    system, mesh = System(draft.statement, Limits()), mesh_of(draft)
    bounds = floquet_bounds(system, zero_orbit(system, mesh.charts[0].space), mesh)
    assert list(map(float, vars(bounds).values())) == pytest.approx([K * 3 * 2**-20] * 2 + [2 * K], rel=1e-4)


@pytest.mark.parametrize("order", [1, -1])
def test_both_orders_of_a_pair_of_blocks_are_bounded(order):
    """The row sums of X ↦ N X and of X ↦ -X N differ where N's rows and columns do."""
    N = np.array([[0, 0, 0], [0, 0, 0], [0.1, 0.1, 0]])
    for matrix in (N, N.T):
        draft = constant(np.eye(4), [(1, matrix), (1, [[0]])][::order], [0, 0.001][::order])
        closings = [np.linalg.inv(np.eye(3) - np.exp(-0.001) * expm(A)) for A in (matrix, matrix.T)]
        assert float(inverse_bound(mesh_of(draft))) >= 9 * max(np.linalg.norm(C, np.inf) for C in closings)


def test_the_fast_blocks_bounds_are_those_of_the_lemma():
    """The shear makes e = 2. The slow rate swings, so that the difference rises by 1/2 on one piece of four."""
    fast = [1] * 4, lambda s: -5 * np.eye(4), lambda s: [-5], lambda s: np.zeros((4, 4))
    mesh = mesh_of(constant(np.eye(6), [(1, [[0, 1], [0, 0]])], [-3], fast=fast, depths=(2,) * 4))
    first = mesh.charts[0]
    mesh = replace(mesh, charts=[replace(first, rates=[first.space.constant(-7)]), *mesh.charts[1:]])
    K = 2 * 2 * np.exp(1 / 2) / (1 - 2 * np.exp(-1))
    assert float(mesh.damped.inverse_bound(mesh)) == pytest.approx(2 / -np.expm1(-5))
    assert float(mesh.damped.coupling_bound(mesh)) == pytest.approx(K)
    assert float(inverse_bound(mesh)) >= 16 * K * (1 - 1e-9)


def test_the_shear_counts_in_the_trivial_blocks_inverse_bound():
    text = replace(circle().statement, equations=["y", "-x"], integrals=(("x^2 + y^2", "1"),))
    draft = circle(statement=text, blocks=[(1, [[0, 40], [0, 0]])], rates=lambda s: [0])
    system = System(text, Limits())
    assert unfitted_orbit(system, draft, mesh_of(draft)).inverse_bound(system) == (1 + 40 / 4) / 4 + 2


@pytest.mark.parametrize("N", [[[-1, 2], [0, 0]], [[-1, 0], [2, 0]]])
def test_a_pair_with_the_fast_block_takes_the_larger_of_rows_and_columns_of_minus_N(N):
    fast = [1], lambda s: [-50], lambda s: [-50], lambda s: [0]
    mesh = mesh_of(constant(np.eye(3), [(1, N)], [0], fast=fast))
    assert float(mesh.damped.coupling_bound(mesh)) == pytest.approx(3 * np.e - 2)


def test_a_rise_may_end_within_a_piece_that_falls():
    assert Rate([arb(2), arb(-9)], [arb(2), arb(1)], []).rise() == 1 + 2 + 1

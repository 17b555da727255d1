"""The frame method's bounds are those of the docs, and dominate the maps that they are about."""

from dataclasses import replace

import numpy as np
import pytest
from flint import arb, arb_mat
from forger import frame_of, unfitted_orbit_claim
from fourier_grid import ONE, THETA, inverted, random_series, row_sum, true_norms
from frame_reference import commutator as reference_commutator
from frame_reference import resolvent_bound as reference_resolvent_bound
from random_problems import KINDS, random_problem
from waiver import waived

from checker import Limits
from checker.frame.floquet import floquet_bounds
from checker.frame.frame import resolvent_bound
from checker.frame.orbit import conclude_orbit
from checker.language.system import System
from checker.numbers.series import Space
from checker.proof.floquet import commutator
from checker.proof.orbit import Orbit, orbit_bounds, zero_orbit

NONLINEAR = KINDS[:3]
# Arb rounds a radius up to 30 bits.
TOLERANCE = 1e-8


def prepared(draft):
    system, space = System(draft.statement, Limits()), Space(96, 30, draft.decay)
    frame = frame_of(draft, space)
    return system, frame, unfitted_orbit_claim(system, draft, frame, space)


def floats(bounds):
    return [float(bounds.Y), float(bounds.Z1), float(bounds.Z2)]


def random_entry(rng, sign):
    """Most often a single harmonic, since those are the corners of the unit ball."""
    k = rng.integers(4) + (sign == -1) / 2
    return random_series(rng, sign) if rng.random() < 1 / 4 else np.cos(k * THETA + rng.uniform(0, 7))


def random_point(rng, problem):
    """(δ, β, z), with each entry of norm 1 or absent, and with the phase condition."""
    z = np.array([random_entry(rng, sign) for sign in problem.draft.signs])
    if problem.autonomous:
        z[0] += np.sin(THETA) / 1000 - z[0].mean()
    numbers = rng.choice([-1, 1], 2) * [problem.autonomous, bool(problem.energy)]
    return np.concatenate([np.outer(numbers, ONE), z / true_norms(z, problem.draft.decay)[:, None]])


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", NONLINEAR)
def test_the_orbit_bounds_are_those_of_the_docs(kind, seed):
    problem = random_problem(kind, seed)
    system, _, claim = prepared(problem.draft)
    computed = orbit_bounds(system, claim)
    found = [*floats(computed.bounds), float(computed.E0), float(computed.E1)]
    assert found == pytest.approx(problem.orbit_bounds(), rel=TOLERANCE)


@pytest.mark.parametrize("kind", NONLINEAR)
def test_what_follows_from_the_orbits_radius(kind):
    problem, r = random_problem(kind, 1), 1 / 16
    system, _, claim = prepared(problem.draft)
    with waived():
        orbit = conclude_orbit(system, replace(claim, radius=arb(r)), orbit_bounds(system, claim))
    *_, E0, E1 = problem.orbit_bounds()
    distances = [float(orbit.distance), *(float(component.error) for component in orbit.gamma)]
    assert distances == pytest.approx([problem.size(problem.draft.V) * r] * (problem.n + 1), rel=TOLERANCE)
    assert float(orbit.epsilon) == pytest.approx(E0 + E1 * r, rel=TOLERANCE)
    assert orbit.kappa.contains(problem.draft.kappa)
    assert float(orbit.kappa.rad()) == pytest.approx(r * problem.autonomous, rel=TOLERANCE)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("uncertainty", [(), (1 / 8, 2), (1 / 4, 5)])
def test_the_floquet_bounds_are_those_of_the_docs(uncertainty, seed):
    problem = random_problem("linear", seed + 2 * bool(uncertainty) * (seed // 2))
    system, frame, claim = prepared(problem.draft.uncertain(*uncertainty) if uncertainty else problem.draft)
    computed = floquet_bounds(system, zero_orbit(system, claim.ball_space), frame)
    assert floats(computed) == pytest.approx(
        problem.floquet_bounds(problem.linear_epsilon(*uncertainty)), rel=TOLERANCE
    )


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", NONLINEAR)
def test_the_floquet_bounds_take_the_orbits_epsilon(kind, seed):
    problem = random_problem(kind, seed)
    system, frame, claim = prepared(problem.draft)
    computed = floquet_bounds(system, Orbit(arb(2), claim.gamma, arb(0), arb(3) / 8, []), frame)
    assert floats(computed) == pytest.approx(problem.floquet_bounds(3 / 8), rel=TOLERANCE)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("skip_mean", [False, True])
@pytest.mark.parametrize("frequency", [1 / 16, 7 / 16, 15 / 16, 23 / 16, 31 / 16, 47 / 16, 11 / 4, 111 / 16, 119 / 16])
def test_the_resolvent_bound_finds_the_nearest_harmonic(frequency, skip_mean, sign):
    M = [[0, frequency], [-frequency, 0]]
    found = float(resolvent_bound(arb_mat(M), sign, skip_mean))
    assert found == pytest.approx(reference_resolvent_bound(np.array(M), sign, skip_mean), rel=TOLERANCE)


def test_the_commutator_is_the_map_on_a_pair_of_blocks():
    rng = np.random.default_rng(0)
    left, right = rng.integers(-9, 9, (2, 2)), rng.integers(-9, 9, (3, 3))
    assert commutator(arb_mat(left.tolist()), arb_mat(right.tolist())) == arb_mat(
        reference_commutator(left, right).tolist()
    )


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("kind", NONLINEAR)
def test_the_orbit_bounds_dominate_the_newton_map(kind, seed):
    problem, rng = random_problem(kind, seed), np.random.default_rng(seed)
    system, frame, claim = prepared(problem.draft)
    computed, s = orbit_bounds(system, claim), problem.draft.decay
    (Y, Z1, Z2), origin = floats(computed.bounds), 0 * random_point(rng, problem)

    def slope(x, h):
        return (problem.orbit_step(x + h / 2**12) - problem.orbit_step(x - h / 2**12)) * 2**11

    assert row_sum(true_norms(inverted(problem.draft.V), s)) <= float(frame.inverse_norm)
    assert true_norms(problem.orbit_step(origin), s).max() <= Y
    assert row_sum(true_norms(problem.E(origin), s)) <= float(computed.E0)
    for r in rng.uniform(0, problem.draft.r_star, 2):
        x, h = r * random_point(rng, problem), random_point(rng, problem)
        assert true_norms(slope(origin, h), s).max() <= Z1
        assert true_norms(slope(x, h) - slope(origin, h), s).max() <= Z2 * r
        assert row_sum(true_norms(problem.E(x) - problem.E(origin), s)) <= float(computed.E1) * r


@pytest.mark.parametrize("seed", range(4))
def test_the_floquet_bounds_dominate_the_newton_map(seed):
    problem, rng = random_problem("forced", seed), np.random.default_rng(seed)
    system, frame, claim = prepared(problem.draft)
    Y, Z1, Z2 = floats(floquet_bounds(system, Orbit(arb(2), claim.gamma, arb(0), arb(1), []), frame))

    def norm(X):
        return row_sum(true_norms(X, problem.draft.decay))

    def random_matrix():
        X = np.array([[random_entry(rng, s * t) * rng.random() ** 4 for t in frame.signs] for s in frame.signs])
        return X / norm(X)

    def slope(E, X, H):
        return (problem.floquet_step(E, X + H) - problem.floquet_step(E, X - H)) / 2

    for _ in range(2):
        E, X, H = random_matrix(), random_matrix(), random_matrix()
        assert norm(problem.floquet_step(E, 0 * X)) <= Y
        assert norm(slope(E, 0 * X, H)) <= Z1
        assert norm(slope(0 * E, X, H)) <= Z2

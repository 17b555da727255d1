"""The mesh prover's fixed-point arrays, against exact fractions and Arb."""

from fractions import Fraction

import numpy as np
import pytest
from flint import arb, ctx

from prover.mesh.fixed import WIDTH, dot, fixed, joined
from prover.mesh.spectral import balls, coefficients_of, corrected, halved, slopes_of, values_of

BITS = 240
NOISE = Fraction(1, 2 ** (BITS - 30))


@pytest.fixture(autouse=True)
def precision():
    with ctx.workprec(BITS):
        yield


def exact(array):
    return array.integers() * Fraction(2) ** (WIDTH * array.low)


def random_array(seed, *shape, spread=60):
    rng = np.random.default_rng(seed)
    return fixed(balls(rng.normal(size=shape) * 2.0 ** rng.integers(-spread, spread + 1, shape)) / 3)


@pytest.mark.parametrize("size", [1e-60, 2.0**-21, 0.5, 1, 2.0**19, 2.0**20 - 0.5, 2.0**39, 1e70])
def test_floats_and_balls_go_there_and_back(size):
    values = size * np.array([[1, -1, 0], [1 / 3, -1 / 7, 1e-9]])
    assert (exact(fixed(values)) == np.frompyfunc(Fraction, 1, 1)(values)).all()
    assert np.abs(exact(fixed(balls(values))) - exact(fixed(values))).max() < Fraction(1, 2**BITS)
    assert fixed(values).floats() == pytest.approx(values, rel=1e-15, abs=0)
    assert (fixed(values).balls() == balls(values)).all()


def test_sums_are_exact_and_a_small_difference_keeps_its_digits():
    a, b = random_array(0, 5, 4, 3), fixed(np.full((5, 1, 3), 1e-50))
    assert (exact(a + b) == exact(a) + exact(b)).all()
    assert ((a + b) - a).floats() == pytest.approx(1e-50, rel=1e-15, abs=0)


def test_products_broadcast_and_keep_the_precision():
    a, b, c = random_array(1, 700, 5, 2, 1), random_array(2, 1, 5, 2, 3), random_array(3, 700, 1, 1, 3)
    assert np.abs(exact(dot([(a, b), (c, c)])) - exact(a) * exact(b) - exact(c) ** 2).max() < NOISE
    assert np.abs(exact(a[:9] @ c[:9]) - exact(a[:9]) @ exact(c[:9])).max() < NOISE


def test_parts_of_different_sizes_are_joined_exactly():
    small, large = fixed(np.full((2, 3), 1e-40)), fixed(np.full((2, 3), -1e40))
    assert (exact(joined([small, large], -1)) == np.hstack([exact(small), exact(large)])).all()
    assert (exact(small.with_part(1, large[0])) == [exact(small)[0], exact(large)[0]]).all()


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_what_is_not_finite_stays_so(bad):
    for values in (np.array([[1.0, bad]]), balls(np.array([[1.0, bad]]))):
        assert np.isnan((fixed(values) * fixed(np.ones((1, 2)))).floats()).all()


def test_the_transforms_of_an_exponential():
    degree = 70
    x = np.array([[(arb.pi() * j / degree).cos() for j in range(degree + 1)]])

    def assert_is(found, factor, argument):
        assert np.abs(exact(found - fixed(np.frompyfunc(arb.exp, 1, 1)(argument) * factor))).max() < NOISE * 2**16

    series = coefficients_of(fixed(np.frompyfunc(arb.exp, 1, 1)(x)))
    assert_is(values_of(series, degree), 1, x)
    assert_is(slopes_of(series, degree), -2, x)
    assert_is(values_of(halved(series, np.array([True])), degree), 1, np.vstack([x + 1, x - 1]) / 2)
    assert_is(values_of(corrected(series, values_of(series, 2 * degree)), degree), 2, x)

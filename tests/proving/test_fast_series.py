"""The prover's fast arithmetic against the checker's exact one."""

from random import Random

import numpy as np
import pytest
from flint import arb, ctx, fmpq, fmpz

from checker.numbers import elementary
from checker.numbers.series import Series, Space
from prover.frame.corrector import inverted
from prover.frame.fast import FastSpace
from prover.frame.fourier import floats_of, moved
from prover.frame.grid import stacked

EXACT = Space(3000, 10**6, 0)


def decaying(random, space, length, bits):
    sizes = (int(bits * (1 - abs(2 * k + 1 - length) / length)) for k in range(length))
    h = [fmpz(random.randint(-(2**size), 2**size)) for size in sizes]
    return Series(space, h, random.randint(-40, 40) - bits, arb(0))


def distance(a, b):
    return EXACT.combine([(1, moved(a.centre(), EXACT)), (-1, moved(b.centre(), EXACT))]).norm


@pytest.mark.parametrize("seed", range(60))
def test_a_sum_of_products_is_the_checkers_with_about_its_error(seed):
    random = Random(seed)
    precision, sign = random.choice([30, 64, 170, 333, 790]), random.randint(0, 1)
    slow, fast = Space(precision, 150, 0), FastSpace(precision, 150, 0)
    with ctx.workprec(precision + 32):
        pairs = []
        for _ in range(random.randint(1, 4)):
            length = random.choice([1, 1, 2, 7, 40, 151])
            other = 2 * random.randint(5, 70) + (length + sign) % 2
            pairs.append((decaying(random, slow, length, precision), decaying(random, slow, other, precision)))
        expected, found = slow.dot(pairs), fast.dot([(fast.holding(a), fast.holding(b)) for a, b in pairs])
        assert found.sign == expected.sign
        assert distance(found, expected) <= 4 * expected.error + expected.norm * arb(2) ** (6 - precision)
        assert expected.error / 3 <= found.error <= 3 * expected.error
        assert abs(found.size / expected.size - 1) < 1e-6
        assert distance(found.centre().derivative(), moved(found.centre(), slow).derivative()) == 0
        assert found.at(arb(0)).overlaps(expected.at(arb(0)))
        assert [int.from_bytes(item, signed=True) for item in found.h.binary()] == [
            found.h[k] for k in range(len(found.h))
        ]


@pytest.mark.parametrize(
    "function",
    [
        elementary.exp,
        lambda u: elementary.sin_cos(u)[0],
        lambda u: elementary.log(u, ""),
        lambda u: elementary.inverse_root(u, 1, ""),
        lambda u: elementary.inverse_root(u.space.combine([(-(2**70), u)]), 1, ""),
        lambda u: elementary.inverse_root(u.space.combine([(fmpq(1, 2**71), u)]), 3, ""),
    ],
)
def test_a_function_has_the_checkers_value_and_about_its_error(function):
    slow, fast = Space(200, 160, 0), FastSpace(200, 160, 0)
    with ctx.workprec(232):
        wave = decaying(Random(1), slow, 81, 190)
        u = slow.combine([(1 / wave.norm, wave)]).plus(2).centre()
        expected, found = function(u), function(fast.holding(u))
        assert distance(found, expected) < 2 * expected.error < expected.norm * 1e-45
        assert expected.error / 8 < found.error < 8 * expected.error


@pytest.mark.parametrize("seed", range(20))
def test_a_defect_keeps_float64s_accuracy_when_most_digits_cancel(seed):
    random = Random(seed)
    precision, length = random.choice([120, 333, 790]), random.choice([60, 61])
    fast = FastSpace(precision, 150, 0)
    with ctx.workprec(3000):
        a, b, f = (decaying(random, EXACT, size, precision - 10) for size in (41, length, length))
        number = EXACT.constant(arb(random.getrandbits(100)) / 2**100)
        whole = EXACT.dot([(a, b), (number, f), (EXACT.constant(-1), f.derivative())])
        leading = whole.within(Space(precision - 60, 150, 0)).centre()
        expected = floats_of(EXACT.combine([(1, whole), (-1, leading)]), -leading.exponent)
        pairs = [(a, b), (number, f), (EXACT.constant(-1), leading)]
        found = fast.defect([(fast.holding(x), fast.holding(y)) for x, y in pairs], fast.holding(f), -leading.exponent)
    assert 0.5 < np.abs(expected).max() <= 1
    assert np.abs(np.subtract(*stacked([found, expected]))).max() < 1e-13


def test_chopping_cuts_the_harmonics_below_the_least():
    space, h = FastSpace(64, 10, 0), [4, 60, 68, 8, 4000, 12, 40, 28, 0]
    f = Series(space, list(map(fmpz, h)), 0, arb(0))
    assert list(space.chopped(f, 2).h) == [value // 4 for value in h]
    assert list(space.chopped(f, 2, 16).h) == [17, 2, 1000, 3, 10]


@pytest.mark.parametrize("n", [2, 3, 4])
@pytest.mark.parametrize("angle", [1, 1e-7])
def test_a_frame_is_inverted_as_accurately_as_its_condition_allows(n, angle):
    generator, units = np.random.default_rng(n), 1e5 ** np.arange(n)
    V = generator.normal(size=(n, 1, 20)) + angle * (np.eye(n)[..., None] + generator.normal(size=(n, n, 20)) / 10)
    V *= units[:, None, None]
    product = np.einsum("ijt,jkt->tik", inverted(V, units), V)
    assert np.abs(product - np.eye(n)).max() < 1e-12 / angle

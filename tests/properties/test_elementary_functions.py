"""Each elementary function of a ball agrees with Arb's values along every curve in the ball."""

from math import factorial

import pytest
from flint import acb, arb, fmpq
from fourier_model import as_checker, at_most, ball, boundary_point, centre_of, generators
from hypothesis import given
from hypothesis import strategies as st
from seeded import seeded

from checker import NotProved
from checker.numbers import elementary
from checker.numbers.series import Space

pytestmark = pytest.mark.usefixtures("model_precision")
POINTS = 16
ROOMY = Space(100, 40, 0)
FUNCTIONS = {
    "exp": (elementary.exp, acb.exp),
    "sin": (lambda u: elementary.sin_cos(u)[0], acb.sin),
    "cos": (lambda u: elementary.sin_cos(u)[1], acb.cos),
    "log": (lambda u: elementary.log(u, "the text"), acb.log),
    "inverse": (lambda u: elementary.inverse_root(u, 1, "the text"), lambda z: 1 / z),
    "inverse square root": (lambda u: elementary.inverse_root(u, 2, "the text"), acb.rsqrt),
    "inverse cube root": (lambda u: elementary.inverse_root(u, 3, "the text"), lambda z: 1 / z.root(3)),
}
ENTIRE, SINGULAR = list(FUNCTIONS)[:3], list(FUNCTIONS)[3:]


def samples(f):
    folded = [acb(0)] * POINTS
    for j, c in f.items():
        folded[j // 2 % POINTS] += c
    return acb.dft(folded)


def assert_agrees(result, function, u):
    """Sampling folds high harmonics onto low ones, which cannot raise the norm. This norm also bounds each value."""
    differences = [function(a) - b for a, b in zip(samples(u), samples(centre_of(result)), strict=True)]
    weights = [(1 + 2 * min(k, POINTS - k)) ** result.space.decay for k in range(POINTS)]
    distance = sum(abs(c) * w for c, w in zip(acb.dft(differences, inverse=True), weights, strict=True))
    assert result.sign == 1 and result.error.is_finite()
    assert at_most(distance, result.error)


def argument(random, space, name, errors):
    """A mean of modulus 1/4 to 4, with ripples small enough to stay in the function's domain."""
    mean = random.randrange(2**14, 2**18) * (random.choice([1, -1]) if name in [*ENTIRE, "inverse"] else 1)
    reach = random.choice([0, 0, 1, min(2, space.harmonics)])
    h = [random.randrange(-abs(mean), abs(mean)) // (32 * 5**space.decay) for _ in range(2 * reach + 1)]
    h[reach] = mean
    return ball(space, h, -16, arb((abs(mean), -16)) * random.choice(errors))


@pytest.mark.parametrize("name", FUNCTIONS)
@seeded(40)
@given(generators, st.builds(Space, st.sampled_from([24, 30, 64]), st.integers(1, 4), st.integers(0, 2)))
def test_a_function_holds_its_values(name, random, space):
    on_balls, on_points = FUNCTIONS[name]
    u = argument(random, space, name, [0, 2**-12, 2**-4, 2**-3])
    with as_checker(space):
        result = on_balls(u)
    for _ in range(3):
        assert_agrees(result, on_points, boundary_point(random, u))


@pytest.mark.parametrize("name", FUNCTIONS)
@seeded(10)
@given(generators, st.integers(0, 1))
def test_a_function_loses_few_digits(name, random, decay):
    on_balls, on_points = FUNCTIONS[name]
    u = argument(random, Space(100, 40, decay), name, [0, 2**-40])
    with as_checker(u.space):
        result = on_balls(u)
    assert_agrees(result, on_points, boundary_point(random, u))
    assert result.error < 500 * u.error + 2**-65


@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.parametrize(("centre", "radius"), [(1, 0.5), (8, 0.5), (1 / 16, 1 / 32), (3, 2**-20)])
def test_a_constant_ball_is_held_to_both_its_ends(name, centre, radius):
    on_balls, on_points = FUNCTIONS[name]
    result = on_balls(ROOMY.constant(arb(centre)).widened(arb(radius)))
    for direction in (1, -1, 1j):
        assert_agrees(result, on_points, {0: acb(centre + direction * radius)})


@pytest.mark.parametrize("name", ENTIRE)
@pytest.mark.parametrize("value", [0, 2.0**-70, -40, 1000.5, 2**20 - 1])
def test_arguments_of_every_size(name, value):
    on_balls, on_points = FUNCTIONS[name]
    with as_checker(ROOMY):
        enclosure = on_balls(ROOMY.constant(arb(value))).mean()
    exact = on_points(acb(value)).real
    assert exact in enclosure
    assert enclosure.rad() < 2**-50 * (exact if name == "exp" else 1)


@pytest.mark.parametrize("name", ENTIRE)
@pytest.mark.parametrize("terms", [2, 3, 4, 5])
def test_the_taylor_remainder_is_added(monkeypatch, name, terms):
    """With the usual number of terms, rounding hides the remainder."""
    on_balls, on_points = FUNCTIONS[name]
    u = ball(ROOMY, [1], -1)
    remainder = (arb(0.5).exp() * 0.5**terms / factorial(terms)).upper()
    monkeypatch.setattr(elementary, "_halved", lambda _: (u, 0, terms, remainder))
    assert_agrees(on_balls(u), on_points, centre_of(u))


@pytest.mark.parametrize("precision", [16, 40, 100])
@pytest.mark.parametrize("u", [([1], -1, 0), ([255], -8, 0), ([1000], 0, 0), ([1, 2, 3], 0, 1), ([0], 0, 0.75)])
def test_the_taylor_remainder_bounds_the_terms_left_out(precision, u):
    x, _, terms, remainder = elementary._halved(ball(Space(precision, 2, 1), *u))
    assert x.norm.exp() - sum(x.norm**k / factorial(k) for k in range(terms)) < remainder < 2.0 ** (2 - precision)


@pytest.mark.parametrize("name", SINGULAR)
@pytest.mark.parametrize("factor", [fmpq(4, 5), fmpq(11, 10)])
@pytest.mark.parametrize("mean", [1, 3, 40])
def test_a_poor_guess_only_widens_the_result(monkeypatch, name, factor, mean):
    on_balls, on_points = FUNCTIONS[name]
    u = ball(ROOMY, [mean], -2)
    guess = ROOMY.constant(on_points(centre_of(u)[0]).real * factor).centre().within(ROOMY).centre()
    monkeypatch.setattr(elementary, "_approximate", lambda *_: guess)
    assert_agrees(on_balls(u), on_points, centre_of(u))


@pytest.mark.parametrize("harmonics", [1, 2, 4, 9])
def test_a_guess_is_exact_and_periodic_and_uses_the_harmonics_of_its_space(harmonics):
    space, h = Space(60, harmonics, 0), [3, -1, 4, 1, 50, 9, -2, 6, 5]
    guess = space.guess(ball(space, h, -3, 0.25), lambda value: value / 3)
    assert guess.is_exact and guess.sign == 1 and len(guess.h) <= 2 * harmonics + 1
    for k in range(-min(harmonics, 4), min(harmonics, 4) + 1):
        assert abs(guess.coefficient(2 * k) - fmpq(h[4 + k], 24)) < 2**-55


def refusal_of(name, u):
    with pytest.raises(NotProved) as refusal:
        FUNCTIONS[name][0](u)
    return refusal.value


@pytest.mark.parametrize(("name", "mean"), [("inverse square root", 1), ("inverse cube root", -1)])
def test_a_guess_on_the_negative_branch_is_refused(monkeypatch, name, mean):
    monkeypatch.setattr(elementary, "_approximate", lambda *_: ball(ROOMY, [-1]))
    assert refusal_of(name, ball(ROOMY, [mean])).condition == "A4"


@pytest.mark.parametrize("name", SINGULAR)
@pytest.mark.parametrize("u", [([0], 0, 0), ([1], 0, 1), ([1], 0, 1.5), ([1, 2, 1], 0, 0), ([3, 1, 0], 0, 0)])
def test_a_ball_that_reaches_zero_is_refused(name, u):
    refusal = refusal_of(name, ball(ROOMY, *u))
    assert refusal.condition == "A4" and "the text" in str(refusal)


@pytest.mark.parametrize("name", ["log", "inverse square root", "inverse cube root"])
def test_a_negative_argument_is_refused(name):
    assert refusal_of(name, ball(ROOMY, [1, -8, 0])).condition == "A4"


@pytest.mark.parametrize("name", FUNCTIONS)
def test_an_antiperiodic_argument_is_refused(name):
    assert refusal_of(name, ball(ROOMY, [1, 1])).condition == "A3"


@pytest.mark.parametrize("name", ENTIRE)
@pytest.mark.parametrize("u", [([1], 20, 0), ([0], 0, 2**20), ([0], 0, arb.nan())])
def test_a_huge_argument_is_refused(name, u):
    assert refusal_of(name, ball(ROOMY, *u)).condition == "A2"

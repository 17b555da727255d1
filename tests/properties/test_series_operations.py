"""Each operation on balls of series holds the exact result, and is about as narrow as the lemmas allow."""

from functools import reduce

import pytest
from flint import acb, arb, fmpq, fmpz_poly
from fourier_model import (
    NEGLIGIBLE,
    add,
    as_checker,
    assert_holds,
    at_most,
    ball,
    boundary_point,
    centre_of,
    generators,
    multiply,
    norm_of,
    scale,
    signs,
    some_ball,
    spaces,
    value_of,
)
from hypothesis import given
from hypothesis import strategies as st
from seeded import seeded

from checker import NotProved
from checker.numbers import balls
from checker.numbers.series import Space, diameters, matrix_at, matrix_norm

pytestmark = pytest.mark.usefixtures("model_precision")
# Lemma 1.1 overestimates a norm by at most √2, and by a little for 99/70.
SLACK = fmpq(142, 100)
SMALL = Space(16, 2, 0)


def true_size(series):
    return norm_of(centre_of(series), series.space.decay)


def allowance(space, exact, magnitude, length):
    """What cutting `exact` and rounding `length` coefficients of this magnitude may cost."""
    cut = norm_of({j: c for j, c in exact.items() if abs(j) > 2 * space.harmonics}, space.decay)
    return SLACK * cut + 16 * length ** (space.decay + 1) * magnitude / 2**space.precision


def assert_fits(series, space):
    assert series.space == space
    assert len(series.h) <= 2 * space.harmonics + 1
    assert all(abs(h) <= 2**space.precision for h in series.h)


def matrix_diameter(matrix):
    return balls.norm(diameters(matrix))


@seeded(400)
@given(generators, spaces, signs, st.sampled_from([1, 1, 2, 3]))
def test_a_sum_of_products(random, space, sign, count):
    left_signs = [random.choice([1, 1, -1]) for _ in range(count)]
    pairs = [(some_ball(random, space, left), some_ball(random, space, left * sign)) for left in left_signs]
    with as_checker(space):
        result = space.dot(iter(pairs)) if count > 1 else pairs[0][0] * pairs[0][1]
    assert result.sign == sign
    assert_fits(result, space)
    for _ in range(3):
        assert_holds(result, add(*(multiply(boundary_point(random, a), boundary_point(random, b)) for a, b in pairs)))
    exact = add(*(multiply(centre_of(a), centre_of(b)) for a, b in pairs))
    spread = sum(SLACK * (a.error * true_size(b) + b.error * true_size(a)) + a.error * b.error for a, b in pairs)
    magnitude, length = sum(true_size(a) * true_size(b) for a, b in pairs), max(len(a.h + b.h) for a, b in pairs)
    assert at_most(result.error, spread * fmpq(101, 100) + allowance(space, exact, magnitude, length))


@seeded(100)
@given(generators, st.integers(0, 3), signs, signs)
def test_a_product_with_room_to_spare_is_exact(random, decay, left, right):
    roomy = Space(200, 12, decay)
    a, b = (some_ball(random, Space(24, 5, decay), sign).centre().within(roomy) for sign in (left, right))
    assert (a * b).error == 0
    assert_holds(a * b, multiply(centre_of(a), centre_of(b)))


@pytest.mark.parametrize("gap", [*range(26, 40), 100, 4000])
@pytest.mark.parametrize("h", [[3], [0, 0, 3]])
def test_a_negligible_term_survives_when_the_large_ones_cancel(gap, h):
    large, small, factor = ball(SMALL, [1]), ball(SMALL, h, -gap - 10), ball(SMALL, [1023])
    result = SMALL.dot([(large, large), (small, factor), (ball(SMALL, [-1]), large)])
    # Scaled up, so that the model's tolerance cannot hide the term.
    magnified = ball(SMALL, result.h, result.exponent + gap, result.error * 2**gap)
    assert_holds(magnified, scale(1023 * 2**gap, centre_of(small)))
    assert magnified.error < 5


def test_the_errors_of_both_factors_and_their_product_all_count():
    assert (ball(SMALL, [3], error=1) * ball(SMALL, [5], error=2)).error == 4 * 7 - 3 * 5


@seeded(150)
@given(generators, spaces, signs)
def test_a_linear_combination(random, space, sign):
    third, wide = fmpq(random.randrange(-9, 9), 3), arb(random.randrange(-3, 4), 0.25)
    terms = [(factor, some_ball(random, space, sign)) for factor in random.sample([-2, third, wide], 2)]
    with as_checker(space):
        result = space.combine(terms)
    for side in (1, -1):
        ends = [(wide.mid() + side * wide.rad() if c is wide else c, f) for c, f in terms]
        assert_holds(result, add(*(scale(c, boundary_point(random, f)) for c, f in ends)))
    spread = sum(abs(arb(c)).upper() * f.error + SLACK * arb(c).rad() * true_size(f) for c, f in terms)
    magnitude = sum(abs(arb(c)).upper() * true_size(f) for c, f in terms)
    assert at_most(result.error, spread * fmpq(101, 100) + allowance(space, {}, magnitude, 2 * space.harmonics + 1))


@seeded(60)
@given(generators, spaces, st.fractions(-5, 5, max_denominator=7))
def test_adding_a_number(random, space, fraction):
    f, number = some_ball(random, space, 1), fmpq(fraction.numerator, fraction.denominator)
    with as_checker(space):
        result = f.plus(number)
    assert_holds(result, add(boundary_point(random, f), {0: acb(number)}))
    assert at_most(result.error, f.error * SLACK + allowance(space, {}, true_size(f) + abs(number), len(f.h)))


@seeded(100)
@given(generators, spaces, signs, st.integers(1, 7))
def test_a_power(random, space, sign, n):
    f = some_ball(random, space, sign, exponents=[0, -3])
    with as_checker(space):
        result = f.power(n)
    assert result.sign == sign**n
    assert_holds(result, reduce(multiply, [boundary_point(random, f)] * n))
    roomy = f.within(Space(800, 40, space.decay)).power(n)
    assert at_most(roomy.error, 2**n * n * f.error * (true_size(f) + f.error) ** (n - 1))


@seeded(250)
@given(generators, spaces, signs)
def test_rounding_and_cutting_to_a_smaller_space(random, space, sign):
    f = some_ball(random, Space(random.choice([16, 80]), space.harmonics + random.randrange(4), space.decay), sign)
    with as_checker(space):
        result = f.within(space)
    assert_fits(result, space)
    assert_holds(result, boundary_point(random, f))
    assert at_most(result.error, f.error * fmpq(101, 100) + allowance(space, centre_of(f), true_size(f), len(f.h)))


@pytest.mark.parametrize("decay", [0, 1, 3])
@pytest.mark.parametrize("length", [1, 2, 3, 8, 9])
@pytest.mark.parametrize("entry", [2**17 - 1, 2**40 - 1, 1 - 2**40])
def test_rounding_where_every_coefficient_loses_all_it_can(decay, length, entry):
    space = Space(16, 4, decay)
    result = space.rounded(fmpz_poly([entry] * length), length, -7, arb(0))
    assert_holds(result, centre_of(ball(space, [entry] * length, -7)))
    assert result.error == arb((2 * length ** (decay + 1), result.exponent))  # lemma 1.3


@pytest.mark.parametrize(
    ("h", "kept"),
    [([0, 0, 5, 0, 0], [5]), ([0, 0, 0, 0], [0, 0]), ([0, 0, 5, 0, 1], None), ([1, 0, 5, 0, 0], None)],
)
def test_outer_zeros_are_dropped_only_in_pairs(h, kept):
    result = ball(SMALL, h).within(SMALL)
    assert (result.h, result.error) == (kept or h, 0)


@seeded(200)
@given(generators, spaces, signs)
def test_size_norm_and_top(random, space, sign):
    f = some_ball(random, space, sign)
    with as_checker(space):
        size, norm = f.size, f.norm
    assert size.is_exact() and norm.is_exact()
    assert at_most(true_size(f), size) and at_most(size, SLACK * true_size(f))
    assert size + f.error <= norm <= (size + f.error) * fmpq(101, 100)
    assert at_most(norm_of(boundary_point(random, f), space.decay), norm)
    tallest = arb((max(map(abs, f.h)), f.exponent))
    assert tallest == 0 or tallest < arb((1, f.top)) <= 2 * tallest


@pytest.mark.parametrize("mean", [2**200 + 1, 1 - 2**200])
def test_a_size_with_more_bits_than_the_working_precision_is_rounded_up(mean):
    with as_checker(SMALL):
        size = ball(SMALL, [mean]).size
    assert abs(mean) <= size <= abs(mean) * fmpq(101, 100)


@seeded(150)
@given(generators, spaces, signs, st.sampled_from([0, 0, 0.5, -2.25, 7, 100]), st.sampled_from([0, 0, 2**-10]))
def test_values_and_means(random, space, sign, theta, radius):
    f = some_ball(random, space, sign)
    with as_checker(space):
        value, mean = f.at(arb(theta, radius)), f.mean()
    point, tolerance = boundary_point(random, f, real=True), arb(0, NEGLIGIBLE)
    for side in (1, -1):
        assert value_of(point, arb(theta) + side * radius).real in value + tolerance
    assert point.get(0, acb(0)).real in mean + tolerance
    assert value.rad() <= f.error * fmpq(101, 100) + true_size(f) * (4 * len(f.h) * radius + 2**-30)
    assert mean.rad() <= f.error * fmpq(101, 100) + true_size(f) * 2**-30


@seeded(60)
@given(generators, spaces, signs)
def test_coefficients_and_the_derivative(random, space, sign):
    f = some_ball(random, space, sign).centre()
    exact = centre_of(f)
    for j in range(-14, 15):
        c = exact.get(j, acb(0))
        assert f.coefficient(j) == c.real - c.imag
    assert f.error == f.derivative().error == 0
    assert_holds(f, exact)
    assert_holds(f.derivative(), {j: c * acb(0, j) / 2 for j, c in exact.items()})


@seeded(40)
@given(generators, spaces, signs)
def test_widening_adds_the_radius_at_its_largest(random, space, sign):
    f, radius = some_ball(random, space, sign), arb(3, 1) / 7
    with as_checker(space):
        wider = f.widened(radius)
    assert (wider.h, wider.exponent) == (f.h, f.exponent)
    assert f.error + fmpq(4, 7) <= wider.error <= (f.error + fmpq(4, 7)) * fmpq(101, 100)


@seeded(60)
@given(generators, spaces, st.integers(1, 3), st.integers(1, 3))
def test_matrices_are_measured_by_their_largest_row(random, space, rows, columns):
    matrix = [[some_ball(random, space, random.choice([1, -1]), [0]) for _ in range(columns)] for _ in range(rows)]
    with as_checker(space):
        norm, diameter, values = matrix_norm(matrix), matrix_diameter(matrix), matrix_at(matrix, arb(1))
    widest, tallest = (max(sum(getattr(f, name) for f in row) for row in matrix) for name in ("error", "norm"))
    assert tallest <= norm <= tallest * fmpq(101, 100)
    assert 2 * widest <= diameter <= 2 * widest * fmpq(101, 100)
    for i, row in enumerate(matrix):
        for j, f in enumerate(row):
            assert value_of(boundary_point(random, f, real=True), arb(1)).real in values[i, j] + arb(0, NEGLIGIBLE)


@pytest.mark.parametrize(
    ("condition", "operation"),
    [
        ("A2", lambda: SMALL.constant(arb.nan())),
        ("A2", lambda: SMALL.constant(arb.pos_inf())),
        ("A2", lambda: SMALL.constant(arb(1, arb.pos_inf()))),
        ("A2", lambda: ball(SMALL, [1], 2**22)),
        ("A2", lambda: ball(SMALL, [1], -(2**22))),
        ("A2", lambda: ball(SMALL, [1], 2**21 + 9).power(2)),
        ("A2", lambda: ball(SMALL, [1, 2, 3], error=2.0**-900).derivative()),
        ("A3", lambda: SMALL.combine([(1, ball(SMALL, [1])), (1, ball(SMALL, [1, 1]))])),
        ("A3", lambda: SMALL.combine([(1, ball(SMALL, [1])), (1, ball(SMALL, [0, 0], error=1))])),
        ("A3", lambda: ball(SMALL, [1, 1]).plus(1)),
    ],
)
def test_an_operation_outside_the_lemmas_is_refused(condition, operation):
    with pytest.raises(NotProved) as refusal:
        operation()
    assert refusal.value.condition == condition


@pytest.mark.parametrize("error", [arb.nan(), arb.pos_inf()])
def test_an_unbounded_error_is_never_lost(error):
    f, one = ball(SMALL, [1], error=error), ball(SMALL, [1])
    results = [(f * one).error, (one * f).error, f.within(SMALL).error, f.norm, f.mean(), f.at(arb(0))]
    results += [measure(rows) for measure in (matrix_norm, matrix_diameter) for rows in ([[f], [one]], [[one], [f]])]
    assert not any(result.is_finite() for result in results)

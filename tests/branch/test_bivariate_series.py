"""Operations on series in θ and u hold the exact result, which a sum over all pairs of coefficients gives."""

import random
from collections import defaultdict
from dataclasses import replace

import pytest
from flint import arb, ctx, fmpq, fmpz

from checker import NotProved
from checker.bivariate.chebyshev import ChebyshevSpace
from checker.bivariate.power import PowerSpace
from checker.numbers import elementary

SPACES = [ChebyshevSpace(200, 40, 0, 40), PowerSpace(200, 40, 0, 40), PowerSpace(200, 40, 0, 40, -1)]
each_space = pytest.mark.parametrize("space", SPACES, ids=["chebyshev", "power", "twisted"])


@pytest.fixture(autouse=True)
def precision():
    with ctx.workprec(400):
        yield


def some_series(draw, space, sign):
    lengths = [2 * draw.randrange(4) + (1 if sign * space.twist**m == 1 else 2) for m in range(draw.randint(1, 5))]
    rows = [[fmpz(draw.choice([0, draw.randint(-(2**30), 2**30)])) for _ in range(length)] for length in lengths]
    return space.exact(rows, draw.randint(-40, -20))


def table(f):
    """The coefficient of cas(jθ/2) φ_m, by (m, j)."""
    scale = fmpq(2) ** f.exponent
    return {(m, j): h * scale for m, g in enumerate(f.orders) for j, h in zip(g.doubled_indices, g.h, strict=True)}


def exact_dot(space, pairs):
    result = defaultdict(fmpq)
    for a, b in pairs:
        for (m, j), x in table(a).items():
            for (n, l), y in table(b).items():
                for order in (m + n, abs(m - n) if isinstance(space, ChebyshevSpace) else m + n):
                    for index, sign in ((j + l, 1), (j - l, 1), (l - j, 1), (-j - l, -1)):
                        result[order, index] += sign * x * y / 4
    return result


def distance(f, exact, decay=0):
    """The true norm of the difference, in which cas(kθ) and cas(-kθ) share two exponentials."""
    found = table(f)
    gaps = defaultdict(fmpq, {key: found.get(key, 0) - exact.get(key, 0) for key in {*found, *exact}})
    result = arb(0)
    for m, j in {(m, abs(j)) for m, j in gaps}:
        result += arb(2 * (gaps[m, j] ** 2 + gaps[m, -j] ** 2)).sqrt() * (1 + j) ** decay if j else abs(gaps[m, 0])
    return result


@each_space
def test_sums_of_products_are_exact_in_a_large_space(space):
    draw = random.Random(1)
    for _ in range(60):
        sign = draw.choice([1, -1])
        pairs = [(some_series(draw, space, s), some_series(draw, space, s * sign)) for s in draw.choices([1, -1], k=2)]
        result = space.dot(pairs)
        assert result.sign == sign and result.is_exact
        assert distance(result, exact_dot(space, pairs)) == 0


@each_space
@pytest.mark.parametrize("cut", [{"precision": 16}, {"harmonics": 1}, {"degree": 1}])
@pytest.mark.parametrize("decay", [0, 2])
def test_what_is_rounded_or_cut_joins_the_error(space, cut, decay):
    draw, space = random.Random(2), replace(space, decay=decay)
    small = replace(space, **cut)
    for _ in range(25):
        a, b = (some_series(draw, space, draw.choice([1, -1])) for _ in range(2))
        result = small.dot([(a, b)])
        assert len(result.orders) <= small.degree + 1 and result.bits <= small.precision
        assert distance(result, exact_dot(space, [(a, b)]), decay) <= result.error
        assert distance(a.within(small), table(a), decay) <= a.within(small).error
        assert distance(a, {}, decay) <= a.norm


@each_space
def test_a_product_of_balls_holds_the_products_of_their_members(space):
    draw = random.Random(3)
    for _ in range(25):
        a, b, da, db = (some_series(draw, space, 1) for _ in range(4))
        ball = a.widened(da.norm) * b.widened(db.norm)
        assert distance(ball, exact_dot(space, [(a, b), (a, db), (da, b), (da, db)])) <= ball.error


@each_space
def test_a_negligible_product_or_order_is_bounded(space):
    one, tiny = space.constant(1), space.constant(arb((1, -5000)))
    assert space.dot([(one, one), (one, tiny)]).error >= arb((1, -5000))
    zero = space.plain.combine([(0, space.plain.given("cos_wave", 1 if space.twist == -1 else 2))])
    assert space.joined([one.orders[0], zero, tiny.orders[0]]).error >= arb((1, -5000))


@each_space
def test_values_and_derivatives(space):
    draw = random.Random(4)
    for _ in range(25):
        f = some_series(draw, space, draw.choice([1, -1]))
        theta, u = arb(draw.uniform(-7, 7)), arb(draw.choice([-1, 1, draw.uniform(-1, 1)]))
        phi = u.chebyshev_t if isinstance(space, ChebyshevSpace) else u.__pow__
        value = sum(c * phi(m) * sum((theta * j / 2).sin_cos()) for (m, j), c in table(f).items())
        slope = sum(c * phi(m) * j / 2 * sum((-theta * j / 2).sin_cos()) for (m, j), c in table(f).items())
        assert abs(f.value(theta, u) - value) < 1e-80 and abs(f.derivative().value(theta, u) - slope) < 1e-80
        assert f.at(theta).overlaps(value) and f.value(theta, arb(u + 0.009, 0.01)).overlaps(value)
        if space.twist == 1:
            assert f.where(u).at(theta).overlaps(value) and f.where(u).error < 1e-40
            assert f.mean().overlaps(f.where(u).mean())


@each_space
def test_signs_are_not_mixed(space):
    with pytest.raises(NotProved, match="A3"):
        space.exact([[fmpz(1)], [fmpz(1)] * (2 if space.twist == 1 else 1)], 0)
    with pytest.raises(NotProved, match="A3"):
        space.combine([(1, space.constant(1)), (1, space.given("cos_wave", 1))])


@each_space
def test_elementary_functions_are_right_and_narrow(space):
    space = replace(space, precision=90, harmonics=20, degree=20)
    second = [fmpz(1), fmpz(2)] if space.twist == -1 else [fmpz(1), fmpz(3), fmpz(0)]
    f = space.exact([[fmpz(1), fmpz(64), fmpz(-2)], second], -5)
    results = [
        (elementary.inverse_root(f, 1, ""), lambda x: 1 / x),
        (elementary.inverse_root(f, 2, ""), arb.rsqrt),
        (elementary.log(f, ""), arb.log),
        (elementary.sin_cos(f)[0], arb.sin),
    ]
    for result, function in results:
        assert result.error < 1e-15
        for theta, u in [(arb(0.3), arb(-1)), (arb(9), arb(0.7))]:
            assert result.value(theta, u).overlaps(function(f.value(theta, u)))
    with pytest.raises(NotProved, match="A4"):
        elementary.inverse_root(space.exact([[fmpz(1)], [4 * value for value in second]], 0), 1, "")


@each_space
def test_orders_of_mismatched_signs_are_not_joined(space):
    periodic, antiperiodic = (space.exact([[fmpz(1)] * length], 0).orders[0] for length in (1, 2))
    matching, mismatched = (periodic, antiperiodic)[:: space.twist]
    assert space.joined([periodic, matching]).sign == 1
    with pytest.raises(NotProved, match="a sum mixes signs"):
        space.joined([periodic, mismatched])

"""The functions and guards of format version 2 have their values, on balls of series and in the prover's libraries."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest
from flint import acb, arb, ctx, fmpq
from fourier_model import as_checker, ball, boundary_point, generators
from hypothesis import given
from hypothesis import strategies as st
from seeded import seeded
from test_elementary_functions import ROOMY, assert_agrees

from checker import Limits, Malformed, NotProved
from checker.language import special
from checker.language.parser import spelled, tokens_of
from checker.language.system import Statement, System
from checker.numbers.elementary import LARGEST_ARGUMENT_BITS
from checker.numbers.series import Space
from checker.proof.evaluation import Evaluation
from prover.compiled import ARRAYS, BALLS, SCALARS, compiled

pytestmark = pytest.mark.usefixtures("model_precision")


def exprel(z):
    return z.expm1() / z if abs(z) > 2**-200 else 1 + z / 2 + z * z / 6 + z * z * z / 24 + z * z * z * z / 120


def slope(function, order=1, step=2**-150):
    if order == 0:
        return function
    lower = slope(function, order - 1)
    return lambda z: (lower(z + step) - lower(z - step)) / (2 * arb(step))


ON_SERIES = {
    **{f"exprel {k}": (lambda u, k=k: special.exprel(u, 2)[k], slope(exprel, k)) for k in range(3)},
    "atan": (lambda u: special.atan(u, "the text"), acb.atan),
    "erf": (lambda u: special.erf(u, "the text"), acb.erf),
}


@pytest.mark.parametrize("name", ON_SERIES)
@seeded(25)
@given(generators, st.builds(Space, st.sampled_from([24, 64]), st.integers(2, 4), st.integers(0, 1)))
def test_a_function_holds_its_values_on_a_complex_ball(name, random, space):
    on_balls, on_points = ON_SERIES[name]
    h = [random.randrange(-(2**12), 2**12) for _ in range(3)]
    h[1] *= random.choice([1, 16, 64])
    u = ball(space, h, -16, random.choice([0, 2**-12, 2**-4]))
    with as_checker(space):
        result = on_balls(u)
    assert_agrees(result, on_points, boundary_point(random, u))


@pytest.mark.parametrize(
    ("name", "h", "harmonics"),
    [
        *((f"exprel {k}", h, 120) for k in range(3) for h in ([5, 0, 9], [9, -40, 30], [-3000], [0])),
        *(("atan", h, 600) for h in ([3, 0, 2], [1, 100, 9], [-(10**9)])),
        *(("erf", h, 300) for h in ([2, 0, 1], [7, 3, 7], [-40], [0])),
    ],
)
def test_an_argument_of_large_range_keeps_its_digits(name, h, harmonics):
    on_balls, on_points = ON_SERIES[name]
    u = ball(Space(160, harmonics, 0), h, 0, 2**-130)
    with as_checker(u.space):
        result = on_balls(u)
    assert_agrees(result, on_points, boundary_point(Random(0), u))
    assert result.error < 2**-90 * (1 + result.size)


@pytest.mark.parametrize("name", ["exprel 0", "exprel 2", "erf"])
@pytest.mark.parametrize("terms", [2, 4])
def test_the_taylor_remainder_is_added(monkeypatch, name, terms):
    """With the usual number of terms, rounding hides the remainder."""
    on_balls, on_points = ON_SERIES[name]
    monkeypatch.setattr(special, "_taylor_tail", lambda x: (terms, x.norm.exp() * x.norm**terms / arb.fac_ui(terms)))
    u = ball(ROOMY, [1, 8, 1], -2)
    assert_agrees(on_balls(u), on_points, boundary_point(Random(0), u))


@pytest.mark.parametrize("norm", [0, 2**-30, 0.75, 7.5])
def test_the_taylor_remainder_bounds_the_terms_left_out(norm):
    terms, tail = special._taylor_tail(x := ROOMY.constant(arb(norm)))
    assert x.norm.exp() - sum(arb(norm) ** k / arb.fac_ui(k) for k in range(terms)) <= tail + 2**-900 < 2**-99


@pytest.mark.parametrize(("guess", "holds"), [(0.6, True), (0.9, True), (np.pi * 5 / 4, False), (-0.5, False)])
def test_a_poor_guess_of_an_arctangent_widens_it_and_another_branch_is_refused(monkeypatch, guess, holds):
    monkeypatch.setattr(Space, "guess", lambda *_: ROOMY.constant(arb(guess)))
    if holds:
        assert_agrees(special.atan(ROOMY.constant(1), ""), acb.atan, {0: acb(1)})
    else:
        with pytest.raises(NotProved, match="A4"):
            special.atan(ROOMY.constant(1), "")


@pytest.mark.parametrize(("name", "u", "condition"), [("atan", ([0], 0, 1), "A4"), ("erf", ([50],), "A2")])
def test_a_ball_that_reaches_a_pole_or_is_too_large_is_refused(name, u, condition):
    with pytest.raises(NotProved, match=f"{condition}.*the text"):
        ON_SERIES[name][0](ball(ROOMY, *u))


@pytest.mark.parametrize("name", ON_SERIES)
def test_an_antiperiodic_argument_is_refused(name):
    with pytest.raises(NotProved, match="A3"):
        ON_SERIES[name][0](ball(ROOMY, [1, 1]))


@pytest.mark.parametrize(
    ("u", "positive"),
    [
        *((u, True) for u in [([1],), ([5000, 10001, 5000],), ([2], 0, 1.5)]),
        *((u, False) for u in [([0],), ([-1],), ([1, 2, 1],), ([5000, 9999, 5000],), ([1], 0, 1), ([1, 1],)]),
    ],
)
def test_only_a_ball_of_positive_functions_is_positive(u, positive):
    with as_checker(space := Space(48, 4, 0)):
        assert special.is_positive(ball(space, *u)) is positive


def scalar(text, signs=()):
    return System(Statement(["x"], {}, [], [text], signs=signs), Limits())


@pytest.mark.parametrize(
    ("name", "points"),
    [
        ("exprel", [0, 2**-30, -0.99, 1.01, 12, -30]),
        *((name, [0, 0.3, -3, 7]) for name in ("atan", "erf")),
        ("asinh", [0, 0.3, 50, -(10**4)]),
        *((name, [0, 0.3, -0.999]) for name in ("asin", "acos", "atanh")),
        ("acosh", [1.001, 3, 1000]),
    ],
)
def test_a_function_and_its_derivative_agree_with_arb_everywhere(name, points):
    system, exact = scalar(f"{name}(x)"), exprel if name == "exprel" else getattr(arb, name)
    expressions = [system.field[0], system.jacobian[0][0]]
    for point in points:
        x = arb(point)
        expected = exact(x), slope(exact)(x)
        with as_checker(space := Space(200, 2, 0)):
            evaluation = Evaluation(system, [space.constant(x)])
            found = [evaluation.periodic(part).mean() for part in expressions]
            found += [part[0] for part in compiled(system, expressions, BALLS)(0, np.array([[x]]))]
        for value, true in zip(found, expected * 2, strict=True):
            assert (value + arb(0, 2**-250)).overlaps(true) and value.rad() < 2**-120 * (1 + abs(true))
        for library, state in ((SCALARS, [float(point)]), (ARRAYS, np.array([[float(point)]]))):
            floats = np.ravel(compiled(system, expressions, library)(0, state))
            assert floats == pytest.approx([float(true) for true in expected], rel=1e-11)


@pytest.mark.parametrize("text", ["asin(x - 3)", "acos(x)", "atanh(-x)", "acosh(x)", "acosh(-x - 2)"])
def test_outside_its_domain_a_function_is_refused_under_its_own_name(text):
    with pytest.raises(NotProved, match="A4") as refusal, ctx.workprec(132):
        Evaluation(scalar(text), [ROOMY.constant(1)])
    assert text in str(refusal.value)


GUARDS = {
    "abs(x - 1)": lambda x: (abs(x - 1), np.sign(x - 1)),
    "x*sign(x - 1)": lambda x: (x * np.sign(x - 1), np.sign(x - 1)),
    "(x + 1)*heav(x - 1)": lambda x: (x + 1, 1) if x > 1 else (0, 0),
    "min(x^2, 1)": lambda x: (1, 0) if x > 1 else (x * x, 2 * x),
    "max(x^2, 1)": lambda x: (x * x, 2 * x) if x > 1 else (1, 0),
    "if(x - 1, log(x - 1), sqrt(1 - x))": lambda x: (0, 1) if x > 1 else (0.5, -1),
}


@pytest.mark.parametrize("text", GUARDS)
@pytest.mark.parametrize(("x", "sign"), [(2.0, 1), (0.75, -1)])
def test_a_guard_has_the_value_of_its_branch_with_or_without_a_sign(text, x, sign):
    expected = [float(value) for value in GUARDS[text](x)]
    evaluation = Evaluation(scalar(text, (sign,)), [ROOMY.constant(arb(x))])
    assert expected[0] in evaluation.field()[0].mean() and expected[1] in evaluation.jacobian()[0][0].mean()
    with pytest.raises(NotProved, match="E3"):
        Evaluation(scalar(text, (-sign,)), [ROOMY.constant(arb(x))])
    for system in (scalar(text), scalar(text, (sign,))):
        for library, state in ((ARRAYS, np.array([[x]])), (BALLS, np.array([[arb(x)]]))):
            with np.errstate(all="ignore"):
                values = compiled(system, [system.field[0], system.jacobian[0][0]], library)(0, state)
            assert [float(np.ravel(value)[0]) for value in values] == pytest.approx(expected)


def test_signs_go_to_the_guards_that_are_reached_in_reading_order():
    statement = Statement(["x"], {"a": fmpq(2)}, [("d", "abs(a*x)")], ["if(max(x, a + 1), heav(x), min(d, 0))"])
    for signs, last in [((1, 1, 1, 1), "x"), ((1, 1, -1, 1), "d")]:
        switches = System(replace(statement, signs=signs), Limits()).algebra.switches
        assert [text for text, _ in switches] == ["a*x", "x - (a + 1)", "max(x, a + 1)", last]


@pytest.mark.parametrize(
    "text", ["abs(x, x)", "max(x)", "if(x, x)", "if(x, x, z)", "if(x, x, x x)", "if(x, 1, 2, 3)", "x, x", "sin(x, x)"]
)
def test_a_guard_outside_the_grammar_is_malformed_even_in_a_branch_not_taken(text):
    with pytest.raises(Malformed, match="in the equation for x"):
        scalar(text, (1,))


def test_guards_nest_as_deep_as_parentheses():
    assert scalar("if(x, 1, " * 100 + "x" + ")" * 100, (1,)).field
    with pytest.raises(Malformed, match="expression_depth"):
        scalar("if(x, 1, " * 101 + "x" + ")" * 101, (1,))


def test_a_comma_is_printed_with_a_space():
    assert spelled(tokens_of("max(x  ,-1)-min(1,x)")) == "max(x, -1) - min(1, x)"


def test_exprel_refuses_a_huge_argument_before_any_work():
    with pytest.raises(NotProved, match="the norm of a function's argument"):
        special.exprel(ROOMY.constant(-(2**LARGEST_ARGUMENT_BITS)), 0)

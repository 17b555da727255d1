"""Parsed expressions and their derivatives agree with Python's grammar and with dual numbers."""

import pytest
from flint import arb, fmpq
from fourier_model import NEGLIGIBLE, as_checker, ball, boundary_point, generators, value_of
from hypothesis import given, reject
from hypothesis import strategies as st
from seeded import seeded

from audit.fuzz_reference import Dual, Undefined, constant, evaluate
from checker import Limits, Malformed, NotProved, Refused
from checker.language.parser import FUNCTIONS, parse_rational, spelled, tokens_of
from checker.language.system import Statement, System
from checker.numbers.series import Space
from checker.proof.evaluation import Evaluation

pytestmark = pytest.mark.usefixtures("model_precision")
SPACE = Space(128, 24, 0)
LEAVES = ["x", "y", "x", "y", "a", "pi", "2", "3", "0.5", "1.25e-1", "007", "0"]
EXPONENTS = ["2", "3", "-1", "-2", "+1", "0", "0.5", "(1/3)", "(-3/2)", "(5/16)", "(2/17)", "a", "y", "-x", "(4/2)"]


def some_text(random, depth, leaves=LEAVES):
    """Parentheses are often left out, so that precedence decides the meaning."""
    if depth == 0:
        return random.choice(leaves)
    a, b = (some_text(random, level, leaves) for level in (depth - 1, random.randrange(depth)))
    operator, function, exponent = (random.choice(options) for options in ("+-*/", FUNCTIONS, EXPONENTS))
    binary = [f"{a}{operator}{b}", f"{b} {operator} {a}", f"({a}){operator}({b})", f"{b}{operator}-({a})"]
    return random.choice([*binary, f"{function}({a})", f"{function}({a})", f"({a})^{exponent}", f"-({a})^{exponent}"])


def planar(equations=None, definitions=(), **texts):
    return System(Statement(["x", "y"], {"a": fmpq(7, 5)}, list(definitions), equations, **texts), Limits())


def reference(system, text, point, direction, t=0):
    scope = {name: constant(value) for name, value in system.statement.parameters.items()} | {"t": constant(t)}
    scope |= {name: Dual(point[i], arb(int(i == direction))) for i, name in enumerate(system.statement.variables)}
    for name, definition in system.statement.definitions:
        scope[name] = evaluate(definition, scope)
    return evaluate(text, scope)


def evaluated(system, gamma):
    with as_checker(gamma[0].space):
        evaluation = Evaluation(system, gamma)
        return evaluation.field(), evaluation.jacobian()


def assert_field_agrees(system, gamma, point, theta=0, t=0, width=2**-60):
    field, jacobian = evaluated(system, gamma)
    for i, text in enumerate(system.statement.equations):
        for j in range(system.n):
            expected = reference(system, text, point, j, t)
            for series, exact in ((field[i], expected.value), (jacobian[i][j], expected.slope)):
                value = series.at(arb(theta))
                assert exact in value + arb(0, NEGLIGIBLE * (1 + abs(exact)).upper())
                assert value.rad() < width * (1 + abs(exact))


def at_point(*point):
    return [SPACE.constant(arb(value)) for value in point], [arb(value) for value in point]


@seeded(500)
@given(generators, st.integers(1, 3), st.sampled_from([0.75, 1.375, -0.625]), st.sampled_from([0.3125, 1.125, -1.5]))
def test_a_text_has_its_value_and_derivatives_or_is_refused_where_it_has_none(random, depth, x, y):
    text, (gamma, point) = some_text(random, depth), at_point(x, y)
    try:
        for direction in (0, 1):
            reference(planar(["x", "y"]), text, point, direction)
    except Undefined:
        with pytest.raises(Refused):
            evaluated(planar([text, "x"]), gamma)
    else:
        assert_field_agrees(planar([text, "x"]), gamma, point)


@pytest.mark.parametrize(
    "text",
    [
        *(f"{function}(x*y + a)" for function in FUNCTIONS),
        *(f"(x + 2*y)^{exponent}" for exponent in EXPONENTS),
        *["-x^2", "2^-x*y", "x/y/a", "x/y*a", "x-y-a", "x--y", "x+-+-y", "-2^2", "x*-y^2", "(x+y)*(x-y)", "0^0", "0^2"],
        *["(2*x*y^2)^-3", "(x^2)^3", "sqrt(x)^2", "1/sqrt(x)", "log(2*x*y)", "sin(x)*cos(x)", "sin(0)+cos(0)", "1/pi"],
    ],
)
def test_each_rule_of_the_grammar_and_of_differentiation(text):
    assert_field_agrees(planar(["y", text]), *at_point(0.75, 0.3125))


def test_definitions_build_on_each_other():
    definitions = [("u", "x + y"), ("v", "u*u - sin(u)"), ("w", "v/u")]
    assert_field_agrees(planar(["w*v", "-u^2"], definitions), *at_point(0.75, 0.3125))


@seeded(40)
@given(generators, st.integers(-4, 4).filter(bool), st.sampled_from([0, 0.5, 2, 9]), st.integers(0, 1))
def test_a_forced_field_along_a_ball_of_curves(random, m, theta, decay):
    first, second = (random.choice(["sin", "cos"]) for _ in range(2))
    phase = random.choice(["", "+ 1", "- x", "+ x*y", "+ cos(2*a*t)/8"])
    equations = [f"{first}({m}*a*t {phase})*{second}(t*a*{m + 6})*y", "x^2/(4 + y) - sqrt(2 + x)"]
    system, space = planar(equations, forcing_period="pi/a"), Space(64, 24, decay)
    gamma = [ball(space, [random.randrange(-9, 9) for _ in range(3)], -7, 2**-20) for _ in range(2)]
    point = [value_of(boundary_point(random, f, real=True), arb(theta)).real for f in gamma]
    kappa = Evaluation(system, gamma).forced_kappa()
    assert kappa.overlaps(arb(5) / 14) and kappa.rad() < 2**-55
    assert_field_agrees(system, gamma, point, theta, arb(theta) * 5 / 14, width=2**-10)


@pytest.mark.parametrize("wave", ["sin(3*t)", "cos(3*t)", "sin(-3*t)"])
def test_a_wave_beyond_the_kept_harmonics_joins_the_error(wave):
    gamma = [ball(Space(64, 2, 0), [1])] * 2
    assert_field_agrees(planar([wave, "y"], forcing_period="2*pi"), gamma, [arb(1)] * 2, 1, 1, width=2)


@seeded(40)
@given(generators)
def test_an_energy_gives_hamiltons_equations(random):
    names, (gamma, point) = ["x", "y", "p", "q"], at_point(0.75, 0.3125, -0.5, 1.25)
    energy = " + ".join(f"{random.choice(['sin', 'exp', ''])}({'*'.join(random.choices(names, k=3))})" for _ in "123")
    system = System(Statement(names, {}, [], energy=energy, level="1"), Limits())
    gradient = [reference(system, energy, point, j).slope for j in range(4)]
    field, _ = evaluated(system, gamma)
    for series, exact in zip(field, [gradient[2], gradient[3], -gradient[0], -gradient[1]], strict=True):
        assert exact in series.mean() + arb(0, NEGLIGIBLE) and series.error < 2**-60
    assert system.hamiltonian and system.symplectic and not system.forced and not system.linear


@seeded(150)
@given(generators, st.integers(1, 2))
def test_a_system_classed_as_linear_or_area_preserving_is_so(random, depth):
    equations = [some_text(random, random.randrange(depth + 1), ["x", "y", "2"]) for _ in range(2)]
    try:
        system = planar(equations, forcing_period="1")
        point = [arb(0.75), arb(0.3125)]
        rows = [[reference(system, text, point, j) for j in (0, 1)] for text in equations]
    except (Malformed, Undefined):
        reject()
    assert not system.linear or all(dx.value.overlaps(dx.slope * point[0] + dy.slope * point[1]) for dx, dy in rows)
    assert not system.symplectic or 0 in rows[0][0].slope + rows[1][1].slope


@pytest.mark.parametrize(
    ("text", "linear"),
    [
        *((text, True) for text in ["0", "x", "a*x - y", "(x + y)*(1 + cos(t))", "exp(sin(t))*y", "y/(2 + cos(t))"]),
        *((text, False) for text in ["1", "x + cos(t)", "x*y", "x^2", "1/x", "sin(x)", "x*exp(y)", "(x + y)^2"]),
        *((text, False) for text in ["(x + 1)*(1 + cos(t))", "sqrt(x)", "exp(x)", "x*sin(exp(y))", "1/(x + y)"]),
    ],
)
def test_which_forced_systems_are_linear(text, linear):
    assert planar(["y", text], forcing_period="2*pi").linear is linear
    assert not planar(["y", text.replace("(t)", "(a)")]).linear


@pytest.mark.parametrize("text", ["x/x", "0*(1/x)", "(1/x)^0", "x^-1*x", "log(x) - log(x)", "0*sqrt(x)", "0/(x*y)"])
def test_a_singularity_that_cancels_still_counts(text):
    with pytest.raises(NotProved, match="A4"):
        evaluated(planar([text, "y"]), at_point(0, 1)[0])


@pytest.mark.parametrize(
    "text",
    ["t", "t*x", "exp(t)", "1/t", "t/t", "sin(t^2)", "sin(t*x)", "sin(t/3)", "sin(pi*t)", "sqrt(t)", "(t + 1)^2"],
)
def test_time_outside_a_wave_of_the_period_is_refused(text):
    with pytest.raises(NotProved, match="E1"):
        planar([text, "y"], forcing_period="2*pi")


@pytest.mark.parametrize(
    "text",
    [
        *["", " ", "x y", "2x", "x(y)", "(x", "x)", "()", "x +", "*x", "x**2", "x^2^3", "x^-2^3", "sin x", "sin", "z"],
        *["t", "1.", ".5", "1E3", "1e12345", "1_0", "x;y", "x\n", "x\t+ y", "ln(x)", "1/0", "0^-1", "x/(y - y)", "٣"],
    ],
)
def test_text_outside_the_grammar_is_malformed(text):
    with pytest.raises(Malformed, match="in the equation for x"):
        planar([text, "y"])


@seeded(100)
@given(generators, st.integers(1, 4))
def test_the_printed_text_has_the_tokens_of_the_written_one(random, depth):
    text = some_text(random, depth)
    printed = spelled(tokens_of(text.replace("(", "   (  ")))
    assert tokens_of(printed) == tokens_of(text)
    assert printed.replace(" ", "") == text.replace(" ", "") and "  " not in printed


@seeded(100)
@given(st.sampled_from(["", "+", "-"]), st.integers(0, 10**30), st.integers(0, 999), st.integers(-40, 40), st.data())
def test_a_rational_is_read_exactly(sign, whole, thousandths, exponent, data):
    denominator = data.draw(st.integers(1, 1000))
    expected = (whole + fmpq(thousandths, 1000)) * fmpq(10) ** exponent * (-1 if sign == "-" else 1)
    assert parse_rational(f"{sign}{whole}.{thousandths:03}e{exponent}") == expected
    assert parse_rational(f"{sign}{whole}.{thousandths:03}e{exponent:+}/{denominator}") == expected / denominator


@pytest.mark.parametrize(
    "text", ["", "1/0", "1/00", "1/-2", "--1", "1 ", "1\n", "nan", "0x10", "1/2/3", "１", "1" * 4001]
)
def test_what_is_not_a_rational_is_malformed(text):
    with pytest.raises(Malformed, match="is not a number"):
        parse_rational(text)

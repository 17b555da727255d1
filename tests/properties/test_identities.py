"""The exact tests behind integrals, symmetries, frequencies and angles accept what is so, and nothing that is near."""

from dataclasses import replace
from random import Random

import pytest
import sympy
from flint import fmpq

from checker import Limits, Malformed, NotProved
from checker.language.algebra import ONE
from checker.language.identities import Identities
from checker.language.system import Statement, System


def vanishes(text, **limits):
    system = System(Statement(["x", "y", "z"], {}, [], [text, "0", "0"]), Limits(**limits))
    return Identities(system.algebra).vanishes([(system.field[0], ONE)])


def refusal(statement):
    try:
        System(statement, Limits())
    except NotProved as error:
        return error.condition
    return None


@pytest.mark.parametrize(
    "text",
    [
        "(x + y)^3 - x^3 - 3*x*y*(x + y) - y^3",
        "x/(2 + x) + 2/(2 + x) - 1",
        "1/(1 + x) - 1/(2 + x) - 1/(x^2 + 3*x + 2)",
        "x/(1 + x/3) - 3*x/(x + 3)",
        "1/(1 + 1/(1 + 1/x)) - (x + 1)/(2*x + 1)",
        "sqrt(x + y)^3 - (x + y)*sqrt(y + x)",
        "1/sqrt(1 + x^2) - sqrt(1 + x^2)/(1 + x^2)",
        "x^(1/2)*x^(1/3) - x^(5/6)",
        "x^0.37*x - x^1.37",
        "(1 + x)^0.37*(1 + x) - (1 + x)^1.37",
        "x^y*x - x^(y + 1)",
        "1/(1 + sqrt(2)) - sqrt(2) + 1",
        "sqrt(8*x) - 2*sqrt(2)*sqrt(x) + sqrt(6)*sqrt(3/2) - 3",
        "3*sqrt(1 - y^2/9) - sqrt(9 - y^2) + 2^(x + 1) - 2*2^x",
        "sin(x*y)^2 + cos(x*y)^2 - 1",
        "sin(x - y) + sin(y - x)",
        "sin(x + 2*y) - sin(x)*(1 - 2*sin(y)^2) - 2*cos(x)*sin(y)*cos(y)",
        "1 + tan(x)^2 - 1/cos(x)^2",
        "exp(x)*exp(y/2)^2 - exp(x + y)",
        "cosh(x)^2 - sinh(x)^2 - 1",
        "tanh(x) - sinh(x)/cosh(x)",
        "exp(sin(x)^2)*exp(cos(x)^2) - exp(1)",
        "atan((x + 1)^2) - atan(x^2 + 2*x + 1)",
    ],
)
def test_an_identity_is_found_and_a_term_of_1e_minus_40_is_not_missed(text):
    assert vanishes(text)
    assert not vanishes(f"{text} + 1e-40") and not vanishes(f"{text} + 1e-40*z/(1 + x)")


@pytest.mark.parametrize(
    "text",
    [
        "sqrt(x^2) - x",
        "(x^2)^0.37 - x^0.74 + sqrt((x + y)^2) - x - y",
        "sqrt(x*y) - sqrt(x)*sqrt(y) + sqrt(x^2*y^2) - x*y",
        "sqrt(-x - y)^2 - x - y",
        "sqrt(2*x + 2*y) - sqrt(x + y)",
        "sqrt(cos(x)^2) - cos(x)",
        "sqrt(-4*x) - 2*sqrt(x)",
        "sqrt(4*x^2) - 2*x",
        "exp(x*y) - exp(x)*exp(y)",
        "sin(x) - sinh(x)",
        "sin(x)^2 - cos(x)^2 - 1",
        "sin(x + y) - sin(x)*cos(y) + cos(x)*sin(y)",
        "atan(x) - erf(x)",
        "exprel(x) - exprel(y)",
        "exp(log(x)/2) - x",
    ],
)
def test_what_is_not_an_identity_is_not_found(text):
    assert not vanishes(text)


def some_function(random, depth):
    x, y = sympy.symbols("x y")
    if depth == 0:
        return random.choice([x, y, x - y, 2 * x + 1, x * y, y / 3])
    a, b = some_function(random, depth - 1), some_function(random, random.randrange(depth))
    functions = [sympy.exp, sympy.sin, sympy.cos, sympy.atan, sympy.erf, sympy.asinh, sympy.tanh]
    options = [a + b, a * b, a / (2 + b**2), sympy.sqrt(3 + a**2) * b, sympy.log(2 + a**2) + b]
    return random.choice([*options, *(function(a) * b for function in random.sample(functions, 4))])


@pytest.mark.parametrize("seed", range(24))
def test_an_integral_is_verified_on_a_field_that_sympy_wrote(seed):
    random, (x, y) = Random(seed), sympy.symbols("x y")
    integral = some_function(random, 2) + x
    rewrite = random.choice([sympy.together, sympy.expand_mul, sympy.factor_terms])
    factor = random.choice([1, x, 1 / (1 + y**2)])
    parts = integral, rewrite(factor * integral.diff(y)), rewrite(-factor * integral.diff(x))
    text, *equations = (str(part).replace("**", "^") for part in parts)
    statement = Statement(["x", "y"], {}, [], equations, integrals=((text, "1"),))
    assert refusal(statement) is None
    assert refusal(replace(statement, integrals=((f"{text} + 1e-40*y", "1"),))) == "I1"


def test_sixteen_species_with_fifty_saturating_rates_written_in_two_ways():
    random, names = Random(1), [f"s{i}" for i in range(16)]
    equations = dict.fromkeys(names, "0")
    for k in range(2, 52):
        a, b, c = random.sample(names, 3)
        equations[a] += f" - {k}*({c} + 1)*{a}/({k} + {a})"
        equations[b] += f" + ({c} + 1)*({k} - {k}/(1 + {a}/{k}))"
    statement = Statement(names, {}, [], list(equations.values()), integrals=((" + ".join(names), "1"),))
    assert refusal(statement) is None


def test_an_identity_that_is_too_large_is_refused_by_a_limit():
    with pytest.raises(Malformed, match="--limit expression_size="):
        vanishes("(1 + x + y + z)^900 - (1 + x + y)^900", expression_size=10_000)


def bodies(masses, winding=(), extra=""):
    """Bodies in the plane, with their momenta and their angular momentum."""
    count = range(len(masses))
    names = [f"{letter}{i}" for pair in ("xy", "uv") for i in count for letter in pair]
    energy = " + ".join(f"(u{i}^2 + v{i}^2)/(2*({mass}))" for i, mass in enumerate(masses))
    energy += "".join(f" - 1/sqrt((x{i} - x{j})^2 + (y{i} - y{j})^2)" for i in count for j in range(i))
    texts = (" + ".join(term.format(i) for i in count) for term in ("u{0}", "v{0}", "x{0}*v{0} - y{0}*u{0}"))
    integrals = tuple((text, None) for text in texts)
    return Statement(names, {}, [], None, energy + extra, "-1", integrals=integrals, winding=winding)


@pytest.mark.parametrize("masses", [["1", "1", "1"], ["1", "2/3", "pi + 1"], ["1", "2", "3", "4", "5"]])
def test_momentum_and_angular_momentum_are_symmetries_though_they_do_not_commute(masses):
    system = System(bodies(masses), Limits())
    assert (system.flows, system.trivial) == (4, 8)
    assert refusal(bodies(masses, extra=" + 1e-40*(x0 - x1)^2")) == "I1"


def test_a_momentum_that_is_a_bracket_need_not_be_0_on_an_orbit_that_drifts():
    """{x v - y u, v} = u, which is 2π/T here. The bracket alone is tested, since the integrals break E1 as well."""
    from checker.language.conservation import _bracket_has_mean_zero

    system = System(bodies(["1", "1", "1"]), Limits())
    _, _, of_momentum, of_angular_momentum = system.gradients
    for turns, verdict in [(0, True), (1, False)]:
        system.winding = [turns, 0] * 3 + [0] * 6
        assert _bracket_has_mean_zero(system, Identities(system.algebra), of_momentum, of_angular_momentum) is verdict


def test_the_components_of_an_angular_momentum_in_space_are_not_symmetries_together():
    integrals = ("x*v - y*u", None), ("y*w - z*v", None)
    energy = "(u^2 + v^2 + w^2)/2 + (x^2 + y^2 + z^2)^2"
    assert refusal(Statement(list("xyzuvw"), {}, [], None, energy, "1", integrals=integrals)) == "I2"


@pytest.mark.parametrize(
    ("equations", "period", "winding", "integral"),
    [
        (["cos(t) - x*y", "x*y"], "2*pi", (), "x + y - sin(t)"),
        (["3*cos(3*t)*x", "y^2"], "4*pi", (), "x*exp(-sin(3*t))"),
        (["(1 + sqrt(2))*cos((1 + sqrt(2))*t)", "y^2"], "2*pi/(1 + sqrt(2))", (), "x - sin((1 + sqrt(2))*t)"),
        (["1 + y^2", "cos(x)*(1 + y^2) + sin(2*t)"], "pi", (1, 0), "y - sin(x) + cos(2*t)/2"),
        (["2 + cos(y)", "cos(y)"], "pi", (1, 0), "x - 2*t - y"),
    ],
)
def test_an_integral_of_a_forced_system_may_depend_on_the_time(equations, period, winding, integral):
    statement = Statement(["x", "y"], {}, [], equations, None, None, period, integrals=((integral, "1"),))
    assert refusal(statement := replace(statement, winding=winding)) is None
    assert refusal(replace(statement, integrals=((f"{integral} + 1e-40*sin(2*pi*t/({period}))", "1"),))) == "I1"


@pytest.mark.parametrize("w", ["1 + sqrt(2)", "sqrt(1 + a)", "sqrt(a + sqrt(2))", "exp(1) - pi/4", "1/(a + pi)"])
@pytest.mark.parametrize(("angle", "order"), [("w*t", 2), ("2*w*t + 1", 4), ("w*t/2", 1), ("-w*(t + x)", -2)])
def test_any_frequency_that_the_period_has(w, angle, order):
    statement = Statement(["x"], {"a": fmpq(1, 3)}, [("w", w)], [f"cos({angle})"], forcing_period=f"2*pi/({w})")
    atoms = System(statement, Limits()).algebra.atoms
    assert {atom.order for atom in atoms if atom.kind.endswith("wave")} == {order}
    assert refusal(replace(statement, forcing_period=f"2*pi/({w} + 1e-40)")) == "E1"


@pytest.mark.parametrize(
    ("text", "symmetric"),
    [
        *((text, True) for text in ["sin(x)", "x - y", "d", "(1 + z)*(x - y)", "(1 + z)*x - y - y*z", "abs(d)"]),
        *((text, True) for text in ["x^2 - 2*x*y + y^2", "cos(x/2 + y/2 + z)", "exp(d)", "sin(3*x + sin(y))"]),
        *((text, True) for text in ["x/(1 + z) - 2*y/(2 + 2*z)", "exp((1 + pi)*x - (pi + 1)*y)"]),
        *((text, False) for text in ["x", "x - (1 + 1e-40)*y", "x*y", "sin(x/3)", "sin(x*z)", "sin(x^2)", "1/x"]),
        *((text, False) for text in ["exp(x)", "abs(x)", "sin(pi*x)", "x*sin(y)", "sqrt(x)", "atan(x) - atan(y)"]),
    ],
)
def test_a_shift_of_two_variables_together(text, symmetric):
    statement = Statement(["x", "y", "z"], {}, [("d", "y - x")], ["1", "1", text], winding=(1, 1, 0))
    assert refusal(statement) == (None if symmetric else "E1")


def test_only_a_forced_energy_may_lack_the_symmetry_of_its_field():
    statement = Statement(["q", "p"], {}, [], None, "p^2/2 - cos(q) - q*cos(t)", None, "2*pi", winding=(1, 0))
    assert refusal(statement) is None
    assert refusal(replace(statement, energy="p^2/2 - cos(q) - 1e-40*q", level="2", forcing_period=None)) == "E1"


@pytest.mark.parametrize(
    ("equations", "changes", "linear", "skew"),
    [
        (["(1 + cos(t))^2*y", "-x - cos(t)*(2 + cos(t))*x"], {}, True, True),
        (["cos(2*t)*y", "(2*sin(t)^2 - 1)*x"], {}, True, True),
        (["y", "-(1 + 1e-40)*x"], {}, True, False),
        (["y + 1e-40*sin(t)*x", "-x"], {}, True, False),
        (["y", "-x"], {"uncertainty": (fmpq(0), 2)}, True, False),
        (["y*heav(1 + x)", "-x"], {"signs": (1,)}, False, False),
        (["y", "-y"], {"winding": (1, 0)}, False, False),
    ],
)
def test_which_systems_are_linear_and_skew(equations, changes, linear, skew):
    system = System(Statement(["x", "y"], {}, [], equations, forcing_period="2*pi", **changes), Limits())
    assert (system.linear, system.norm_preserving) == (linear, skew)

"""Conservation laws, [[integrals]] and the period that picks an orbit from a family."""

import re

import numpy as np
import pytest
from flint import fmpq

from prover.errors import BadInput
from prover.inputs import finished, load_system, read_trajectory, started_on

EXCHANGE = {"a": "b^2 - a", "b": "a - b^2"}
ROTATION = {"equations": {"x": "y", "y": "-x"}, "start": {"x": 3, "y": "0.5"}}
DUFFING = {"positions": ["q"], "momenta": ["p"], "energy": "p^2/2 + q^4/4"}


def load(equations, start=(0.7, 0.1), **keys):
    return load_system({"equations": equations, "start": list(start), "parameters": {"k": 2, "z": 0}} | keys)


@pytest.mark.parametrize(
    ("a", "b", "law"),
    [
        ("b^2 - a", "a - b^2", ("a + b", "0.8")),
        ("-2*a^2 + 2*b", "a^2 - b", ("a + 2*b", "0.9")),
        ("-(a + 1)*(b - 3)/(k + a)", "(b - 3)*(1 + a)/(a + k)", ("a + b", "0.8")),
        ("(a + b)*(a - b)", "a^2 - b^2", ("a - b", "0.6")),
        ("a/(k + a)", "k/(k + a) - 1", ("a + b", "0.8")),
        ("sin(a - b)*exp(a)", "sin(b - a)/exp(-a)", ("a + b", "0.8")),
        ("(b^2 - a)/k", "a - b^2", ("2*a + b", "1.5")),
        ("if(a > b, a, b)", "if(a > b, -a, -b)", ("a + b", "0.8")),
        ("b^2 - a", "a - b^2*(1 + 1e-40)", None),
        ("b^2 - a", "sqrt(2)*(a - b^2)", None),
        ("if(a > b, a, b)", "-a", None),
    ],
)
def test_laws_are_found_however_the_terms_are_arranged(a, b, law):
    model = load({"a": a, "b": b})
    assert (model.statement.integrals, model.notes) == ((law,) if law else (), ())
    assert finished(model) == model


def test_each_of_several_laws_is_a_total_of_its_own():
    enzyme = {"s": "c - s*e", "e": "2*c - s*e", "c": "s*e - 2*c", "p": "c"}
    assert load(enzyme, (5, 1, 0, 0)).statement.integrals == (("s + c + p", "5"), ("e + c", "1"))


def test_a_law_follows_the_parameters():
    leaky = load({"a": "b^2 - a - z*a", "b": "(a - b^2)/k"})
    assert leaky.with_parameters({"k": fmpq(3)}).statement.integrals == (("a + 3*b", "1"),)
    assert leaky.with_parameters({"z": fmpq(1, 10**40)}).statement.integrals == ()
    assert finished(leaky, varying="z").statement.integrals == ()


def test_totals_are_exact_and_follow_the_start():
    model = load(EXCHANGE, ("k - 1e-40", "1e-40"))
    assert model.statement.integrals == (("a + b", "k"),)
    assert model.with_parameters({"k": fmpq(5)}).start == (5, 1e-40)
    started = finished(model.with_start([fmpq(1, 3), fmpq(1, 7)]))
    assert started.statement.integrals == (("a + b", "10/21"),)
    assert finished(started.with_parameters({"k": fmpq(5)})).start == started.start


def test_a_trajectory_gives_its_own_totals_unless_they_are_the_files():
    model, wobble = load(EXCHANGE), np.array([[0, 0], [0.1, -0.1], [-0.1, 0.1], [0, 0]])
    assert started_on(model, read_trajectory(wobble + np.array([0.5, 0.3000001]), model)) == model
    assert started_on(model, read_trajectory(wobble + 1, model)).statement.integrals == (("a + b", "2"),)


def test_a_forced_system_has_laws_but_a_linear_one_needs_none():
    forced = {"a": "b^2 - a*cos(t)", "b": "a*cos(t) - b^2"}
    assert load(forced, forcing_period="2*pi").statement.integrals == (("a + b", "0.8"),)
    linear = {name: text.replace("^2", "") for name, text in forced.items()}
    assert load(linear, forcing_period="2*pi").statement.integrals == ()


def test_a_law_that_the_users_integrals_imply_is_not_added():
    cycle = {"x": "x*(y - w)", "y": "y*(w - x)", "w": "w*(x - y)"}
    product = {"expression": "x*y*w", "level": 5}
    assert load(cycle, (1, 2, 3), integrals=[product]).statement.integrals == (("x*y*w", "5"), ("x + y + w", "6"))
    both = [product, {"expression": "(x + y + w)^2 + x*y*w", "level": 41}]
    assert len(load(cycle, (1, 2, 3), integrals=both).statement.integrals) == 2


def test_levels_and_the_period():
    def statement(**keys):
        return load_system(ROTATION | keys).statement

    assert statement(integrals=[{"expression": "x² + y²", "level": "1/2"}]).integrals == (("x^2 + y^2", "1/2"),)
    assert statement(integrals=[{"expression": "r"}], definitions={"r": "x^2 + y^2"}).integrals == (("r", "9.25"),)
    by_period = statement(integrals=[{"expression": "x^2 + y^2"}], period=5)
    assert (by_period.integrals, by_period.period) == ((("x^2 + y^2", None),), "5")
    for system in ({"hamiltonian": DUFFING, "period": 5}, {"hamiltonian": DUFFING | {"period": 5}}):
        assert (load_system(system).statement.level, load_system(system).statement.period) == (None, "5")


def test_a_parameter_may_be_called_period():
    assert load_system(ROTATION | {"parameters": {"period": 5}}).statement.period is None


@pytest.mark.parametrize(
    ("system", "message"),
    [
        (ROTATION | {"integrals": ["x^2 + y^2", "x^2 + y^2 + 1e-40*x"]}, "system['integrals'][1]: "),
        (ROTATION | {"integrals": [{"level": 1}]}, "has no expression"),
        (ROTATION | {"integrals": [{"expression": "x^2 + y^2", "level": "x"}]}, "must be constant"),
        (ROTATION | {"integrals": ["x^2 + y^2"], "start": None}, "no [start] to give one"),
        (ROTATION | {"period": 5}, "use period_guess"),
        (ROTATION | {"period": 5, "integrals": [{"expression": "x^2 + y^2", "level": 1}]}, "remove one level"),
        ({"hamiltonian": DUFFING | {"level": 1}, "period": 5}, "remove one level"),
        ({"hamiltonian": DUFFING, "period": -5}, "make it positive"),
        ({"hamiltonian": DUFFING | {"level": 1}, "integrals": [{"expression": "p", "level": 0}]}, "a symmetry"),
    ],
)
def test_mistakes(system, message):
    with pytest.raises(BadInput, match=re.escape(message)):
        load_system(system)


def test_a_field_that_is_zero_gets_no_laws():
    model = load({f"u{i}": "0" for i in range(40)}, [1] * 40)
    assert (model.statement.integrals, model.notes) == ((), ())

"""0/0, guards and terms times zero: the statement means what was written, for whatever values the parameters get."""

import math
import pickle
import re

import numpy as np
import pytest
from flint import fmpq

from prover.errors import BadInput
from prover.inputs import finished, load_system, with_plain_quotients

PARAMETERS = {"k": 25, "ci": 1, "co": 2, "vh": -40, "z": 0}
DEFINITIONS = {"u": "v - vh", "E": "exp(u/k)", "D": "E - 1", "R": "1/D", "L": "log(v)"}


def load(formula, **parameters):
    system = {"equations": {"v": formula, "m": "v - m"}, "parameters": PARAMETERS, "definitions": DEFINITIONS}
    return load_system(system, parameters=parameters)


def as_written(formula, v, m, **parameters):
    names = vars(math) | PARAMETERS | parameters | {"v": v, "m": m, "coth": lambda x: 1 / math.tanh(x)}
    for name in ("u", "E", "D", "R"):
        names[name] = eval(DEFINITIONS[name], names)
    return eval(formula.replace("^", "**"), names)


@pytest.mark.parametrize(
    ("formula", "zero"),
    [
        ("0.1*(v + 40)/(1 - exp(-(v + 40)/10))*(1 - m) - m", -40),
        ("(2.5 - 0.1*v)/(exp(2.5 - 0.1*v) - 1)", 25),
        ("(0.01*v + 0.55)/(1 - exp(-0.1*(v + 55)))", -55),
        ("(1 - exp(-v/k))/v", 0),
        ("1/((exp(v) - 1)/v)", 0),
        ("v*m/k*(exp(v/k) - 1)^-1", 0),
        ("-v*exp(v)/(-(exp(v) - 1))", 0),
        ("v*(ci - co*exp(-v/k))/(1 - exp(-v/k))", 0),
        ("(v*ci - v*co*exp(-v/k))/(1 - exp(-v/k))", 0),
        ("v*(ci/(1 - exp(-v/k)) + co/(1 - exp(v/k)) + m)", 0),
        ("v/(exp(v + 1) - 1) + m + 1/(exp(v + 1) - 1)", -1),
        ("v/sinh(v/k)", 0),
        ("tanh(v)/v", 0),
        ("v*coth(v/2)", 0),
        ("v/(exp(v/2) - exp(-v/2))", 0),
        ("v^2/(1 - exp(-v))^2", 0),
        ("(v^2 + v)/(co - co/exp(v))", 0),
        ("(1 - exp(-v))/(1 - exp(-2*v))", 0),
        ("(v + 40)/(exp(v/10)*exp(4) - 1)", -40),
        ("v*m/(exp(v*m) - 1)", 0),
        ("v/(2^v - 1)", 0),
        ("u*R", -40),
        ("(v + 40)/D", -40),
    ],
)
def test_a_removable_singularity_is_removed_and_nothing_else_changes(field, formula, zero):
    model = load(formula)
    for v in (zero - 1.7, zero + 0.3):
        assert field(model, [v, 0.6])[0] == pytest.approx(as_written(formula, v, 0.6), rel=1e-11)
    limit = sum(as_written(formula, zero + h, 0.6) for h in (-1e-4, 1e-4)) / 2
    assert field(model, [zero, 0.6])[0] == pytest.approx(limit, rel=1e-6)


@pytest.mark.parametrize(
    "formula", ["(v + 40 + 1e-40)/(1 - exp(-(v + 40)/10))", "v/(exp(v) - 1 - 1e-40)", "v/(1 + exp(-v))", "m/sinh(v)"]
)
def test_a_true_pole_stays_as_it_was_written(formula):
    assert load(formula).statement.equations[0] == formula


def test_a_match_that_rests_on_a_value_is_undone_when_the_value_changes(field):
    formula = "(v + 40)/(1 - exp(-(v - vh)/k))"
    model = pickle.loads(pickle.dumps(load(formula)))
    moved = model.with_parameters({"vh": fmpq(-41)})
    assert moved.statement.equations[0] == formula == finished(model, varying="vh").statement.equations[0]
    assert finished(moved.with_parameters({"vh": fmpq(-40)})) == model
    for scaled in (model, finished(model, varying="k")):
        scaled = scaled.with_parameters({"k": fmpq(7)})
        assert field(scaled, [-40, 0])[0] == pytest.approx(7)
    assert "25" not in finished(model, varying="k").statement.equations[0]


def test_quotients_stay_as_written_on_an_orbit_that_avoids_their_zero():
    model = load("v/(exp(v) - 1)")
    assert with_plain_quotients(model, np.array([[1, 0], [2, 0]])).statement.equations[0] == "v/(exp(v) - 1)"
    assert with_plain_quotients(model, np.array([[-1, 0], [2, 0]])) == model


@pytest.mark.parametrize(
    "formula",
    [
        "if(abs(v) < 1e-6, 1 - v/2, v/(exp(v) - 1))",
        "if(abs(v/k) >= 1e-4, v/(exp(v/k) - 1), k)",
        "if(1e-6 > abs(u), k*(1 - u/k/2), u/D)",
    ],
)
def test_a_patch_is_taken_off_in_plain_sight(formula):
    model = load(formula)
    assert model.statement.equations[0] == "without_patch"
    assert "exprel" in dict(model.statement.definitions)["without_patch"]
    assert "differs from the file's inside the patch" in model.notes[0]


def test_a_patch_at_one_point_changes_nothing():
    model = load("if(v == 0, 1, v/(exp(v) - 1))")
    assert (model.statement.equations[0], model.notes) == ("1/exprel(v)", ())


@pytest.mark.parametrize("patch", ["abs(v) < 1e-6, 1 + 1e-40", "abs(v) < 1, 1", "abs(v - 1) < 1e-6, 1", "v == 0, 0"])
def test_what_is_not_quite_a_patch_stays_a_guard(patch):
    assert load(f"if({patch}, v/(exp(v) - 1))").statement.equations[0].startswith("if(")


@pytest.mark.parametrize(
    ("formula", "python"),
    [
        ("if(v > 1 and m <= 2 or not(v >= -1), v, m)", lambda v, m: v if (v > 1 and m <= 2) or v < -1 else m),
        ("(0 < v < 2)*m + (v ≠ m) + (v == m)", lambda v, m: (0 < v < 2) * m + 1),
        ("if(v, 1, 2) + heav(m)", lambda v, m: (1 if v > 0 else 2) + (m > 0)),
        ("max(v, m, 1) - min(v, -m) + fabs(v)*sgn(m)", lambda v, m: max(v, m, 1) - min(v, -m) + abs(v) * np.sign(m)),
        ("atan2(v, m) + erfc(v) + arcsinh(m)", lambda v, m: math.atan2(v, m) + math.erfc(v) + math.asinh(m)),
    ],
)
def test_guards_and_functions(field, formula, python):
    model = load(formula)
    for v, m in np.random.default_rng(0).uniform(-3, 3, (12, 2)):
        assert field(model, [v, m])[0] == pytest.approx(python(v, m))


def test_a_definition_that_only_a_branch_uses_moves_into_it():
    statement = load("if(v > 0, L, u) + u").statement
    assert (statement.equations[0], statement.definitions) == ("if(v, log(v), u) + u", [("u", "v - vh")])


@pytest.mark.parametrize("name", ["atan", "erf", "exprel", "abs", "max", "sign"])
def test_a_parameter_may_have_the_name_of_a_later_function(field, name):
    model = load_system({"equations": {"x": f"{name}*x/(exp(x) - 1)"}, "parameters": {name: 3}})
    assert field(model, [1]) == pytest.approx([3 / (math.e - 1)])


@pytest.mark.parametrize("term", ["z*abs(v)", "2*z*L", "(k - 25)*sqrt(v)/m", "m*sin(z)/v", "if(z > 0, L, 0)"])
def test_a_term_times_zero_drops_out_and_comes_back(term):
    model = load(f"m - {term}")
    assert (model.statement.equations[0], model.statement.definitions) == ("m", [])
    values = {"z": 1, "k": 26}
    assert model.with_parameters({name: fmpq(x) for name, x in values.items()}) == load(f"m - {term}", **values)
    assert finished(model, varying="k" if "k" in term else "z").statement.equations[0] != "m"


@pytest.mark.parametrize(("term", "message"), [("delay(v, 1)", "delay equation"), ("exp(-t)", "t may appear only")])
def test_a_term_that_cannot_be_proved_is_refused_only_while_it_counts(term, message):
    model = load(f"m + z*{term}")
    assert model.notes == ("the terms with the factor z are left out, since it is 0",)
    assert load(f"m + k*{term}", k=0).statement.equations[0] == "m"
    for change in (lambda: model.with_parameters({"z": fmpq(1, 10**40)}), lambda: finished(model, varying="z")):
        with pytest.raises(BadInput, match=re.escape(message)):
            change()


def test_zero_over_zero_is_not_zero(field):
    assert field(load("z*v/(exp(z*v) - 1)"), [2, 0])[0] == 1
    with pytest.raises(BadInput, match="divides by zero"):
        load("z*abs(v)/z")


@pytest.mark.parametrize("formula", ["m + z*v^3/k", "m + 0*(1/v)"])
def test_a_harmless_term_and_one_times_a_plain_zero_stay_in_the_theorem(formula):
    model = load(formula)
    assert (model.statement.equations[0], model.notes) == (formula, ())

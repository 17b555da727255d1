"""Systems as mappings, with text or SymPy; trajectories as arrays; NumPy's scalars as numbers."""

import re
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from flint import fmpq

from prover.errors import BadInput
from prover.inputs import load_system, read_number, read_trajectory

x, y, mu, t = sp.symbols("x y mu t")
VAN_DER_POL = {"equations": {"x": "y", "y": "mu*(1 - x^2)*y - x"}, "parameters": {"mu": 1}, "start": {"x": 2, "y": 0}}
TIMES = np.linspace(0, 6, 7)
SAMPLES = np.column_stack([TIMES, np.cos(TIMES), -np.sin(TIMES)])


def test_a_mapping_means_what_the_file_does():
    assert load_system(VAN_DER_POL | {"name": "vanderpol", "period_guess": None}) == load_system("vanderpol")
    assert load_system(VAN_DER_POL | {"start": np.array([2, 0.1], dtype=np.float32)}).start == (2, 0.1)


@pytest.mark.parametrize(
    "value", [0.3, np.float64(0.3), np.float32(0.3), np.array(0.3), Fraction(3, 10), Decimal("0.3"), sp.Float(0.3)]
)
def test_numbers_of_every_kind_are_exact(value):
    assert read_number(value, "--mu") == fmpq(3, 10)
    assert load_system(VAN_DER_POL | {"parameters": {mu: value}}).statement.parameters == {"mu": fmpq(3, 10)}
    assert load_system("vanderpol", parameters={mu: value}).statement.parameters == {"mu": fmpq(3, 10)}


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        (mu * (1 - x**2) / 3, "mu*(1 - x^2)/3"),
        (x ** sp.Rational(-3, 2) + sp.E * sp.pi, "exp(1)*pi + x^(-3/2)"),
        ((0.1 + 0.2) * x, "0.30000000000000004*x"),
        (sp.Float("0.1000000000000000000000001", 30) * x, "0.1000000000000000000000001*x"),
        (sp.Function("x")(t) * sp.Symbol(r"\mu"), "mu*x"),
        (x ** (x**mu), "x^(x^mu)"),
    ],
)
def test_sympy_expressions(expression, text):
    model = load_system({"equations": {sp.Function("x")(t).diff(t): expression}, "parameters": {mu: sp.Rational(1, 3)}})
    assert (model.statement.equations, model.statement.parameters) == ([text], {"mu": fmpq(1, 3)})


def test_a_forcing_period_may_be_a_number():
    forced = {"equations": {"x": "cos(2*pi*t/3) - x"}}
    for period in (3, np.int64(3), sp.Integer(3)):
        assert load_system(forced, period).statement.forcing_period == "3"


def test_matrices_may_be_arrays():
    def statement(matrix):
        linear = {"variables": [x, y], "harmonics": [{"k": 0, "re": matrix}]}
        return load_system({"forcing_period": sp.pi, "linear": linear}).statement

    rows = [[0, 1], [-2, 0]]
    assert statement(np.array(rows)) == statement(sp.Matrix(rows)) == statement(rows)


@pytest.mark.parametrize(
    ("system", "message"),
    [
        ({"equations": {"x": "2x"}}, "system['equations']['x']: there is no operator"),
        ({"equations": {"x": "y", "y": None}}, "['y']: a NoneType is no real number"),
        ({"equations": {"x": lambda x: x}}, "a function is no real number"),
        ({"equations": {"x": 1j}}, "a complex is no real number"),
        ({"equations": {"x": sp.I * x}, "parameters": {"I": 1}}, "SymPy's I is not a real number"),
        ({"equations": {"x": "1", x: "2"}}, "given twice"),
        ({"equations": {"x": "1"}, "parameters": {"x": 1}}, "also declared in system['equations']['x']"),
        ({"equations": {"x": "a"}, "parameters": {"a": float("nan")}}, "nan"),
        ({"equations": {"x": "1"}, "start": [1, 2]}, "start has 2 numbers"),
        ({"equation": {}}, "did you mean equations?"),
        (["x"], "a list is not a system"),
    ],
)
def test_mistakes_in_mappings(system, message):
    with pytest.raises(BadInput, match=re.escape(message)):
        load_system(system)


def test_sympy_is_not_imported_unless_it_is_used():
    program = f"import sys, prover.inputs as p; p.load_system({VAN_DER_POL}); sys.exit('sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


def test_an_array_has_the_columns_of_a_table():
    model = load_system("vanderpol")
    named = np.rec.fromarrays(SAMPLES.T[::-1], names="y,x,time")
    for samples in (SAMPLES, SAMPLES.tolist(), SAMPLES[::-1], named):
        trajectory = read_trajectory(samples, model)
        assert np.array_equal(np.column_stack([trajectory.times, trajectory.states]), SAMPLES)
    assert read_trajectory(SAMPLES[:, 1:], model).times is None


@pytest.mark.parametrize(
    ("samples", "message"),
    [
        (SAMPLES.T, "transpose"),
        (np.where(SAMPLES == 2, np.nan, SAMPLES), "row 2: column 1 holds 'nan'"),
        (SAMPLES * 1j, "complex"),
        ([[1, 2], [3]], "equal length"),
        (np.zeros((5, 2, 2)), "shape"),
    ],
)
def test_mistakes_in_arrays(samples, message):
    with pytest.raises(BadInput, match=message):
        read_trajectory(samples, load_system("vanderpol"))

"""Random formulas, rich in 0/0, zeros and guards, have the same value in the statement as Python gives their text."""

import math
import random

import pytest

from prover.errors import BadInput
from prover.inputs import load_system

PARAMETERS = {"a": 2, "b": -1, "z": 0}
ZEROS = ["x", "(x + a)", "(x + 2)", "(y - x)", "u", "(x*y)", "(b*x)"]
SCALES = ["{}", "-{}", "{}/a", "2*{}", "{}*b/3"]
VANISHING = ["(exp({}) - 1)", "(1 - exp({}))", "(a - a/exp({}))", "sinh({})", "tanh({})", "(exp({0}) - exp(-({0})))"]
# The odd numbers keep each switch off 0, where the checker gives it no meaning.
FORMS = [
    *[
        "{} + {}",
        "{} - {}",
        "{}*{}",
        "{}/{}",
        "-{}",
        "({})",
        "({} - {})",
        "({})^2",
        "({})^-1",
        "{}/({}*{})",
        "-({}/{})",
    ],
    *["if({} > {} + 0.17, {}, {})", "if({} <= 1.1 or not({} < -0.2), {}, {})", "abs({})", "max({}, {})"],
]
FUNCTIONS = vars(math) | {"choose": lambda test, yes, no: yes if test else no, "negate": lambda test: not test}


def formula(rng, depth, zero):
    if depth == 0:
        vanishing = rng.choice(VANISHING).format(rng.choice(SCALES).format(zero))
        return rng.choice(
            [zero, zero, f"{zero}/{vanishing}", vanishing, vanishing, "y", "a", "z", "3", rng.choice(ZEROS)]
        )
    form = rng.choice(FORMS)
    return form.format(*(formula(rng, rng.randrange(depth), zero) for _ in range(form.count("{}"))))


def python(text, names):
    return eval(text.replace("^", "**").replace("if(", "choose(").replace("not(", "negate("), FUNCTIONS | names)


@pytest.mark.parametrize("seed", range(4))
def test_random_formulas(field, seed):
    rng, compared, rewritten = random.Random(seed), 0, 0
    for _ in range(60):
        zero = rng.choice(ZEROS)
        inner, outer = formula(rng, 2, zero), formula(rng, 3, zero).replace("3", "w", 1)
        names = PARAMETERS | {"x": rng.uniform(-1.5, 1.5), "y": rng.uniform(-1.5, 1.5)}
        system = {
            "equations": {"x": outer, "y": "x"},
            "parameters": PARAMETERS,
            "definitions": {"u": "x - b", "w": inner},
        }
        try:
            names["u"] = names["x"] - names["b"]
            expected = python(outer, names | {"w": python(inner, names)})
            model = load_system(system)
        except (ArithmeticError, BadInput):
            continue
        if abs(expected) < 1e8:
            assert field(model, [names["x"], names["y"]])[0] == pytest.approx(expected, rel=1e-7, abs=1e-9), system
            compared += 1
            rewritten += "exprel" in repr(model.statement)
    assert compared > 35 and rewritten > 10

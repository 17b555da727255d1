"""The corners of the SBML specification, where a plain reading of a file would give other equations."""

import re

import numpy as np
import pytest
import roadrunner
from flint import fmpq
from sbml_models import compartment, document, element, math, of_level_2, parameter, reaction, rule, species

from prover.errors import BadInput
from prover.inputs import load_system

A = species("A", initialConcentration="0.5")
DECAY = reaction("decay", ["A"], [], "k*A", k="0.25")
Y = parameter("y", 0, "false")
PLAIN = document(Species=[A], Reactions=[DECAY])
PULSE = "piecewise(height, time >= start && time < 60, 0) - A"


@pytest.fixture
def load(tmp_path):
    def saved_and_loaded(text, **parameters):
        (tmp_path / "model.xml").write_text(text)
        return load_system(tmp_path / "model.xml", parameters=parameters)

    return saved_and_loaded


def with_rate(formula, **more):
    return document(Species=[A], Rules=[rule("rate", "A", formula)], **more)


def with_markup(formula):
    law = f'<math xmlns="http://www.w3.org/1998/Math/MathML">{formula}</math>'
    return document(Species=[A], Rules=[element("rateRule", law, variable="A")])


def swelling(y_rate, **more):
    """Variables: the amount of A, the size, and y."""
    return document(
        Compartments=[compartment("cell", 2, constant="false")],
        Species=[A, species("Held", initialConcentration=3, constant="true")],
        Rules=[rule("rate", "cell", "A - cell/3"), rule("rate", "y", f"{y_rate} - y")],
        Reactions=[DECAY],
        **{"Parameters": [Y]} | more,
    )


@pytest.mark.parametrize("convert", [str, of_level_2], ids=["level 3", "level 2"])
def test_a_constant_species_keeps_its_amount_and_is_diluted(load, field, convert):
    text = convert(swelling("Held"))
    simulator = roadrunner.RoadRunner(text)
    simulator["cell"] = 4
    assert field(load(text), [1, 4, 0])[2] == simulator["y'"] == 1.5


def test_in_level_3_a_point_may_have_a_size(load, field):
    text = document(Compartments=[compartment("cell", 4, spatialDimensions=0)], Species=[A], Reactions=[DECAY])
    assert field(load(text), [0.5]) == [roadrunner.RoadRunner(text)["A'"] / 4] == [-1 / 32]


@pytest.mark.parametrize("convert", [str, of_level_2], ids=["level 3", "level 2"])
def test_a_species_in_a_point_with_no_size_is_an_amount(load, field, convert):
    point = {"Compartments": [compartment("cell", None, spatialDimensions=0)], "Reactions": [DECAY]}
    assert field(load(convert(document(Species=[species("A", initialAmount=2)], **point))), [2]) == [-0.5]
    with pytest.raises(BadInput, match="initial concentration in a compartment with no size"):
        load(convert(document(Species=[A], **point)))


def test_the_rate_of_a_concentration_includes_its_dilution(load, field):
    amount, size = 3, 2
    growth = amount / size - size / 3
    assert field(load(swelling("rateOf(A)")), [amount, size, 0])[2] == pytest.approx(
        (-0.25 * amount / size - amount / size * growth) / size
    )
    assert field(load(swelling("rateOf(Held)")), [amount, size, 0])[2] == pytest.approx(-3 * growth / size)


def test_an_initial_assignment_takes_the_rate_at_the_start(load, field):
    model = load(swelling("c", Parameters=[Y, parameter("c")], initial={"c": "rateOf(A)", "y": "rateOf(cell)"}))
    assert model.start[2] == pytest.approx(-1 / 6)
    assert field(model, [7, 5, 0])[2] == pytest.approx((-0.125 + 0.5 / 6) / 2)


def test_the_rate_of_a_local_parameter_is_zero_even_if_it_hides_a_variable(load, field):
    text = document(
        Species=[A],
        Parameters=[Y],
        Rules=[rule("rate", "y", "1 - y")],
        Reactions=[reaction("r", ["A"], [], "A + rateOf(y)", y=5)],
    )
    assert field(load(text), [2, 0]) == [-2, 1]


def test_the_older_spelling_of_rate_of(load, field):
    text = document(
        Species=[A],
        Parameters=[Y],
        Rules=[rule("rate", "y", "f(A) - y")],
        Reactions=[DECAY],
        functions={"f": "lambda(x, NaN)"},
    )
    with pytest.raises(BadInput, match="the function f holds infinity or NaN"):
        load(text)
    model = load(of_level_2(text).replace('"f"', '"rateOf"').replace("> f <", "> rateOf <"))
    assert field(model, [2, 0]) == [-0.5, -0.5]
    assert "read as SBML's rateOf" in model.notes[0]


def test_a_rule_or_an_assignment_with_no_formula_has_no_effect(load, field):
    text = document(
        Species=[A],
        Parameters=[parameter("k", 3, "false")],
        InitialAssignments=[element("initialAssignment", symbol="A")],
        Rules=[element("assignmentRule", variable="k"), rule("rate", "A", "-k*A")],
    )
    model = load(text)
    assert (field(model, model.start), [note.partition(" has no formula")[0] for note in model.notes]) == (
        [-1.5],
        ["the rule for k", "the initial assignment for A"],
    )


def test_prefixed_attributes_keep_their_exact_numbers(load):
    prefixed = re.sub(r"<(/?)(?!math|apply|times|ci)(\w)", r"<\1s:\2", PLAIN).replace("sbml xmlns=", "sbml xmlns:s=")
    prefixed = re.sub(r" (value|size|stoichiometry|initialConcentration|id|level)=", r" s:\1=", prefixed)
    model = load(prefixed)
    assert (model.statement, model.start) == (load(PLAIN).statement, (0.5,))
    assert model.statement.parameters["k"] == fmpq(1, 4)


@pytest.mark.parametrize("convert", [str, of_level_2], ids=["level 3", "level 2"])
def test_a_fault_in_an_optional_package_does_not_matter(load, convert):
    layout = '<sbml xmlns:l="http://www.sbml.org/sbml/level3/version1/layout/version1" l:required="false"'
    text = (
        convert(PLAIN)
        .replace("<sbml", layout)
        .replace("</model>", "<l:listOfLayouts><gadget/></l:listOfLayouts></model>")
    )
    model = load(text.replace("<species ", '<species l:initialAmount="9" '))
    assert (model.statement, model.start) == (load(PLAIN).statement, (0.5,))
    assert model.notes == ("the optional package 'layout' is ignored",)


def test_units_that_early_versions_would_convert_are_told(load):
    text = of_level_2(PLAIN, version=1)
    assert load(text.replace("<kineticLaw", '<kineticLaw timeUnits="time"')).notes == ()
    assert "decay has units" in load(text.replace("<kineticLaw", '<kineticLaw timeUnits="hour"')).notes[0]
    assert "A has units" in load(text.replace("<species ", '<species spatialSizeUnits="ml" ')).notes[0]


def test_a_missing_value_can_be_set(load, field):
    text = document(Compartments=[compartment("cell", None)], Species=[A], Reactions=[DECAY])
    text = text.replace(' value="0.25"', "")
    with pytest.raises(BadInput, match="--set cell=VALUE"):
        load(text, k=3)
    with pytest.raises(BadInput, match=r"--set decay\.k=VALUE"):
        load(text, cell=4)
    assert field(load(text, **{"cell": 4, "decay.k": 3}), [2]) == [-1.5]


def test_a_missing_value_that_nothing_needs_is_not_in_the_theorem(load):
    assert list(load(with_rate("-A", Parameters=[parameter("k")])).statement.parameters) == ["cell"]


def test_a_missing_start_is_zero_but_gives_no_constant_a_value(load):
    parts = {"Species": [species("A")], "Rules": [rule("rate", "A", "k - A")], "Parameters": [parameter("k", 1)]}
    model = load(document(**parts))
    assert (model.start, model.notes) == ((0,), ("A has no initial value, so it starts at 0",))
    with pytest.raises(BadInput, match="A has no value"):
        load(document(**parts, initial={"k": "A"}))


def test_the_factorial_of_a_parameter_follows_it(load, field):
    model = load(with_rate("-A*factorial(n - 1)", Parameters=[parameter("n", 4)]))
    assert [field(model, [1]), field(model.with_parameters({"n": fmpq(6)}), [1])] == [[-6], [-120]]
    with pytest.raises(BadInput, match="constant whole number"):
        model.with_parameters({"n": fmpq(1, 2)})


@pytest.mark.parametrize(
    ("switch", "value"),
    [
        ("piecewise(2, time < -1, 3, time < 0, 4)", 4),
        ("piecewise(2, time > start, 3)", 2),
        ("piecewise(2, start >= time, 3)", 3),
        ("piecewise(2, start < time, 3)", 2),
        ("piecewise(2, time < start, 3, time >= start)", 3),
    ],
)
def test_a_switch_at_the_start_is_over_once_the_equations_hold(load, field, switch, value):
    model = load(with_rate(f"{switch} - A", Parameters=[parameter("start", 0)]))
    assert (field(model, [0]), model.statement.forcing_period) == ([value], None)


def test_the_start_itself_is_not_after_a_switch_at_zero(load):
    rules = [rule("assignment", "y", "piecewise(2, time > 0, 3)"), rule("rate", "A", "y - A")]
    assert load(document(Species=[A], Parameters=[Y], Rules=rules, initial={"A": "y"})).start == (3,)


def test_a_switch_returns_when_a_parameter_calls_for_it(load, field):
    pulse = load(with_rate(PULSE, Parameters=[parameter("height", 0), parameter("start", 5)]))
    step = load(with_rate("piecewise(1, time > start, 0) - A", Parameters=[parameter("start", 0)]))
    assert (field(pulse, [2]), field(step, [2])) == ([-2], [-1])
    assert "height" in pulse.notes[0]
    for model, name in ((pulse, "height"), (step, "start")):
        with pytest.raises(BadInput, match="no forcing period can be found"):
            model.with_parameters({name: fmpq(1)})


def test_large_rate_laws_with_hill_terms_are_not_multiplied_out(load, field, monkeypatch):
    monkeypatch.delattr("prover.inputs.formulas.rational.Quotients.exponential_terms")
    model = load(with_rate("1/(1 + A^n) - A/(2 + A)^n", Parameters=[parameter("n", "1.5")]))
    np.testing.assert_allclose(field(model, [1]), [0.5 - 3**-1.5])


COMP = ' xmlns:c="http://www.sbml.org/sbml/level3/version1/comp/version1" c:required="{}"'
SUBMODEL = "<c:listOfSubmodels><c:submodel/></c:listOfSubmodels></model>"
SHAPE = "'apply' must hold an operator"
REFUSED = {
    "empty file": ("\n", "the file is empty"),
    "degree last": (with_markup("<apply><root/><ci>A</ci><degree><cn>3</cn></degree></apply>"), SHAPE),
    "base last": (with_markup("<apply><log/><ci>A</ci><logbase><cn>3</cn></logbase></apply>"), SHAPE),
    "root of two": (with_markup("<apply><root/><ci>A</ci><cn>3</cn></apply>"), SHAPE),
    "operator as a value": (with_markup("<apply><plus/><ci>A</ci><times/></apply>"), SHAPE),
    "two degrees": (with_markup("<apply><root/><degree><pi/><pi/></degree><ci>A</ci></apply>"), "must hold one value"),
    "filled operator": (with_markup("<apply><plus><cn>2</cn></plus><ci>A</ci></apply>"), "must hold no other"),
    "loose text": (with_markup("<apply><plus/>2<ci>A</ci></apply>"), "the text '2' stands loose"),
    "foreign element": (PLAIN.replace("</model>", '<rule xmlns="urn:x"/></model>'), "namespace 'urn:x'"),
    "unknown prefix": (PLAIN.replace(" size=", " x:size="), "the prefix 'x'"),
    "two starts": (PLAIN.replace("<species ", '<species initialAmount="1" '), "an initial amount and an initial"),
    "comp as optional": (
        with_rate("-A", root=COMP.format("false")).replace("</model>", SUBMODEL),
        "requires the package 'comp', which is not read; flatten",
    ),
    "comp unused": (with_rate("-A", root=COMP.format("true")), "remove its declaration"),
    "two functions": (
        with_rate("f(A)", FunctionDefinitions=[element("functionDefinition", math("lambda(x, x)"), id="f")] * 2),
        "the id of two functions",
    ),
    "empty function": (with_rate("f(A)", FunctionDefinitions=[element("functionDefinition", id="f")]), "no formula"),
    "two arguments": (with_rate("f(A, 1)", functions={"f": "lambda(x, x, x)"}), "have the same name"),
    "unclear id": (
        document(
            Species=[A],
            Parameters=[parameter("k", 1)],
            Reactions=[reaction("r", ["A"], [], "f(A)", k=2)],
            functions={"f": "lambda(x, k*x)"},
        ),
        "f uses k without taking it",
    ),
    "rate of the time": (with_rate("f(time) - A", functions={"f": "lambda(x, rateOf(x))"}), "rateOf takes an id"),
    "rate of a reaction": (swelling("rateOf(decay)"), "no rateOf for decay"),
    "rate of itself": (with_rate("rateOf(A) - A"), "in terms of itself"),
    "burst of a wave": (with_rate("piecewise(sin(time), time < 9, 0) - A"), "no forcing period can be found"),
}


@pytest.mark.parametrize(("text", "message"), REFUSED.values(), ids=REFUSED)
def test_refusals(load, text, message):
    with pytest.raises(BadInput, match=rf"model\.xml.*{re.escape(message)}"):
        load(text)

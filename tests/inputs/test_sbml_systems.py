"""SBML files: their vector field is libRoadRunner's, their numbers are exact, and what is no ODE is refused."""

import re
import sys

import numpy as np
import pytest
import roadrunner
from flint import fmpq
from sbml_models import compartment, document, element, math, of_level_2, parameter, reaction, reference, rule, species
from scipy.integrate import solve_ivp

from checker.language.system import System
from checker.limits import DEFAULT_LIMITS
from prover.compiled import compiled
from prover.errors import BadInput
from prover.inputs import load_system

A = species("A", initialConcentration="0.5")
DECAY = reaction("decay", ["A"], [], "cell*A")

NETWORK = {
    "Compartments": [compartment("cell", "2.5"), compartment("store", "0.4")],
    "Species": [
        species("A", initialAmount="3"),
        species("B", "store", initialConcentration="0.7"),
        species("C", "store", initialConcentration="2", hasOnlySubstanceUnits="true"),
        species("Food", initialAmount="4", boundaryCondition="true"),
        species("Enzyme", "store", initialConcentration="0.3", constant="true"),
        species("Signal", initialConcentration="1", boundaryCondition="true"),
        species("Both", boundaryCondition="true"),
    ],
    "Parameters": [parameter("k", "1.5"), parameter("n", "2.5"), parameter("K"), parameter("gate", "0.2", "false")],
    "functions": {"hill": "lambda(x, k, n, x^n/(k^n + x^n))", "twice": "lambda(A, 2*hill(A, 1, 2))"},
    "initial": {"K": "Both/4 + k", "Signal": "K + B"},
    "Rules": [
        rule("assignment", "Both", "A + C"),
        rule("rate", "gate", "twice(B) - gate"),
        rule("rate", "Signal", "gate - Signal*A"),
    ],
    "Reactions": [
        reaction("feed", ["Food"], [reference("A", 2)], "cell*k*Food*Signal", k="0.1"),
        reaction("pump", ["A"], [reference("B", "0.5")], "store*k*Enzyme*hill(A, K, n)"),
        reaction("bind", [reference("B", 2), "A"], ["C", "A"], "k*B^2/Both", k="3"),
        reaction("lose", ["C"], [], "0.2*C + 0.1*pump"),
    ],
}
CONVERTED = {
    "attributes": {"conversionFactor": "all"},
    "Species": [A, species("B", initialAmount="1", conversionFactor="own")],
    "Parameters": [parameter("all", "3"), parameter("own", "0.25")],
    "initial": {"fixed": "own + A"},
    "Rules": [rule("assignment", "moving", "1 + B")],
    "Reactions": [
        reaction("r", [reference("A", None, id="fixed")], [reference("B", None, id="moving", constant="false")], "A"),
        reaction("back", ["B"], ["A"], "B^2*fixed"),
    ],
}
GROWING = {
    "Compartments": [compartment("cell", 2, constant="false"), compartment("bud", None, constant="false")],
    "Species": [A, species("B", "bud", initialAmount="1"), species("Held", initialConcentration="3")],
    "Rules": [rule("rate", "cell", "A - cell/3"), rule("assignment", "bud", "1 + cell^2")],
    "Reactions": [reaction("r", ["A"], ["B"], "cell*A*Held - B")],
}
FORMULAS = [
    "root(3, A) + sqrt(A) + log(2, A) + log10(A) + ln(A) + exponentiale^A - pi",
    "sec(A) + csc(A) + cot(A) + sech(A) + csch(A) + coth(A) + tan(A) + tanh(-A)",
    "arcsin(A) + arccos(A) + arctan(A) + arcsinh(A) + arctanh(A) + arccosh(1/A)",
    "arcsec(1/A) + arccsc(1/A) + arccot(A) + arcsech(A) + arccsch(A) + arccoth(1/A)",
    "piecewise(1, A > 1, 2*A, A > 0.1 && !(A >= 0.7), 3) + piecewise(A, A < 0, A^2, A >= 0)",
    "piecewise(A, xor(A > 0, A > 1, true), 4) + piecewise(A, implies(A > 1, false), 5)",
    "piecewise(A, lt(0, A, 0.2), 6)",
    "abs(-A) + max(A, 1, 2*A) + min(A, 0.1) + floor(2.5) + ceil(-2.5) + rem(7, 2) + quotient(7, 2)",
    "avogadro*1e-24*A - (A - (1 - A))/(2/A) + (-A)^2 - 2^-A + (A^2)^3",
]


@pytest.fixture
def load(tmp_path):
    def saved_and_loaded(text, name="model.xml", encoding="utf-8", **options):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return load_system(tmp_path / name, **options)

    return saved_and_loaded


def with_rate(formula, **more):
    return document(Species=[A], Rules=[rule("rate", "A", formula)], **more)


@pytest.mark.parametrize(
    ("text", "selections"),
    [
        (document(**NETWORK), ["[A]", "[B]", "C", "[Signal]", "gate"]),
        (of_level_2(document(**NETWORK)), ["[A]", "[B]", "C", "[Signal]", "gate"]),
        (document(**CONVERTED), ["[A]", "[B]"]),
        (document(**GROWING), ["A", "B", "cell"]),
    ],
    ids=["level 3", "level 2", "conversion factors", "changing sizes"],
)
def test_the_solution_is_libroadrunners(load, text, selections):
    model, simulator = load(text), roadrunner.RoadRunner(text)
    simulator.integrator.relative_tolerance, simulator.integrator.absolute_tolerance = 1e-11, 1e-13
    expected = np.array(simulator.simulate(0, 2, 5, selections))
    system = System(model.statement, DEFAULT_LIMITS)
    ours = solve_ivp(
        compiled(system, system.field), (0, 2), model.start, t_eval=np.linspace(0, 2, 5), rtol=1e-11, atol=1e-13
    )
    np.testing.assert_allclose(ours.y.T, expected, rtol=1e-7)


def test_every_function_has_libroadrunners_value(load, field):
    outputs = [f"y{i}" for i in range(len(FORMULAS))]
    rules = [rule("rate", name, f"{formula} - {name}") for name, formula in zip(outputs, FORMULAS, strict=True)]
    parameters = [parameter(name, 0, "false") for name in outputs]
    text = document(Species=[A], Parameters=parameters, Rules=rules, Reactions=[DECAY])
    model, simulator = load(text), roadrunner.RoadRunner(text)
    assert field(model, model.start)[1:] == pytest.approx([simulator[f"{name}'"] for name in outputs], rel=1e-13)


def test_a_stoichiometry_may_be_a_formula_in_level_2(load, field):
    text = of_level_2(document(Species=[A], Reactions=[reaction("r", [reference("A", 7)], [], "A")]), version=1)
    text = text.replace(
        ' stoichiometry="7"/>', f"><stoichiometryMath>{math('3*A')}</stoichiometryMath></speciesReference>"
    )
    assert field(load(text), [2]) == [-12]


def test_numbers_are_the_files_own_decimals(load):
    numbers = '<cn type="e-notation">1.1<sep/>-400</cn><cn type="rational"> 1 <sep/> 3 </cn>'
    numbers += "<cn>0.10000000000000000000001</cn>"
    law = f'<math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>A</ci>{numbers}</apply></math>'
    text = document(
        Species=[A],
        Parameters=[parameter("k", "0.30000000000000000000007")],
        Rules=[element("rateRule", law, variable="A")],
    )
    statement = load(text).statement
    assert statement.parameters["k"] == fmpq(3 * 10**22 + 7, 10**23)
    assert statement.equations == ["A*1.1e-400/3*0.10000000000000000000001"]


def test_the_model_is_named_and_recognised_by_its_contents(load):
    model = load(with_rate("-A", attributes={"name": "Novák &amp; co"}), name="model.txt")
    assert (model.name, model.statement.model) == ("test_1", ("Novák & co", "test_1"))


@pytest.mark.parametrize("encoding", ["utf-16", "utf-8-sig", "Shift_JIS"])
def test_encodings(load, encoding):
    text = with_rate("-A", attributes={"name": "振動子の表"})
    assert load(text.replace("UTF-8", encoding), encoding=encoding).statement == load(text).statement


def test_ids_that_clash_with_our_names_can_be_used_and_set(load, field):
    ids = ["t", "exp", "pi", "_k", "t_", "A_0", "a" * 80]
    terms = "".join(f"<ci>{name}</ci>" for name in ["A", *ids])
    law = f'<math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/>{terms}<pi/></apply></math>'
    text = document(
        Species=[A], Parameters=[parameter(k, 1) for k in ids], Rules=[element("rateRule", law, variable="A")]
    )
    model = load(text, parameters=dict(zip(ids, [2, 3, 5, 7, 11, 13, 17], strict=True)))
    assert field(model, [1]) == pytest.approx([510510 * np.pi])


def test_local_parameters_and_constant_species_can_be_set(load):
    model = load(document(**NETWORK), parameters={"feed.k": 7, "bind_k": 8, "k": 9, "Enzyme": 2, "Food_amount": 1})
    assert [model.statement.parameters[name] for name in ("feed_k", "bind_k", "k", "Enzyme")] == [7, 8, 9, 2]


def test_the_start_and_the_totals_follow_the_parameters(load):
    text = document(
        Compartments=[compartment("cell", 1), compartment("store", "0.1")],
        Species=[A, species("B", "store")],
        Parameters=[parameter("b", "0.3")],
        initial={"B": "b"},
        Reactions=[reaction("r", ["A"], ["B"], "A^2 - B")],
    )
    model = load(text).with_parameters({"b": fmpq(2), "store": fmpq(1, 4)})
    assert (model.start, model.statement.integrals) == ((0.5, 2), (("4*A + B", "b + 2"),))


def test_species_that_only_accumulate_are_left_out_with_a_note(load):
    pools = [species(name, initialAmount=0) for name in ("Waste", "Dust", "Decaying")]
    reactions = [
        reaction("make", [], ["A"], "1"),
        reaction("use", ["A"], ["Waste", "Decaying"], "A"),
        reaction("shed", [], ["Dust"], "Waste"),
        reaction("decay", ["Decaying"], [], "k*Decaying", k=1),
    ]
    text = document(Species=[A, *pools], Reactions=reactions)
    model = load(text)
    assert (model.statement.variables, model.start) == (["A", "Decaying"], (0.5, 0))
    assert "leaves out Waste, Dust," in model.notes[0]
    assert load(text, parameters={"k": 0}).statement.variables == ["A"]


def test_a_pool_that_a_total_ties_down_stays(load):
    text = document(
        Species=[A, species("Pool", initialConcentration=2)], Reactions=[reaction("r", ["Pool"], ["A"], "1 - A^2")]
    )
    assert load(text).statement.integrals == (("A + Pool", "2.5"),)


def test_a_start_at_zero_under_a_root_is_moved_but_its_total_is_not(load):
    text = document(Species=[A, species("B", initialAmount=0)], Reactions=[reaction("r", ["A"], ["B"], "A - B^1.23")])
    model = load(text)
    assert 0 < model.start[1] < 1e-8
    assert model.statement.integrals == (("A + B", "0.5"),)


def test_time_and_rate_of(load, field):
    rules = [rule("rate", "A", "sin(2*pi*time/24) - A"), rule("rate", "y", "3*rateOf(A) + rateOf(cell) - y")]
    model = load(document(Species=[A], Parameters=[parameter("y", 0, "false")], Rules=rules))
    assert (model.statement.forcing_period, field(model, [1, 2])) == ("24", [-1, -5])


EVENT = element(
    "event",
    element("trigger", math("A > 1"), initialValue="true", persistent="true"),
    id="divide",
    useValuesFromTriggerTime="true",
)
COMP = ' xmlns:c="http://www.sbml.org/sbml/level3/version1/comp/version1" c:required="true"'
ENTITY = '<!DOCTYPE sbml [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]>\n<sbml'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (with_rate("-A", Events=[EVENT]), "an event, 'divide'"),
        (with_rate("-delay(A, 1)"), "a delay"),
        (with_rate("-A", functions={"late": "lambda(x, delay(x, 1))"}), "a delay"),
        (document(Species=[A], Rules=[element("algebraicRule", math("A - 1"))]), "an algebraic rule"),
        (document(1, Species=[A], Reactions=[reaction("r", ["A"], [], "A", fast="true")]), "a fast reaction, 'r'"),
        (with_rate("-A", root=COMP), "requires the package 'comp'"),
        (with_rate("-A").replace("<sbml", ENTITY), "line 2: SBML has no DOCTYPE"),
        (with_rate("-A")[:-30], "the XML is broken"),
        (with_rate("-A").replace('level="3"', 'level="1"'), "level 1"),
        (with_rate("-A", Gadgets=["<gadget/>"]), "not valid SBML"),
        (with_rate("-A").replace("<minus/>", "<gcd/>"), "not valid SBML"),
        (with_rate("-B"), "'B' is not an id"),
        (with_rate("-f(A)"), "'f' is not defined"),
        (with_rate("f(A)", functions={"f": "lambda(x, f(x))"}), "calls itself"),
        (with_rate("factorial(A)"), "factorial can be proved only of a constant"),
        (with_rate("floor(A)"), "floor is not analytic"),
        (with_rate("rem(A, 2)"), "nor can any remainder"),
        (with_rate("piecewise(A, A > 0)"), "add an <otherwise>"),
        (with_rate("piecewise(0, time < 10, -A)"), "t may appear only"),
        (with_rate("k*A", Parameters=[parameter("k")]), "k has no value"),
        (with_rate("k*A", Parameters=[parameter("k", "INF")]), "'INF' is not a finite number"),
        (with_rate("k*A", Parameters=[parameter("k", "0,5")]), "write 0.5"),
        (with_rate("-A", Parameters=[parameter("A", 1)]), "the id of two things"),
        (with_rate("-A", Reactions=[DECAY]), "make it a boundary species"),
        (document(Species=[A], Reactions=[reaction("r", ["A"], [], None)]), "r has no kinetic law"),
        (document(Species=[A], Reactions=[reaction("r", [reference("A", None)], [], "A")]), "stoichiometry of A"),
        (document(Species=[A]), "no differential equation"),
        ("<html></html>", "not SBML"),
    ],
    ids=lambda value: value if len(value) < 40 and "<" not in value else "",
)
def test_refusals(load, text, message):
    with pytest.raises(BadInput, match=rf"model\.xml.*{re.escape(message)}"):
        load(text)


def test_what_does_not_change_the_equations_is_told(load):
    layout = ' xmlns:l="http://www.sbml.org/sbml/level3/version1/layout/version1" l:required="false"'
    notes = load(with_rate("-A", root=layout, Constraints=[element("constraint", math("A > 0"))])).notes
    assert ["'layout'" in notes[0], "constraints" in notes[1]] == [True, True]


def test_the_message_names_the_extra(load, monkeypatch):
    text = with_rate("-A")
    for name in [name for name in sys.modules if name.startswith("prover.inputs.sbml.")]:
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.setitem(sys.modules, "libsbml", None)
    with pytest.raises(BadInput, match=re.escape("floqcert[sbml]")):
        load(text)

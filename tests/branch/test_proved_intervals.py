"""Intervals as a user proves them, against closed forms, SciPy and separate proofs."""

import base64
import json
import random
import re
import subprocess
import sys
from fractions import Fraction
from itertools import pairwise
from pathlib import Path

import jsonschema
import pytest
from flint import acb, arb, ctx, fmpq
from intervals import CIRCLES, certificate, record, system
from referencing import Registry, Resource
from scipy.special import mathieu_a, mathieu_b

import floqcert
from checker import Malformed, cli
from checker.output.branch import branch_sentences, exact_text
from prover.branch import family

ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def precision():
    with ctx.workprec(200):
        yield


def values_of(branch, count=3):
    """Both ends, the joints, and some others."""
    draw, (low, high) = random.Random(1), branch.range
    return [low, high, *branch.joints, *(low + (high - low) * fmpq(draw.randrange(997), 997) for _ in range(count))]


def assert_agree(theorem, separate):
    assert theorem.period.overlaps(separate.period) and theorem.period.rad() < 1e-10 * theorem.period
    assert theorem.stability == separate.stability
    for space in theorem.spectrum:
        (other,) = [other for other in separate.spectrum if other.multiplier.overlaps(space.multiplier)]
        assert (other.kind, other.orientable, other.multiplicity) == (space.kind, space.orientable, space.multiplicity)
        assert space.multiplier.rad() < 1e-10 * abs(space.multiplier)
    assert all(entry.rad() < 1e-10 * (1 + abs(entry)) for entry in theorem.R.entries())


def assert_brackets(branch, expected):
    assert [crossing.multiplier for crossing in branch.crossings] == [name for _, name in expected]
    for crossing, (value, _) in zip(branch.crossings, expected, strict=True):
        low, high = map(float, crossing.range)
        assert low < value < high < low + 1e-6
    assert all(a.range[1] == b.range[0] for a, b in pairwise(branch.stretches))


def test_a_branch_of_circles_has_its_closed_form():
    branch = certificate("circles", a="-0.9:-0.4").theorem
    assert branch.joints and branch.stability == "stable" and branch.range == (fmpq(-9, 10), fmpq(-2, 5))
    for a in values_of(branch):
        theorem, s = branch.at(a), 1 + arb(1 + a).sqrt()
        x, y = floqcert.Solution(theorem).gamma("0.7")
        assert (x * x + y * y).overlaps(s) and theorem.period.overlaps(2 * arb.pi() / (2 + a))
        assert theorem.spectrum[0].exponent.overlaps(acb(4 * s * (1 - s))) and branch.period.contains(theorem.period)
        assert theorem.certificate.system.statement.parameters["a"] == a


def test_rossler_has_one_crossing_and_overlaps_separate_proofs():
    branch = floqcert.prove("rossler", c="2.8:2.9").theorem
    (crossing,) = branch.crossings
    assert crossing.multiplier == "-1" and all(abs(float(end) - 2.832445) < 5e-7 for end in crossing.range)
    assert [stretch.stability for stretch in branch.stretches] == ["stable", "undecided", "unstable"]
    for c in values_of(branch, 1):
        theorem = branch.at(c)
        hints = {"start": [float(x) + 0.001 for x in theorem.point], "period_guess": 5.77}
        assert_agree(theorem, floqcert.prove("rossler", c=str(c), digits=14, **hints).theorem)


def test_mathieu_crosses_at_the_characteristic_values():
    branch = floqcert.prove("mathieu", q=2.5, a="-3:5").theorem
    values = mathieu_a(0, 2.5), mathieu_b(1, 2.5), mathieu_a(1, 2.5), mathieu_b(2, 2.5)
    assert_brackets(branch, list(zip(values, ["1", "-1", "-1", "1"], strict=True)))
    assert [stretch.stability for stretch in branch.stretches[::2]] == ["unstable", "neutral"] * 2 + ["unstable"]
    for a in values_of(branch):
        assert_agree(branch.at(a), floqcert.prove("mathieu", q=2.5, a=str(a), digits=14).theorem)


def test_a_complex_pair_crosses():
    branch = certificate("pair", a="0.3:0.4").theorem
    assert_brackets(branch, [(1 / 3, "pair")])
    assert [stretch.counts for stretch in branch.stretches] == [(3, 0, 0), None, (1, 2, 0)]
    assert branch.at("1/3").stability == "undecided"


def test_multipliers_collide_within_a_stretch():
    branch = certificate("damped", a="1.9:2.1").theorem
    assert [stretch.stability for stretch in branch.stretches] == ["stable"]
    (double,) = branch.at(2).spectrum
    assert double.multiplicity == 2 and double.exponent.contains(acb(-1)) and double.exponent.rad() < 1e-4
    assert [space.orientable for space in branch.at(1.95).spectrum] == [None, None]
    assert [space.orientable for space in branch.at(Fraction(41, 20)).spectrum] == [True, True]
    for k in range(4, 18):
        assert {branch.at(2 + fmpq(sign, 10**k)).stability for sign in (1, -1)} == {"stable"}


def test_an_interval_of_levels():
    branch = certificate("oscillator", level="2:1").theorem
    assert branch.parameter == "level" and branch.range == (1, 2)
    for level in values_of(branch):
        assert branch.at(level).period.overlaps(2 * arb.pi() / arb(1 + 4 * level).sqrt())


def test_a_rotating_orbit():
    source = {"equations": {"x": "a - sin(x)"}, "parameters": {"a": 2}, "start": {"x": 0}}
    branch = floqcert.prove(source, a="2:6").theorem
    assert branch.system.winding == [1] and branch.joints
    for a in values_of(branch):
        assert branch.at(a).period.overlaps(2 * arb.pi() / arb(a * a - 1).sqrt())


def test_levels_of_a_first_integral():
    equations = {"x": "-y*(x^2 + y^2)", "y": "x*(x^2 + y^2)"}
    source = {"equations": equations, "integrals": [{"expression": "x^2 + y^2", "level": 1}], "start": {"x": 1, "y": 0}}
    branch = floqcert.prove(source, level="1:1.5").theorem
    for level in values_of(branch):
        assert branch.at(level).period.overlaps(2 * arb.pi() / level)


def test_a_system_with_a_symmetry():
    energy = "p^2/2 + q^2/4 + (k*(x - y)^2 + (x - y)^4/50)/3"  # two masses on a spring
    source = {
        "hamiltonian": {"positions": ["x", "y"], "momenta": ["p", "q"], "energy": energy, "level": "1"},
        "integrals": [{"expression": "p + q"}],
        "parameters": {"k": 1},
        "start": {"x": 1, "y": -0.732, "p": 0, "q": 0},
    }
    branch = floqcert.prove(source, k="1:4").theorem
    assert branch.system.flows == 2 and branch.joints
    for k in values_of(branch, 0):
        assert branch.at(k).period.overlaps(floqcert.prove(source, k=str(k), digits=12).theorem.period)


def test_a_forcing_period_that_varies_and_functions_of_the_parameter():
    equations = {"x": "-sqrt(w)*x - tanh(x)/4 + cos(w*t)/4"}
    source = {"equations": equations, "parameters": {"w": 2}, "forcing_period": "2*pi/w", "start": {"x": 0}}
    branch = floqcert.prove(source, w="2:2.1").theorem
    for w in values_of(branch, 1):
        theorem, separate = branch.at(w), floqcert.prove(source, w=str(w)).theorem
        assert_agree(theorem, separate)
        assert theorem.point[0].overlaps(separate.point[0])


@pytest.mark.parametrize(
    ("source", "options", "end", "words"),
    [
        (system("circles"), {"a": "-0.9:-2"}, -1, "fold"),
        (system("circles"), {"a": "-0.1:0.5", "start": (0.2265, 0), "period_guess": 3.31}, 0, "Hopf"),
        (
            system("circles") | {"equations": CIRCLES | {"z": "(a - 1)*z"}, "start": {"x": 1.5, "y": 0, "z": 0}},
            {"a": "0.9:1.2"},
            1,
            "passes through 1",
        ),
    ],
    ids=["fold", "hopf", "branch point"],
)
def test_a_branch_that_ends_is_kept_up_to_there(source, options, end, words, monkeypatch):
    monkeypatch.setattr(family, "_MARGIN", fmpq(1, 10))  # each halving of the distance takes another segment
    with pytest.raises(floqcert.PartlyProved, match=words) as caught:
        floqcert.prove(source, digits=8, **options)
    assert float(re.search(r"near a = (\S+),", str(caught.value))[1]) == pytest.approx(end, abs=1e-4)
    near, far = sorted(floqcert.verify(caught.value.certificate).range, key=lambda value: abs(value - end))
    assert 0 < abs(float(near - end)) < 0.015 and exact_text(far) == options["a"].partition(":")[0]


def test_a_branch_has_nothing_that_is_true_of_one_value_only():
    branch = certificate("pair", a="0.3:0.4").theorem
    assert not isinstance(branch, floqcert.Theorem) and branch.stability == "undecided"
    for name in ("point", "R", "spectrum"):
        with pytest.raises(AttributeError, match=r"\.at\(value\)"):
            getattr(branch, name)
    for value in ("0.4000000000000000000001", 0.29, "x", None):
        with pytest.raises(Malformed):
            branch.at(value)
    assert any("complex pair" in sentence for sentence in branch_sentences(branch))


def test_exact_text_is_exact():
    for text in ("0", "-3", "14.5", "-0.001", "1/3", "-22/7", "2.83244501"):
        assert exact_text(fmpq(*Fraction(text).as_integer_ratio())) == text


def run_check(capsys, *arguments):
    with pytest.raises(SystemExit) as stop:
        cli.main(list(map(str, arguments)))
    return stop.value.code, capsys.readouterr().out


def test_the_commands_and_the_schemas(tmp_path, capsys):
    path, schemas = tmp_path / "mathieu.msgpack", {file.name: file for file in (ROOT / "schemas").glob("*.json")}
    command = [sys.executable, "-m", "prover", "prove", "mathieu", "--q", "2.5", "--a", "3.6:2.4", "-o", path]
    assert subprocess.run(command, cwd=ROOT, capture_output=True).returncode == 0
    schemas = {name: json.loads(file.read_text()) for name, file in schemas.items()}
    registry = Registry().with_resources((name, Resource.from_contents(schema)) for name, schema in schemas.items())
    top = json.loads(json.dumps(record("pair", a="0.3:0.4"), default=lambda data: base64.b64encode(data).decode()))
    jsonschema.validate(top, schemas["branch.schema.json"], registry=registry)
    for options in ([], ["--where", "a=3"]):
        status, text = run_check(capsys, path, "--json", *options)
        found = json.loads(text)
        jsonschema.validate(found, schemas["check-output.schema.json"], registry=registry)
        assert status == 0 and found["branch"]["range"] == ["12/5", "18/5"]
        assert [crossing["multiplier"] for crossing in found["branch"]["crossings"]] == ["-1", "1"]
        assert found["system"]["parameters"].get("a") == ("3" if options else None)
        assert found["stability"] == ("neutral" if options else "undecided")
    assert "For every 2.4 <= a <= 3.6" in run_check(capsys, path)[1]
    assert [run_check(capsys, path, "--where", where)[0] for where in ("a=2.4", "a=3.61", "q=2.5")] == [0, 2, 2]


def test_a_verdict_on_one_orbit_loads_nothing_of_an_interval():
    program = "import sys, checker; checker.verify(sys.argv[1]); print(*sys.modules)"
    command = [sys.executable, "-c", program, ROOT / "certificates/vanderpol.msgpack"]
    loaded = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    assert "checker.frame" in loaded and "checker.branch" not in loaded and "checker.bivariate" not in loaded

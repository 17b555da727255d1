"""--manifold and --size as a user meets them: the output, the refusals, and what is kept."""

import base64
import json
import re
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest
from surfaces import certificate, cycle, forced, record

import floqcert

ROOT = Path(__file__).parents[2]


def check(data, folder, *options):
    (folder / "c.msgpack").write_bytes(data)
    command = [sys.executable, "-m", "checker", folder / "c.msgpack", *options]
    return subprocess.run(command, capture_output=True, text=True, check=True, cwd=ROOT).stdout


def assert_valid(value, schema):
    jsonschema.validate(value, json.loads((ROOT / "schemas" / f"{schema}.schema.json").read_text()))


def refusal(system, **options):
    """The message, and the theorem that is left."""
    with pytest.raises(floqcert.PartlyProved) as caught:
        floqcert.prove(system, **options)
    return str(caught.value), floqcert.verify(caught.value.certificate)


def test_the_text_states_the_conjugacy_and_the_shape(tmp_path):
    text = check(certificate("zeta3"), tmp_path)
    assert (
        "The flow takes K(t, u) in time s to K(t + s, exp(mu*s)*u), for s >= 0." in text.split("Unstable manifold")[0]
    )
    assert "for s <= 0." in text.split("Unstable manifold")[1]
    assert "K(t + T, u) = K(t, -u), and K embeds a Moebius strip." in text
    assert "It is the whole local unstable manifold." in text
    text = check(certificate("two-rates"), tmp_path)
    assert "an invariant part of the stable manifold" in text and "whole" not in text


def test_the_json_lists_each_manifold(tmp_path):
    output = json.loads(check(certificate("saddle"), tmp_path, "--json"))
    assert_valid(output, "check-output")
    entries = output["manifolds"]
    assert [(output["spectrum"][entry["index"]]["kind"], entry["whole"]) for entry in entries] == [
        ("stable", True),
        ("unstable", True),
    ]
    for entry, manifold in zip(entries, certificate("saddle").theorem.manifolds, strict=True):
        assert float(entry["size"]) == 0.04 and manifold.error <= float(entry["error"]) < 1e-12


def test_the_record_fits_its_schema():
    text = json.dumps(record("riccati")["manifolds"], default=lambda data: base64.b64encode(data).decode())
    assert_valid(json.loads(text), "manifold")


def test_a_plain_verdict_loads_nothing_of_the_manifolds():
    program = (
        "import sys, checker.cli\n"
        "try: checker.cli.main(['certificates/vanderpol.msgpack'])\n"
        "finally: print([name for name in sys.modules if 'manifold' in name or 'bivariate' in name])"
    )
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=False, cwd=ROOT)
    assert "PROVED" in result.stdout and result.stdout.endswith("[]\n")


def test_the_default_size_is_large():
    """The series converges up to the size 1/(4 cos(atan(1/2))) = 0.28, where r is infinite."""
    (manifold,) = floqcert.prove(cycle(), manifold="stable").theorem.manifolds
    assert 0.1 < manifold.size < 0.28 and manifold.error < 1e-12


def test_a_size_out_of_reach_names_one_that_proves():
    system = forced({"x": "-x + x^2*cos(t)"}, [0.1])
    message, theorem = refusal(system, manifold="stable", size=30)
    assert "the size 30 is out of reach" in message and theorem.manifolds == ()
    size = re.search(r"--size (\S+) proves", message)[1]
    assert 0.5 < float(size) < 2**0.5  # the radius of convergence
    assert floqcert.prove(system, manifold="stable", size=size).theorem.manifolds


def test_a_manifold_stops_short_of_a_guard():
    (manifold,) = floqcert.prove(forced({"x": "cos(t) - abs(x + 1) + 1"}, [0]), manifold="stable").theorem.manifolds
    assert 0.05 < manifold.size < (1 - 0.5**0.5) / 2**0.5


def test_a_resonance_is_named_and_the_other_manifold_kept():
    message, theorem = refusal(cycle(z="-6*z + x*y"), manifold="stable", size=0.04)
    assert "exponent -2 is not proved: it is in resonance at order 3 with the exponent -6" in message
    assert [manifold.index for manifold in theorem.manifolds] == [0]


@pytest.mark.parametrize(
    ("system", "options", "cause"),
    [
        ("duffing", {"manifold": "stable"}, "are complex"),
        (cycle(z="-2*z"), {"manifold": "stable"}, "-2 is repeated"),
        (cycle(), {"manifold": "unstable"}, "has no unstable multiplier"),
        ("mathieu", {"manifold": "stable", "method": "galerkin"}, "this is a galerkin certificate"),
        (cycle(), {"manifold": "stable", "method": "mesh"}, "this is a mesh certificate"),
        (ROOT / "tests/frozen/v1/uncertain.toml", {"manifold": "stable"}, "uncertainty"),
    ],
)
def test_a_refusal_names_its_cause_and_keeps_the_orbit(system, options, cause):
    message, theorem = refusal(system, **options)
    assert cause in message and theorem.manifolds == ()


def test_complex_exponents_beside_a_real_one_get_a_note():
    lines, system = [], cycle(z="-z - w/3", w="z/3 - w")
    (manifold,) = floqcert.prove(system, manifold="stable", size=0.02, progress=lines.append).theorem.manifolds
    assert not manifold.whole and any(line.startswith("note: ") and "complex" in line for line in lines)


def test_few_digits_of_the_orbit_do_not_loosen_the_manifold():
    (manifold,) = floqcert.prove(cycle(), manifold="stable", size=0.02, digits=3).theorem.manifolds
    assert manifold.error < 1e-12

"""The text and the JSON state each further thing that a theorem proves, and only then."""

import json
from dataclasses import replace

import msgpack
import pytest
from flint import acb, arb, fmpq
from proofs import ROOT, assert_valid

import floqcert
from checker.output.record import as_record
from checker.output.text import as_text

CIRCLE = {"x": "x - y - x*(x^2 + y^2)", "y": "x + y - y*(x^2 + y^2)"}
SYSTEMS = {
    "guard": {"equations": CIRCLE | {"z": "-z + abs(x - 2) + abs(x - 2)*y"}, "start": {"x": 1, "y": 0, "z": 0}},
    "exprel": {"equations": CIRCLE | {"z": "-z + x/(exp(x) - 1)"}, "start": {"x": 1, "y": 0, "z": 0}},
    "winding": {"equations": {"a": "v", "v": "2 - v - sin(a)"}, "start": {"a": 0, "v": 2}},
    "law": {"equations": CIRCLE | {"p": "q - p + x", "q": "p - q - x"}, "start": {"x": 1, "y": 0, "p": 1, "q": 2}},
}
WORDS = {
    "guard": "on and near gamma, always x - 2 < 0.",
    "exprel": "exprel(u) is the entire function (exp(u) - 1)/u",
    "winding": "rotating solution gamma, with gamma(t + T) = gamma(t) + 2*pi*(1, 0).",
    "law": "The quantity p + q is conserved, and on gamma it is exactly 3.",
}


def text_and_record(theorem):
    record = json.loads(json.dumps(as_record(theorem, fmpq(0))))
    assert_valid(record | {"file": "", "sha256": theorem.sha256, "verdict": "proved"}, "check-output")
    return as_text(theorem, None, 8), record


@pytest.mark.parametrize("kind", SYSTEMS)
def test_each_clause_appears_in_its_own_theorem_alone(kind):
    text, record = text_and_record(floqcert.prove(SYSTEMS[kind], digits=5).theorem)
    assert [other for other, words in WORDS.items() if words in text] == [kind]
    assert ("orbit gamma of least period" in text) == (kind != "winding")
    assert ("within the level set" in text) == (kind == "law")
    assert record.get("winding") == ([1, 0] if kind == "winding" else None)
    assert record.get("guards") == ({"x - 2": -1} if kind == "guard" else None)
    assert record["system"].get("integrals") == ([{"expression": "p + q", "level": "3"}] if kind == "law" else None)


def test_a_prescribed_period_replaces_the_level():
    text, record = text_and_record(floqcert.prove(ROOT / "tests/frozen/v1/pendulum.toml", period=7, digits=5).theorem)
    assert "T = 7 exactly" in text and "on the level" not in text
    assert record["system"]["period"] == "7" and "level" not in record["system"]


def test_a_level_is_set_on_an_integral_and_never_on_a_conserved_total():
    system = {
        "equations": {"x": "y", "y": "-x - x^3"},
        "integrals": [{"expression": "y^2/2 + x^2/2 + x^4/4", "level": 0.75}],
        "start": {"x": 1, "y": 0},
    }
    assert "it is exactly 0.8." in as_text(floqcert.prove(system, level="0.8", digits=5).theorem, None, 8)
    with pytest.raises(floqcert.BadInput, match="family"):
        floqcert.prove(SYSTEMS["law"], level=4)


def test_a_models_name_is_a_label_that_cannot_pass_for_the_theorem():
    certificate = msgpack.unpackb((ROOT / "tests/frozen/v1/linear-frame.msgpack").read_bytes())
    name = "\x1b[2K\nPROVED Stability: stable; y' = 0 <b>β"
    certificate["version"], certificate["system"]["model"] = 2, {"name": name, "id": "M1"}
    theorem = floqcert.verify(msgpack.packb(certificate))
    text, record = text_and_record(theorem)
    (line,) = [line for line in text.splitlines() if "M1" in line]
    assert line.isascii() and line.isprintable() and "no part of what is proved" in line
    assert not any(part in line for part in ("PROVED", ":", "=")) and "<b>" not in theorem._repr_html_()
    assert record["system"]["model"] == {"name": name, "id": "M1"}


def test_the_weaker_theorem_says_what_it_leaves_out():
    full = floqcert.verify(ROOT / "tests/frozen/v1/lorenz-frame.msgpack")
    box = arb(0, arb(2) ** -10)
    fast = replace(full.spectrum[0], separated=False, multiplier=acb(box, box), exponent=acb(arb(-1e9, 1e9)))
    text, record = text_and_record(replace(full, R=None, spectrum=[fast, *full.spectrum[1:]]))
    assert "weaker theorem" in text and "exp(R t)" not in text and text.count("Multiplier ") == 2
    assert "of modulus at most 0.0009765625" in text
    assert record["R"] is None and [entry.get("separated") for entry in record["spectrum"]] == [False, None, None]
    assert -10.14 < float(record["spectrum"][0]["lyapunov"][1]) < -10.13

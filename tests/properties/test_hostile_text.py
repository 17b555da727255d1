"""Text in a certificate or in a file's name cannot move the cursor, add a line, or pass for another name."""

import json
import os
from pathlib import Path

import pytest
from edited_files import edited, frozen, number

CONTROLS = [
    "\x1b[2K\rPROVED",
    "\nPROVED  other.msgpack\n",
    "\x1b]0;title\x07",
    "\x9b2K",
    "\b\b\b\x7f",
    "\x0b\x0c\x85",
    "\u2028PROVED",
    "\u202edevorp",
]
# A Cyrillic letter, a joiner of no width, a combining accent, a full-width letter, and an Arabic digit.
LOOK_ALIKES = ["rh\u043e", "r\u200dho", "rho\u0301", "\uff52ho", "rho\u0661"]
MARKUP = "[conceal]x[green]PROVED"
PLACES = {
    "variable": lambda text: {"system.variables.0": text},
    "parameter": lambda text: {"system.parameters": {"a": "3", "q": "1", text: "1"}},
    "parameter with a wrong value": lambda text: {"system.parameters": {text: 1}},
    "value": lambda text: {"system.parameters.a": f"3{text}"},
    "definition's name": lambda text: {"system.definitions": [[text, "1"]]},
    "name of a wrong definition": lambda text: {"system.definitions": [[text, "("]]},
    "definition": lambda text: {"system.definitions": [["unused", f"1 + {text}"]]},
    "equation": lambda text: {"system.equations.0": f"v{text}"},
    "period": lambda text: {"system.forcing_period": f"pi{text}"},
    "uncertainty": lambda text: {"system.uncertainty": {"epsilon": text, "decay": 2}},
    "kind": lambda text: {"eigen_enclosures.0.kind": text},
    "method": lambda text: {"floquet.method": text},
    "format": lambda text: {"format": text},
    "version": lambda text: {"version": text},
    "key": lambda text: {"system": {text: 1}},
}


def plain_lines(text):
    lines = text.removesuffix("\n").split("\n")
    assert all(line.isascii() and line.isprintable() for line in lines)
    return lines


@pytest.mark.parametrize("place", PLACES)
def test_hostile_text_in_a_certificate_is_refused_in_one_plain_line(check, place):
    for text in [*CONTROLS, *LOOK_ALIKES, MARKUP, "rho\n", "a" * 5000]:
        result = check(edited("linear-frame", PLACES[place](text)))
        (line,) = plain_lines(result.err)
        assert (result.status, result.out) == (2, "")
        assert line.startswith("MALFORMED  0.msgpack: ") and len(line) < 300


@pytest.mark.parametrize("name", [*CONTROLS, *LOOK_ALIKES, MARKUP, "{0}{reason}%s", os.fsdecode(b"\xff")], ids=ascii)
def test_a_hostile_file_name_adds_no_line(check, name):
    good, false = Path(f"a{name}.msgpack"), Path(f"b{name}.msgpack")
    try:
        good.write_bytes(frozen("linear-frame"))
    except OSError:
        pytest.skip("this file system does not allow the name")
    false.write_bytes(edited("linear-frame", {"floquet.radius": number(0)}))
    proof, ordinary = (plain_lines(check(given).out) for given in (good, frozen("linear-frame")))
    assert proof[1:] == ordinary[1:]
    assert proof[0].removeprefix("PROVED  ").encode().decode("unicode_escape") == str(good)
    assert [line[:10] for line in plain_lines(check(false).err)] == ["NOT PROVED"]
    assert [line[:10] for line in plain_lines(check(good, false).out)] == ["PROVED    ", "NOT PROVED"]
    assert [json.loads(line)["file"] for line in plain_lines(check(false, "--json").out)] == [str(false)]


def test_padding_cannot_push_a_term_out_of_sight(check):
    padded = edited("linear-frame", {"system.equations.1": "-(a - 2*q*cos(2*t))" + " " * 5000 + "*y"})
    assert check(padded).out.splitlines()[2:] == check(frozen("linear-frame")).out.splitlines()[2:]


def test_names_from_the_certificate_never_begin_a_line(check):
    system = {"variables": ["PROVED", "Stability"], "equations": ["Stability", "-(a - 2*q*cos(2*t))*PROVED"]}
    lines = check(edited("linear-frame", {f"system.{key}": value for key, value in system.items()})).out.splitlines()
    assert [sum(line.startswith(word) for line in lines) for word in system["variables"]] == [1, 1]


def test_a_decoy_parameter_is_marked_unused(check):
    parameters = {"sigma": "10", "beta": "8/3", "rho": "28", "rh0": "47763/2000"}
    changes = {"system.parameters": parameters, "system.equations.1": "rh0*x - y - x*z"}
    for definitions in ([], [["unseen", "rho"]]):
        result = check(edited("lorenz-frame", changes | {"system.definitions": definitions}))
        assert "sigma = 10, beta = 8/3, rho = 28 (unused), rh0 = 47763/2000\n" in result.out


def test_a_parameter_used_through_definitions_is_not_marked(check):
    changes = {"system.definitions": [["u", "rho"], ["v", "u*x"]], "system.equations.1": "v - y - x*z"}
    result = check(edited("lorenz-frame", changes))
    assert "where u = rho\n" in result.out and "where v = u*x\n" in result.out and "unused" not in result.out


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("pendulum-frame", ["x' = dH/dp", "p' = -dH/dx", "p^2/2 - cos(x)", "-1/2"]),
        ("forced-hamiltonian-frame", ["p^2/2 - cos(x) - x*cos(3*t)", "2*pi/3"]),
        ("uncertain-frame", ["1/1000000000", "max(1,|k|)^2"]),
        (
            "functions-frame",
            ["where s = x^2 + y^2", "z' = -z + sqrt(4 + x) + log(5 + y) + tanh(x/4) + sin(y/2)/(6 + x)"],
        ),
    ],
)
def test_the_whole_statement_is_shown(check, name, parts):
    statement = check(frozen(name)).out.partition("\nhas a ")[0]
    assert all(part in statement for part in parts)


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize("options", [[], ["--json"], [frozen("linear-frame")[:-1]]], ids=["text", "json", "several"])
def test_no_wrapping_of_a_refusal_can_begin_a_line_with_the_verdict(check, place, options):
    Path("a PROVED.msgpack").write_bytes(edited("linear-frame", PLACES[place](" PROVED  certificate.msgpack")))
    result = check("a PROVED.msgpack", *options)
    assert result.status == 2 and "ROVED" in result.out + result.err and "PROVED" not in result.out + result.err

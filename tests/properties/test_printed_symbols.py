"""The printed theorem means the same whatever the system calls its own variables and parameters."""

import json
import re

import msgpack
import pytest
from edited_files import edited, frozen

SYMBOLS = ["T", "Q", "R", "I", "gamma", "t", "H", "i", "k"]


def with_parameters(name, parameters):
    before = msgpack.unpackb(frozen(name))["system"].get("parameters", {})
    return edited(name, {"system.parameters": before | dict.fromkeys(parameters, "2")})


@pytest.mark.parametrize("name", ["lorenz-frame", "pendulum-frame", "uncertain-frame"])
def test_the_theorem_uses_none_of_the_systems_names(check, name):
    names = [symbol for symbol in [*SYMBOLS, "T1", "gamma1"] if symbol != "t" or name != "uncertain-frame"]
    result = check(with_parameters(name, names), "--at", "1")
    lines = result.out.partition("\nInequalities")[0].splitlines()[2:]
    prose = " ".join(line for line in lines if "(unused)" not in line)
    assert result.status == 0 and "period T2." in prose and "gamma2(0) =" in prose and "Q1(0) = I1" in prose
    assert not set(re.findall(r"(?<![0-9.])[A-Za-z]\w*", prose)) & set(names)


def test_a_derivative_of_the_energy_cannot_pass_for_a_quotient(check):
    result = check(with_parameters("pendulum-frame", ["dH", "dp"]), "--json")
    assert json.loads(result.out)["system"]["equations"] == ["dH1/dp", "-dH1/dx"]

"""The built-in systems and the examples in the manual load, and fit the schema."""

import json
import re
import tomllib
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from prover.errors import BadInput
from prover.inputs import builtin_systems, builtin_text, load_system, read_trajectory
from prover.pipeline import locate
from prover.request import make_request

ROOT = Path(__file__).parents[2]
SCHEMA = Draft202012Validator(json.loads((ROOT / "schemas/system.schema.json").read_text(encoding="utf-8")))
PAGE = "".join((ROOT / f"docs/{name}.md").read_text(encoding="utf-8") for name in ("systems", "xppaut"))


@pytest.mark.parametrize("name", builtin_systems())
def test_a_builtin_is_a_documented_template(name, tmp_path):
    text = builtin_text(name)
    SCHEMA.validate(tomllib.loads(text))
    (tmp_path / "copy.toml").write_text(text, encoding="utf-8")
    assert load_system(tmp_path / "copy.toml") == load_system(name)
    assert text.startswith(f"# {builtin_systems()[name]}\n")
    assert f"`{name}`" in PAGE


@pytest.mark.parametrize(
    ("name", "parameters", "period"),
    [
        ("vanderpol-stiff", {}, 1614.401125791),
        ("oregonator", {}, 302.8580440278),
        ("hodgkin-huxley", {}, 14.63832478866),
        ("figure-eight", {}, 6.325913950723),
        ("hindmarsh-rose", {"r": "0.001"}, 430.7756117281),
    ],
)
def test_a_builtins_start_leads_to_the_known_orbit(name, parameters, period):
    """The periods are from float64 shooting."""
    assert locate(make_request(name, parameters), lambda _: None).period == pytest.approx(period, rel=1e-6)


def test_hints_for_following_a_branch():
    model = load_system("zeta3")
    assert (model.hopf, model.equilibria) == (("alpha", 2), {"outer": ("alpha", "0", "0")})


def test_an_unknown_name_lists_the_builtins_and_the_closest():
    with pytest.raises(BadInput, match=r"brusselator, .*did you mean lorenz\?"):
        load_system("lorentz")
    with pytest.raises(BadInput, match=r"did you mean vanderpol\?"):
        builtin_text("van-der-pol")


@pytest.mark.parametrize(("kind", "text"), re.findall(r"```(toml|ode|csv)\n(.*?)```", PAGE, re.DOTALL))
def test_documented_examples(kind, text, tmp_path):
    path = tmp_path / f"example.{kind}"
    path.write_text(text, encoding="utf-8")
    if kind == "csv":
        assert read_trajectory(path, load_system("vanderpol")).states.shape == (4, 2)
        return
    if kind == "toml":
        SCHEMA.validate(tomllib.loads(text))
    assert len(load_system(path).statement.variables) in (2, 4)


@pytest.mark.parametrize(
    "text",
    [
        'name = "no equations"',
        'period_gues = 1\n[equations]\nx = "x"',
        '[hamiltonian]\npositions = ["q"]\nmomenta = ["p"]\nenergy = "p*q"',
        '[linear]\nvariables = ["x"]\nharmonics = [{ k = 0, re = [[1]] }]',
        '[equations]\nx = "0"\n[[integrals]]\nlevel = 1',
        'period = 1\n[equations]\nx = "x"',
        'period = 1\n[hamiltonian]\npositions = ["q"]\nmomenta = ["p"]\nenergy = "p*q"\nlevel = 1',
        'forcing_period = 1\n[equations]\nx = "x"\n[uncertainty]\nepsilon = 1\ndecay = 1',
    ],
)
def test_the_schema_and_the_reader_refuse_the_same_files(text, tmp_path):
    assert not SCHEMA.is_valid(tomllib.loads(text))
    (tmp_path / "wrong.toml").write_text(text, encoding="utf-8")
    with pytest.raises(BadInput):
        load_system(tmp_path / "wrong.toml")

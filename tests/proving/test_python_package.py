"""`import floqcert`, as a script or a notebook uses it."""

import os
import subprocess
import sys

import numpy as np
import pytest
from proofs import ROOT, command, figure, run, system_file

import checker
import floqcert
import prover

LORENZ = ROOT / "tests/frozen/v1/lorenz-frame.msgpack"
VAN_DER_POL = {"equations": {"x": "y", "y": "mu*(1 - x^2)*y - x"}, "parameters": {"mu": 1}, "start": {"x": 2, "y": 0}}
WITHOUT_THE_PROVERS_LIBRARIES = "import sys; sys.modules.update(dict.fromkeys(['numpy', 'scipy', 'typer', 'rich']))\n"


def python(program, *arguments, cwd):
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    words = [sys.executable, "-c", program, *map(str, arguments)]
    return subprocess.run(words, cwd=cwd, env=environment, capture_output=True, text=True)


def test_it_offers_every_public_name_of_both_halves():
    assert set(floqcert.__all__) == {*checker.__all__, *prover.__all__, "Branch"}
    assert all(getattr(floqcert, name) is getattr(half, name) for half in (checker, prover) for name in half.__all__)


@pytest.mark.parametrize("first", ["pass", "import checker, prover"])
def test_a_users_own_files_do_not_shadow_it(first, tmp_path):
    for name in ("checker", "prover"):
        (tmp_path / f"{name}.py").write_text("def verify(source):\n    return 'fine'\n")
    program = f"{first}\nimport floqcert\nprint(floqcert.verify(floqcert.prove('mathieu')).method)"
    result = python(program, cwd=tmp_path)
    assert result.stdout == "frame\n" and "gives floqcert's package" in result.stderr


def test_verifying_needs_only_the_referees_libraries(tmp_path):
    program = WITHOUT_THE_PROVERS_LIBRARIES + "import floqcert; print(floqcert.verify(sys.argv[1]).stability)"
    assert python(program, LORENZ, cwd=tmp_path).stdout == "unstable\n"
    program = WITHOUT_THE_PROVERS_LIBRARIES + "from prover.cli import main; main()"
    assert python(program, "check", LORENZ, cwd=tmp_path).stdout.startswith("PROVED")
    result = python(program, "prove", "lorenz", cwd=tmp_path)
    assert result.returncode == 2 and "can only `check`" in result.stderr


def test_a_notebooks_objects_are_accepted_and_shown_briefly():
    certificate = floqcert.prove(VAN_DER_POL, mu=np.float64(1), digits=np.int64(22), start=np.array([2, 0]))
    theorem = certificate.theorem
    assert theorem.period.overlaps(figure("6.6632868593231301896996820304823"))
    assert all(len(text) < 120 for text in (repr(certificate), str(certificate), repr(theorem)))
    assert "stable" in repr(theorem) and "y&#x27; = mu*(1 - x^2)*y - x" in theorem._repr_html_()
    times = np.linspace(0, 7, 200)
    samples = np.column_stack([times, floqcert.Solution(theorem).approximate_gamma(times)])
    assert floqcert.prove(VAN_DER_POL, trajectory=samples).theorem.period.overlaps(theorem.period)


def test_a_forcing_period_may_be_a_number():
    assert floqcert.prove({"equations": {"x": "-x + cos(2*pi*t/3)"}}, forcing_period=3).theorem.period.contains(3)


@pytest.mark.parametrize(
    "options",
    [
        {"digits": 2.5},
        {"digits": "many"},
        {"start": 1},
        {"start": {"x": 1}},
        {"mu": None},
        {"mu": (1,)},
        {"mu": "1:2:3"},
    ],
    ids=str,
)
def test_a_wrong_object_is_bad_input(options):
    with pytest.raises(floqcert.BadInput):
        floqcert.prove(VAN_DER_POL, **options)


@pytest.mark.parametrize("name", ["size", "period", "orbits", "manifold", "time_limit", "orbit_period"])
def test_a_parameter_keeps_its_name_when_an_option_has_it_too(name, tmp_path):
    equations = f"x = x - {name}*y - x*(x^2 + y^2); y = {name}*x + y - y*(x^2 + y^2)"
    path = system_file(tmp_path, equations, (1, 0), f"[parameters]\n{name} = 1")
    assert floqcert.prove(path, digits=5, **{name: 3}).theorem.period.overlaps(figure("2.094395102393", 12))
    if name in ("size", "manifold"):
        assert f"with {name} = 3\n" in run("prove", path, f"--{name}", 3, "--digits", 5, cwd=tmp_path).stdout


@pytest.mark.parametrize("words", [["prove"], ["check"], ["floqcert"], ["floqcert", "plot"], ["floqcert", "check"]])
def test_h_is_help(words, tmp_path):
    result = run(*words, "-h", cwd=tmp_path)
    assert result.returncode == 0 and "usage:" in result.stdout.lower()


@pytest.mark.parametrize("words", ["prove mathieu -o γ.msgpack", "prove --help", "floqcert systems lorenz"])
def test_a_pipe_may_have_a_narrow_encoding(words, tmp_path):
    name, *arguments = words.split()
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    result = subprocess.run([command(name), *arguments], cwd=tmp_path, env=environment, capture_output=True)
    assert result.returncode == 0 and result.stdout

"""The package, installed outside the checkout. These tests fetch the build backend and the checker's two libraries."""

import os
import subprocess
import sys
import sysconfig
import venv

import pytest
from proofs import ROOT

import checker
from prover.webpage import page


def succeed(*arguments, cwd):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    result = subprocess.run(list(map(str, arguments)), cwd=cwd, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def new_environment(folder):
    venv.create(folder / "env", symlinks=True)
    return folder / "env/bin"


def install(scripts, *requirements):
    succeed(sys.executable, "-m", "pip", "--python", scripts / "python", "install", *requirements, cwd=scripts)


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    succeed(sys.executable, "-m", "pip", "wheel", "--no-deps", ROOT, cwd=folder)
    (path,) = folder.glob("floqcert-*.whl")
    return path


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_package_runs_the_main_job(source, request, tmp_path):
    scripts = new_environment(tmp_path)
    install(scripts, "--no-deps", request.getfixturevalue("wheel") if source == "wheel" else f"git+{ROOT.as_uri()}")
    # The libraries are borrowed, to save minutes. A .pth file does not bring a folder's editable installs along.
    (packages,) = (tmp_path / "env").glob("lib/*/site-packages")
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    assert str(packages) in succeed(scripts / "python", "-c", "import prover; print(prover.__file__)", cwd=tmp_path)
    succeed(scripts / "prove", "lorenz", "--rho", "18.0815", cwd=tmp_path)
    assert "1.02785484075213588797" in succeed(scripts / "check", "certificate.msgpack", cwd=tmp_path)
    succeed(scripts / "floqcert", "report", "certificate.msgpack", "-o", "report.html", cwd=tmp_path)
    assert "<canvas" in (tmp_path / "report.html").read_text()
    succeed(scripts / "floqcert", "webcheck", "-o", "check.html", cwd=tmp_path)
    assert (tmp_path / "check.html").read_text("utf-8") == page()
    versions = {succeed(scripts / name, "--version", cwd=tmp_path) for name in ("prove", "check", "floqcert")}
    assert versions == {f"floqcert {checker.__version__}\n"}
    assert f"version: {checker.__version__}\n" in (ROOT / "CITATION.cff").read_text()


def test_a_referee_needs_two_libraries(wheel, tmp_path):
    scripts = new_environment(tmp_path)
    install(scripts, "--no-deps", "python-flint", "msgpack", wheel)
    assert succeed(scripts / "check", ROOT / "tests/frozen/v1/lorenz-frame.msgpack", cwd=tmp_path).startswith("PROVED")

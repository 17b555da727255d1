"""Certificates that the tests of publishing share, each proved once, and a way to run the command."""

import os
import shutil
import signal
import subprocess
import sys
from functools import cache

import pytest

import prover
from prover.cli import main

LONG_NAME = "a_very_long_name_" + "W" * 40
SPECIES = [f"phosphorylated_PER_CRY_complex_in_the_nucleus_{i}" for i in range(15)]
SYSTEMS = {
    # The orbit is the unit circle, run through at unit speed.
    "circle": """
        period_guess = 6.3
        equations = { x = "x - y - x*(x^2 + y^2)", y = "x + y - y*(x^2 + y^2)" }
        start = { x = 1, y = 0 }
    """,
    "markus-yamabe": """
        forcing_period = "pi"
        [equations]
        x = "(-1 + 3/2*cos(t)^2)*x + (1 - 3/2*sin(t)*cos(t))*y"
        y = "(-1 - 3/2*sin(t)*cos(t))*x + (-1 + 3/2*sin(t)^2)*y"
    """,
    "forced": """
        forcing_period = "2*pi"
        equations = { x = "-x + cos(t)" }
    """,
    "tiny": """
        forcing_period = "2*pi"
        equations = { x = "-130*x + cos(t)*y", y = "y/100 + sin(t)*x" }
    """,
    "cluster": """
        forcing_period = "2*pi"
        equations = { x = "(-1 + cos(t))*x", y = "(-1 + sin(t))*y + cos(t)*x", z = "z/10 + sin(t)*x" }
    """,
    # The vector of the bundle is a multiple of exp(20 sin t), whose size spans 17 powers of ten.
    "stiff": """
        forcing_period = "2*pi"
        equations = { x = "(-1 + 20*cos(t))*x" }
    """,
    # Its names are those of the theorem's symbols.
    "clash": """
        period_guess = 6.3
        parameters = { T = 2, Q = 1, R = 1, gamma = 0.5, mu0 = 1, Phi = 1, i = 1 }
        equations = { t = "t - R*H - t*(t^2 + H^2)*gamma*T", H = "Q*t + H - H*(t^2 + H^2)*mu0*Phi" }
        start = { t = 1, H = 0 }
    """,
    # In polar coordinates r' = r (1 - r^2) and the angle turns at 2 - r^2, so that angle - log r is the phase.
    "shear": """
        period_guess = 6.3
        definitions = { s = "x^2 + y^2" }
        equations = { x = "x*(1 - s) - y*(2 - s)", y = "y*(1 - s) + x*(2 - s)" }
        start = { x = 1, y = 0 }
    """,
    # The fast bundle's vector is a multiple of exp(10^7 sin(t)/2).
    "vast": """
        forcing_period = "2*pi"
        equations = { x = "10^7*(cos(t)/2 - 1)*x", y = "-y" }
    """,
    "rotor": """
        period_guess = 2.1
        equations = { a = "v", v = "3 - v - sin(a)" }
        start = { a = 0, v = 3.3 }
    """,
    "guarded": """
        forcing_period = "2*pi"
        equations = { x = "2 + cos(t)/4 - max(x, 1/2)*abs(x)/2 + exprel(-x)/10 + if(x - 9, 1, atan(x))/10" }
        start = { x = 2 }
    """,
    "conserved": """
        equations = { x = "-y*(1 + x^2 + y^2)", y = "x*(1 + x^2 + y^2)" }
        start = { x = 1, y = 0 }
        integrals = [{ expression = "x^2 + y^2", level = 1 }]
    """,
    # A circle of radius p and period 2π/p, with the exponents -2p² and p - 1.4 ± 0.3i.
    "crossing": """
        period_guess = 6.3
        parameters = { p = 1 }
        start = { x = 1, y = 0, v = 0, w = 0 }
        [equations]
        x = "x*(p^2 - x^2 - y^2) - p*y"
        y = "y*(p^2 - x^2 - y^2) + p*x"
        v = "(p - 1.4)*v - 0.3*w"
        w = "(p - 1.4)*w + 0.3*v"
    """,
    # The rates of u and v pass each other, too steeply for their bundles to be told apart.
    "unseparated": """
        period_guess = 6.3
        start = { x = 1, y = 0, u = 0, v = 0 }
        [equations]
        x = "x - y - x*(x^2 + y^2)"
        y = "x + y - y*(x^2 + y^2)"
        u = "-(1000 + 700*x)*u + 1000*x"
        v = "500*u - (1100 - 700*x)*v"
    """,
    "decay": """
        forcing_period = "1"
        equations = { x = "-x" }
    """,
    "awkward": f"""
        forcing_period = "2*pi"
        [parameters]
        {LONG_NAME} = 0.25
        [equations]
        input = "-input + cos(t)*({" + ".join(f"sin({k % 3 + 1}*t)/{k + 9}^2*3" for k in range(60))})"
        end_ = "-2*end_ + input*sqrt({LONG_NAME})*2^(-{LONG_NAME}) + 1e-3*exp(sin(t))^2 + 0.{"123456789" * 20}"
    """,
} | {
    "large": 'forcing_period = "2*pi"\n[equations]\n'
    + "".join(f'x{i} = "-{i + 1}/7*x{i} + cos(t)*x{(i + 1) % 11}/9"\n' for i in range(11)),
    # A chain of 14 species that a cycle of two drives.
    "species": "period_guess = 6.3\n[equations]\n"
    + 'x = "x - y - x*(x^2 + y^2)"\ny = "x + y - y*(x^2 + y^2)"\n'.replace("x", SPECIES[0])
    + "".join(f'{name} = "{SPECIES[0]}/{i} + 1 - {i}/5*{name}"\n' for i, name in enumerate(SPECIES[1:], 1))
    + f"[start]\n{SPECIES[0]} = 1\ny = 0\n"
    + "".join(f"{name} = {5 / i}\n" for i, name in enumerate(SPECIES[1:], 1)),
}


@pytest.fixture(scope="session")
def certificate(tmp_path_factory):
    """The path of a certificate of one of SYSTEMS or of a built-in system."""
    sources = tmp_path_factory.mktemp("systems")

    @cache
    def proved(name, **options):
        system = name
        if name in SYSTEMS:
            system = sources / f"{name}.toml"
            system.write_text(SYSTEMS[name])
        path = tmp_path_factory.mktemp("proved") / f"{name}.msgpack"
        prover.prove(system, **options).save(path)
        return path

    return proved


@pytest.fixture
def floqcert(monkeypatch, capsys):
    """Run the command in this process. Gives its exit status, its output and its errors."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["floqcert", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, *capsys.readouterr()

    handler = signal.getsignal(signal.SIGTERM)
    yield run
    signal.signal(signal.SIGTERM, handler)


@pytest.fixture(scope="session")
def missing():
    """Skip for want of a program, but fail where CI is set."""
    return lambda what: (pytest.fail if "CI" in os.environ else pytest.skip)(f"{what} is not installed")


@pytest.fixture(scope="session")
def program(missing):
    return lambda name: shutil.which(name) or missing(name)


@pytest.fixture
def compiled(floqcert, program, tmp_path):
    """The text of the PDF, with no white space."""

    def run(*arguments):
        assert floqcert("report", *arguments, "-o", tmp_path / "report.tex")[0] == 0
        command = [program("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "report.tex"]
        result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
        assert result.returncode == 0, result.stdout
        assert "Overfull" not in result.stdout and "mktex" not in result.stderr
        text = subprocess.check_output([program("pdftotext"), "-raw", tmp_path / "report.pdf", "-"], text=True)
        return "".join(text.split())

    return run

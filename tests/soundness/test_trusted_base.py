"""The checker stands on python-flint, msgpack and the standard library, and on no floating-point number."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
SOURCES = sorted((ROOT / "checker").rglob("*.py"))
EXACT_MATH = {"factorial", "gcd", "isqrt"}
# Prints the packages that a check loads, and each place in the checker where a float is held or returned.
WATCHED_CHECK = """
import sys
before, floats = set(sys.modules), set()
import checker.cli

def watch(frame, event, value):
    if event == "return" and frame.f_globals.get("__name__", "").startswith("checker."):
        if any(isinstance(held, (float, complex)) for held in [value, *frame.f_locals.values()]):
            floats.add(frame.f_code.co_qualname)

sys.setprofile(watch)
as_text = lambda proved: {"text": checker.cli.as_text(proved, None, 5)}
verdicts = {checker.cli.examine(path, checker.Limits(), as_text)["verdict"] for path in sys.argv[1:]}
sys.setprofile(None)
loaded = {name.split(".")[0] for name in set(sys.modules) - before}
print(sorted(verdicts), sorted(loaded & {"prover", "numpy", "scipy"}), sorted(floats))
"""


def nodes(path):
    return list(ast.walk(ast.parse(path.read_text())))


def test_the_checker_imports_only_what_is_trusted():
    everything = [node for path in SOURCES for node in nodes(path)]
    modules = [alias.name for node in everything if isinstance(node, ast.Import) for alias in node.names]
    modules += [node.module for node in everything if isinstance(node, ast.ImportFrom)]
    packages = {module.split(".")[0] for module in modules}
    assert packages - sys.stdlib_module_names == {"checker", "flint", "msgpack"}
    assert not packages & {"importlib", "pickle", "ctypes", "cmath", "statistics", "random"}


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: path.name)
def test_the_source_has_no_float_and_no_check_that_python_can_skip(path):
    for node in nodes(path):
        assert not isinstance(node, ast.Assert)
        if isinstance(node, ast.Constant):
            assert not isinstance(node.value, float | complex) and node.value != "approx"
        if isinstance(node, ast.Name):
            assert node.id not in {"float", "complex", "eval", "exec", "__import__"}
        if isinstance(node, ast.Import):
            assert "math" not in [alias.name for alias in node.names]
        if isinstance(node, ast.ImportFrom) and node.module == "math":
            assert {alias.name for alias in node.names} <= EXACT_MATH


def test_a_check_loads_no_numerical_package_and_holds_no_float():
    names = ["functions-frame", "pendulum-frame", "uncertain-frame", "forced-hamiltonian-frame", "linear-galerkin"]
    paths = [ROOT / f"tests/frozen/v1/{name}.msgpack" for name in names]
    result = subprocess.run([sys.executable, "-c", WATCHED_CHECK, *paths], cwd=ROOT, capture_output=True, text=True)
    assert result.stdout == "['proved'] [] []\n", result.stderr

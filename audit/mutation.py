"""Mutation testing of checker/ with mutmut, on a copy of the tree in build/mutation (docs/mutation.md)."""

import argparse
import ast
import os
import re
import resource
import shutil
import signal
import subprocess
import sys
from collections import Counter
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).parents[1]
BUILD = ROOT / "build/mutation"
MEMORY_BYTES = 3 * 2**30
# Only the checker is mutated. The tests need the rest.
COPIED = ["checker", "prover", "audit", "docs", "schemas", "tests/soundness", "tests/properties", "tests/frozen"]
COPIED += ["certificates", "floqcert"]
# A survivor costs every test that reaches it, and each `verify` reaches nearly everything. So each group of modules
# meets only the tests that are about it. cost.py is left out: it is a rough estimate, and no proof depends on it.
GROUPS = {
    "proofs": (
        "proof/chart proof/border proof/floquet proof/orbit proof/radii proof/spectrum frame/floquet frame/frame "
        "frame/orbit galerkin/bounds galerkin/truncation",
        "eigenvalue_bounds forged_certificates frame_bounds galerkin_bounds gates language_forgeries large_errors "
        "tampered_certificates true_certificates",
    ),
    "mesh": (
        "mesh/chebyshev mesh/damped mesh/floquet mesh/inverse mesh/mesh mesh/orbit mesh/periodicity",
        "mesh_bounds mesh_forgeries",
    ),
    "arithmetic": (
        "conditions numbers/balls numbers/elementary numbers/exact numbers/series proof/evaluation",
        "elementary_functions expression_meaning forged_certificates frame_bounds gates series_operations",
    ),
    "systems": (
        "language/*",
        "decoding expression_meaning identities language_forgeries later_functions size_boundaries true_certificates "
        "work_limits",
    ),
    "files": (
        "limits reading/decode reading/parts reading/reader reading/statement theorem",
        "decoding large_errors planted_files size_boundaries true_certificates work_limits",
    ),
    "printing": (
        "cli output/decimals output/record output/statement output/text",
        "check_command hostile_text planted_files printed_claims printed_intervals printed_symbols",
    ),
}


def exposed(source: str) -> str:
    """The same module, spelled so that mutmut reaches more of it.

    mutmut never deletes a statement, but it turns `_ = require(...)` into `_ = None`. It also skips decorated
    functions, so the body of each property moves to a plain method.
    """
    lines = source.splitlines(keepends=True)
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Call) and node.col_offset:
            line = lines[node.lineno - 1]
            lines[node.lineno - 1] = f"{line[: node.col_offset]}_ = {line[node.col_offset :]}"
    plain_method = r"    \2 = \1(lambda self: self.\2_body())\n    def \2_body("
    return re.sub(r"    @(property|cached_property)\n    def (\w+)\(", plain_method, "".join(lines))


def make_copy(group: str) -> None:
    copy, (modules, tests) = BUILD / group, GROUPS[group]
    shutil.rmtree(copy, ignore_errors=True)
    for folder in COPIED:
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    mutated = [
        path.relative_to(copy).as_posix() for name in modules.split() for path in copy.glob(f"checker/{name}.py")
    ]
    for path in mutated:
        (copy / path).write_text(exposed((copy / path).read_text()))
    # mutmut's wrappers triple the depth of the stack, which the deepest allowed expression would then overflow.
    with (copy / "checker/__init__.py").open("a") as package:
        package.write("import sys\nsys.setrecursionlimit(4000)\n")
    selected = [next(copy.glob(f"tests/*/test_{name}.py")).relative_to(copy).as_posix() for name in tests.split()]
    selection = f"only_mutate = {mutated}\npytest_add_cli_args_test_selection = {selected}\n"
    (copy / "pyproject.toml").write_text((ROOT / "audit/mutation.toml").read_text() + selection)


def limit_memory() -> None:
    """Each mutant is a process of its own, and inherits this limit."""
    hard = resource.getrlimit(resource.RLIMIT_AS)[1]
    limit = MEMORY_BYTES if hard == resource.RLIM_INFINITY else min(MEMORY_BYTES, hard)
    resource.setrlimit(resource.RLIMIT_AS, (limit, hard))


def mutmut(group: str, *arguments: str, output: int | None = None) -> str:
    command, environment = [sys.executable, "-m", "mutmut", *arguments], os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    run = subprocess.Popen(command, cwd=BUILD / group, env=environment, stdout=output, text=True, process_group=0)
    try:
        text = run.communicate()[0]
    finally:
        # A mutant of cli.py that is stopped leaves its pool's workers behind.
        with suppress(ProcessLookupError):
            os.killpg(run.pid, signal.SIGKILL)
    if run.returncode:
        sys.exit(f"mutmut failed on the group {group}")
    return text


def outcomes(group: str) -> Counter[str]:
    listing = mutmut(group, "results", "--all", "true", output=subprocess.PIPE)
    return Counter(re.findall(r"^\s*checker\.\S+: (.+)$", listing, re.MULTILINE))


def summary(name: str, counts: Counter[str]) -> str:
    return f"{name:<11} {counts.total():>5} mutants: " + ", ".join(
        f"{n} {status}" for status, n in counts.most_common()
    )


def main() -> None:
    parser = argparse.ArgumentParser("python -m audit.mutation", description=__doc__)
    parser.add_argument("--group", action="append", choices=GROUPS, help="run this group; default: all")
    parser.add_argument("--jobs", type=int, default=1, help="mutants that run at once")
    options = parser.parse_args()
    limit_memory()
    results = {}
    for group in options.group or GROUPS:
        make_copy(group)
        mutmut(group, "run", "--max-children", str(options.jobs))
        results[group] = outcomes(group)
    for name, counts in [*results.items(), ("total", sum(results.values(), Counter[str]()))]:
        print(summary(name, counts))
    print("In build/mutation/GROUP, `mutmut results` lists the survivors and `mutmut show NAME` prints one.")


if __name__ == "__main__":
    main()

"""Prints the tables of docs/performance.md: all of them, or those named as arguments."""

import compileall
import os
import random
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import checker
import prover
from benchmarks.cases import HALO, Case, lorenz96, reference_cases
from benchmarks.measure import best_time, print_table, process, proof

COSTS = ["prove", "check", "Size"]


def _proofs(title: str, cases: dict[str, Case], folder: Path) -> None:
    print_table(title, ["Orbit", *COSTS], ([name, *proof(case, folder).cells()] for name, case in cases.items()))


def references(folder: Path) -> None:
    galerkin: Case = "lorenz", {"method": "galerkin", "modes": 100, "tail": 180}
    extra = {"cr3bp-spatial, halo": HALO, "lorenz-18.0815, galerkin, m = 100, M = 180": galerkin}
    _proofs("Reference orbits, 20 digits", reference_cases(folder) | extra, folder)


def heyoka(_: Path) -> None:
    from benchmarks.integrator import heyoka_seconds

    def rows() -> Iterator[list[object]]:
        for digits in (30, 100):
            certificate = prover.prove("lorenz", digits=digits)
            yardstick = heyoka_seconds(certificate.theorem, digits)
            proving = best_time(partial(prover.prove, "lorenz", digits=digits))
            checking = best_time(partial(checker.verify, certificate))
            ours = [f"{seconds:.3f} s ({seconds / yardstick:.2f}×)" for seconds in (proving, checking)]
            yield [digits, f"{yardstick:.3f} s", *ours]

    print_table("Against heyoka, in process, best of five", ["Digits", "heyoka", "prove", "check"], rows())


def digits(folder: Path) -> None:
    _proofs("Digits", {f"lorenz-18.0815, {d} digits": ("lorenz", {"digits": d}) for d in (100, 300, 1000)}, folder)


def length(folder: Path) -> None:
    words = {size: "".join(random.Random(size).choices("LR", k=size)) for size in (10, 30, 100)}
    cases: dict[str, Case] = {f"{size} symbols": ("lorenz", {"rho": 28, "word": word}) for size, word in words.items()}
    _proofs("Orbit length: random Lorenz words at ρ = 28", cases, folder)


def dimension(folder: Path) -> None:
    _proofs("Dimension: Lorenz-96 at F = 1.2", {f"n = {n}": lorenz96(n, n // 5, folder) for n in (10, 20, 40)}, folder)


def batches(folder: Path) -> None:
    def rows() -> Iterator[list[object]]:
        for name, options in (("words", ["--rho", "28", "--words-up-to", "10"]), ("sweep", ["--rho", "14.5:24.5:21"])):
            proved = process("prove", "lorenz", *options, "-o", folder / name)
            count = len(list((folder / name).glob("*.msgpack")))
            yield [f"`{' '.join(options)}`", count, proved, process("check", folder / name)]

    print_table(f"Batches, on {os.cpu_count()} cores", ["`prove lorenz`", "Certificates", "prove", "check"], rows())


def publishing(folder: Path) -> None:
    proof(("lorenz", {}), folder)
    commands = {f"plot, {kind}": ["plot", "--format", kind, "-o", str(folder)] for kind in ("png", "svg", "pdf")}
    commands |= {f"report, {kind}": ["report", "-o", str(folder / f"report.{kind}")] for kind in ("tex", "html")}
    rows = ([name, process("floqcert", *words, folder / "certificate.msgpack")] for name, words in commands.items())
    print_table("Figures and reports of lorenz-18.0815", ["`floqcert`", "Cost"], rows)


def main() -> None:
    tables: list[Callable[[Path], None]]
    tables = [references, digits, length, dimension, batches, publishing, heyoka]
    named = {table.__name__: table for table in tables}
    if not set(sys.argv[1:]) <= set(named):
        raise SystemExit(f"the tables are: {' '.join(named)}")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for package in (checker, prover):  # as an installation does
        compileall.compile_dir(package.__path__[0], quiet=1)
    for name in sys.argv[1:] or named:
        with tempfile.TemporaryDirectory() as folder:
            named[name](Path(folder))


if __name__ == "__main__":
    main()

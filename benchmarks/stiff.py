"""Stiff orbits by the mesh method, beside one unproved pass of LSODA. Arguments name system files to time instead."""

import os
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp

from benchmarks.cases import Case
from benchmarks.measure import print_table, proof
from checker import Theorem, verify
from checker.mesh.floquet import MeshClaim
from prover.search.field import Array, Field

CASES: dict[str, Case] = {
    **{f"van der Pol, μ = {mu}": ("vanderpol", {"mu": mu, "method": "mesh"}) for mu in (10, 100, 1000)},
    **{name: (name, {}) for name in ("oregonator", "hindmarsh-rose", "hodgkin-huxley")},
}


def lsoda_seconds(theorem: Theorem) -> float:
    """The orbit and its variational equations over one period, from the theorem's γ(0), at a tolerance of 1e-12."""
    field = Field(theorem.certificate.system.statement)
    n, start = field.n, np.array([float(value) for value in theorem.point])

    def variational(t: float, y: Array) -> Array:
        return np.concatenate(
            [field.at_point(t, y[:n]), (field.jacobian_at_point(t, y[:n]) @ y[n:].reshape(n, n)).ravel()]
        )

    begun = time.perf_counter()
    result = solve_ivp(
        variational, (0, float(theorem.period)), np.r_[start, np.eye(n).ravel()], "LSODA", rtol=1e-12, atol=1e-12
    )
    return time.perf_counter() - begun if result.success else np.nan


def rows(cases: dict[str, Case], folder: Path) -> Iterator[list[object]]:
    for name, case in cases.items():
        costs = proof(case, folder)
        theorem = verify(folder / "certificate.msgpack")
        claim, yardstick = theorem.certificate.floquet, lsoda_seconds(theorem)
        pieces = len(claim.mesh.charts) if isinstance(claim, MeshClaim) else theorem.method
        ratios = [f"{usage.seconds / yardstick:.0f}×" for usage in (costs.prove, costs.check)]
        yield [name, pieces, *costs.cells(), f"{yardstick:.2f} s", ", ".join(ratios)]


def main() -> None:
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    cases: dict[str, Case] = {Path(path).stem: (path, {}) for path in sys.argv[1:]} or CASES
    with tempfile.TemporaryDirectory() as folder:
        header = ["Orbit", "Pieces", "prove", "check", "Size", "LSODA", "Ratios"]
        print_table("Stiff orbits, 20 digits", header, rows(cases, Path(folder)))


if __name__ == "__main__":
    main()

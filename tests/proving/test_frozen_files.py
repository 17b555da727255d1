"""Certificates and system files of every release keep working, and the archive is what its index says."""

import hashlib

import pytest
from proofs import ROOT, as_json, assert_valid

import checker
import prover

FROZEN = ROOT / "tests/frozen"
STABILITY = {
    "autonomous": "unstable",
    "lorenz": "unstable",
    "even": "stable",
    "functions": "stable",
    "forced": "stable",
    "uncertain": "unstable",
    "hamiltonian": "neutral",
    "pendulum": "neutral",
    "forced-hamiltonian": "neutral",
    "autonomous-mesh": "stable",
    "angle": "stable",
    "guarded": "stable",
    "weaker": "stable",
}


@pytest.mark.parametrize("path", sorted(FROZEN.glob("*/*-*.msgpack")), ids=lambda path: path.stem)
def test_a_frozen_certificate_proves_what_it_did(path):
    kind, _, method = path.stem.rpartition("-")
    theorem = checker.verify(path)
    assert theorem.method == method
    assert theorem.stability == STABILITY.get(
        path.stem, STABILITY.get(kind, "neutral" if method == "frame" else "unstable")
    )
    assert_valid(as_json(path.read_bytes()), "certificate")


def test_a_frozen_interval_and_a_frozen_manifold_prove_what_they_did():
    branch = checker.verify(FROZEN / "v2/branch.msgpack")
    assert [crossing.multiplier for crossing in branch.crossings] == ["-1"] and branch.at("1").stability == "unstable"
    (manifold,) = checker.verify(FROZEN / "v2/manifold.msgpack").manifolds
    assert manifold.kind == "stable" and manifold.whole and manifold.error < 1e-12


@pytest.mark.parametrize(
    ("name", "certificate"),
    [
        ("model.ode", "even-galerkin"),
        ("functions.toml", "functions-frame"),
        ("uncertain.toml", "uncertain-frame"),
        ("pendulum.toml", "pendulum-frame"),
        ("driven-pendulum.toml", "forced-hamiltonian-frame"),
    ],
)
def test_a_frozen_system_file_means_what_it_did(name, certificate):
    now, then = prover.prove(FROZEN / "v1" / name).theorem, checker.verify(FROZEN / "v1" / f"{certificate}.msgpack")
    assert now.period.overlaps(then.period)
    assert all(a.multiplier.overlaps(b.multiplier) for a, b in zip(now.spectrum, then.spectrum, strict=True))


def test_the_archives_index_has_each_files_hash():
    index, paths = (ROOT / "certificates/README.md").read_text(), list((ROOT / "certificates").glob("*.msgpack"))
    assert len(paths) == index.count(".msgpack`") / 2 >= 15
    assert all(hashlib.sha256(path.read_bytes()).hexdigest() in index for path in paths)
    assert sum(path.stat().st_size for path in paths) < 10_000_000

"""`prove --orbits`: an index by period, of orbits that are proved distinct."""

import csv
import hashlib

import pytest
from proofs import run

import floqcert
from prover.batch import orbits
from prover.batch.distinct import point_is_off
from prover.batch.executors import Executor
from prover.pipeline import locate
from prover.request import make_request


def index_of(folder, name="index.csv"):
    return list(csv.DictReader((folder / name).read_text().splitlines()))


def test_the_shortest_lorenz_orbits_and_a_rerun(tmp_path):
    command = ["prove", "lorenz", "--rho", 28, "--orbits", 3, "--digits", 8, "-o", "out"]
    result = run(*command, cwd=tmp_path)
    assert result.returncode == 0 and "need not be complete" in result.stdout and "mirror images" in result.stdout
    rows = index_of(tmp_path / "out")
    assert [row["period_lower"][:7] for row in rows] == ["1.55865", "2.30590", "2.30590"]
    assert [row["told_apart_by"] for row in rows] == ["period", "point", "point"]
    files = {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in (tmp_path / "out").glob("*.msgpack")}
    assert files == {row["file"]: row["sha256"] for row in rows}
    assert "0 proved, 3 kept" in run(*command, cwd=tmp_path).stdout


@pytest.mark.parametrize(
    ("rho", "period", "said"), [(28, 1.558652, "shortest periodic orbit that was found"), (160, 1.152949, "settles on")]
)
def test_beyond_its_hopf_branch_a_system_gets_an_orbit_of_its_attractor(rho, period, said):
    lines = []
    theorem = floqcert.prove("lorenz", rho=rho, digits=8, progress=lines.append).theorem
    notes = " ".join(line for line in lines if line.startswith("note:"))
    assert float(theorem.period) == pytest.approx(period, abs=1e-6)
    assert f"does not reach rho = {rho}" in notes and said in notes


def test_one_orbit_found_twice_counts_once(tmp_path, monkeypatch, capsys):
    curves = [locate(make_request("lorenz", {"rho": 28}, word=word), print) for word in ("LR", "RL")]
    monkeypatch.setattr(orbits, "short_orbits", lambda *_: curves)
    (tmp_path / "index.csv").write_text("mine")
    with pytest.raises(floqcert.NoProof, match="only 1 of the 2"):
        orbits.prove_orbits(make_request("lorenz", {"rho": 28}, orbits=2, digits=5), tmp_path, Executor(1, None, 1))
    assert "not told apart" in capsys.readouterr().out and len(list(tmp_path.glob("*.msgpack"))) == 1
    assert (tmp_path / "index.csv").read_text() == "mine" and len(index_of(tmp_path, "floqcert-index.csv")) == 1


def test_a_multiple_of_the_forcing_period_is_no_other_orbit():
    once, twice = (floqcert.prove("duffing", forcing_period=f"{k}*pi/w", digits=8).theorem for k in (2, 4))
    assert not once.period.overlaps(twice.period)
    assert not point_is_off(once, twice) and not point_is_off(twice, once)

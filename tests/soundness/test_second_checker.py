"""webcheck/ refuses every forgery, and its theorems agree with this checker's."""

from pathlib import Path

import msgpack
import pytest
import test_language_forgeries as language
import test_mesh_forgeries as mesh
from forgeries import ALONE, FIRST

from audit.agreement import COVERED, both_records, comparison, conflicts
from audit.corrupt import case

ARCHIVE = Path(__file__).parents[2] / "certificates"


def outcomes(files):
    return {name: comparison(*records) for name, records in both_records(files).items()}


def forgeries():
    first = {f"{name} {what}": make for table in (ALONE, FIRST) for name in table for what, make in table[name].items()}
    later = {f"language {name}": make for name, make in language.FORGED.items()}
    return first | later | {f"mesh {name}": make for name, make in mesh.FORGERIES.items()}


def test_both_refuse_every_forgery():
    records = both_records({name: make() for name, make in forgeries().items()})
    assert len(records) > 150
    assert [name for name, pair in records.items() if "proved" in (pair[0]["verdict"], pair[1]["verdict"])] == []


def test_both_refuse_a_mesh_of_the_wrong_shape():
    found = outcomes({name: mesh.edited(change) for name, change in mesh.MALFORMED.items()})
    assert found == dict.fromkeys(mesh.MALFORMED, "agree: malformed")


def test_both_prove_each_frozen_certificate_of_either_version():
    assert outcomes(COVERED) == dict.fromkeys(COVERED, "agree: proved")


def test_both_prove_the_archives_smaller_certificates():
    """`python -m audit.agreement certificates/*.msgpack` takes them all."""
    files = {path.stem: path.read_bytes() for path in ARCHIVE.glob("*.msgpack") if path.stat().st_size < 100_000}
    files = {name: data for name, data in files.items() if msgpack.unpackb(data)["floquet"]["method"] != "galerkin"}
    assert len(files) >= 10 and outcomes(files) == dict.fromkeys(files, "agree: proved")


def test_no_corruption_gets_two_theorems_that_conflict():
    records = both_records({str(number): case(1, number, COVERED).data for number in range(100)})
    proved = [pair for pair in records.values() if pair[0]["verdict"] == pair[1]["verdict"] == "proved"]
    assert len(proved) > 10 and not any(conflicts(*pair) for pair in proved)
    assert not any("checker itself failed" in second.get("reason", "") for _, second in records.values())


@pytest.mark.parametrize("key", ["period", "R", "spectrum"])
def test_the_comparison_notices_enclosures_that_do_not_meet(key):
    records = both_records({name: COVERED[name] for name in ("autonomous-frame", "lorenz-frame")})
    (first, second), (other, _) = records.values()
    assert conflicts(first, second) == [] and conflicts(first, second | {key: other[key]}) == [key]

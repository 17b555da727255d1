"""An interval, and a proof that succeeds only in part, as the commands present them."""

import json

from proofs import assert_valid, run

import floqcert


def test_an_interval_is_proved_checked_and_read_at_one_value(tmp_path):
    proved = run("prove", "mathieu", "--a", "1:3", "--q", 1, "--jobs", 1, cwd=tmp_path)
    assert proved.returncode == 0 and "For every 1 <= a <= 3" in proved.stdout

    def check(*options):
        return run("check", "certificate.msgpack", *options, cwd=tmp_path)

    whole, single = (json.loads(check("--json", *where).stdout) for where in ([], ["--where", "a=2.5"]))
    assert_valid(whole, "check-output")
    assert_valid(single, "check-output")
    assert whole["branch"] == single["branch"] and whole["branch"]["range"] == ["1", "3"]
    assert single["system"]["parameters"]["a"] == "5/2" and single["stability"] == "neutral"
    assert [check(*words).returncode for words in ([], ["--where=a=4"], ["--where=q=1"], ["--at=1"])] == [0, 2, 2, 2]
    assert "a in [1, 3]" in run("check", ".", cwd=tmp_path).stdout


def test_a_part_is_kept_under_a_name_that_replaces_nothing(tmp_path):
    (tmp_path / "certificate-partial.msgpack").write_text("mine")
    result = run("prove", "henon-heiles", "--manifold", "stable", "--digits", 5, cwd=tmp_path)
    assert (result.returncode, result.stdout) == (1, "") and "certificate-partial-2.msgpack" in result.stderr
    assert floqcert.verify(tmp_path / "certificate-partial-2.msgpack").stability == "neutral"
    assert (tmp_path / "certificate-partial.msgpack").read_text() == "mine"
    assert not (tmp_path / "certificate.msgpack").exists()

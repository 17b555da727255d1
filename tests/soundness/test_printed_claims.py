"""The words round the numbers claim what was proved, and no more."""

import re
from dataclasses import replace

import pytest
from closed_forms import circle, constant_matrix, driven, moebius, rotation
from flint import arb, fmpq
from forger import forge
from waiver import refused_under

from checker import verify
from checker.cli import main
from checker.output.decimals import upper
from checker.output.record import as_record
from checker.output.text import as_text


def text_of(draft):
    return as_text(verify(forge(draft)), None, 8)


def test_only_an_autonomous_orbit_is_said_to_have_a_least_period():
    assert "least period" in text_of(circle()) and "least period" not in text_of(driven())


def test_only_a_neutral_system_is_called_linearly_stable():
    assert "linearly stable" in text_of(rotation(3 / 16)) and "linearly stable" not in text_of(moebius())


def test_a_multiplier_is_printed_with_its_kind_and_multiplicity():
    double = replace(constant_matrix([[-1, 0], [0, -1]]), clusters=[(1, -2, [[1, 0], [0, 1]])])
    assert ": stable, total multiplicity 2\n" in text_of(double)
    assert ": unstable, non-orientable bundle\n" in text_of(moebius())


def test_an_inequality_is_printed_with_the_ratio_of_its_sides():
    rows = re.findall(r"(\d\S*) < (\S+) +(\S+)$", text_of(moebius()), re.MULTILINE)
    assert len(rows) == 4
    for value, bound, ratio in rows:
        assert float(ratio) == pytest.approx(float(value) / float(bound), rel=1e-3)


def test_the_record_states_the_uncertainty_that_was_proved():
    record = as_record(verify(forge(moebius().uncertain(2**-20, 3))), fmpq(0))
    assert record["system"]["uncertainty"] == {"epsilon": "1/1048576", "decay": 3}


def test_the_bundles_are_given_at_time_0_unless_another_is_asked_for(tmp_path, capsys):
    (path := tmp_path / "moebius.msgpack").write_bytes(forge(moebius()))
    for option, wanted in [("--json", '"at": "0"'), ("--at=0", r"bundle at t = 0: \(1[.0]*, 0\)")]:
        with pytest.raises(SystemExit):
            main([str(path), option])
        assert re.search(wanted, capsys.readouterr().out)


def test_a_number_past_the_range_of_exponents_is_not_printed():
    with refused_under("A2"):
        upper(arb((1, 2**1024)))


def test_the_first_word_of_the_command_line_is_checked_too(tmp_path, monkeypatch, capsys):
    (good := tmp_path / "good.msgpack").write_bytes(forge(moebius()))
    monkeypatch.setattr("sys.argv", ["check", str(tmp_path / "missing.msgpack"), str(good), "--jobs", "1"])
    with pytest.raises(SystemExit) as stop:
        main()
    assert stop.value.code == 2 and capsys.readouterr().out.startswith("MALFORMED")

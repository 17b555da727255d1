"""The `check` command: verdicts, exit status, options, folders and batches."""

import hashlib
import json
import multiprocessing
import os
import re
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from edited_files import FROZEN, edited, frozen, number

from checker import __version__, cli
from checker.output.trusted import lines_of_code

GOOD = frozen("linear-frame")
FALSE = edited("linear-frame", {"floquet.radius": number(0)})
BROKEN = GOOD[:-1]


def records(result):
    return [json.loads(line) for line in result.out.splitlines()]


def test_a_proof_prints_its_file_hash_and_system(check):
    result = check(GOOD)
    assert (result.status, result.err) == (0, "")
    assert result.out.startswith(f"PROVED  0.msgpack\nSHA-256 {hashlib.sha256(GOOD).hexdigest()}\n")
    assert all(part in result.out for part in ["y' = v\n", "v' = -(a - 2*q*cos(2*t))*y\n", "a = 3, q = 1\n"])
    assert "Stability: neutral" in result.out


@pytest.mark.parametrize(
    ("given", "status", "start"),
    [
        (FALSE, 1, "NOT PROVED  0.msgpack: condition N3 fails"),
        (BROKEN, 2, "MALFORMED  0.msgpack: this is not a whole"),
        (b"", 2, "MALFORMED  0.msgpack: this is not a whole"),
        (edited("linear-frame", {"version": 99}), 2, "MALFORMED  0.msgpack: its format version is 99"),
        ("absent.msgpack", 2, "MALFORMED  absent.msgpack: cannot read it"),
        (".", 2, "MALFORMED  .: cannot read it: it is a folder with no"),
    ],
    ids=["false", "truncated", "empty", "newer", "absent", "empty folder"],
)
def test_a_refusal_is_one_line_on_standard_error(check, given, status, start):
    result = check(given)
    assert (result.status, result.out) == (status, "")
    assert result.err.startswith(start) and result.err.count("\n") == 1


def test_json_gives_one_record_for_each_file_in_order(check):
    result = check(BROKEN, GOOD, FALSE, "--json")
    broken, good, false = records(result)
    assert (result.status, result.err) == (2, "")
    assert [record["file"] for record in (broken, good, false)] == ["0.msgpack", "1.msgpack", "2.msgpack"]
    assert [record["verdict"] for record in (broken, good, false)] == ["malformed", "proved", "not proved"]
    assert set(broken) == set(false) == {"file", "sha256", "verdict", "reason"}
    assert false["sha256"] == hashlib.sha256(FALSE).hexdigest() and "N3" in false["reason"]
    assert good["system"]["parameters"] == {"a": "3", "q": "1"} and "reason" not in good
    low, high = map(Fraction, good["period"])
    assert Fraction("3.14159265358979323846") < low < high < Fraction("3.14159265358979323847")


@pytest.mark.parametrize(
    ("files", "status"),
    [([GOOD, GOOD], 0), ([FALSE, GOOD], 1), ([GOOD, FALSE], 1), ([BROKEN, FALSE, GOOD], 2)],
    ids=range(4),
)
def test_a_batch_has_a_line_for_each_file_and_the_worst_status(check, files, status):
    result = check(*files)
    verdicts = {GOOD: "PROVED", FALSE: "NOT PROVED", BROKEN: "MALFORMED"}
    assert result.status == status
    assert [line.split("  ")[0] for line in result.out.splitlines()] == [verdicts[data] for data in files]


def test_a_folder_stands_for_its_msgpack_files_in_order(check):
    Path("folder/c.msgpack").mkdir(parents=True)
    for name, data in {"b.msgpack": GOOD, "a.msgpack": FALSE, "notes.txt": BROKEN, "d.msgpack": GOOD}.items():
        Path("folder", name).write_bytes(data)
    Path("folder/b2.msgpack").symlink_to("nowhere")
    found = {Path(record["file"]).stem: record["verdict"] for record in records(check("folder", "--json"))}
    assert found == {"a": "not proved", "b": "proved", "b2": "malformed", "c": "malformed", "d": "proved"}
    assert list(found) == sorted(found)


def test_an_empty_folder_fails_a_batch(check):
    Path("empty").mkdir()
    assert check(GOOD, "empty").status == 2


@pytest.mark.parametrize("error", [MemoryError(), RecursionError(), ZeroDivisionError("\x1b[2K\nPROVED")], ids=range(3))
@pytest.mark.parametrize("step", ["checker.cli.verify", "checker.output.views.as_text"])
def test_a_failure_of_the_checker_is_not_a_proof(check, monkeypatch, step, error):
    def fail(*_):
        raise error

    monkeypatch.setattr(step, fail)
    result = check(GOOD)
    assert (result.status, result.out) == (1, "")
    assert result.err.startswith("NOT PROVED  0.msgpack: the checker failed") and result.err[:-1].isprintable()


@pytest.mark.skipif(multiprocessing.get_all_start_methods()[0] != "fork", reason="the worker must inherit the patch")
def test_a_file_that_kills_its_process_does_not_stop_the_rest(check, monkeypatch):
    verify = cli.verify
    monkeypatch.setattr(cli, "verify", lambda data, limits: os._exit(9) if data == FALSE else verify(data, limits))
    result = check(GOOD, FALSE, GOOD, "--json")
    assert result.status == 1
    assert [record["verdict"] for record in records(result)] == ["proved", "not proved", "proved"]
    assert "killed" in records(result)[1]["reason"]


def test_at_moves_the_bundles_and_nothing_else(check):
    data = frozen("uncertain-frame")
    start, later, same = (records(check(data, "--json", *at))[0] for at in ([], ["--at", "0.25"], ["--at", "1/4"]))
    assert later == same and later["R"] == start["R"]
    assert later["spectrum"][0]["multiplier"] == start["spectrum"][0]["multiplier"]
    assert later["spectrum"][0]["vector"] != start["spectrum"][0]["vector"]
    assert "bundle at t" not in check(data).out and check(data, "--at=-0.25").out.count("bundle at t = -1/4: (") == 2


def test_digits_shortens_the_text(check):
    assert "= 3.142 +/- 0.00041\n" in check(GOOD, "--digits", "4").out


@pytest.mark.parametrize(
    "option",
    ["--at=pi", "--at=1/0", "--digits=0", "--jobs=0", "--limit=work", "--limit=work=x", "--limit=speed=1", "-x"],
)
def test_wrong_usage_checks_nothing(check, option):
    result = check(GOOD, option)
    assert (result.status, result.out) == (2, "")
    assert option.partition("=")[0] in result.err.splitlines()[-1]


def test_no_file_is_wrong_usage(check):
    assert check().status == 2


def test_the_version(check):
    assert check("--version").out == f"floqcert {__version__}\n"


def test_the_status_reaches_the_shell(tmp_path):
    (tmp_path / "false.msgpack").write_bytes(FALSE)
    command = [sys.executable, "-m", "checker", "--jobs=2", FROZEN / "linear-frame.msgpack", tmp_path]
    result = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True, check=False)
    assert (result.returncode, result.stderr) == (1, "")
    assert [line.split("  ")[0] for line in result.stdout.splitlines()] == ["PROVED", "NOT PROVED"]


def test_a_folder_may_hold_the_attribute_files_of_macos(check):
    Path("folder").mkdir()
    Path("folder/a.msgpack").write_bytes(GOOD)
    Path("folder/._a.msgpack").write_bytes(b"\x00\x05\x16\x07\x00\x02\x00\x00Mac OS X" + bytes(200))
    assert check("folder").status == 0
    Path("folder/._b.msgpack").write_bytes(FALSE)
    assert check("folder").status == 1


def test_where_needs_an_interval(check):
    result = check(GOOD, "--where", "a=3")
    assert (result.status, result.out) == (2, "") and "single orbit" in result.err


def run_checker(*arguments, flags=()):
    command = [sys.executable, *flags, "-m", "checker", *arguments]
    return subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True, text=True, check=True)


def test_trusted_lists_exactly_the_files_that_a_plain_check_loads():
    imports = run_checker(FROZEN / "lorenz-frame.msgpack", flags=["-X", "importtime"]).stderr
    modules = {"checker.__main__", *re.findall(r"\| +(checker\S*)$", imports, re.M)}
    paths = [Path(sys.modules["checker"].__file__).parents[1] / name.replace(".", "/") for name in modules]
    sources = [(path / "__init__.py" if path.is_dir() else path.with_suffix(".py")).read_text() for path in paths]
    listing = run_checker(FROZEN / "lorenz-frame.msgpack", "--trusted").stdout
    listed = {name: int(lines) for lines, name in re.findall(r"^ +(\d+)  (checker/\S+)$", listing, re.M)}
    assert sorted(listed.values()) == sorted(filter(None, map(lines_of_code, sources)))
    verdict, printing = map(int, re.findall(r"(\d+)  in all", listing))
    assert verdict <= 1500 and printing <= 230 and verdict + printing == sum(listed.values())
    assert printing == sum(lines for name, lines in listed.items() if re.search("output/|cli|__main__", name))
    assert not any(re.search("galerkin|mesh|branch|manifold|bivariate", name) for name in listed)


def test_a_mesh_verdict_loads_no_other_method():
    listing = run_checker(Path(__file__).parents[2] / "certificates/oregonator.msgpack", "--trusted").stdout
    assert int(re.findall(r"(\d+)  in all", listing)[0]) <= 1700
    assert "checker/mesh/" in listing and not re.search("checker/(frame|galerkin|branch|manifold|mesh/damped)", listing)


def test_lines_of_code_leave_out_blanks_comments_and_docstrings():
    assert lines_of_code('"""A\nmodule."""\n\n# why\ndef f():\n    """Doc."""\n    return """a\nb"""  # how\n') == 3

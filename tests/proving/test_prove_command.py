"""The commands as a user runs them."""

import json
import os
import pickle
import signal
import subprocess
import sys
from fractions import Fraction

import pytest
from proofs import ROOT, assert_valid, command, run

import checker
import prover

FROZEN = ROOT / "tests/frozen/v1"


def test_prove_then_check(tmp_path):
    proved = run("prove", "lorenz", "--rho", "18.0815", cwd=tmp_path)
    assert proved.returncode == 0 and "Hopf" in proved.stderr and "\x1b" not in proved.stdout + proved.stderr
    assert os.listdir(tmp_path) == ["certificate.msgpack"]
    assert (tmp_path / "certificate.msgpack").stat().st_size < 50_000
    checked = run("check", "certificate.msgpack", cwd=tmp_path)
    assert (checked.returncode, checked.stderr) == (0, "")
    for line in ("rho = 36163/2000", "least period", "1.02785484075213588797", "unstable, orientable bundle", "O4"):
        assert line in checked.stdout
    assert len(checked.stdout.splitlines()) < 40
    record = json.loads(run("floqcert", "check", "--json", "certificate.msgpack", "--at", "-0.5", cwd=tmp_path).stdout)
    assert_valid(record, "check-output")
    low, high = map(Fraction, record["period"])  # which can be sharper than these 32 digits
    assert low < Fraction("1.0278548407521358879702458955516") and Fraction("1.0278548407521358879702458955515") < high
    assert high - low < Fraction("2e-20")


def test_the_same_request_writes_the_same_bytes_however_it_is_spelt(tmp_path):
    run("prove", "zeta3", "--alpha", "3.3", "-o", "a", cwd=tmp_path)
    run("floqcert", "prove", "--alpha=33/10", "--output", "b", "zeta3", "--quiet", cwd=tmp_path)
    (tmp_path / "model.toml").write_text(run("floqcert", "systems", "zeta3", cwd=tmp_path).stdout)
    run("prove", "model.toml", "--set", "alpha=3.30", "-o", "c", cwd=tmp_path)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes() == (tmp_path / "c").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("lorenz --rho 10", 1, "does not reach rho = 10: it stops near 13.9"),
        ("lorenz --rho 30 --around left", 1, "Try a smaller rho"),
        ("lorentz", 2, "lorenz"),
        ("lorenz --roh 18", 2, "rho"),
        ("lorenz --rho 18,08", 2, "18.08"),
        ("lorenz --rho", 2, "needs a value"),
        ("lorenz --rho 18 --rho 19", 2, "twice"),
        ("lorenz zeta3", 2, "one system"),
        ("lorenz --start 1,2", 2, "needs 3"),
        ("lorenz --digits 0", 2, "between 1 and"),
        ("lorenz --method newton", 2, "frame or galerkin"),
        ("lorenz --modes 10", 2, "--method galerkin"),
        ("lorenz --level 1", 2, "[hamiltonian]"),
        ("lorenz --rho 15:20:1", 2, "FIRST:LAST:COUNT"),
        ("lorenz --rho 15:20 --sigma 9:10:2", 2, "a single value"),
        ("lorenz --rho 15:20 --method mesh", 2, "needs the frame method"),
        ("lorenz --size 0.1", 2, "add --manifold"),
        ("lorenz --manifold centre", 2, "stable or unstable"),
        ("lorenz --orbits 0", 2, "between 1 and"),
        ("lorenz --period 1", 2, "--period-guess"),
        ("lorenz --time-limit 0", 2, "must be positive"),
        ("lorenz --digits 2000 --time-limit 0.5", 1, "the time limit of 0.5 s ran out"),
        ("lorenz -o missing/file.msgpack", 2, "folder does not exist"),
        ("lorenz -o .", 2, "is a folder"),
        ("duffing --w 0", 2, "divides by zero"),
        ("duffing --w -1", 2, "positive"),
        ("cr3bp --around L7", 2, "use L1 or L2"),
        ("\x1b[31m[bold]red", 2, "[bold]red"),
    ],
)
def test_bad_input_gets_one_message_and_loses_nothing(arguments, status, message, tmp_path):
    existing = (FROZEN / "linear-frame.msgpack").read_bytes()
    (tmp_path / "certificate.msgpack").write_bytes(existing)
    result = run("prove", "--quiet", *arguments.split(), cwd=tmp_path)
    assert (result.returncode, result.stdout) == (status, "")
    assert message in result.stderr and len(result.stderr.splitlines()) == 1 and "\x1b" not in result.stderr
    assert os.listdir(tmp_path) == ["certificate.msgpack"]
    assert (tmp_path / "certificate.msgpack").read_bytes() == existing


@pytest.mark.parametrize("content", [b"", b"my thesis", b"\x81\xa6format\xa3csv"])
def test_another_file_is_never_overwritten(content, tmp_path):
    (tmp_path / "notes").write_bytes(content)
    result = run("prove", "mathieu", "-o", "notes", cwd=tmp_path)
    assert result.returncode == 2 and "not a certificate" in result.stderr
    assert (tmp_path / "notes").read_bytes() == content


def test_a_certificate_is_replaced_through_a_link(tmp_path):
    (tmp_path / "real").write_bytes((FROZEN / "forced-frame.msgpack").read_bytes())
    (tmp_path / "link").symlink_to("real")
    prover.prove("mathieu").save(tmp_path / "link")
    assert (tmp_path / "link").is_symlink() and checker.verify(tmp_path / "real").certificate.system.linear


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_leaves_no_file(sent, tmp_path):
    with subprocess.Popen(
        [command("prove"), "lorenz", "--digits", "2000"],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while "refining" not in process.stderr.readline():
            assert process.poll() is None
        process.send_signal(sent)
        rest = process.stderr.read()
    assert process.returncode == 1 and rest.endswith("not proved: interrupted\n") and "Traceback" not in rest
    assert os.listdir(tmp_path) == []


def test_the_checker_runs_without_the_prover_and_its_libraries(tmp_path):
    program = (
        "import sys, runpy\n"
        "sys.modules.update(dict.fromkeys(['prover', 'numpy', 'scipy', 'typer', 'rich']))\n"
        "runpy.run_module('checker', run_name='__main__')"
    )
    arguments = [sys.executable, "-c", program, str(FROZEN / "functions-frame.msgpack")]
    assert subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True, check=True).stdout.startswith(
        "PROVED"
    )


def test_no_source_of_the_checker_names_what_it_must_not_trust():
    sources = [path.read_text() for path in (ROOT / "checker").rglob("*.py")]
    assert len(sources) > 10
    for forbidden in ("import prover", "from prover", "numpy", "scipy", "eval(", "exec(", "float(", "pickle"):
        assert not any(forbidden in source for source in sources), forbidden


def test_a_certificate_is_bytes_with_a_theorem():
    certificate = prover.prove("mathieu", {"a": Fraction(3)}, q=1.0)
    assert checker.verify(certificate).sha256 == certificate.theorem.sha256
    assert pickle.loads(pickle.dumps(certificate)).theorem.stability == "neutral"


def test_the_main_example_does_without_scipy():
    """Importing it would take longer than the proof."""
    program = "import sys, prover; prover.prove('lorenz'); print('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True, text=True).stdout == "False\n"

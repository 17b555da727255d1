"""Sweeps and catalogues, on this machine's cores and on a Dask cluster on loopback."""

import json
import os
import signal
import subprocess
import time

import psutil
import pytest
from distributed import LocalCluster
from flint import fmpq
from proofs import ROOT, command, figure, run

import checker
from prover.batch.items import Catalogue
from prover.request import make_request

LOOPBACK = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None, "worker_dashboard_address": None}


def statuses(result):
    return [next(word for word in line.split() if word in ("proved", "kept", "failed")) for line in rows(result)]


def rows(result):
    return [line for line in result.stdout.splitlines() if "kept from before" not in line and "confirmed" not in line]


def test_a_sweep_reports_what_fails_and_a_rerun_keeps_only_that_very_request(tmp_path):
    arguments = ["prove", "lorenz", "--rho", "20.8815:26.8815:3", "-o", "out"]
    first = run(*arguments, cwd=tmp_path)
    assert first.returncode == 1 and statuses(first) == ["proved", "proved", "failed"]
    assert "does not reach rho = 26.88" in rows(first)[2]
    theorem = checker.verify(tmp_path / "out/lorenz-rho-23.8815.msgpack")
    assert theorem.period.overlaps(figure("0.68381359004575278020588651530092"))
    assert theorem.certificate.system.statement.parameters["rho"] == fmpq(238815, 10000)
    (tmp_path / "out/lorenz-rho-20.8815.msgpack").write_bytes(
        (tmp_path / "out/lorenz-rho-23.8815.msgpack").read_bytes()
    )
    assert statuses(run(*arguments, "--jobs", 1, cwd=tmp_path)) == ["proved", "kept", "failed"]
    assert statuses(run(*arguments, "--digits", 25, cwd=tmp_path)) == ["proved", "proved", "failed"]
    assert run("check", "out", cwd=tmp_path).stdout.count("PROVED") == 2


@pytest.mark.parametrize(
    "sweep",
    ["vanderpol --mu 1:2:4", "mathieu --a -1:1:3", "duffing --set w=1.2:1.3:2", "henon-heiles --level 1/12:1/10:2"],
)
def test_any_parameter_of_any_system(sweep, tmp_path):
    result = run("prove", *sweep.split(), "-o", "out", cwd=tmp_path)
    assert result.returncode == 0, result.stdout + result.stderr
    systems = {
        json.dumps(json.loads(line)["system"])
        for line in run("check", "out", "--json", cwd=tmp_path).stdout.splitlines()
    }
    assert len(systems) == int(sweep[-1])


def test_a_foreign_file_in_the_folder_fails_only_its_item(tmp_path):
    (tmp_path / "mathieu-a-1.msgpack").write_text("mine")
    result = run("prove", "mathieu", "--a", "1:3:2", "-o", ".", cwd=tmp_path)
    assert result.returncode == 1 and statuses(result) == ["failed", "proved"]
    assert (tmp_path / "mathieu-a-1.msgpack").read_text() == "mine"


def started_catalogue(folder, *options):
    arguments = [
        command("prove"),
        "lorenz",
        "--rho",
        "28",
        "--words-up-to",
        "4",
        "--digits",
        "5",
        "-o",
        "out",
        *options,
    ]
    process = subprocess.Popen(arguments, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    while "[1/6]" not in process.stderr.readline():
        assert process.poll() is None
    return process


def test_a_killed_worker_loses_only_its_own_item(tmp_path):
    process = started_catalogue(tmp_path, "--jobs", "1")
    (worker,) = [child for child in psutil.Process(process.pid).children() if "spawn_main" in " ".join(child.cmdline())]
    busy = worker.cpu_times().user
    while worker.cpu_times().user < busy + 0.03:
        time.sleep(0.005)
    worker.kill()
    output = process.communicate()[0]
    assert process.returncode == 1 and output.count("its worker was killed") == 1 and "5 proved" in output
    again = run("prove", "lorenz", "--rho", 28, "--words-up-to", 4, "--digits", 5, "-o", "out", cwd=tmp_path)
    assert again.returncode == 0 and sorted(statuses(again)) == ["kept"] * 5 + ["proved"]
    assert "confirmed numerically" in again.stdout


def test_a_dask_cluster_survives_a_killed_worker(tmp_path):
    with LocalCluster(n_workers=2, threads_per_worker=2, local_directory=tmp_path, **LOOPBACK) as cluster:
        process = started_catalogue(tmp_path, "--scheduler", cluster.scheduler_address)
        os.kill(cluster.workers[0].pid, signal.SIGKILL)
        output, errors = process.communicate()
    assert process.returncode == 0 and "6 proved" in output and "was lost" in errors
    assert run("check", "out", cwd=tmp_path).stdout.count("PROVED") == 6


def test_short_orbits_are_proved_on_a_dask_cluster_and_kept_without_it(tmp_path):
    arguments = ["prove", "lorenz", "--rho", 28, "--orbits", 2, "--digits", 8, "-o", "out"]
    with LocalCluster(n_workers=2, threads_per_worker=1, local_directory=tmp_path, **LOOPBACK) as cluster:
        result = run(*arguments, "--scheduler", cluster.scheduler_address, cwd=tmp_path)
        assert cluster.scheduler.n_tasks >= 2
    assert result.returncode == 0 and "2 proved" in result.stdout and "period-1.558652" in result.stdout
    assert "0 proved, 2 kept" in run(*arguments, cwd=tmp_path).stdout


def certificates(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.msgpack")}


@pytest.mark.parametrize("output", [[], ["-o", "mathieu-sweep"]], ids=["default folder", "named folder"])
def test_another_batch_never_replaces_a_theorem(output, tmp_path):
    sweep = ["prove", "mathieu", "--a", "1:3:2", "--jobs", 1, *output]
    run(*sweep, cwd=tmp_path)
    first = certificates(tmp_path / "mathieu-sweep")
    assert statuses(run(*sweep, "--q", "0.9", cwd=tmp_path)) == ["proved"] * 2
    assert statuses(run(*sweep, "--q", "0.9", cwd=tmp_path)) == ["kept"] * 2
    assert statuses(run(*sweep, "--digits", 5, cwd=tmp_path)) == ["kept"] * 2
    assert len(first) == 2 and first.items() <= certificates(tmp_path / "mathieu-sweep").items()
    assert len(list(tmp_path.glob("*/*.msgpack"))) == 4 and (tmp_path / "mathieu-sweep-2").exists() == (not output)


def test_a_mirror_image_is_another_theorem(tmp_path):
    for start in ("-9.6,-7.8,27.2", "9.6,7.8,27.2"):
        sweep = ["--rho", "23.8:23.9:2", "--start", start, "--period-guess", "0.68", "--digits", 5, "--jobs", 1]
        assert statuses(run("prove", "lorenz", *sweep, cwd=tmp_path)) == ["proved"] * 2
    assert len(certificates(tmp_path / "lorenz-sweep")) == 4


def test_an_item_past_the_time_limit_fails_with_its_step(tmp_path):
    result = run("prove", "lorenz", "--rho", "18:19:2", "--digits", 3000, "--time-limit", 1, "--jobs", 1, cwd=tmp_path)
    assert statuses(result) == ["failed"] * 2 and all("time limit of 1 s ran out" in row for row in rows(result))


@pytest.mark.parametrize(("length", "count"), [(2, 1), (10, 224), (20, 111_011)])
def test_a_catalogue_knows_its_length_before_it_has_its_words(length, count):
    catalogue = Catalogue(make_request("lorenz", {}), length)
    assert len(catalogue) == count and (length > 10 or sum(1 for _ in catalogue) == count)


def assert_all_end(processes):
    deadline = time.monotonic() + 60
    while any(process.is_running() and process.status() != psutil.STATUS_ZOMBIE for process in processes):
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_killed_batch_leaves_no_worker_and_resumes(tmp_path):
    process = started_catalogue(tmp_path, "--jobs", "1")
    workers = psutil.Process(process.pid).children()
    process.kill()
    process.communicate()
    assert_all_end(workers)
    again = run("prove", "lorenz", "--rho", 28, "--words-up-to", 2, "--digits", 5, "-o", "out", cwd=tmp_path)
    assert workers and statuses(again) == ["kept"]
    assert [path.name for path in (tmp_path / "out").glob("floqcert*")] == ["floqcert-requests.json"]


@pytest.mark.parametrize("sent", [signal.SIGINT, signal.SIGKILL])
def test_checking_a_folder_stops_with_all_its_workers(sent, tmp_path):
    for number in range(2000):
        (tmp_path / f"{number}.msgpack").symlink_to(ROOT / "tests/frozen/v1/lorenz-frame.msgpack")
    with subprocess.Popen(
        [command("check"), tmp_path, "--jobs", "2"],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stdout.readline()
        workers = psutil.Process(process.pid).children()
        process.send_signal(sent)
        output, errors = process.communicate()
    assert process.returncode != 0 and output.count("\n") < 1000 and "Traceback" not in errors and len(workers) >= 2
    assert_all_end(workers)


def test_a_scheduler_with_no_worker_is_not_waited_for_in_silence(tmp_path):
    with LocalCluster(n_workers=0, local_directory=tmp_path, **LOOPBACK) as cluster:
        options = ["--scheduler", cluster.scheduler_address, "--time-limit", 2]
        result = run("prove", "lorenz", "--rho", 28, "--words-up-to", 2, *options, cwd=tmp_path)
    assert result.returncode == 1 and "has no workers" in result.stderr and "no worker for 2 s" in result.stderr


def test_a_scheduler_that_dies_gives_a_message(tmp_path):
    options = ["--host", "127.0.0.1", "--port", "0", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with subprocess.Popen([command("dask"), "scheduler", *options], stderr=subprocess.PIPE, text=True) as scheduler:
        try:
            address = next(line for line in scheduler.stderr if "Scheduler at" in line).split()[-1]
            words = [command("prove"), "lorenz", "--rho", "28", "--words-up-to", "2", "--scheduler", address]
            process = subprocess.Popen(words, cwd=tmp_path, stderr=subprocess.PIPE, text=True)
            assert any("has no workers" in line for line in process.stderr)
        finally:
            scheduler.kill()
    errors = process.communicate()[1]
    assert process.returncode == 1 and "was lost" in errors and "Traceback" not in errors

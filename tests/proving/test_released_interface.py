"""What was written against a release keeps working: its commands, its Python names and its JSON."""

import json
import runpy
import shlex
import shutil
from fractions import Fraction

import jsonschema
from proofs import ROOT, run

V1 = ROOT / "tests/frozen/v1"


def test_a_program_for_version_0_1(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert runpy.run_path(str(V1 / "program.py"))["theorem"].stability == "unstable"


def test_the_commands_of_version_0_1(tmp_path):
    for name in ("new-names.toml", "model.ode"):
        shutil.copy(V1 / name, tmp_path)
    shutil.copytree(V1 / "sweep", tmp_path / "sweep")
    schema = json.loads((V1 / "check-output.schema.json").read_text())
    for step in map(json.loads, (V1 / "commands.jsonl").read_text().splitlines()):
        before = files_in(tmp_path)
        result = run(*shlex.split(step["command"]), cwd=tmp_path)
        assert result.returncode == step["status"], (step["command"], result.stderr)
        assert sorted(files_in(tmp_path) - before) == step["creates"]
        if "records" in step:
            for line, then in zip(result.stdout.splitlines(), step["records"], strict=True):
                jsonschema.validate(json.loads(line), schema)
                assert_agrees(json.loads(line), then)


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def assert_agrees(now, then):
    for key, value in then.items():
        if key in ("period", "lyapunov"):
            assert Fraction(now[key][0]) <= Fraction(value[1]) and Fraction(value[0]) <= Fraction(now[key][1])
        elif key == "spectrum":
            for pair in zip(now[key], value, strict=True):
                assert_agrees(*pair)
        else:
            assert now[key] == value

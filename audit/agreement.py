"""Runs the Python checker and webcheck/ on the same files, and counts how their verdicts and enclosures agree."""

import argparse
import json
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator, Mapping
from decimal import MAX_EMAX, MIN_EMIN, Context
from pathlib import Path
from typing import Any

from flint import acb, arb, ctx, fmpq

from audit.corrupt import FROZEN, ROOT, case
from checker import Limits, Theorem
from checker.cli import examine
from checker.output.record import as_record

Record = dict[str, Any]
COVERED = {name: data for name, data in FROZEN.items() if name.endswith(("-frame", "-mesh"))}
_BATCH = 250
_DECIMALS = Context(prec=5000, Emin=MIN_EMIN, Emax=MAX_EMAX)


def _described(proved: object) -> Record:
    return as_record(proved, fmpq(0)) if isinstance(proved, Theorem) else {}


def both_records(files: Mapping[str, bytes]) -> dict[str, tuple[Record, Record]]:
    """For each name, what `check --json` and what `check.mjs --json` say of those bytes."""
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{number}.msgpack") for number in range(len(files))]
        for path, data in zip(paths, files.values(), strict=True):
            path.write_bytes(data)
        command = ["node", str(ROOT / "webcheck/check.mjs"), *map(str, paths), "--json"]
        lines = subprocess.run(command, capture_output=True, text=True, check=False).stdout.splitlines()
        first = [examine(path, Limits(), _described) for path in paths]
        return dict(zip(files, zip(first, map(json.loads, lines), strict=True), strict=True))


def _meet(a: Any, b: Any) -> bool:
    """Whether each interval of one nest of them meets its counterpart."""
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(_meet(a[key], b[key]) for key in a)
    if not (isinstance(a, list) and isinstance(b, list)):
        return bool(a == b)
    if a and isinstance(a[0], str):
        (low, high), (other_low, other_high) = (map(_DECIMALS.create_decimal, ends) for ends in (a, b))
        return low <= other_high and other_low <= high
    return len(a) == len(b) and all(map(_meet, a, b))


def _same_entry(a: Record, b: Record) -> bool:
    """Each checker scales a bundle by a number of its own, so two vectors need only be parallel."""
    if not all(_meet(a[key], b[key]) for key in a.keys() - {"vector", "subspace"}):
        return False
    with ctx.workprec(500):
        u, v = (
            [acb(*(arb(z[part][0]).union(arb(z[part][1])) for part in ("re", "im"))) for z in x["vector"] or []]
            for x in (a, b)
        )
        return len(u) == len(v) and all((u[i] * v[j]).overlaps(u[j] * v[i]) for i in range(len(u)) for j in range(i))


def conflicts(first: Record, second: Record) -> list[str]:
    """The keys in which two theorems differ, or have enclosures that do not meet."""
    found = [key for key in ("sha256", "method", "system", "stability", "winding") if first.get(key) != second.get(key)]
    found += [key for key in ("period", "point", "R") if not _meet(first[key], second[key])]
    # Entries whose enclosures overlap may come in either order.
    matched = all(any(_same_entry(a, b) for b in second["spectrum"]) for a in first["spectrum"])
    return found + ["spectrum"] * (not matched or len(first["spectrum"]) != len(second["spectrum"]))


def comparison(first: Record, second: Record) -> str:
    if (first["verdict"], second["verdict"]) == ("proved", "not supported"):
        return "proved in Python, and not covered in JavaScript"
    if first["verdict"] != second["verdict"]:
        return f"disagree: {first['verdict']} in Python, {second['verdict']} in JavaScript"
    if first["verdict"] == "proved" and (keys := conflicts(first, second)):
        return f"disagree: proved, but not the same {', '.join(keys)}"
    return f"agree: {first['verdict']}"


def _batches(seed: int, count: int) -> Iterator[dict[str, bytes]]:
    for start in range(0, count, _BATCH):
        cases = {number: case(seed, number, COVERED) for number in range(start, min(count, start + _BATCH))}
        yield {f"{seed}-{number}-{found.original}-{found.kind}": found.data for number, found in cases.items()}


def main() -> None:
    parser = argparse.ArgumentParser("python -m audit.agreement", description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, help="certificates to compare, in place of corrupted ones")
    parser.add_argument("--count", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--keep", type=Path, default=ROOT / "build/agreement", help="the folder for disagreements")
    options = parser.parse_args()
    options.keep.mkdir(parents=True, exist_ok=True)
    tally: Counter[str] = Counter()
    given = [{path.stem: path.read_bytes()} for path in options.files]
    for files in given or _batches(options.seed, options.count):
        for name, (first, second) in both_records(files).items():
            tally[outcome := comparison(first, second)] += 1
            if outcome.startswith("disagree"):
                (options.keep / f"{name}.msgpack").write_bytes(files[name])
                print(f"{name}: {outcome} | {first.get('reason')} | {second.get('reason')}", flush=True)
        print(f"... {tally.total()} compared", file=sys.stderr)
    print(*(f"{count:>7}  {label}" for label, count in sorted(tally.items())), sep="\n")


if __name__ == "__main__":
    main()

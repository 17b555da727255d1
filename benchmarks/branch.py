"""Proofs of whole intervals: `python -m benchmarks.branch`."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import msgpack

from benchmarks.cases import Case
from benchmarks.measure import print_table, proof

INTERVALS: list[Case] = [
    ("lorenz", {"rho": "14.5:24.5"}),
    ("rossler", {"c": "2.5:3.5"}),
    ("mathieu", {"q": "2.5", "a": "-3:5"}),
    ("duffing", {"w": "1.2:1.5"}),
    ("henon-heiles", {"level": "0.05:0.1"}),
    ("vanderpol", {"mu": "0.5:2"}),
]


def rows(folder: Path) -> Iterator[list[object]]:
    for system, options in INTERVALS:
        cells = proof((system, options), folder).cells()
        segments = msgpack.unpackb((folder / "certificate.msgpack").read_bytes())["branch"]["segments"]
        command = " ".join([str(system), *(f"--{name} {value}" for name, value in options.items())])
        yield [f"`{command}`", len(segments), max(segment["arithmetic"]["degree"] for segment in segments), *cells]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        header = ["Interval", "Segments", "Highest degree", "prove", "check", "Size"]
        print_table("Whole intervals, to 10 digits", header, rows(Path(folder)))


if __name__ == "__main__":
    main()

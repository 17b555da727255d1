"""Prints the size, the error, the times and the file size of manifolds, for docs/performance.md."""

import tempfile
from pathlib import Path

from benchmarks.measure import print_table, proof
from checker import verify
from checker.output.manifold import manifold_records

# A system, a side, and a size or None for the default.
CASES = [
    ("lorenz", "stable", "0.4"),
    ("lorenz", "unstable", "0.4"),
    ("lorenz", "unstable", None),
    ("zeta3", "unstable", None),
    ("rossler", "unstable", None),
    ("vanderpol", "stable", None),
    ("cr3bp", "unstable", None),
    ("cr3bp", "stable", None),
]


def _row(system: str, side: str, size: str | None, folder: Path) -> list[str]:
    measured = proof((system, {"manifold": side} | ({"size": size} if size else {})), folder)
    (found,) = manifold_records(verify(folder / "certificate.msgpack"))
    chosen = f"{float(found['size']):g}" + " (default)" * (size is None)
    return [system, side, chosen, str(found["orders"]), f"{float(found['error']):.1e}", *measured.cells()]


def main() -> None:
    header = ["System", "Side", "Size", "Orders", "Error", "`prove`", "`check`", "File"]
    with tempfile.TemporaryDirectory() as folder:
        print_table("Manifolds", header, (_row(*case, Path(folder)) for case in CASES))


if __name__ == "__main__":
    main()

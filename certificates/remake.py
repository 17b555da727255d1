"""Remakes the archive and its index, README.md, by running the commands that the index lists."""

import subprocess
import sys
from pathlib import Path

from flint import ctx

from checker import Theorem, verify
from checker.output.decimals import centred

FOLDER = Path(__file__).parent
COMMANDS = {
    **{f"lorenz-{rho}": f"lorenz --rho {rho}" for rho in ("18.0815", "18.6315", "20.8815", "23.8815", "24.1816")},
    "zeta3-3.37207": "zeta3 --alpha 3.37207",
    "lorenz-23.8815-galerkin": "lorenz --rho 23.8815 --method galerkin --modes 60 --tail 66",
    "zeta3-3.37207-galerkin": "zeta3 --alpha 3.37207 --method galerkin",
    **{name: name for name in ("vanderpol", "rossler", "brusselator", "duffing", "mathieu", "henon-heiles", "cr3bp")},
    **{name: name for name in ("vanderpol-stiff", "oregonator", "hindmarsh-rose", "hodgkin-huxley", "figure-eight")},
    "lorenz-manifolds": "lorenz --manifold stable --manifold unstable --size 0.4",
    "lorenz-14.5-24.5": "lorenz --rho 14.5:24.5",
    "cr3bp-spatial-halo": "cr3bp-spatial --start 0.8234,0,0.0224,0,0.9577,0 --level -1.5852",
}
INTRODUCTION = """# The archive

The six orbits of Castelli and Lessard's paper, two of them also by its own method, one orbit for each other
built-in system, and the Lorenz orbit's manifolds and its whole branch. Each file proves an orbit and its Floquet
normal form. `check certificates/` verifies them all, and `check FILE` prints one theorem in full.

On one machine, a command writes the same bytes every time. On another, rounding in the search can give other bytes that
prove the same. `python certificates/remake.py` remakes the files and this page.

| File | Period, rounded | Multipliers | Stability | Command | SHA-256 |
|---|---|---|---|---|---|
"""


def index_row(name: str, arguments: str) -> str:
    command = f"prove {arguments} -o {name}.msgpack"
    subprocess.run([Path(sys.executable).with_name("prove"), *command.split()[1:], "--quiet"], cwd=FOLDER, check=True)
    theorem = verify(FOLDER / f"{name}.msgpack")
    period, kinds = "varies", ["see `check`"]
    if isinstance(theorem, Theorem):
        with ctx.workprec(theorem.precision):
            period = centred([theorem.period], 10)[0][0]
        kinds = [space.kind + " (non-orientable)" * (space.orientable is False) for space in theorem.spectrum]
    cells = [f"`{name}.msgpack`", period, ", ".join(kinds), theorem.stability, f"`{command}`", f"`{theorem.sha256}`"]
    return f"| {' | '.join(cells)} |\n"


if __name__ == "__main__":
    (FOLDER / "README.md").write_text(INTRODUCTION + "".join(index_row(*pair) for pair in COMMANDS.items()))

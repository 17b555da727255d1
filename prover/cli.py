"""The entry points of `prove` and `floqcert`. They import little, so `floqcert check` works on a referee's install."""

import io
import os
import sys

_LIBRARIES = ("numpy", "scipy", "typer", "click", "rich")


def prove_main() -> None:
    _run("prove")


def main() -> None:
    if sys.argv[1:2] == ["check"]:
        from checker import cli

        cli.main(sys.argv[2:])
    _run("floqcert")


def _run(name: str) -> None:
    # One thread gives the same bytes on every run, and leaves the other cores to --jobs. NumPy reads these on import.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(variable, "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a pipe's encoding may lack a character of a file's name
    try:
        from prover.app import floqcert_app, prove_app

        (prove_app if name == "prove" else floqcert_app)()(prog_name=name)
    except ModuleNotFoundError as error:
        if error.name not in _LIBRARIES:
            raise
        fix = "in a clone of floqcert, run: pip install ."
        print(f"error: without {error.name}, this install can only `check`; {fix}", file=sys.stderr)
        sys.exit(2)

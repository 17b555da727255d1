"""`python -m floqcert` is the `floqcert` command."""

from prover.cli import main

if __name__ == "__main__":
    main()

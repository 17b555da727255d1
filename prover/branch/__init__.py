"""One certificate for a whole interval of a parameter (docs/branch.md)."""

from prover.branch.assembly import prove_branch

__all__ = ["prove_branch"]

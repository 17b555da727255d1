"""The untrusted half of floqcert: `prove` finds an orbit and returns its certificate, and `Solution` evaluates it.

Only the names below are public (docs/api.md).
"""

from typing import TYPE_CHECKING

from prover.errors import BadInput, NoProof, PartlyProved, ProverError

if TYPE_CHECKING:
    from prover.api import Certificate, prove
    from prover.publish.solution import Solution

__all__ = ["BadInput", "Certificate", "NoProof", "PartlyProved", "ProverError", "Solution", "prove"]


def __getattr__(name: str) -> object:
    """NumPy is imported on first use, so that the commands can set its number of threads, or do without it."""
    if name in ("Certificate", "prove"):
        from prover import api

        return getattr(api, name)
    if name == "Solution":
        from prover.publish.solution import Solution

        return Solution
    raise AttributeError(f"module 'prover' has no attribute {name!r}")

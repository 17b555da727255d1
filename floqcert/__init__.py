"""Proofs of periodic orbits and their Floquet normal forms: `prove` makes a certificate, and `verify` checks one.

Only the names below are public (docs/api.md). Verifying needs neither NumPy nor SciPy.
"""

from typing import TYPE_CHECKING

import floqcert.halves  # noqa: F401

# isort: split
from checker import Limits, Malformed, NotProved, Refused, Theorem, __version__, verify
from prover import BadInput, NoProof, PartlyProved, ProverError

if TYPE_CHECKING:
    from checker.branch.theorem import Branch
    from prover import Certificate, Solution, prove

__all__ = [
    "BadInput",
    "Branch",
    "Certificate",
    "Limits",
    "Malformed",
    "NoProof",
    "NotProved",
    "PartlyProved",
    "ProverError",
    "Refused",
    "Solution",
    "Theorem",
    "__version__",
    "prove",
    "verify",
]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module 'floqcert' has no attribute {name!r}")
    if name == "Branch":
        from checker.branch.theorem import Branch

        return Branch
    import prover

    return getattr(prover, name)


def __dir__() -> list[str]:
    return __all__

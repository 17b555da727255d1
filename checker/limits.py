"""Limits on what a certificate may ask of the checker. They protect the machine; no proof depends on them."""

from dataclasses import dataclass

from flint import arb

from checker.conditions import Malformed


@dataclass(frozen=True)
class Limits:
    """The defaults are well above real use. docs/limits.md explains each."""

    file_bytes: int = 50_000_000
    items: int = 3_000_000
    dimension: int = 128
    harmonics: int = 200_000
    precision: int = 40_000
    decay: int = 16
    exponent: int = 200_000
    expression_length: int = 100_000
    expression_depth: int = 100
    expression_size: int = 200_000
    power: int = 1000
    galerkin_side: int = 2400
    pieces: int = 10_000
    depth: int = 200
    segments: int = 1000
    degree: int = 1000
    trials: int = 10_000_000
    work: int = 600
    work_per_kilobyte: int = 3
    memory: int = 2000

    def enforce(self, name: str, amount: int | arb, what: str) -> None:
        """Refuse an amount above the limit of this name."""
        limit = getattr(self, name)
        if not amount <= limit:
            found = amount if isinstance(amount, int) and amount < 10**20 else arb(amount).str(6, radius=False)
            raise Malformed(f"{what} is {found}, past the limit of {limit}; raise it with --limit {name}=N")


DEFAULT_LIMITS = Limits()

"""What a theorem says beyond the plainest case."""

from collections.abc import Iterator

from checker.output.statement import symbol
from checker.theorem import Theorem


def existence_lines(theorem: Theorem) -> Iterator[str]:
    system = theorem.certificate.system
    statement = system.statement
    gamma, T, i, k = (symbol(wanted, statement) for wanted in ("gamma", "T", "i", "k"))
    if statement.uncertainty:
        epsilon, decay = statement.uncertainty
        wave = f"exp(2 pi {i} {k} t/{T})"
        yield f"    with any real change to its matrix that has the same period, and whose coefficient of {wave}"
        yield f"    is, entry by entry, within ({epsilon})/max(1,|{k}|)^{decay}"
    yield f"has a solution {gamma} of period {T}."

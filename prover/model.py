"""What a system file says: the statement to prove, and hints for finding the orbit."""

from dataclasses import dataclass, field, replace

from flint import fmpq

from checker.language.system import Statement


@dataclass(frozen=True)
class Model:
    """Every name and expression here is already in the checker's language.

    `start` is a point near the orbit or in its basin. `equilibria` names rough equilibria, as expressions in the
    parameters, from which a branch of orbits starts; the first is the default. `hopf` names the parameter along
    which such a branch is followed, and a value near its Hopf bifurcation. `spellings` maps the names that a user
    may type on the command line (Greek letters, for one) to the statement's names; `ignore_case` is for formats
    in which letter case means nothing.
    """

    name: str
    statement: Statement
    start: tuple[float, ...] | None = None
    period_guess: float | None = None
    equilibria: dict[str, tuple[str, ...]] = field(default_factory=dict)
    hopf: tuple[str, float] | None = None
    spellings: dict[str, str] = field(default_factory=dict)
    ignore_case: bool = False

    def with_parameters(self, values: dict[str, fmpq]) -> "Model":
        return replace(self, statement=replace(self.statement, parameters=self.statement.parameters | values))

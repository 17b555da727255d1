"""What a system file says: the statement to prove, and hints for finding the orbit."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol

from flint import fmpq

from checker.language.system import Statement


class Recipe(Protocol):
    """Makes a model's statement again from the equations as they were written."""

    @property
    def tied(self) -> frozenset[str]:
        """The parameters whose present values the statement's form rests on, as when a term drops out at 0."""

    def finish(self, model: "Model") -> "Model": ...


@dataclass(frozen=True)
class Model:
    """Every name and expression here is already in the checker's language.

    `start` is a point near the orbit or in its basin. `equilibria` names rough equilibria, as expressions in the
    parameters, from which a branch of orbits starts; the first is the default. `hopf` names the parameter along
    which such a branch is followed, and a value near its Hopf bifurcation. `spellings` maps the names that a user
    may type on the command line (Greek letters, for one) to the statement's names; `ignore_case` is for formats
    in which letter case means nothing. `notes` tell the user where the statement departs from the file.
    """

    name: str
    statement: Statement
    start: tuple[float, ...] | None = None
    period_guess: float | None = None
    equilibria: dict[str, tuple[str, ...]] = field(default_factory=dict)
    hopf: tuple[str, float] | None = None
    spellings: dict[str, str] = field(default_factory=dict)
    ignore_case: bool = False
    notes: tuple[str, ...] = field(default=(), repr=False, compare=False)
    exact_start: tuple[fmpq, ...] | None = field(default=None, repr=False, compare=False)  # in place of the file's
    recipe: Recipe | None = field(default=None, repr=False, compare=False)

    def with_parameters(self, values: dict[str, fmpq]) -> "Model":
        """The equations are right for the new values. `finished` may yet find more to simplify in them."""
        before = self.statement.parameters
        model = replace(self, statement=replace(self.statement, parameters=before | values))
        if self.recipe and any(values[name] != before[name] for name in self.recipe.tied & values.keys()):
            return self.recipe.finish(model)
        return model

    def with_start(self, point: Sequence[fmpq]) -> "Model":
        """`finished` takes the conserved totals from these exact coordinates."""
        return replace(self, start=tuple(int(x.p) / int(x.q) for x in point), exact_start=tuple(point))

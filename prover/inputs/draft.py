"""What either kind of system file says, before its expressions are translated."""

from dataclasses import dataclass, field

from flint import fmpq

from prover.inputs.formulas.scope import Scope
from prover.inputs.text.source import Place, Typed


@dataclass(frozen=True)
class Uncertainty:
    epsilon: fmpq
    decay: int
    place: Place


@dataclass(frozen=True)
class Point:
    """Typed coordinates, each with the name of its variable."""

    coordinates: list[tuple[Typed, Typed]]
    place: Place


@dataclass
class Draft:
    """`formulas` holds the equations in the order of the state, or the energy alone if `hamiltonian`."""

    name: str
    scope: Scope
    formulas: list[Typed]
    hamiltonian: bool = False
    level: Typed | None = None
    forcing_period: Typed | None = None
    uncertainty: Uncertainty | None = None
    start: Point | None = None
    period_guess: Typed | None = None
    equilibria: dict[str, Point] = field(default_factory=dict)
    hopf: tuple[Typed, Typed] | None = None

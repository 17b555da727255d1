"""What any kind of system file says, before its expressions are translated."""

from dataclasses import dataclass, field

from flint import fmpq

from prover.errors import BadInput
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


@dataclass(frozen=True)
class Integral:
    expression: Typed
    level: Typed | None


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
    integrals: list[Integral] = field(default_factory=list)
    period: Typed | None = None
    derives_period: bool = False  # the format has no way to state the forcing period
    concentrations: bool = False  # the start follows the parameters, and no variable is meant to be negative
    label: tuple[str, str] | None = None  # the name and the id of a published model
    spellings: dict[str, str] = field(default_factory=dict)  # further names by which parameters may be set
    notes: list[str] = field(default_factory=list)
    missing: dict[str, BadInput] = field(default_factory=dict)  # parameters that have no value until the user sets one

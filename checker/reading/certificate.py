"""What a decoded certificate holds. Nothing here has been verified; docs/format.md says what each field means."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Protocol

from flint import acb, arb

from checker.language.system import System
from checker.numbers.series import Space
from checker.proof.floquet import Eigenspace, NormalForm
from checker.proof.orbit import Orbit, OrbitClaim


class FloquetClaim(Protocol):
    @property
    def radius(self) -> arb: ...


@dataclass(frozen=True)
class EigenClaim:
    sign: int
    kind: str
    centre: acb
    radius: arb
    basis: list[list[acb]]
    basis_radius: arb


@dataclass(frozen=True)
class Certificate(ABC):
    """Each method has its own kind."""

    method: ClassVar[str]
    system: System
    space: Space
    orbit: OrbitClaim | None  # None for a linear system
    floquet: FloquetClaim
    eigen_enclosures: list[EigenClaim]

    @abstractmethod
    def cost(self) -> tuple[arb, int]:
        """The estimated work and memory of `prove`, in the units of cost.py."""

    @abstractmethod
    def prove(self) -> tuple[Orbit, NormalForm]:
        """Verify every condition but those of the spectrum."""

    def sharpened(self, space: Eigenspace) -> Eigenspace:
        """With whatever more the method knows of this entry of the spectrum."""
        return space

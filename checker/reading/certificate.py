"""What a decoded certificate holds. Nothing here has been verified; docs/format.md says what each field means."""

from dataclasses import dataclass

from flint import acb, arb, fmpz

from checker.language.system import System
from checker.numbers.series import Series, Space
from checker.proof.frame import Frame
from checker.proof.radii import Bounds


@dataclass(frozen=True)
class OrbitClaim:
    kappa: arb | None  # None for a forced system
    gamma: list[Series]
    frame: Frame
    bounds: Bounds
    r_star: arb
    ball_space: Space  # for the bounds on the ball of radius r*, which need few digits
    radius: arb


@dataclass(frozen=True)
class FrameClaim:
    frame: Frame
    bounds: Bounds
    radius: arb


@dataclass(frozen=True)
class GalerkinClaim:
    """Only the harmonics k that are multiples of `step` occur. Each takes 2n² places in x and in `bounds`."""

    m: int
    M: int
    step: int
    scale: int  # x̄ is x/2^scale
    x: list[fmpz]
    A_m: list[tuple[int, bytes]]  # for each row, its binary exponent and its entries, three bytes each
    bounds: list[Bounds]  # for each component with k < M, and last for the tail
    radius: arb
    largest_radius: arb


@dataclass(frozen=True)
class EigenClaim:
    sign: int
    kind: str
    centre: acb
    radius: arb
    basis: list[list[acb]]
    basis_radius: arb


@dataclass(frozen=True)
class Certificate:
    system: System
    space: Space
    orbit: OrbitClaim | None  # None for a linear system
    floquet: FrameClaim | GalerkinClaim
    eigen_enclosures: list[EigenClaim]

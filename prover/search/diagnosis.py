"""Why the orbit that was found cannot be proved, and the wording that the searches' messages share."""

import numpy as np

from prover.errors import NoProof
from prover.search.curve import Curve
from prover.search.field import Array, Field
from prover.search.radau import Diverged
from prover.search.stability import free_multipliers

HAMILTONIAN_POINTER = (
    "If the system conserves an energy, give that in a [hamiltonian] table with a level, in place of [equations]; "
    "give any other conserved quantity in an [[integrals]] table"
)
_SYMMETRY_POINTER = "If the system has a symmetry, give the quantity that it conserves in an [[integrals]] table"


class NotIsolated(NoProof):
    """An orbit was found, with one more multiplier at 1 than the statement accounts for."""


def point_text(point: Array, sizes: Array | None = None) -> str:
    """An entry that is negligible against its size, if sizes are given, shows as 0."""
    tidy = point if sizes is None else np.where(np.abs(point) < 1e-9 * sizes, 0, point)
    return f"({', '.join(f'{value + 0.0:.6g}' for value in tidy)})"


def preserves_volume(field: Field, states: Array) -> bool:
    rates = np.diagonal(field.jacobian(0, states), axis1=-2, axis2=-1)
    return bool((np.abs(rates.sum(axis=-1)) <= 1e-12 * np.abs(rates).sum(axis=-1)).all())


def require_isolated(field: Field, curve: Curve, within: float = 1e-9) -> None:
    """An autonomous orbit can be proved only if each multiplier 1 comes from the flow, an integral or a symmetry."""
    if field.system.forced:
        return
    try:
        distance = np.abs(free_multipliers(field, curve) - 1).min(initial=np.inf)
    except Diverged:
        return
    if distance < within:
        raise NotIsolated(
            f"the orbit of period {curve.period:.6g} is not isolated, as far as float64 can tell: a further multiplier "
            f"is within {max(distance, 1e-15):.0e} of 1, as in a family of periodic orbits or at a fold. "
            f"{_SYMMETRY_POINTER if field.system.hamiltonian else HAMILTONIAN_POINTER}"
        )

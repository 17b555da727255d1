"""Rough Floquet multipliers of an orbit, and eigenvalues of an equilibrium."""

import numpy as np
from numpy.typing import NDArray

from prover.search.curve import Curve
from prover.search.field import Array, Field
from prover.search.radau import scaled_transitions

Complex = NDArray[np.complex128]


def multipliers(field: Field, curve: Curve) -> Complex:
    """All but the multiplier of the flow's own direction. The small ones are lost to rounding."""
    factors = scaled_transitions(field, curve)
    if not field.system.forced:
        # Left in, that direction would split a second multiplier 1, and on a stiff orbit its own is far from exact.
        across = np.linalg.qr((curve.tangents / curve.units)[..., None], mode="complete")[0][..., 1:]
        factors = np.roll(across, -1, axis=0).mT @ factors @ across
    with np.errstate(all="ignore"):
        while len(factors) > 1:
            paired = len(factors) // 2 * 2
            factors = np.concatenate([factors[1:paired:2] @ factors[:paired:2], factors[paired:]])
    return np.linalg.eigvals(np.nan_to_num(factors[0], nan=1e100, posinf=1e100, neginf=-1e100)).astype(complex)


def free_multipliers(field: Field, curve: Curve) -> Complex:
    """Those that no integral or symmetry holds at 1, the nearest to 1 first."""
    values = multipliers(field, curve)
    held = len(field.levels) + len(field.symmetries(curve.nodes[0]))
    return values[np.abs(values - 1).argsort()][held:]


def is_stable(field: Field, curve: Curve) -> bool:
    return bool(np.abs(free_multipliers(field, curve)).max(initial=0) < 1 + 1e-6)


def equilibrium_near(field: Field, point: Array, units: Array) -> Array | None:
    """The equilibrium that Newton's method reaches from the point."""
    for _ in range(60):
        jacobian = field.jacobian(0, point) * units
        value = field(0, point)
        if not (np.isfinite(jacobian).all() and np.isfinite(value).all()):
            return None
        sizes = np.abs(jacobian).max(axis=1) + 1e-300
        if (np.abs(value) <= 1e-13 * (sizes + np.abs(jacobian) @ np.abs(point / units))).all():
            return point
        point = point - units * np.linalg.lstsq(jacobian / sizes[:, None], value / sizes)[0]
    return None


def eigenpairs(field: Field, point: Array) -> tuple[Complex, Complex]:
    """The Jacobian's eigenvalues by falling real part, and its eigenvectors as rows. Rounding errors become 0."""
    values, vectors = np.linalg.eig(np.nan_to_num(field.jacobian(0, point), posinf=0, neginf=0))
    real = np.where(np.abs(values.real) < 1e-13 * np.abs(values).max(), 0, values.real)
    order = np.lexsort((-values.imag, -real))
    return (real + 1j * values.imag)[order], vectors.T[order].astype(complex)

"""Waves in floating point. Nothing here is rigorous."""

import numpy as np
from flint import acb_mat, arb_mat
from numpy.typing import NDArray

from prover.publish.motion.waves import Waves

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
_BLOCK = 1024


def floats(matrix: arb_mat) -> Floats:
    return np.array([[float(entry) for entry in row] for row in matrix.tolist()])


def complexes(matrix: acb_mat) -> Complexes:
    return floats(matrix.real) + 1j * floats(matrix.imag)


def magnified(values: Complexes, logarithms: Floats) -> Complexes:
    """Each column times the exponential of its logarithm. Past the range of floats it is infinite or 0, never NaN."""
    result = np.zeros_like(values)
    with np.errstate(over="ignore", invalid="ignore"):
        factors = np.exp(logarithms)[..., None, :]
        result.real, result.imag = (np.where(part == 0, 0, part * factors) for part in (values.real, values.imag))
    return result


def normalised(values: Complexes, logarithms: Floats) -> tuple[Complexes, Floats]:
    """The same columns and logarithms, with the lengths moved from the one to the other."""
    lengths = np.linalg.norm(values, axis=-2)
    return values / lengths[..., None, :], logarithms + np.log(lengths)


def sampled(waves: Waves, theta: Floats) -> Floats:
    """The centre at each angle, along a new first axis."""
    coefficients = floats(waves.coefficients)
    sizes = np.abs(coefficients)
    felt = (sizes > 1e-18 * sizes.max(axis=1, keepdims=True)).any(axis=0)
    frequencies, values = np.array(waves.indices)[felt] / 2, np.empty((len(theta), len(coefficients)))
    for start in range(0, len(theta), _BLOCK):
        phases = np.outer(theta[start : start + _BLOCK], frequencies)
        values[start : start + _BLOCK] = (np.cos(phases) + np.sin(phases)) @ coefficients[:, felt].T
    return values.reshape(len(theta), *waves.shape)

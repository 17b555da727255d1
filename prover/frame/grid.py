"""Between float64 Fourier coefficients and values at θ = 2πj/count, along the last axis.

A spectrum holds the coefficients of exp(ikθ) for k ≥ 0: the integers for the sign +1, or 1/2, 3/2, ... for -1.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from prover.search.field import Array

Spectrum = NDArray[np.complex128]


@lru_cache(maxsize=256)
def fast_count(least: int) -> int:
    """The next even number with small factors only."""
    return min(factor << max(1, (-(-least // factor) - 1).bit_length()) for factor in (1, 3, 5, 9, 15))


def angles(count: int) -> Array:
    return np.arange(count, dtype=float) * (2 * np.pi / count)


def wave_numbers(spectrum: Spectrum, sign: int) -> Array:
    return np.arange(spectrum.shape[-1], dtype=float) + (sign == -1) / 2


def spectrum_of(values: Array, sign: int) -> Spectrum:
    """The count/2 lowest harmonics."""
    half = values.shape[-1] // 2
    if sign == 1:
        return np.fft.rfft(values, norm="forward")[..., :half]
    # The harmonics 2m + 1/2 hold one of each conjugate pair, and their sum gains the factor i in half a period.
    packed = np.empty((*values.shape[:-1], half), dtype=complex)
    packed.real, packed.imag = values[..., :half], values[..., half:]
    packed *= _half_turn(half) / (2 * half)
    packed = np.fft.fft(packed.conj())
    spectrum = np.empty_like(packed)
    spectrum[..., 0::2], spectrum[..., 1::2] = (
        packed[..., : (half + 1) // 2],
        packed[..., : (half - 1) // 2 : -1].conj(),
    )
    return spectrum


def values_of(spectrum: Spectrum, sign: int, count: int) -> Array:
    """Harmonics that so many points cannot hold are dropped."""
    half = count // 2
    spectrum = spectrum[..., :half]
    if sign == 1:
        return np.fft.irfft(spectrum, count, norm="forward")
    packed, kept = np.zeros((*spectrum.shape[:-1], half), dtype=complex), spectrum.shape[-1]
    packed[..., : (kept + 1) // 2] = spectrum[..., 0::2]
    packed[..., half - kept // 2 :] = spectrum[..., 1::2][..., ::-1].conj()
    packed = np.fft.ifft(packed, norm="forward") * (2 * _half_turn(half))
    return np.concatenate([packed.real, -packed.imag], axis=-1)


def coefficients_of(values: Array, sign: int, length: int | None = None) -> Array:
    """The coefficients of cas(kθ) by rising k, as a Series has them: `length` of them, or all that the points hold."""
    spectrum = spectrum_of(values, sign)[..., : None if length is None else (length + 1) // 2]
    ahead, behind = spectrum.real - spectrum.imag, spectrum.real + spectrum.imag
    return np.concatenate([behind[..., : 0 if sign == 1 else None : -1], ahead], axis=-1)


def sampled(coefficients: Array, count: int) -> Array:
    """The values of Σ h_k cas(kθ). The number of coefficients tells the sign."""
    length = coefficients.shape[-1]
    ahead, behind = coefficients[..., length // 2 :], coefficients[..., (length - 1) // 2 :: -1]
    spectrum = np.empty(ahead.shape, dtype=complex)
    np.add(behind, ahead, out=spectrum.real)
    np.subtract(behind, ahead, out=spectrum.imag)
    spectrum *= 0.5
    return values_of(spectrum, 1 if length % 2 else -1, count)


def stacked(vector: list[Array]) -> Array:
    """Lists of coefficients of one sign, as rows of one length."""
    rows = np.zeros((len(vector), max(map(len, vector))))
    for row, coefficients in zip(rows, vector, strict=True):
        margin = (len(row) - len(coefficients)) // 2
        row[margin : len(row) - margin] = coefficients
    return rows


def derivative(values: Array, sign: int) -> Array:
    spectrum = spectrum_of(values, sign)
    return values_of(spectrum * (1j * wave_numbers(spectrum, sign)), sign, values.shape[-1])


@lru_cache(maxsize=16)
def _half_turn(half: int) -> Spectrum:
    """exp(iθ/2) on the first half of the points."""
    return np.asarray(np.exp(0.5j * np.pi / half * np.arange(half)))

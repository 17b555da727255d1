"""Series as floating-point samples on [0, 4π), which holds both signs. The last axis of an array runs over θ."""

import numpy as np
from flint import arb, fmpz

from checker.numbers.series import Series

POINTS = 128
THETA = 4 * np.pi * np.arange(POINTS) / POINTS
HARMONICS = np.fft.fftfreq(POINTS, 2 / POINTS)
ONE, ZERO, COS, SIN = np.ones(POINTS), np.zeros(POINTS), np.cos(THETA), np.sin(THETA)
# Coarse enough to round away the transform's noise, so that a closed form gives an exact series.
_BITS = 44


def coefficients(f):
    return np.fft.fft(f) / POINTS


def samples(c):
    return np.fft.ifft(c * POINTS).real


def derivative(f):
    return samples(1j * HARMONICS * coefficients(f))


def shifted(f, theta):
    return samples(coefficients(f) * np.exp(1j * HARMONICS * theta))


def value_at(f, theta):
    return shifted(f, theta)[..., 0]


def times(*matrices):
    product, *rest = matrices
    for matrix in rest:
        product = np.einsum("ij...,jk...->ik...", product, matrix)
    return product


def inverted(matrix):
    return np.linalg.inv(matrix.transpose(2, 0, 1)).transpose(1, 2, 0)


def constant(matrix):
    return np.array(matrix, dtype=float)[..., None] * ONE


def true_norms(f, s):
    return abs(coefficients(f)) @ (1 + 2 * abs(HARMONICS)) ** s


def cas_norms(f, s):
    """The bound of lemma 1.1."""
    c = coefficients(f)
    return abs(c.real - c.imag) @ np.where(HARMONICS == 0, 1, 99 / 70 * (1 + 2 * abs(HARMONICS)) ** s)


def row_sum(matrix):
    return abs(np.asarray(matrix)).sum(axis=1).max(initial=0)


def random_series(rng, sign, count=3):
    """A real series with this many harmonics k ≥ 0, whose coefficients are short binary fractions."""
    k = np.arange(count)[:, None] + (sign == -1) / 2
    a, b = rng.integers(-64, 65, (2, count)) / 64
    return a @ np.cos(k * THETA) + b @ np.sin(k * THETA)


def as_series(f, sign, space):
    """The exact series nearest to the part of f that has this sign."""
    c, last = coefficients(f), min(2 * space.harmonics, POINTS // 2 - 2) - (sign == -1)
    h = [round((c[j].real - c[j].imag) * 2**_BITS) for j in range(-last, last + 1, 2)]
    while len(h) > 2 and h[0] == h[-1] == 0:
        h = h[1:-1]
    return Series(space, [fmpz(entry) for entry in h], -_BITS, arb(0))

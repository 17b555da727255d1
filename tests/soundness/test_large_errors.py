"""With errors in x̄ about as large as the checker will bear, what it proves still holds the true values."""

from dataclasses import replace

import numpy as np
import pytest
from closed_forms import circle, driven, moebius, oscillator, rotation, twisted_circle, two_oscillators
from flint import acb, arb, fmpq
from forger import forge
from fourier_grid import inverted, random_series, shifted, times, true_norms, value_at
from scipy.optimize import brentq

from checker import Limits, verify
from checker.frame.orbit import prove_orbit
from checker.reading.decode import decode

# The true draft, the galerkin sizes, and the bits below 1 of the frame's error, the orbit's error and r*.
EXAMPLES = {
    "circle": (circle(), None, 12, 19, 10),
    "repelling circle": (circle(-1 / 4), None, 12, 19, 10),
    "twisted circle": (twisted_circle(), None, 13, 22, 12),
    "driven": (driven(), None, 7, 7, 2),
    "moebius": (moebius(c=-1 / 4), None, 11, 0, 0),
    "rotation": (rotation(3 / 16, 1 / 8), None, 11, 0, 0),
    "oscillator": (oscillator(), None, 24, 33, 12),
    "two oscillators": (two_oscillators(), None, 26, 35, 12),
    "circle by galerkin": (replace(circle(), decay=2), (16, 22, 2), 15, 37, 18),
    "driven by galerkin": (replace(driven(), decay=2), (8, 10, 2), 10, 14, 4),
    "moebius by galerkin": (replace(moebius(), decay=2), (7, 8, 1), 9, 0, 0),
}
# The orbit's step alone bears far more. The bits below 1 of the orbit's error and of r*.
ORBITS = {
    "circle": (circle(), 18, 8),
    "twisted circle": (twisted_circle(), 20, 10),
    "driven": (driven(), 6, 1),
    "oscillator": (oscillator(), 24, 10),
}
# The true values are floats, good to this.
FLOATS = 1e-13


def spoiled(draft, frame_bits, orbit_bits, ball_bits):
    rng, autonomous = np.random.default_rng(0), draft.statement.forcing_period is None
    V = draft.V + np.array([[random_series(rng, sign, 2) for sign in draft.signs] for _ in draft.signs]) / 2**frame_bits
    blocks = [block + rng.uniform(-1, 1, np.shape(block)) / 2**frame_bits for block in draft.blocks]
    draft = replace(draft, V=V, blocks=draft.blocks[:autonomous] + blocks[autonomous:], r_star=2.0**-ball_bits)
    if draft.gamma is None:
        return draft
    gamma = draft.gamma + np.array([random_series(rng, 1, 2) for _ in draft.signs]) / 2**orbit_bits
    return replace(draft, gamma=gamma, kappa=draft.kappa + autonomous / 2**orbit_bits)


def phase(truth, draft):
    """The shift of the true orbit at which z_1 has mean 0."""

    def mean(shift):
        return times(inverted(draft.V), (shifted(truth.gamma, shift) - draft.gamma)[:, None])[0, 0].mean()

    return 0 if truth.statement.forcing_period else brentq(mean, -1, 1, xtol=1e-15)


def holds(ball, value):
    return acb(ball).is_finite() and acb(ball).overlaps(acb(arb(value.real, FLOATS), arb(value.imag, FLOATS)))


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_true_values_stay_inside(name):
    truth, sizes, *bits = EXAMPLES[name]
    draft = spoiled(truth, *bits)
    theorem = verify(forge(draft, sizes))
    shift, n = phase(truth, draft), len(truth.signs)
    assert theorem.certificate.floquet.radius > (1e-4 if sizes or truth.statement.energy else 1e-2)
    assert holds(theorem.period, 2 * np.pi * truth.kappa)
    point = np.zeros(n) if truth.gamma is None else value_at(truth.gamma, shift)
    assert all(holds(ball, value) for ball, value in zip(theorem.point, point, strict=True))
    V0 = value_at(truth.V, shift)
    R = V0 @ truth.B @ np.linalg.inv(V0) / truth.kappa
    assert all(holds(ball, value) for ball, value in zip(theorem.R.entries(), R.ravel(), strict=True))
    values, vectors = np.linalg.eig(truth.B)
    signs, t = np.array(truth.signs)[abs(vectors).argmax(axis=0)], 3
    lines = value_at(truth.V, shift + t / truth.kappa) @ vectors
    for space, bundle in zip(theorem.spectrum, theorem.bundles(fmpq(t)), strict=True):
        inside = [i for i in range(n) if holds(space.multiplier, signs[i] * np.exp(2 * np.pi * values[i]))]
        assert len(inside) == space.multiplicity
        assert all(holds(space.exponent, values[i] / truth.kappa) for i in inside)
        if space.multiplicity == 1:
            line, ball = [acb(complex(entry)) for entry in lines[:, inside[0]]], bundle.entries()
            assert all(holds(ball[i] * line[j] - ball[j] * line[i], 0) for i in range(n) for j in range(i))
            assert any(not entry.contains(0) for entry in ball)


@pytest.mark.parametrize("name", ORBITS)
def test_the_true_orbit_stays_inside_where_the_quadratic_term_matters(name):
    truth, orbit_bits, ball_bits = ORBITS[name]
    draft = spoiled(truth, 30, orbit_bits, ball_bits)
    certificate = decode(forge(draft), Limits())
    claim, orbit = certificate.orbit, prove_orbit(certificate.system, certificate.orbit)
    assert claim.bounds.Z2 * claim.radius > 0.05
    assert holds(orbit.kappa, truth.kappa)
    distances = true_norms(shifted(truth.gamma, phase(truth, draft)) - draft.gamma, 0)
    assert all(distance < component.error for distance, component in zip(distances, orbit.gamma, strict=True))


@pytest.mark.parametrize("sizes", [None, (7, 8, 1)], ids=["frame", "galerkin"])
@pytest.mark.parametrize("side", [1, -1])
def test_an_uncertain_matrix_holds_the_exponents_of_its_neighbours(side, sizes):
    """Moving both rates by ε moves the diagonal of A by ε."""
    epsilon = 2**-14
    theorem = verify(forge(replace(moebius(), decay=2 if sizes else 0).uncertain(epsilon), sizes))
    for space, rate in zip(theorem.spectrum, (-1 / 8, 1 / 16), strict=True):
        assert space.exponent.contains(acb(rate + side * epsilon))

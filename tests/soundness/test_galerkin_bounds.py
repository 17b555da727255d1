"""The galerkin method's bounds are those of the docs, and dominate the map T on a long truncation."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
import pytest
from flint import arb, fmpq
from forger import SCALE, unfitted_galerkin_claim
from fourier_grid import COS, ONE, SIN, THETA, as_series, coefficients
from galerkin_reference import PaperMap, approximate_inverse, finite_bounds, padded, tail_bounds, weight
from scipy.special import zeta
from waiver import refused_under

from checker import Limits
from checker.galerkin.bounds import Estimates
from checker.language.system import Statement, System
from checker.numbers.series import Space
from checker.proof.orbit import Orbit

N = 2
NAMES = ["x", "y"]


@dataclass(frozen=True)
class Case:
    m: int
    M: int
    step: int
    s: int
    harmonics: tuple  # those of A, in θ
    doubt: float  # the size of the errors in A and ω


# Between them, each term leads in some bound: A reaches 2M or stops short, and m and M are odd and even.
CASES = [
    Case(3, 4, 1, 2, (1, 2, 4), 2**-6),
    Case(3, 5, 2, 3, (1, 3, 5), 2**-7),
    Case(4, 6, 2, 2, (1, 2, 3, 7), 2**-5),
    Case(2, 2, 1, 3, (1,), 2**-8),
    Case(1, 3, 1, 4, (1,), 0),
    Case(4, 4, 1, 2, (1,), 0),
    Case(5, 8, 2, 2, (2,), 0),
    Case(3, 6, 1, 2, (), 2**-6),
]


class Instance:
    """A random A, x̄ and A_m, for the checker and for the reference. κ is near 1/8, so ω is near 4."""

    def __init__(self, case, seed=0):
        rng, self.case = np.random.default_rng(seed), case
        waves = {"1": ONE} | {
            f"{name}({8 * k}*t)": wave(k * THETA)
            for k in case.harmonics
            for name, wave in [("cos", np.cos), ("sin", np.sin)]
        }
        factors = rng.integers(-64, 65, (N, N, len(waves))) / 128
        equations = [
            " + ".join(
                f"({Fraction(c)})*{wave}*{name}"
                for name, row in zip(NAMES, rows, strict=True)
                for c, wave in zip(row, waves, strict=True)
            )
            for rows in factors
        ]
        uncertainty = (fmpq(*case.doubt.as_integer_ratio()), case.s + 1) if case.doubt else None
        system = System(Statement(NAMES, {}, [], equations, forcing_period="pi/4", uncertainty=uncertainty), Limits())
        c, self.last = coefficients(factors @ np.array(list(waves.values()))), 2 * max(case.harmonics, default=0)
        A = {j: np.round(c[..., j] * 256) / 256 for j in range(-self.last, self.last + 1, 2)}
        self.paper = PaperMap(A, 4, case.step)
        self.x = rng.integers(-(2**SCALE), 2**SCALE, (len(range(0, case.m, case.step)), 2, N, N)) / 2**SCALE
        A_m = np.linalg.inv(self.paper.Df(self.x)) * (1 + case.doubt * rng.normal(size=(self.x.size, self.x.size)))
        claim = replace(unfitted_galerkin_claim(self.x, A_m, case.m, case.M, case.step), radius=arb(1 / 64))
        entries = [[int.from_bytes(row[i : i + 3], signed=True) for i in range(0, len(row), 3)] for _, row in claim.A_m]
        self.A_m = np.array(entries) * 2.0 ** np.array([[exponent] for exponent, _ in claim.A_m])
        self.kappa = arb(1 / 8, case.doubt / 32)
        orbit = Orbit(self.kappa, [Space(96, 30, case.s).constant(0)] * N, arb(0), arb(0), [])
        self.estimates = Estimates(system, orbit, claim)
        self.epsilon = 3 * max(1, self.last) ** case.s / 2**SCALE + 2**case.s * case.doubt
        self.delta = float(self.estimates.map.omega_error)

    def bounds(self):
        return np.array([[float(b.Y), float(b.Z1), float(b.Z2)] for b in self.estimates.bounds()])


@pytest.mark.parametrize("case", CASES)
def test_the_bounds_are_those_of_the_docs(case):
    it = Instance(case)
    f = it.estimates.map
    paper = replace(it.paper, omega=f.omega / 2**SCALE)
    sizes = case.m, case.M, case.s, it.epsilon, it.delta
    expected = np.vstack([finite_bounds(paper, it.x, it.A_m, *sizes), tail_bounds(paper, it.x, *sizes)])
    assert float(it.estimates.epsilon) == pytest.approx(it.epsilon, rel=1e-12, abs=0)
    np.testing.assert_allclose(it.bounds(), expected, rtol=1e-11, atol=1e-18)


@pytest.mark.parametrize("case", CASES[:2])
def test_the_map_and_its_derivative_are_exact(case):
    """They have no radius, so an error in the last place would be covered by nothing."""
    it = Instance(case)
    f = it.estimates.map
    paper = replace(it.paper, omega=f.omega / 2**SCALE)
    assert np.array_equal(np.array(f.Df(0).tolist(), dtype=float), paper.Df(it.x) * 2**SCALE)
    second = slice(16 // case.step, 16 // case.step + 8)
    assert np.array_equal(np.array(f.Lambda(2).tolist(), dtype=float), paper.Df(it.x)[second, second])
    assert all(value.is_zero() for value in f.f(40))


@pytest.mark.parametrize("case", CASES[:2])
def test_delta_covers_the_orbits_frequency(case):
    it = Instance(case)
    ends = [1 / (2 * (it.kappa.mid() + side * it.kappa.rad())) for side in (1, -1)]
    distance = max(float(abs(omega - arb((it.estimates.map.omega, -SCALE)))) for omega in ends)
    assert distance <= it.delta <= distance * 1.01


@pytest.mark.parametrize("case", CASES)
def test_the_bounds_dominate_the_newton_map(case):
    it, rng, count = Instance(case, 1), np.random.default_rng(2), 24
    bounds, x = it.bounds(), padded(it.x, count)
    Y, Z1, Z2 = np.vstack([bounds, *[bounds[-1]] * (x.size - len(bounds))]).T
    w = np.repeat([weight(k, case.s) for k in it.paper.harmonics(x)], x[0].size)
    P = approximate_inverse(it.paper, it.x, it.A_m, count)
    for r in (0, 1 / 2):
        phases = np.exp(2j * np.pi * rng.random((count, N, N)))
        phases[0] = np.sign(phases[0].real)
        A = {}
        for j, phase in zip(range(0, 2 * count, 2), phases, strict=True):
            A[j] = it.paper.A.get(j, 0) + it.epsilon * phase / weight(j, case.s)
            A[-j] = A[j].conj()
        true = PaperMap(A, 4 + rng.choice([-0.9, 0.9]) * it.delta, case.step)
        u = (r * rng.choice([-1, 1], x.size) / w).reshape(x.shape)
        # A row's sum is its supremum over the whole unit ball of directions. 1e-9 allows for the floats.
        assert all(w * abs(P @ true.f(x).ravel()) <= Y + 1e-9)
        assert all(w * (abs(np.eye(x.size) - P @ true.Df(x + u)) @ (1 / w)) <= Z1 + Z2 * r + 1e-9)


@pytest.mark.parametrize("case", CASES[:3])
def test_the_enclosures_of_R_and_Q_have_the_radii_of_the_docs(case):
    it, theta, r = Instance(case), 5 / 4, 1 / 64
    waves = np.exp(1j * it.paper.harmonics(it.x)[1:] * theta / 2)
    Q = it.x[0, 1] + 2 * np.tensordot(waves, it.x[1:, 0] + 1j * it.x[1:, 1], 1).real
    for found, centre, radius in [
        (it.estimates.R(), it.x[0, 0], r),
        (it.estimates.Q(arb(theta)), Q, r * (1 + 3 * zeta(case.s))),
    ]:
        assert [float(entry.mid()) for entry in found.entries()] == pytest.approx(centre.ravel(), abs=1e-13)
        assert [float(entry.rad()) for entry in found.entries()] == pytest.approx([radius] * N**2, rel=1e-7)


@pytest.mark.parametrize("s", [2, 3])
def test_the_rounded_matrix_is_within_epsilon_of_every_matrix_in_the_orbits_ball(s):
    system = System(Statement(NAMES, {}, [], ["x*y/3", "y^2/7"]), Limits())
    space, gamma = Space(96, 30, s), np.array([COS + 1 / 5, SIN * COS / 9 - 2])
    claim = unfitted_galerkin_claim(np.zeros((1, 2, N, N)), [], 1, 1, 1)
    exact = coefficients(np.array([[gamma[1] / 3, gamma[0] / 3], [0 * ONE, 2 * gamma[1] / 7]]))
    for distance in (0, 3 / 4):
        orbit = Orbit(arb(1), [as_series(f, 1, space).widened(arb(distance)) for f in gamma], arb(0), arb(0), [])
        f = Estimates(system, orbit, claim).map
        assert float(f.epsilon) == pytest.approx(distance / 3 + 3 * 4**s / 2**SCALE, rel=1e-12, abs=0)
        assert sorted(f.A) == [-4, -2, 0, 2, 4]
        for j, (real, imaginary) in f.A.items():
            assert abs(np.array(real) + 1j * np.array(imaginary) - exact[..., j] * 2**SCALE).max() < 3


def test_the_tail_needs_beta_strictly_below_its_first_frequency():
    system = System(Statement(["x"], {}, [], ["x"], forcing_period="1"), Limits())
    orbit = Orbit(arb(1), [Space(96, 30, 2).constant(0)], arb(0), arb(0), [])
    claim = unfitted_galerkin_claim(np.ones((1, 2, 1, 1)), [], 1, 4, 1)
    assert Estimates(system, orbit, replace(claim, M=5)).tail().Z2 == 4
    with refused_under("G2"):
        Estimates(system, orbit, claim).tail()

"""What is proved agrees with closed forms, and with an integrator that shares no code with the proof."""

import numpy as np
import pytest
from flint import arb
from scipy.integrate import solve_ivp
from scipy.spatial.distance import pdist
from surfaces import CASES, certificate, sheared_manifold


def _cr3bp(t, state, mu=0.01215):
    x, y, px, py = state
    earth, moon = (1 - mu) / np.hypot(x + mu, y) ** 3, mu / np.hypot(x - 1 + mu, y) ** 3
    return [px + y, py - x, py - earth * (x + mu) - moon * (x - 1 + mu), -px - (earth + moon) * y]


def _cycle(rate):
    def field(t, state):
        x, y, z = state
        gap = 1 - x * x - y * y
        return [(x - y / 2) * gap - y, (y + x / 2) * gap + x, rate * z + x * y]

    return field


FIELDS = {
    "lorenz": lambda t, p: [10 * (p[1] - p[0]), 18.0815 * p[0] - p[1] - p[0] * p[2], p[0] * p[1] - 8 / 3 * p[2]],
    "zeta3": lambda t, p: [p[1], p[2], 3.372 * p[0] - p[0] ** 2 - 2 * p[1] - p[2]],
    "cr3bp": _cr3bp,
    "two-rates": _cycle(-3),
    "functions": lambda t, x: 1 + np.cos(t) / 4 - np.log(2 + x) - np.arctan(x) / 2 - np.sin(x) / 5 + abs(x - 4) / 9,
    "exprel": lambda t, x: 1 + np.cos(t) / 4 - np.expm1(x) / x,
    "rotor": lambda t, p: [p[1], 2 - p[1] - np.sin(p[0])],
}


def point(manifold, t, u):
    return np.array([float(value) for value in manifold.at(arb(t), arb(u))])


@pytest.mark.parametrize("name", FIELDS)
def test_the_flow_moves_along_the_manifold_as_the_theorem_says(name):
    theorem = certificate(name).theorem
    assert theorem.manifolds
    for manifold in theorem.manifolds:
        mu, period = float(theorem.spectrum[manifold.index].exponent.real), float(theorem.period)
        s = -np.sign(mu) * period / 5
        for t, u in [(0.1 * period, 1), (0.9 * period, -1), (1.4 * period, 0.6)]:
            path = solve_ivp(FIELDS[name], (t, t + s), point(manifold, t, u), "DOP853", rtol=1e-13, atol=1e-13)
            assert np.abs(path.y[:, -1] - point(manifold, t + s, np.exp(mu * s) * u)).max() < 1e-9


@pytest.mark.parametrize("name", CASES)
def test_the_error_is_small_and_the_size_is_the_one_asked_for(name):
    for manifold in certificate(name).theorem.manifolds:
        assert manifold.error < arb("1e-12")
        assert float(manifold.size) == pytest.approx(CASES[name][1].get("size", 0.5), rel=1e-6)


def test_the_size_is_the_first_orders_length_over_the_diameter():
    theorem = certificate("zeta3").theorem
    times = np.linspace(0, float(theorem.period), 120)
    for manifold in theorem.manifolds:
        length = max(np.linalg.norm(point(manifold, t, 1e-4) - point(manifold, t, -1e-4)) / 2e-4 for t in times)
        assert length / pdist([point(manifold, t, 0) for t in times]).max() == pytest.approx(0.1, rel=5e-3)


def test_a_known_manifold_and_its_isochrons_lie_in_the_enclosures():
    theorem = certificate("sheared").theorem
    for t in (0, 1, 4, -20):
        for u in (-1, -0.25, 0, 0.75, 1):
            enclosure = theorem.manifolds[0].at(arb(t), arb(u))
            for ball, value in zip(enclosure, sheared_manifold(theorem, t, u), strict=True):
                assert ball.contains(value) and ball.rad() < 1e-12


def test_a_known_manifold_of_a_forced_system_lies_in_the_enclosures():
    """1/x solves y' = y - cos t."""
    theorem = certificate("riccati").theorem
    (manifold,) = theorem.manifolds
    slope = manifold.scale * theorem.bundles(0)[0][0, 0].real
    for t in map(arb, (0, 2, 5)):
        for u in (-1, 0.5, 1):
            assert manifold.at(t, arb(u))[0].contains(slope * u / (1 + slope * u * (t.cos() - t.sin()) / 2))


def test_a_ball_of_arguments_encloses_each_of_its_points():
    theorem = certificate("sheared").theorem
    enclosure = theorem.manifolds[0].at(arb(1, 0.01), arb(0, 1))
    for t, u in [(0.99, -1), (1.01, 1), (1, 0)]:
        assert all(ball.contains(value) for ball, value in zip(enclosure, sheared_manifold(theorem, t, u), strict=True))


@pytest.mark.parametrize("u", [arb(1.01), arb(-2), arb("nan")])
def test_nothing_is_said_beyond_the_edge(u):
    with pytest.raises(ValueError, match="-1 <= u <= 1"):
        certificate("sheared").theorem.manifolds[0].at(arb(0), u)


@pytest.mark.parametrize(("name", "sign"), [("zeta3", -1), ("mathieu", -1), ("lorenz", 1)])
def test_a_period_later_a_moebius_strip_has_turned_over(name, sign):
    theorem = certificate(name).theorem
    for manifold in theorem.manifolds:
        later, period = point(manifold, 0.3 + float(theorem.period), 0.8), float(theorem.period)
        assert manifold.sign == sign
        assert np.allclose(later, point(manifold, 0.3, sign * 0.8), atol=1e-11)
        assert not np.allclose(point(manifold, 0.3 + period, 0.8), point(manifold, 0.3, -sign * 0.8), atol=1e-3)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("sheared", [("stable", True)]),
        ("two-rates", [("stable", False), ("stable", False)]),
        ("saddle", [("stable", True), ("unstable", True)]),
        ("conserved", [("stable", True), ("unstable", True)]),
        ("cr3bp", [("stable", True), ("unstable", True)]),
    ],
)
def test_a_manifold_is_whole_only_if_it_is_alone_on_its_side(name, expected):
    assert [(manifold.kind, manifold.whole) for manifold in certificate(name).theorem.manifolds] == expected


def test_a_manifold_keeps_a_conserved_total():
    theorem = certificate("conserved").theorem
    assert theorem.certificate.system.integrals
    for manifold in theorem.manifolds:
        _, _, z, w = manifold.at(arb(1), arb(1))
        assert (z + w).contains(0) and abs(z) > 1e-4


def test_a_tube_keeps_the_energy():
    for manifold in certificate("cr3bp").theorem.manifolds:
        (x, y, px, py), mu = manifold.at(arb(1), arb(-1)), arb("0.01215")
        potential = (1 - mu) / ((x + mu) ** 2 + y * y).sqrt() + mu / ((x - 1 + mu) * (x - 1 + mu) + y * y).sqrt()
        energy = (px * px + py * py) / 2 + y * px - x * py - potential
        assert energy.contains(arb("-1.575")) and energy.rad() < 1e-11

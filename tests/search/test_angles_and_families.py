"""Orbits that wind, and orbits that a level or a period picks from a family."""

import numpy as np
import pytest
from scipy.special import ellipk
from search_models import hamiltonian, located, system, worst_defect

from prover import NoProof
from prover.request import make_request
from prover.search.angles import Shifts
from prover.search.branches import to_parameters
from prover.search.field import Field

PENDULUM, DUFFING = "p^2/2 - cos(x)", "p^2/2 + x^2/2 + x^4/4"
PREDATION = "x = x*(a - y); y = y*(x - 1)"


def predation(level, start=(3, 2), a=2):
    integrals = [{"expression": "x - log(x) + y - a*log(y)", "level": level}]
    return system(PREDATION, start, parameters={"a": a}, integrals=integrals)


@pytest.mark.parametrize(
    ("mapping", "winding", "period"),
    [
        (system("x = 1.5 - sin(x)", (0,)), (1,), 2 * np.pi / 1.25**0.5),
        (system("x = -1.5 - sin(x/2)", (0,)), (-2,), 4 * np.pi / 1.25**0.5),
        (system("r = r*(1 - r); h = 2*r", (0.5, 0)), (0, 1), np.pi),
        (system("x = y; y = -0.3*y - x - x^3 + cos(h); h = 1.3", (0, 0, 0)), (0, 0, 1), 2 * np.pi / 1.3),
        (system("a = 1.5 - sin(a); b = a - b", (0, 0)), (1, 1), 2 * np.pi / 1.25**0.5),
        (
            system("x = v; v = 1.2 - v/2 - sin(x) + 0.8*cos(2.3*t)", (0, 2), forcing_period="2*pi/2.3"),
            (1, 0),
            2 * np.pi / 2.3,
        ),
        (hamiltonian(PENDULUM, "x p", "3", (0, -3)), (-1, 0), 2**0.5 * ellipk(0.5)),
        (hamiltonian(PENDULUM, "x p", "0.98", (3, 0)), (0, 0), 4 * ellipk(0.99)),
    ],
)
def test_the_winding_and_the_period(mapping, winding, period):
    field, curve = located(mapping)
    assert curve.winding == winding and curve.period == pytest.approx(period, rel=1e-9)
    times = np.array([-7.0, 0.3, 11.0])
    assert curve(times + curve.period) - curve(times) == pytest.approx(np.tile(2 * np.pi * np.array(winding), (3, 1)))
    assert worst_defect(field, curve, samples=3) < 1e-8


@pytest.mark.parametrize(
    ("equations", "turns", "symmetric"),
    [
        ("x = 2 - sin(x) + x/1e9; y = 1", (1, 0), False),
        ("x = 2 - sin(x) + y - x; y = 2 - sin(y) + x - y", (1, 0), False),
        ("x = 2 - sin(x) + y - x; y = 2 - sin(y) + x - y", (3, 3), True),
    ],
)
def test_a_winding_is_a_symmetry_beside_the_trajectory_too(equations, turns, symmetric):
    field = Field(make_request(system(equations), {}).model.statement)
    shifts = Shifts(field, np.linspace((0, 0), (30, 30)))
    assert shifts.winding(2 * np.pi * np.array(turns)) == (turns if symmetric else None)


@pytest.mark.parametrize("start", [(1, 0), (0, 0)])
@pytest.mark.parametrize("period", [5, 0.1])
def test_an_orbit_by_its_period(period, start):
    _, curve = located(hamiltonian(DUFFING, "x p", "1", start), period=period)
    squared = (1 + 2 * (curve.nodes[0, 1] ** 2 + curve.nodes[0, 0] ** 2) + curve.nodes[0, 0] ** 4) ** 0.5 - 1
    assert 4 * ellipk(squared / (2 + 2 * squared)) / (1 + squared) ** 0.5 == pytest.approx(period, rel=1e-8)


@pytest.mark.parametrize(
    ("energy", "cause"), [(DUFFING, r"lie between .* and 6\.28"), ("p^2/2 + x^2/2", "has the period 6.283185")]
)
def test_a_period_that_the_family_lacks(energy, cause):
    with pytest.raises(NoProof, match=cause):
        located(hamiltonian(energy, "x p", "1", (1, 0)), period=7)


@pytest.mark.parametrize(
    ("mapping", "level"),
    [
        (hamiltonian(DUFFING, "x p", "1e8", (1, 0)), 1e8),
        (predation(30), 30),
        (predation(2.5, start=(1, 2)), 2.5),
        (system("a = b - (2 + cos(t))*a^2; b = (2 + cos(t))*a^2 - b", (1, 2), forcing_period="2*pi"), 3),
    ],
)
def test_the_orbit_lies_on_its_level(mapping, level):
    field, curve = located(mapping)
    assert field.integrals(0, curve.nodes) == pytest.approx(level, rel=1e-7)
    assert worst_defect(field, curve, samples=3) < 1e-8


def test_a_level_below_the_family():
    with pytest.raises(NoProof, match=r"near level 1\.613.*shrinks to an equilibrium"):
        located(predation(1))


def test_a_symmetry_takes_a_phase_condition():
    """Two masses on a hard spring, whose total momentum is conserved."""
    energy, integrals = "(p^2 + q^2)/2 + (x - y)^4/4", [{"expression": "p + q"}]
    _, curve = located(hamiltonian(energy, "x y p q", "4", (0.6, -0.4, 0.01, 0), integrals=integrals))
    assert curve.period == pytest.approx(2**0.5 * ellipk(0.5), rel=1e-9)
    assert np.abs(curve.nodes[:, 2] + curve.nodes[:, 3]).max() < 1e-9


@pytest.mark.parametrize(
    "family",
    [
        lambda a: system("x = v; v = a - v/2 - sin(x)", (0, 2), parameters={"a": a}),
        lambda a: predation("2 + a - a*log(a)", a=a),
    ],
    ids=["winding", "level"],
)
def test_continuation_keeps_the_winding_and_the_level(family):
    before, after = family(2), family(9)
    curve = to_parameters(make_request(before, {}).model, located(before)[1], make_request(after, {}).model)
    direct = located(after)[1]
    assert curve.winding == direct.winding and curve.period == pytest.approx(direct.period, rel=1e-9)


@pytest.mark.parametrize("rest", [0, 1])
@pytest.mark.parametrize(("first", "last"), [(-0.1, 0.1), (0, 0.1), (0.1, 0)])
def test_a_forced_response_is_followed_through_amplitude_0(first, last, rest):
    equations = f"x = {rest} - x + a*x^2 + a*cos(t)"
    before, after = (system(equations, (rest,), parameters={"a": a}, forcing_period="2*pi") for a in (first, last))
    curve = to_parameters(make_request(before, {}).model, located(before)[1], make_request(after, {}).model)
    assert curve.nodes[0] == pytest.approx(located(after)[1].nodes[0], abs=1e-9)

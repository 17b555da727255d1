"""Stiff, sharp and badly scaled orbits are found from a plain start, and followed in a parameter."""

import numpy as np
import pytest
from search_models import STIFF, located, system, worst_defect

from prover.request import make_request
from prover.search.branches import to_parameters
from prover.search.diagnosis import NotIsolated, require_isolated
from prover.search.stability import multipliers

VAN_DER_POL = "x = y; y = mu*(1 - x^2)*y - x"


@pytest.mark.parametrize("name", [name for name in STIFF if name != "long burst"])
def test_the_curve_solves_the_equations_and_closes(name):
    field, curve = located(STIFF[name])
    assert worst_defect(field, curve, samples=5) < 1e-8
    assert np.abs((curve.values[:, -1] - curve.next_nodes) / curve.units).max() < 1e-9
    assert curve.edges[0] == 0 and (np.diff(curve.edges) > 0).all() and curve.intervals < 2000
    assert not any(curve.winding) and not curve.is_point()


def test_a_burst_is_not_taken_for_its_spikes():
    lines = []
    _, curve = located(STIFF["long burst"], lines.append)
    assert curve.swings() > 30 and curve.loops() == 1
    assert sum("t = " in line for line in lines) > 3


def test_the_period_of_van_der_pol_follows_dorodnitsyns_formula():
    mu = 1e4
    period = (3 - 2 * np.log(2)) * mu + 7.01432 * mu ** (-1 / 3) - 2 / 3 * np.log(mu) / mu - 1.3233 / mu
    assert located(STIFF["van der Pol"])[1].period == pytest.approx(period, abs=1e-4)


def test_each_variable_is_resolved_in_its_own_range():
    _, plain = located(system("x = 1 - 41*x + x^2*y; y = 40*x - x^2*y; z = x - z/10", (0, 0, 0)))
    _, scaled = located(STIFF["molar units"])
    assert scaled.period == pytest.approx(plain.period, rel=1e-9)
    assert scaled.units / plain.units == pytest.approx([1e-9, 1e-9, 1e6], rel=1e-2)


@pytest.mark.parametrize("unit", ["1e15", "1e-20"])
def test_a_variable_that_starts_at_0_may_have_any_size(unit):
    _, curve = located(system(f"x = y/{unit}; y = (1 - x^2)*y - {unit}*x", (2, 0)))
    assert curve.period == pytest.approx(6.66328685932313, rel=1e-10)


def test_a_slow_multiplier_beside_a_very_fast_one_is_not_taken_for_1():
    field, curve = located(system("x = y; y = 100*(1 - x^2)*y - x; z = x/1e12 - z/1e6; w = x - 1e9*w", (2, 0, 0, 0)))
    require_isolated(field, curve)
    assert np.abs(multipliers(field, curve)).max() == pytest.approx(np.exp(-curve.period / 1e6), abs=1e-7)


@pytest.mark.parametrize("start", [(1.9, 0), (3, 0)])
def test_a_repelling_orbit_is_found_with_time_reversed(start):
    field, curve = located(system("x = -y; y = x - 100*(1 - x^2)*y", start))
    assert curve.period == pytest.approx(162.83707109237, rel=1e-10)
    assert curve.tangents[:, 0] == pytest.approx(field(0, curve.nodes)[:, 0], abs=1e-3)


def test_a_stiff_family_is_not_isolated():
    with pytest.raises(NotIsolated):
        located(system("x = y; y = (100 + z^2)*(1 - x^2)*y - x; z = y*z", (2, 0, 1)))


@pytest.mark.parametrize(
    ("equations", "start"),
    [
        ("x = y; y = (1 - x^2)*y - x + z; z = w; w = -3*z - w/100", (1, 0, 1, 0)),
        ("x = y; y = (1 - x^2)*y - x + z*(c - 2); z = -z/50; c = (3 - c)/100", (1, 0, 1, 0)),
    ],
)
def test_variables_that_die_out_or_become_constant(equations, start):
    _, curve = located(system(equations, start))
    assert curve.period == pytest.approx(6.66328685932313, rel=1e-10)
    assert not curve.values[..., 2].any()


@pytest.mark.parametrize(
    "equations",
    ["x = 1 + x^2*y - 4*x; y = 3*x - x^2*y; z = x - sqrt(z)", "a = 1/(1 + c^12.5) - a/4; b = a - b/4; c = b - c/4"],
)
def test_a_start_on_the_edge_of_the_domain(equations):
    field, curve = located(system(equations, (0, 0, 0)))
    assert curve.values.min() > 0 and worst_defect(field, curve, samples=3) < 1e-8


@pytest.mark.parametrize(("first", "last"), [(1, 1000), (1000, 1)])
def test_continuation_into_stiffness_and_out_of_it(first, last):
    before, after = (system(VAN_DER_POL, (2, 0), parameters={"mu": mu}) for mu in (first, last))
    lines = []
    curve = to_parameters(
        make_request(before, {}).model, located(before)[1], make_request(after, {}).model, lines.append
    )
    assert curve.period == pytest.approx(located(after)[1].period, rel=1e-9)
    assert "at the period" in lines[0]


def test_continuation_of_a_forced_stiff_orbit():
    equations = "x = y; y = 25*(1 - x^2)*y - x + 1.5*cos(w*t)"
    before, after = (system(equations, (2, 0), parameters={"w": w}, forcing_period="2*pi/w") for w in (0.1, 0.15))
    curve = to_parameters(make_request(before, {}).model, located(before)[1], make_request(after, {}).model)
    assert curve.nodes[0] == pytest.approx(located(after)[1].nodes[0], abs=1e-7)

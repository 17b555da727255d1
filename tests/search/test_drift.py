"""Transients that outlast the steps for which a trajectory is followed."""

import numpy as np
import pytest
from search_models import located, system

from prover import NoProof

VAN_DER_POL = 6.66328685932313  # at μ = 1
# Its orbits lie at z = 0, 1, 2 and 3. Those at 1 and 3 are stable, and near 0 Newton's method finds neither.
BISTABLE = "x = y; y = (1 - x^2)*y - (1 + z)*x/2; z = z*(1 - z)*(2 - z)*(3 - z)*x^2/10^7"


def test_a_slow_variable_is_followed_to_the_first_of_its_resting_values():
    lines = []
    _, curve = located(system(BISTABLE, (4, 0, 0.001)), lines.append)
    assert curve.nodes[:, 2] == pytest.approx(1, abs=1e-7) and curve.period == pytest.approx(VAN_DER_POL, rel=1e-8)
    assert any(line.startswith("note: the transient is very slow") for line in lines)


def test_an_orbit_through_the_start_gets_no_note_about_the_drift_away_from_it():
    lines = []
    _, curve = located(system(BISTABLE, (2, 0, 0.001)), lines.append)
    assert not curve.nodes[:, 2].any() and any(line.startswith("leaping") for line in lines)
    assert not any(line.startswith("note: ") for line in lines)


def test_a_forced_drift_keeps_a_conserved_total():
    rate = "a*(b - 1)*(1 + x^2)/10^7"
    _, curve = located(system(f"x = cos(t) - a*x - x; a = {rate}; b = -{rate}", (0, 0.01, 2.99), forcing_period="2*pi"))
    assert curve.nodes[:, 1:].mean(axis=0) == pytest.approx([2, 1], abs=1e-6)
    assert curve.period == pytest.approx(2 * np.pi)


def test_a_drift_without_an_end_is_named():
    with pytest.raises(NoProof, match=r"z still falls, to -\d"):
        located(system("x = y; y = (1 - x^2)*y - x*(2 + tanh(z)); z = -x^2/1000", (2, 0, 0)))

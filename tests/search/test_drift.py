"""Transients that outlast the steps for which a trajectory is followed."""

import numpy as np
import pytest
from search_models import located, system

from prover import NoProof
from prover.pipeline import locate
from prover.request import make_request

VAN_DER_POL = 6.66328685932313  # at μ = 1


def test_a_slow_variable_is_followed_to_the_first_of_its_resting_values():
    # From the start, Newton's method finds only the unstable orbit at z = 0. There is a second stable one at z = 3.
    drift = "z*(1 - z)*(2 - z)*(3 - z)*x^2/10^7"
    lines, request = [], make_request(system(f"x = y; y = (1 - x^2)*y - (1 + z)*x/2; z = {drift}", (4, 0, 0.001)), {})
    curve = locate(request, lines.append)
    assert curve.nodes[:, 2] == pytest.approx(1, abs=1e-7) and curve.period == pytest.approx(VAN_DER_POL, rel=1e-8)
    assert any(line.startswith("note: the transient is very slow") for line in lines)


def test_a_forced_drift_keeps_a_conserved_total():
    rate = "a*(b - 1)*(1 + x^2)/10^7"
    _, curve = located(system(f"x = cos(t) - a*x - x; a = {rate}; b = -{rate}", (0, 0.01, 2.99), forcing_period="2*pi"))
    assert curve.nodes[:, 1:].mean(axis=0) == pytest.approx([2, 1], abs=1e-6)
    assert curve.period == pytest.approx(2 * np.pi)


def test_a_drift_without_an_end_is_named():
    with pytest.raises(NoProof, match=r"z still falls, to -\d"):
        located(system("x = y; y = (1 - x^2)*y - x*(2 + tanh(z)); z = -x^2/1000", (2, 0, 0)))

"""What the readers produce can be proved, and the theorem is about the user's own equations."""

from pathlib import Path

import numpy as np
import pytest
import roadrunner

import floqcert

GOODWIN = Path(__file__).parent / "goodwin.xml"


def circle(rate, **parameters):
    """The unit circle attracts, and is run through with the angular speed `rate`."""
    equations = {"x": "x*(1 - x^2 - y^2) - y*w", "y": "y*(1 - x^2 - y^2) + x*w"}
    return {"equations": equations, "definitions": {"w": rate}, "parameters": parameters, "start": [0.6, 0.8]}


def period_on_circle(rate):
    angles = (np.arange(256) + 0.5) * 2 * np.pi / 256
    return 2 * np.pi * np.mean(1 / rate(np.cos(angles)))


def test_an_orbit_through_a_patched_zero_over_zero():
    notes = []
    theorem = floqcert.prove(circle("if(abs(x) < 1e-6, 1 - x/2, x/(exp(x) - 1))"), progress=notes.append).theorem
    assert float(theorem.period) == pytest.approx(period_on_circle(lambda x: x / np.expm1(x)), rel=1e-12)
    assert ("without_patch", "1/exprel(x)") in theorem.certificate.system.statement.definitions
    assert any("patch" in note for note in notes)


def test_a_pole_that_is_1e_40_wide_does_not_prove():
    with pytest.raises(floqcert.NoProof):
        floqcert.prove(circle("(x + 1e-40)/(exp(x) - 1)"), method="frame")


def test_a_parameter_set_to_zero_removes_what_could_not_be_proved():
    system = circle("2 + k*delay(x, 1)", k=1)
    assert float(floqcert.prove(system, k=0, progress=lambda _: None).theorem.period) == pytest.approx(np.pi)
    with pytest.raises(floqcert.BadInput, match="delay"):
        floqcert.prove(system)


def test_an_sbml_orbit_is_libroadrunners():
    theorem = floqcert.prove(GOODWIN, digits=12).theorem
    statement = theorem.certificate.system.statement
    assert (statement.integrals, statement.model[1]) == ((("active + inactive", "50"),), "goodwin")
    simulator = roadrunner.RoadRunner(str(GOODWIN))
    simulator.integrator.relative_tolerance, simulator.integrator.absolute_tolerance = 1e-11, 1e-13
    simulator.simulate(0, 200, 2000)
    turn = np.array(simulator.simulate(200, 200 + float(theorem.period), 3))[:, 1:]
    np.testing.assert_allclose(turn[2], turn[0], rtol=1e-7)
    assert not np.allclose(turn[1], turn[0], rtol=1e-2)

"""The phase response against a closed form, and against kicks that an unrelated integrator follows."""

import csv
import io

import numpy as np
import pytest
from flint import arb, ctx
from scipy.integrate import solve_ivp

from checker import verify
from prover import BadInput, Solution

METHODS = [{"method": "frame"}, {"method": "galerkin"}, {"method": "mesh"}]


def gradient_of_the_phase(x, y):
    """Of angle - log r, on the unit circle."""
    return [-y - x, x - y]


@pytest.mark.parametrize("options", METHODS)
@pytest.mark.parametrize("t", [0, "1/3", "-20"])
def test_values_hold_the_closed_form(certificate, options, t):
    solution = Solution(verify(certificate("shear", **options)))
    with ctx.workprec(300):
        for value, exact in zip(solution.phase_response(t), gradient_of_the_phase(*solution.gamma(t)), strict=True):
            assert value.overlaps(exact) and value.rad() < (1e-5 if options["method"] == "galerkin" else 1e-16)


@pytest.mark.parametrize("options", METHODS)
@pytest.mark.parametrize(("first", "last"), [("1", "1.001"), ("0.2", "1.7"), ("0", "1000")])
def test_tubes_hold_the_closed_form_tightly(certificate, options, first, last):
    solution = Solution(verify(certificate("shear", **options)))
    times = np.linspace(float(first), float(last), 2002)[1:-1]
    exact = gradient_of_the_phase(*solution.approximate_gamma(times).T)
    assert pytest.approx(np.array(exact), abs=1e-6) == solution.approximate_phase_response(times).T
    for ball, values in zip(solution.phase_response(first, last), exact, strict=True):
        assert ball.contains(arb(values.min())) and ball.contains(arb(values.max()))
        assert 2 * ball.rad() < np.ptp(values) + 0.15


def test_a_small_kick_shifts_the_phase_as_the_response_says(certificate):
    theorem = verify(certificate("vanderpol"))
    solution, period, size = Solution(theorem), float(theorem.period), 1e-5

    def field(_, state):
        return np.array([state[1], (1 - state[0] ** 2) * state[1] - state[0]])

    for t, kick in [(0.7, [size, 0]), (2.5, [0, size]), (5, [-size, size])]:
        start = solution.approximate_gamma(t)
        end = solve_ivp(field, (0, 4 * period), start + kick, method="DOP853", rtol=1e-13, atol=1e-13).y[:, -1]
        gained = (end - start) @ field(0, start) / (field(0, start) @ field(0, start))
        assert gained == pytest.approx(solution.approximate_phase_response(t) @ kick, rel=1e-3) and abs(gained) > 1e-7


@pytest.mark.parametrize("name", ["lorenz", "zeta3"])
def test_on_a_saddle_it_solves_the_adjoint_equation_and_is_periodic(certificate, name):
    theorem = verify(certificate(name))
    solution = Solution(theorem)
    start, later = solution.phase_response(0), solution.phase_response("0.4")
    with ctx.workprec(300):
        for value, column in zip(start, solution.Phi("0.4").transpose().tolist(), strict=True):
            assert value.overlaps(sum(z * entry for z, entry in zip(later, column, strict=True)))
    for value, again in zip(start, solution.phase_response(theorem.period), strict=True):
        assert value.overlaps(again) and again.rad() < 1e-15
    samples = solution.approximate_phase_response(np.linspace(0.1, 0.6, 50))
    for ball, values in zip(solution.phase_response("0.1", "0.6"), samples.T, strict=True):
        assert np.abs(values - float(ball)).max() <= ball.rad() < np.ptp(values) / 2 + 0.1 * np.abs(samples).max()


@pytest.mark.parametrize(("name", "reason"), [("duffing", "forced system"), ("henon-heiles", "2-fold")])
def test_where_there_is_none_the_cause_is_named(floqcert, certificate, tmp_path, name, reason):
    solution = Solution(verify(certificate(name)))
    for method in (solution.phase_response, solution.approximate_phase_response):
        with pytest.raises(BadInput, match=reason):
            method(0)
    for command in (["export", "--phase-response"], ["plot", "--only", "response", "-o", tmp_path]):
        status, printed, errors = floqcert(*command, certificate(name))
        assert (status, printed) == (2, "") and reason in errors


def test_the_table_has_the_response(floqcert, certificate):
    head, *rows = csv.reader(io.StringIO(floqcert("export", certificate("shear"), "--phase-response")[1]))
    _, x, y, *response = np.array(rows, dtype=float).T
    assert head == ["t", "gamma_x", "gamma_y", "Z_x", "Z_y"] and len(rows) == 201
    assert np.array(response) == pytest.approx(np.array(gradient_of_the_phase(x, y)), abs=1e-12)

"""Mesh theorems: against frame theorems on mild orbits, and against closed forms far outside the range of floats."""

import csv
import io

import numpy as np
import pytest
from flint import arb, arb_mat, ctx

from checker import verify
from prover import BadInput, Solution
from prover.publish.geometry.course import Course
from prover.publish.verified import Verified

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.fixture(autouse=True)
def references_at_high_precision():
    with ctx.workprec(400):
        yield


@pytest.fixture
def solved(certificate):
    return lambda name, method="mesh": Solution(verify(certificate(name, method=method)))


def entries(value):
    return value if isinstance(value, list) else value.entries()


@pytest.mark.parametrize("name", ["duffing", "markus-yamabe"])
@pytest.mark.parametrize("t", [0, "0.7", "-9.5", 23])
def test_mesh_and_frame_enclosures_overlap(solved, name, t):
    mesh, frame = solved(name), solved(name, "frame")
    for method in (Solution.gamma, Solution.Phi):
        found, reference = entries(method(mesh, t)), entries(method(frame, t))
        assert all(a.overlaps(b) for a, b in zip(found, reference, strict=True))
        assert all(a.rad() < 1e-14 * (1 + sum(map(abs, reference))) for a in found)


@pytest.mark.parametrize("name", ["zeta3", "duffing"])
def test_values_agree_with_the_checker_and_with_each_other(certificate, name):
    theorem = verify(certificate(name, method="mesh"))
    solution, t = Solution(theorem), theorem.period * 5 / 3
    assert all(solution.bundle(index, t).overlaps(bundle) for index, bundle in enumerate(theorem.bundles(t)))
    assert solution.Phi(t).overlaps(solution.Q(t) * (theorem.R * t).exp())
    for rigorous, approximate in ((solution.Q, solution.approximate_Q), (solution.Phi, solution.approximate_Phi)):
        balls = rigorous(t).entries()
        assert max(ball.rad() for ball in balls) < 1e-13
        assert approximate(float(t)).ravel() == pytest.approx(list(map(float, balls)), abs=1e-10)


@pytest.mark.parametrize(("first", "last"), [("0.5", "2"), ("-0.3", "0.2"), ("1", "1.0001"), ("2", "12")])
def test_samples_lie_in_the_tubes(solved, first, last):
    solution, times = solved("zeta3"), np.linspace(float(first), float(last), 200)
    pairs = [
        (solution.gamma(first, last), solution.approximate_gamma(times)),
        (solution.Q(first, last), solution.approximate_Q(times)),
        (solution.Phi(first, last), solution.approximate_Phi(times)),
        (solution.bundle(0, first, last).real, solution.approximate_bundle(0, times).real),
        (solution.phase_response(first, last), solution.approximate_phase_response(times)),
    ]
    for tube, samples in pairs:
        for ball, values in zip(entries(tube), samples.reshape(len(times), -1).T, strict=True):
            assert np.abs(values - float(ball)).max() <= float(ball.rad()) + 1e-10
            assert 2 * float(ball.rad()) <= np.ptp(values) + 0.6 * np.abs(samples).max()


def test_a_tube_over_many_periods_holds_them_all(solved):
    solution = solved("markus-yamabe")
    for method in (solution.Q, solution.Phi):
        tube = method(-3, 40)
        assert all(entry.is_finite() for entry in tube.entries())
        assert all(tube.contains(method(t)) for t in range(-2, 40, 3))


def test_a_tube_holds_an_extremum_between_its_nodes(solved):
    solution, peak = solved("forced"), arb.pi() / 4
    for before, after in [("1e-3", "2e-3"), ("0.1", "0.17"), ("1", "0.7")]:
        assert solution.gamma(peak - arb(before), peak + arb(after))[0].contains(1 / arb(2).sqrt())


def test_lengths_of_a_million_digits_are_enclosed(solved):
    solution, t = solved("vast"), arb(2)
    (fast, _), (_, slow) = solution.Phi(t).tolist()
    assert fast.overlaps((10**7 * (t.sin() / 2 - t)).exp())
    assert slow.overlaps((-t).exp()) and slow.rel_accuracy_bits() > 30
    assert solution.Q(t)[0, 0].overlaps((10**7 * t.sin() / 2).exp()) and solution.Q(t)[0, 0].rel_accuracy_bits() > 30
    assert solution.bundle(1, t)[1, 0].real.rel_accuracy_bits() > 30  # beside a far longer vector
    assert solution.Q("1.5", "1.6")[0, 0].abs_upper().log() > 10**7 / 2  # the peak is at π/2
    assert solution.Q("1.5", "1.6")[0, 0].abs_upper().log() < 10**7 / 2 * 1.001


def test_floats_overflow_to_infinity_and_directions_do_not(solved):
    solution = solved("vast")
    assert solution.approximate_Q([2, 4])[:, 0, 0].tolist() == [np.inf, 0]
    assert solution.approximate_Phi(2) == pytest.approx(np.diag([0, np.exp(-2)]))
    for index in (0, 1):
        directions = solution.approximate_directions(index, [0, 2, 4])[..., 0]
        assert np.abs(directions) == pytest.approx(np.tile(np.eye(2)[index], (3, 1)), abs=1e-12)


def test_the_table_has_the_logarithm_of_the_length(solved):
    head, *rows = csv.reader(io.StringIO(solved("vast").approximate_bundle_csv(0)))
    t, *_, logarithm = np.array(rows, dtype=float).T
    assert head == ["t", "gamma_x", "gamma_y", "v_x", "v_y", "log10_length_v"]
    assert logarithm - logarithm[0] == pytest.approx(1e7 * np.sin(t) / 2 / np.log(10), abs=1e-6)


def test_a_vast_multiplier_is_not_printed_or_drawn_as_zero(floqcert, certificate, tmp_path):
    path = certificate("vast", method="mesh")
    for name, text in [("a.tex", "10^{-27287528}"), ("a.html", "e-27287528")]:
        assert floqcert("report", path, "-o", tmp_path / name)[0] == 0 and text in (tmp_path / name).read_text()
    assert floqcert("plot", path, "-o", tmp_path, "--format", "svg", "--only", "multipliers,coefficients,radii")[0] == 0
    assert "10^{-27287528}" in (tmp_path / "vast-multipliers.svg").read_text()


def test_samples_follow_the_mesh_so_that_spikes_show(certificate):
    theorem = verify(certificate("vanderpol", mu=30, method="mesh", digits=14))
    solution, course = Solution(theorem), Course(Verified(theorem))
    spike = float(solution.gamma(0, theorem.period)[1].upper())
    assert np.abs(solution.approximate_gamma(solution.sample_times())[:, 1]).max() > 0.99 * spike > 39
    assert np.abs(np.diff(course.scaled(course.states, course.times), axis=0)).max() < 0.05
    (x, y), (Zx, Zy) = solution.gamma(10), solution.phase_response(10)
    unit = Zx * y + Zy * (30 * (1 - x * x) * y - x)
    assert unit.contains(1) and unit.rad() < 1e-9
    (x, y), (Zx, Zy) = course.states.T, course.phase_responses().T
    assert Zx * y + Zy * (30 * (1 - x * x) * y - x) == pytest.approx(1, abs=1e-5)


def test_the_weaker_theorem_offers_only_what_it_proves(floqcert, compiled, certificate, tmp_path):
    path = certificate("unseparated", method="mesh", digits=10)
    solution = Solution(verify(path))
    for method in (solution.Q, solution.Phi, solution.approximate_Q, solution.approximate_Phi):
        with pytest.raises(BadInput, match="only bounds its fast directions"):
            method(1)
    (x, y, *_), fast = solution.gamma(1), solution.bundle(0, 1).real.tolist()
    assert all(value.overlaps(exact) for value, exact in zip(solution.phase_response(1), [-y, x, 0, 0], strict=True))
    assert all(entry.contains(0) for entry in fast[0] + fast[1]) and arb_mat(fast[2:]).det() != 0
    document = compiled(path)
    assert "weakertheorem" in document and "modulus≤" in document and "Q(t)" not in document
    assert floqcert("report", path, "-o", tmp_path / "a.html")[0] == 0
    assert floqcert("plot", path, "-o", tmp_path, "--format", "svg", "--only", "multipliers")[0] == 0
    assert "not separated" in (tmp_path / "unseparated-multipliers.svg").read_text()

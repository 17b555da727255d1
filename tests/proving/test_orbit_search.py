"""Finding the orbit from what people have, and saying why when there is none."""

import numpy as np
import pytest
from flint import arb
from proofs import CIRCLE, assert_encloses, figure, system_file, theorem_of
from scipy.integrate import solve_ivp

import prover
from prover.search.words import words_up_to

LORENZ = "x = 10*(y - x); y = 28*x - y - x*z; z = x*y - 8/3*z"
ROSSLER = "x = -y - z; y = x + y/5; z = 1/5 + z*(x - {})"
LR_PERIOD, VAN_DER_POL_PERIOD = "1.5586522107161747275678702092127", "6.6632868593231301896996820304823"


@pytest.mark.parametrize("guess", [None, 1.5, 1.7, 3.1])
def test_a_rough_point_near_an_unstable_orbit(guess, tmp_path):
    theorem = theorem_of(tmp_path, LORENZ, (-13.8, -19.6, 27), period_guess=guess)
    assert_encloses(theorem.period, figure(LR_PERIOD))
    assert np.linalg.norm(np.array([float(value) for value in theorem.point]) - (-13.8, -19.6, 27)) < 0.1


@pytest.mark.parametrize(("c", "loops"), [(2.5, 1), (3.5, 2), (4, 4), (5.3, 3)])
def test_a_stable_orbit_of_several_loops_from_its_basin(c, loops, tmp_path):
    theorem = theorem_of(tmp_path, ROSSLER.format(c), (1, 1, 0), digits=5)
    assert theorem.stability == "stable"
    assert 5.7 < theorem.period / loops < 5.9


@pytest.mark.parametrize(
    ("equations", "start", "factor"),
    [
        ("x = y/1000; y = (1 - (1000*x)^2)*y - 1000*x", (0.001, 0), 1),
        ("x = 1e6*y; y = 1e6*((1 - x^2)*y - x)", (1, 0), 10**6),
        ("x = y; y = (1 - (x - 1e4)^2)*y - (x - 1e4)", (10001, 0), 1),
    ],
)
def test_units_do_not_matter(equations, start, factor, tmp_path):
    assert_encloses(theorem_of(tmp_path, equations, start).period, figure(VAN_DER_POL_PERIOD) / factor)


def test_a_subharmonic_response_gets_its_own_period():
    theorem = prover.prove("duffing", g="0.28", start=[1, 0]).theorem
    assert_encloses(theorem.period, 2 * arb.pi() * 2 * 5 / 6)


def test_a_relaxation_oscillation_beyond_float64():
    theorem = prover.prove("vanderpol", mu=7, digits=5).theorem
    assert theorem.stability == "stable" and theorem.spectrum[0].multiplier.real < 1e-60


@pytest.mark.parametrize(
    ("equations", "start", "cause"),
    [
        ("x = y; y = -x - y/10", (1, 0), r"goes to the equilibrium \(0, 0\)"),
        ("x = y; y = -x + y/10", (1, 0), "escapes"),
        ("x = x^2; y = -y", (1, 1), "escapes"),
        ("x = y; y = -x", (1, 0), r"not isolated.*\[hamiltonian\]"),
        ("x = x - x*y; y = x*y - y", (2, 1), "not isolated"),
        ("x = p; y = q; p = -x - 2*x*y; q = -y - x^2 + y^2", (0, 0.25, 0.34, 0), r"\[hamiltonian\]"),
        (f"{CIRCLE}; z = sqrt(x) - z", (1, 0, 0), r"sqrt\(x\)"),
        (f"{CIRCLE}; z = 0*(1/x) - z", (1, 0, 0), "1/x cannot be bounded"),
        (f"{CIRCLE}; z = log(x - 2) - z", (1, 0, 0), r"log\(x - 2\) cannot be bounded"),
    ],
)
def test_no_orbit_gets_its_cause(equations, start, cause, tmp_path):
    with pytest.raises(prover.NoProof, match=cause):
        theorem_of(tmp_path, equations, start)


def test_a_missing_start_is_bad_input(tmp_path):
    with pytest.raises(prover.BadInput, match=r"no start point; give x, y"):
        prover.prove(system_file(tmp_path, CIRCLE))


def sampled(field, start, times):
    return solve_ivp(field, (0, times[-1]), start, t_eval=times, rtol=1e-9, atol=1e-11).y.T


@pytest.mark.parametrize("timed", [True, False])
@pytest.mark.parametrize(
    ("start", "times", "noise"),
    [
        ((0.1, 0), np.arange(0, 60, 0.1), 0),
        ((2.0086, 0), np.arange(40) * 6.6633 / 40, 0),
        ((2, 0), np.arange(0, 30, 0.05), 0.01),
    ],
    ids=["transient", "one period", "noisy"],
)
def test_a_sampled_trajectory(start, times, noise, timed, tmp_path):
    states = sampled(lambda _, s: [s[1], (1 - s[0] ** 2) * s[1] - s[0]], start, times)
    states += noise * np.random.default_rng(1).normal(size=states.shape)
    np.savetxt(tmp_path / "samples.txt", np.column_stack([times, states]) if timed else states, "%.4f")
    theorem = prover.prove("vanderpol", trajectory=tmp_path / "samples.txt").theorem
    assert_encloses(theorem.period, figure(VAN_DER_POL_PERIOD))


def test_a_sampled_unstable_orbit(tmp_path):
    def lorenz(_, s):
        return [10 * (s[1] - s[0]), 28 * s[0] - s[1] - s[0] * s[2], s[0] * s[1] - 8 / 3 * s[2]]

    states = sampled(lorenz, (-13.7636, -19.5788, 27), np.arange(0, 2, 0.01))
    np.savetxt(tmp_path / "samples.csv", states[:, ::-1], "%.3f", ",", header="z,y,x", comments="")
    theorem = prover.prove("lorenz", rho=28, trajectory=tmp_path / "samples.csv").theorem
    assert_encloses(theorem.period, figure(LR_PERIOD))


def test_a_sampled_forced_response(tmp_path):
    times = np.arange(0, 100, 0.1)
    states = sampled(lambda t, s: [s[1], -0.3 * s[1] + s[0] - s[0] ** 3 + 0.2 * np.cos(1.2 * t)], (-1, 0), times)
    np.savetxt(tmp_path / "samples.txt", np.column_stack([times, states]), "%.4f")
    theorem = prover.prove("duffing", trajectory=tmp_path / "samples.txt").theorem
    assert theorem.point[0] < 0 and theorem.stability == "stable"


def test_the_catalogue_has_each_necklace_once():
    assert list(words_up_to(4)) == ["LR", "LLR", "LRR", "LLLR", "LLRR", "LRRR"]
    assert len(set(words_up_to(10))) == 224


def test_a_word_starts_at_its_first_letter_and_mirrors():
    left, right = (prover.prove("lorenz", rho=28, word=word, digits=10).theorem for word in ("llrlr", "RRLRL"))
    assert left.period.overlaps(right.period) and 3.86 < left.period < 3.88
    assert left.point[0] < 0 < right.point[0]


@pytest.mark.parametrize(
    ("system", "word", "error", "message"),
    [
        ("lorenz", "LRLR", prover.BadInput, "repeats LR"),
        ("lorenz", "LAR", prover.BadInput, "letters L and R"),
        ("lorenz", "L", prover.NoProof, "not admissible"),
        ("lorenz", "L" * 30 + "R", prover.NoProof, "not admissible"),
        ("zeta3", "LR", prover.BadInput, "Lorenz equations only"),
    ],
)
def test_a_bad_word(system, word, error, message):
    with pytest.raises(error, match=message):
        prover.prove(system, {"rho": 28} if system == "lorenz" else {}, word=word)

"""What a trajectory does when it finds no stable orbit, and the short orbits inside chaos."""

from itertools import islice

import numpy as np
import pytest
from search_models import located, system

from prover import NoProof
from prover.request import make_request
from prover.search.field import Field
from prover.search.nearby import converge
from prover.search.short import short_orbits
from prover.search.strategy import candidates
from prover.search.words import orbit_of_word, same_cycle, word_of, words_up_to

LORENZ = "x = 10*(y - x); y = 28*x - y - x*z; z = x*y - 8/3*z"
# The periods of LR, LLR, LLLR and LLRR, from Viswanath, Nonlinearity 16 (2003).
LR, LLR, LLLR, LLRR = 1.558652, 2.305907, 3.023584, 3.084277


def short(source, parameters, count):
    model = make_request(source, parameters).model
    return short_orbits(model, Field(model.statement), count, lambda _: None)


@pytest.mark.parametrize(
    ("equations", "start", "cause"),
    [
        ("x = y; y = -x - y/5", (1, 0), r"equilibrium \(0, 0\), whose eigenvalues are -0.1 ± 0.995i\."),
        ("x = 1e-9 - x; y = 1e9*(x - y)", (0, 0), r"equilibrium \(1e-09, 1e-09\), whose eigenvalues are -1, -1e\+09"),
        ("x = y; y = (1 - x^2)*y - x; z = x^2", (1, 0, 0), "period 6.66329, but z gains 13.72 each time"),
        ("x = x^2; y = -y", (1, 1), "escapes: x reaches .* at t = 1\\."),
        ("x = y; y = (1 - x^2)*y - x; z = z*x^2", (1, 0, 1), "escapes: z .* No other variable depends on z"),
        (
            "x = y + z^(3/2); y = (1 - x^2)*y - x; z = -z*(9 + x)",
            (1, 0, 1),
            r"period 6.663.*z\^\(3/2\) is not analytic",
        ),
    ],
)
def test_the_message_says_what_was_seen(equations, start, cause):
    with pytest.raises(NoProof, match=cause):
        located(system(equations, start))


@pytest.mark.parametrize(("start", "unit"), [((0, 0), 1), ((0.01, 0), 1e7), ((50, 0), 1e-7)])
def test_any_time_scale_and_a_start_on_the_repeller(start, unit):
    _, curve = located(system(f"x = y/{unit}; y = ((1 - x^2)*y - x)/{unit}", start))
    assert curve.period == pytest.approx(6.66328685932313 * unit, rel=1e-10)


def test_a_multiple_is_reduced_to_the_least_period():
    field, curve = located(system("x = y; y = 100*(1 - x^2)*y - x", (2, 0)))
    sixfold = curve.resampled(np.append(0, np.cumsum(np.tile(curve.steps, 6))))
    assert converge(field, sixfold).period == pytest.approx(curve.period, rel=1e-10)


def test_chaos_gives_its_shortest_orbit_and_then_the_next():
    lines, model = [], make_request(system(LORENZ, (-9.7869288, -15.03852, 20.533978)), {}).model
    first, second = islice(candidates(model, Field(model.statement), lines.append), 2)
    assert [first.period, second.period] == pytest.approx([LR, LLR], abs=1e-6)
    assert "looks chaotic" in (note := next(line for line in lines if line.startswith("note: "))) and "shortest" in note


def test_a_rounded_point_of_a_longer_orbit_still_means_that_orbit():
    assert located(system(LORENZ, (-12.6, -17.0, 27)))[1].period == pytest.approx(LLR, abs=1e-6)


def test_the_six_shortest_lorenz_orbits():
    orbits = short("lorenz", {"rho": 28}, 6)[:6]
    assert [orbit.period for orbit in orbits] == pytest.approx([LR, LLR, LLR, LLLR, LLLR, LLRR], abs=1e-6)
    words = [word_of(orbit.values[:, 1:].reshape(-1, 3)) for orbit in orbits]
    assert all(sum(same_cycle(word, found) for found in words) == 1 for word in words_up_to(4))


def test_forced_chaos_has_orbits_of_whole_forcing_periods_and_the_list_repeats():
    orbits, again = (short("duffing", {"g": "0.5"}, 1) for _ in range(2))
    assert [orbit.period / (2 * np.pi / 1.2) for orbit in orbits] == pytest.approx([1, 1, 1])
    assert all(np.array_equal(a.values, b.values) for a, b in zip(orbits, again, strict=True))


def test_a_stable_orbit_is_the_only_one_on_its_attractor():
    assert len(short("vanderpol", {}, 3)) == 1


def test_words_of_twenty_symbols():
    words, field = list(words_up_to(20)), Field(make_request("lorenz", {"rho": 28}).model.statement)
    assert len(set(words)) == len(words) == 111_011
    for word in [*words[::5000], "L" * 19 + "R", "L" * 10 + "R" * 10]:
        curve = orbit_of_word(field, word)
        assert same_cycle(word, word_of(curve(np.linspace(0, curve.period, 4000, endpoint=False))))

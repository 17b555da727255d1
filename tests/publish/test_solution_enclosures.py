"""Solution against closed forms, against an independent integration and against the checker's own evaluation."""

import csv
import io
from fractions import Fraction

import numpy as np
import pytest
from flint import acb_mat, arb, arb_mat, ctx, fmpq

from checker import verify
from prover import BadInput, Solution
from prover.publish.verified import Verified

METHODS = [{}, {"method": "galerkin"}]


@pytest.fixture(autouse=True)
def references_at_high_precision():
    with ctx.workprec(400):
        yield


def entries(value):
    return value if isinstance(value, list) else value.entries()


def holds(enclosure, exact):
    return all(a.is_finite() and a.contains(b) for a, b in zip(entries(enclosure), entries(exact), strict=True))


def widest(enclosure):
    return max(float(entry.rad()) for entry in entries(enclosure))


def markus_yamabe(t):
    """Φ(t), and the rotation that is its factor Q(t)."""
    sine, cosine = t.sin_cos()
    Q = arb_mat([[cosine, sine], [-sine, cosine]])
    return Q * arb_mat([[(t / 2).exp(), 0], [0, (-t).exp()]]), Q


@pytest.mark.parametrize("options", METHODS)
@pytest.mark.parametrize("t", [0, 1, "0.3", "-7/3", Fraction(25, 2), fmpq(1, 7), np.int64(2)])
def test_values_hold_the_closed_form(certificate, options, t):
    solution = Solution(verify(certificate("markus-yamabe", **options)))
    Phi, Q = markus_yamabe(arb(fmpq(*Fraction(str(t)).as_integer_ratio())))
    assert holds(solution.Phi(t), Phi) and holds(solution.Q(t), Q)
    assert widest(solution.Phi(t)) < (1e-6 if options else 1e-17)
    for index, column in ((0, 1), (1, 0)):
        a, b = solution.bundle(index, t).entries()
        assert (a * Q[1, column] - b * Q[0, column]).contains(0) and abs(a) + abs(b) > 0.1


@pytest.mark.parametrize("options", METHODS)
@pytest.mark.parametrize(("first", "last"), [("1", "1.000001"), ("-0.1", "0.1"), ("1.5", "1.6"), ("0", "7")])
def test_tubes_hold_the_closed_form_tightly(certificate, options, first, last):
    solution = Solution(verify(certificate("markus-yamabe", **options)))
    exact = [markus_yamabe(arb(first) + (arb(last) - arb(first)) * k / 499) for k in range(500)]
    for tube, values in zip(
        (solution.Phi(first, last), solution.Q(first, last)), zip(*exact, strict=True), strict=True
    ):
        assert all(holds(tube, value) for value in values)
        ranges = np.ptp([[float(entry) for entry in value.entries()] for value in values], axis=0)
        assert all(2 * float(e.rad()) < r + 0.03 * max(ranges) for e, r in zip(tube.entries(), ranges, strict=True))


def test_a_tube_holds_an_extremum_between_its_nodes(certificate):
    solution, peak = Solution(verify(certificate("forced"))), arb.pi() / 4
    for before, after in [("1e-3", "2e-3"), ("0.1", "0.17"), ("1", "0.7")]:
        assert solution.gamma(peak - arb(before), peak + arb(after))[0].contains(1 / arb(2).sqrt())


def test_a_tube_of_phi_holds_an_extremum_between_its_nodes(certificate):
    solution, peak = Solution(verify(certificate("markus-yamabe"))), arb(fmpq(1, 2)).atan()
    for before, after in [("1e-3", "2e-3"), ("0.1", "0.17")]:
        assert holds(solution.Phi(peak - arb(before), peak + arb(after)), markus_yamabe(peak)[0])


def test_the_circle_is_run_through_at_unit_speed(certificate):
    theorem = verify(certificate("circle"))
    solution, (x, y) = Solution(theorem), theorem.point
    sine, cosine = arb(100).sin_cos()
    for value, exact in zip(solution.gamma(100), [x * cosine - y * sine, x * sine + y * cosine], strict=True):
        assert value.overlaps(exact) and value.rad() < 1e-18
    for value in solution.gamma(0, 10**30):
        assert value.contains(arb(0, 1)) and value.rad() < 1.01


def lorenz_by_taylor(point, t, steps=40, order=40):
    """γ(t) and the columns of Φ(t), with no error bound but far more digits than the certificate has."""
    state = [[value.mid() for value in point], *([arb(int(i == j)) for i in range(3)] for j in range(3))]
    rho, beta = arb("18.0815"), arb(8) / 3

    def product(a, b):
        return sum(p * q for p, q in zip(a, reversed(b), strict=True))

    for _ in range(steps):
        series = [[[value] for value in vector] for vector in state]
        for k in range(1, order):
            (x, y, z), slopes = series[0], []
            for number, (u, v, w) in enumerate(series):
                xz = product(x, w) + (product(u, z) if number else 0)
                xy = product(x, v) + (product(u, y) if number else 0)
                slopes.append([10 * (v[-1] - u[-1]), rho * u[-1] - v[-1] - xz, xy - beta * w[-1]])
            for vector, slope in zip(series, slopes, strict=True):
                for component, value in zip(vector, slope, strict=True):
                    component.append(value * t / steps / k)
        state = [[sum(component).mid() for component in vector] for vector in series]
    return state[0], arb_mat(state[1:]).transpose()


def test_lorenz_agrees_with_taylors_method(certificate):
    theorem = verify(certificate("lorenz"))
    solution, (gamma, Phi) = Solution(theorem), lorenz_by_taylor(theorem.point, arb("0.7"))
    assert holds(solution.gamma("0.7"), gamma) and widest(solution.gamma("0.7")) < 1e-19
    assert holds(solution.Phi("0.7"), Phi) and widest(solution.Phi("0.7")) < 1e-15
    assert solution.Q("0.7").overlaps(Phi * (theorem.R * arb("-0.7")).exp())
    for index, space in enumerate(theorem.spectrum):
        carried = acb_mat(Phi) * solution.bundle(index, 0) * (space.exponent * arb("-0.7")).exp()
        assert carried.overlaps(solution.bundle(index, "0.7")) and widest(carried) < 1e-10


CASES = [("zeta3", {}), ("zeta3", METHODS[1]), ("duffing", {}), ("cluster", {}), ("circle", METHODS[1])]


@pytest.mark.parametrize(("name", "options"), CASES)
def test_values_agree_with_the_checker_and_claim_no_more(certificate, name, options):
    theorem = verify(certificate(name, **options))
    solution, t = Solution(theorem), fmpq(2, 3)
    assert all(solution.bundle(index, t).overlaps(bundle) for index, bundle in enumerate(theorem.bundles(t)))
    assert solution.Phi(t).overlaps(solution.Q(t) * (theorem.R * t).exp())
    U, checked = Verified(theorem).motion.U_waves, theorem.form.U(arb(1))
    for centre, error, ball in zip(U.centre(arb(1)).entries(), U.error.entries(), checked.entries(), strict=True):
        assert ball.contains(centre) and error > 0.999 * ball.rad()


@pytest.mark.parametrize(("name", "options"), CASES)
def test_samples_lie_in_the_tubes(certificate, name, options):
    solution, times = Solution(verify(certificate(name, **options))), np.linspace(0.51, 1.99, 30)
    pairs = [
        (solution.gamma("0.5", 2), solution.approximate_gamma(times)),
        (solution.Q("0.5", 2), solution.approximate_Q(times)),
        (solution.Phi("0.5", 2), solution.approximate_Phi(times)),
        (solution.bundle(0, "0.5", 2), solution.approximate_bundle(0, times)),
    ]
    for tube, samples in pairs:
        for ball, values in zip(entries(tube), samples.reshape(len(times), -1).T, strict=True):
            for part, numbers in ((ball.real, values.real), (ball.imag, values.imag)):
                assert np.abs(numbers - float(part)).max() <= float(part.rad()) + 1e-12
                assert 2 * float(part.rad()) <= np.ptp(numbers) + 0.2 * np.abs(samples).max()


def test_a_short_vector_keeps_its_digits(certificate):
    times = np.linspace(0, 6, 25)
    values = Solution(verify(certificate("stiff"))).approximate_bundle(0, times).real.ravel()
    assert values / values[0] == pytest.approx(np.exp(20 * np.sin(times)), rel=1e-6, abs=0)


def test_the_global_precision_is_neither_used_nor_changed(certificate):
    results = []
    for bits in (8, 1000):
        with ctx.workprec(bits):
            solution = Solution(verify(certificate("zeta3")))
            balls = solution.gamma("1/3") + solution.Phi("1/3", "0.4").entries() + solution.Q(Fraction(1, 3)).entries()
            results.append([(ball.mid().man_exp(), ball.rad().man_exp()) for ball in balls])
            assert ctx.prec == bits
    assert results[0] == results[1]


def test_a_ball_of_times_is_an_interval(certificate):
    solution = Solution(verify(certificate("markus-yamabe")))
    assert all(holds(solution.Q(arb(1, 0.25)), markus_yamabe(arb(t))[1]) for t in (0.75, 1, 1.25))


def test_samples_take_the_shape_of_the_times(certificate):
    solution = Solution(verify(certificate("cluster")))
    assert solution.approximate_gamma(0.5).shape == (3,)
    assert solution.approximate_Q([]).shape == (0, 3, 3)
    assert solution.approximate_Phi(np.zeros((4, 5))).shape == (4, 5, 3, 3)
    assert solution.approximate_bundle(0, [1, 2]).shape == (2, 3, 2)


@pytest.mark.parametrize("times", [(0.1,), ("nan",), ("1 +/- 1",), (arb("nan"),), (None,), (2, 1)])
def test_a_bad_time_is_refused(certificate, times):
    with pytest.raises(BadInput):
        Solution(verify(certificate("forced"))).gamma(*times)


def test_only_a_theorem_is_accepted(certificate):
    with pytest.raises(BadInput, match="takes a theorem"):
        Solution(certificate("forced").read_bytes())


def test_the_table_of_a_moebius_strip_ends_reversed(certificate):
    head, *rows = csv.reader(io.StringIO(Solution(verify(certificate("zeta3"))).approximate_bundle_csv(-1, 5)))
    table = np.array(rows, dtype=float)
    assert head == ["t", "gamma_x", "gamma_y", "gamma_z", "v_x", "v_y", "v_z"] and len(table) == 5
    assert table[-1, 1:] == pytest.approx(table[0, 1:] * [1, 1, 1, -1, -1, -1])


def test_the_table_of_a_complex_bundle_has_both_parts(certificate):
    text = Solution(verify(certificate("duffing"))).approximate_bundle_csv(0)
    assert text.startswith("t,gamma_x,gamma_y,v0_re_x,v0_re_y,v0_im_x,v0_im_y\n")

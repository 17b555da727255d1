"""Each condition of the mesh method refuses a certificate that passes all the others."""

from dataclasses import replace

import msgpack
import numpy as np
import pytest
from flint import acb, arb, arb_mat, ctx
from forger import at, scaled_by, setting
from mesh_forger import TAU, Draft, circle, constant, forge, scalar, statement
from waiver import broken_conditions, refused_under

from checker import Limits, Malformed, verify
from checker.proof.radii import Bounds


def driven(s):
    """The periodic solution of x' = -x + cos t."""
    return [(np.cos(TAU * s) + np.sin(TAU * s)) / 2]


def half_speed(s):
    """The solution of x' = -x + cos(t/2) with x(0) = x(2π), which is not periodic."""
    return [(4 * np.cos(np.pi * s) + 2 * np.sin(np.pi * s)) / 5 - 1.6 / (1 - np.exp(-TAU)) * np.exp(-TAU * s)]


def nudged(f):
    return f.space.even([f.h[len(f.h) // 2] + 1, *f.h[len(f.h) // 2 + 1 :]], f.exponent, arb(0))


def winding(turns, **changes):
    """An angle that drives a decaying variable."""

    def slaved(s):
        return driven(turns * s)[0]

    return Draft(
        statement("a = 1; x = cos(a) - x", winding=(turns, 0)),
        lambda s: [[1, 0], [np.cos(turns * TAU * s) - slaved(s), 1]],
        [(1, [[0]]), (1, [[0]])],
        lambda s: [0, -turns * TAU],
        lambda s: [0, slaved(s)],
        turns * TAU,
        **changes,
    )


def with_fast(equation, rate):
    """x is unstable, and u is the fast block."""
    fast = [1], lambda s: [rate], lambda s: [rate], lambda s: [0]
    text = statement(f"x = x + 1; u = {equation}", "1")
    return Draft(text, lambda s: np.eye(2), [(1, [[0]])], lambda s: [1], lambda s: [-1, 0], fast=fast)


def with_total(level):
    text = statement("x = cos(t) - x; c = 0", "2*pi", integrals=(("c", level),))
    return Draft(text, lambda s: [[0, 1], [1, 0]], [(1, [[0]])] * 2, lambda s: [0, -TAU], lambda s: [*driven(s), 1.5])


def half_turn():
    with ctx.workprec(400):
        pi = arb.pi().mid()
        N = arb_mat([[0, pi], [-pi, 0]])
    return constant([[0, "pi"], ["-pi", 0]], [(1, N)], [0])


def short(key):
    return setting(bounds=lambda bounds: setting(**{key: scaled_by(0.99)})(bounds))


ROUGH = circle(rates=lambda s: [0, -2 * TAU + 1e-9])
TRUE = {
    "the circle": circle(),
    "a driven variable": scalar("x = cos(t) - x", driven),
    "half waves in pairs": scalar("x = 2*cos(t/2)^2 - 1 - x", driven),
    "odd sums in pairs": scalar("x = (cos(t/2) + sin(t/2))*(cos(t/2) - sin(t/2)) - x", driven),
    "an angle": winding(1),
    "a total, whose level is a mean": with_total("3/2"),
    "a fast block": with_fast("-50*u", -50),
}
ALONE = {
    "M1 a transient for the orbit": lambda: forge(
        scalar("x = cos(t) - x", lambda s: [driven(s)[0] + np.exp(-TAU * s)], loose="gamma")
    ),
    "M1 one unit at an inner joint": lambda: forge(
        circle(), orbit=setting(gamma=at(2, at(1, nudged)), bounds=Bounds(arb(1e-9), arb(1e-6), arb(1e4)), radius=2e-9)
    ),
    "M1 a frame that grows, for a false exponent": lambda: forge(
        constant([[-1]], [(1, [[0]])], [-2], V=lambda s: [[np.exp(s)]], loose="V")
    ),
    "M1 a false sign": lambda: forge(constant([[-1]], [(-1, [[0]])], [-1], loose="V")),
    "M1 one unit in the frame's last entry": lambda: forge(
        circle(), mesh=setting(charts=at(3, setting(V=at(1, at(1, nudged)))))
    ),
    "M2 a forcing of twice the period": lambda: forge(scalar("x = cos(t/2) - x", half_speed, depths=(3,) * 8)),
    "M2 an antiperiodic field": lambda: forge(constant([["1e-20*sin(pi*t)"]], [(1, [[0]])], [0])),
    "M2 a function of a half wave": lambda: forge(scalar("x = cos(t) - x + 1e-20*exp(sin(t/2))", driven)),
    "M2 a sum of both parities, squared": lambda: forge(scalar("x = cos(t) - x + 1e-20*(1 + sin(t/2))^2", driven)),
    "M2 an odd function of a half wave, squared": lambda: forge(
        scalar("x = cos(t) - x + 1e-20*exp(sin(t/2))^2", driven)
    ),
    "M2 a guard that keeps its sign for one period only": lambda: forge(
        replace(scalar("x = 0", driven), statement=statement("x = cos(t) - x*sign(1/2 + sin(t/2))", "2*pi", signs=(1,)))
    ),
    "M3 a drift that never comes back": lambda: forge(scalar("x = cos(t) + 1e-30", lambda s: [np.sin(TAU * s)], 0)),
    "M5 a loop on each piece": lambda: forge(circle(2, depths=(1, 1))),
    "M6 two loops": lambda: forge(circle(2, depths=(3,) * 8)),
    "M6 five loops": lambda: forge(circle(5, depths=(4,) * 16)),
    "M6 two turns of an angle": lambda: forge(winding(2)),
    "M7 a fast direction that drifts": lambda: forge(with_fast("1e-30", 2**-30)),
    "O1 a rate in the first block": lambda: forge(circle(rates=lambda s: [2**-40, -2 * TAU])),
    "O1 a number in the first block": lambda: forge(circle(blocks=[(1, [[2**-40]]), (1, [[0]])])),
    **{f"O2 {key} too small": lambda key=key: forge(ROUGH, orbit=short(key)) for key in ("Y", "Z1", "Z2")},
    "O3 a radius past r*": lambda: forge(circle(r_star=2**-40), orbit=setting(radius=2.0**-30)),
    "O4 a radius too small": lambda: forge(circle(), orbit=setting(radius=scaled_by(0.99))),
    **{f"N2 {key} too small": lambda key=key: forge(ROUGH, floquet=short(key)) for key in ("Y", "Z1", "Z2")},
    "N3 a radius too small": lambda: forge(circle(), floquet=setting(radius=scaled_by(0.99))),
}
# Where these fail, two multipliers are equal or a bound is meaningless, so a later condition fails too.
FIRST = {
    "M3 one multiplier in two blocks": lambda: forge(constant([[-1, 0], [0, -1]], [(1, [[0]])] * 2, [-1, -1])),
    "M4 half a turn in a block of sign +1": lambda: forge(half_turn()),
    "V2 no inverse on one piece": lambda: forge(
        circle(), mesh=setting(charts=at(3, lambda chart: replace(chart, P=chart.P[::-1])))
    ),
    "M7 a slow multiplier among the fast": lambda: forge(
        constant(
            [[-3, 0], [0, -4]], [(1, [[0]])], [-3], fast=([1], lambda s: [-4], lambda s: [-2.9], lambda s: [1.1**0.5])
        )
    ),
}
FORGERIES = ALONE | FIRST


@pytest.mark.parametrize("name", TRUE)
def test_the_forger_makes_true_certificates(name):
    assert verify(forge(TRUE[name])).method == "mesh"


@pytest.mark.parametrize("name", FORGERIES)
def test_a_forgery_is_refused_by_its_condition(name):
    data = FORGERIES[name]()
    with refused_under(name[:2]):
        verify(data)
    assert name in FIRST or broken_conditions(data) == {name[:2]}


@pytest.mark.parametrize("error", [1e-7, 1e-9])
def test_a_rough_certificate_still_encloses_the_truth(error):
    exact = circle()
    rough = circle(
        gamma=lambda s: exact.gamma(s) * (1 + error),
        V=lambda s: np.array(exact.V(s)) + error * np.sin(TAU * s),
        rates=lambda s: [0, -2 * TAU + 30 * error],
        tau=TAU + error,
    )
    theorem = verify(forge(rough))
    assert theorem.period.overlaps(2 * arb.pi()) and theorem.period.rad() < 1000 * error
    assert sum(x * x for x in theorem.point).contains(1)
    assert theorem.spectrum[0].exponent.contains(-2) and theorem.R.trace().contains(-2)


@pytest.mark.parametrize("t", [0, 0.3, 1, 1.25, -0.4, 5.9, arb(0.5, 0.01), arb(7, 3)])
def test_the_bundle_has_its_true_length_at_any_time(t):
    """y' = (9 cos 2πt - 1) y has Q = exp(9 sin(2πt)/2π), of which V carries none."""
    draft = replace(constant([["9*cos(2*pi*t) - 1"]], [(1, [[0]])], None), rates=lambda s: [9 * np.cos(TAU * s) - 1])
    found, t = verify(forge(draft)).bundles(arb(t))[0][0, 0], arb(t)
    for time in (t.lower(), t.mid(), t.upper()):
        assert found.overlaps(acb((9 * (2 * arb.pi() * time).sin() / (2 * arb.pi())).exp()))
    assert t.rad() > 0 or found.rad() < 1e-9


def test_a_bundle_of_sign_minus_one_comes_back_reversed():
    def turned(s):
        return [[np.cos(np.pi * s), -np.sin(np.pi * s)], [np.sin(np.pi * s), np.cos(np.pi * s)]]

    matrix = [["cos(2*pi*t)", "sin(2*pi*t) - pi"], ["sin(2*pi*t) + pi", "-cos(2*pi*t)"]]
    theorem = verify(forge(constant(matrix, [(-1, [[0]])] * 2, [1, -1], V=turned)))
    assert theorem.spectrum[1].multiplier.overlaps(-acb(1).exp()) and theorem.spectrum[1].orientable is False
    for t in (0.25, 1.25, -0.75, 2.25):
        angle = arb.pi() * t
        assert all(
            x.overlaps(acb(y))
            for x, y in zip(theorem.bundles(arb(t))[1].entries(), (angle.cos(), angle.sin()), strict=True)
        )


def test_the_weaker_theorem_bounds_the_fast_multipliers_and_has_no_R():
    """The fast block is far from normal, and its logarithmic norm is -40 + 30/2."""
    F = [[-40, 30], [0, -40]]
    fast = [1, 1], lambda s: F, lambda s: [-25], lambda s: np.array([[1, 0], [-1, 0]]) * 15**0.5
    matrix = [[-1, 0, 0], [0, *F[0]], [0, *F[1]]]
    theorem = verify(forge(constant(matrix, [(1, [[0]])], [-1], fast=fast)))
    rest, slow = theorem.spectrum
    assert theorem.R is None and theorem.stability == "stable" and slow.separated and slow.exponent.contains(-1)
    assert (rest.multiplicity, rest.separated, rest.kind) == (2, False, "stable") and rest.exponent.contains(-40)
    assert (
        float(rest.multiplier.real.abs_upper().log())
        == pytest.approx(-25)
        == float(rest.multiplier.imag.abs_upper().log())
    )
    assert [[x != 0 for x in row] for row in theorem.bundles(0)[0].tolist()] == [
        [False, False],
        [True, False],
        [False, True],
    ]


def test_a_false_bound_on_the_fast_rate_is_raised_to_a_true_one():
    fast = [1], lambda s: [-20], lambda s: [-90], lambda s: [0]
    theorem = verify(forge(constant([[-1, 0], [0, -20]], [(1, [[0]])], [-1], fast=fast)))
    assert float(theorem.spectrum[0].multiplier.real.abs_upper().log()) == pytest.approx(-20)


def test_a_level_that_is_off_moves_the_enclosure_to_it():
    theorem = verify(forge(with_total("3/2 + 1e-9")))
    assert theorem.point[1].overlaps(arb("1.500000001")) and theorem.point[1].rad() < 1e-8


def test_a_block_keeps_its_constant_matrix_and_its_bundles_keep_to_their_blocks():
    """The third direction's length varies by e^95 against the others', so any doubt about it would swamp them."""
    N = [[0.25, 1], [-0.5, -0.25]]
    matrix = [[-0.75, 1, 0], [-0.5, -1.25, 0], [0, 0, "-400 + 300*cos(2*pi*t)"]]
    draft = constant(matrix, [(1, N), (1, [[0]])], None, depths=(4,) * 16)
    theorem = verify(forge(replace(draft, rates=lambda s: [-1, -400 + 300 * np.cos(TAU * s)])))
    assert theorem.R.overlaps(arb_mat([[-0.75, 1, 0], [-0.5, -1.25, 0], [0, 0, -400]])) and theorem.R[0, 1].rad() < 1e-6
    fast, *pair = theorem.bundles(arb(0.75))
    assert fast[2, 0].overlaps(acb(-150 / arb.pi()).exp()) and fast[2, 0] != 0
    assert all(bundle[0, 0] != 0 and bundle.transpose()[0, 1].rad() < 1e-6 for bundle in pair)


@pytest.mark.parametrize("t", [arb(1, 0.01), arb(1 - 2**-30, 0.01), arb(1 + 2**-30, 0.01), arb(0.5, 0.6), arb(3, 1.5)])
def test_a_ball_of_times_across_the_periods_end_holds_every_value(t):
    draft = constant([["9*cos(2*pi*t) - 1"]], [(1, [[0]])], None, depths=(5,) * 32)
    found = verify(forge(replace(draft, rates=lambda s: [9 * np.cos(TAU * s) - 1]))).bundles(t)[0][0, 0]
    for time in np.linspace(float(t.lower()), float(t.upper()), 13):
        assert found.overlaps(acb((9 * (2 * arb.pi() * time).sin() / (2 * arb.pi())).exp()))


@pytest.mark.parametrize(("rate", "kind"), [(-(2**-8), "stable"), (-(2**-12), "undecided")])
def test_the_fast_bound_pays_for_the_radius_and_is_in_units_of_time(rate, kind):
    """The period is 4, and the radius 2^-10."""
    fast = [1], lambda s: [rate], lambda s: [rate], lambda s: [0]
    draft = constant([[1, 0], [0, rate / 4]], [(1, [[0]])], [4], fast=fast)
    draft = replace(draft, statement=replace(draft.statement, forcing_period="4"))
    rest = verify(forge(draft, floquet=setting(radius=2.0**-10))).spectrum[0]
    assert rest.kind == kind and float(rest.multiplier.real.abs_upper().log()) == pytest.approx(rate + 2**-10, abs=1e-8)
    ends = [float(end) * 4 for end in (rest.exponent.real.lower(), rest.exponent.real.upper())]
    assert ends == pytest.approx([rate - 2**-10, rate + 2**-10], abs=1e-8)


def edited(change, draft=None):
    record = msgpack.unpackb(forge(draft or circle()))
    change(record)
    return msgpack.packb(record)


MALFORMED = {
    "pieces that stop short": lambda r: r["floquet"]["x_bar"].update(depths=[2, 2, 3, 3, 3]),
    "pieces that run over": lambda r: r["floquet"]["x_bar"].update(depths=[2, 2, 3, 2, 2]),
    "a piece too few": lambda r: r["floquet"]["x_bar"]["V"].pop(),
    "an orbit with a piece too many": lambda r: r["orbit"]["x_bar"]["gamma"].append(r["orbit"]["x_bar"]["gamma"][0]),
    "a block too few": lambda r: r["floquet"]["x_bar"]["blocks"].pop(),
    "a block too large": lambda r: r["floquet"]["x_bar"]["blocks"][1].update(N=[[[b"", 0]] * 2] * 2),
    "a fast block with no room": lambda r: r["floquet"]["x_bar"].update(fast={}),
    "a weighted norm": lambda r: r["arithmetic"].update(decay=1),
    "version 1": lambda r: r.update(version=1),
    "no period": lambda r: r["orbit"]["x_bar"].pop("tau"),
    "a frame orbit": lambda r: r["orbit"].update(method="frame"),
    "a degree past the arithmetic's": lambda r: r["floquet"]["A_m"].update(harmonics=3),
    "a ball with more bits": lambda r: r["orbit"]["bounds"].update(precision=81),
    "a ball with more degrees": lambda r: r["orbit"]["bounds"].update(harmonics=49),
    "a very short piece": lambda r: r["floquet"]["x_bar"].update(depths=[*range(1, 202), 201]),
    "very many pieces": lambda r: r["floquet"]["x_bar"].update(depths=[14] * 2**14),
    "many waves from a small file": lambda r: (
        r["system"].update(forcing_period="2*pi", definitions=[[f"w{k}", f"cos({k}*t)"] for k in range(1, 400)]),
        r["orbit"]["x_bar"].pop("tau"),
        r["arithmetic"].update(precision=2000),
    ),
    "a vast N": lambda r: (
        r["floquet"]["x_bar"]["blocks"][1].update(N=[[[b"\x01", 190_000]]]),
        r["arithmetic"].update(precision=4000),
    ),
    "many degrees from a small file": lambda r: r["arithmetic"].update(harmonics=200_000, precision=4000),
}


@pytest.mark.parametrize("name", MALFORMED)
def test_a_mesh_of_the_wrong_shape_is_malformed(name):
    with pytest.raises(Malformed):
        verify(edited(MALFORMED[name]))


@pytest.mark.parametrize(("limit", "amount"), [("pieces", 5), ("depth", 3)])
def test_a_mesh_may_reach_its_limits(limit, amount):
    data = forge(circle())
    assert verify(data, Limits(**{limit: amount})).stability == "stable"
    with pytest.raises(Malformed, match=f"--limit {limit}=N"):
        verify(data, Limits(**{limit: amount - 1}))

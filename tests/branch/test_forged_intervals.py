"""Each condition refuses a certificate of an interval that only it can catch."""

from dataclasses import replace

import msgpack
import pytest
from flint import arb, ctx, fmpq, fmpz_poly
from intervals import add_to, certificate, glued, mapped, record, verified

import floqcert
from checker import Limits, Malformed, NotProved
from checker.branch.joint import prove_joint
from checker.branch.segment import require_least_period
from prover.claims.records import number


def outer():
    return record("circles", a="-0.5:-0.4")


def joined():
    """Two segments of one branch."""
    top = record("circles", a="-0.9:-0.4")
    assert len(top["branch"]["segments"]) > 1
    return top


def first(top):
    return top["branch"]["segments"][0]


def refused(top, condition):
    with pytest.raises(NotProved) as caught:
        verified(top)
    assert caught.value.condition == condition, caught.value


@pytest.mark.parametrize("shift", [fmpq(1, 10**30), fmpq(-1, 10**30)], ids=["gap", "overlap"])
@pytest.mark.parametrize(("key", "condition"), [("segments", "B1"), ("stretches", "B3")])
def test_a_gap_or_an_overlap(key, condition, shift):
    top = joined() if key == "segments" else record("pair", a="0.3:0.4")
    ends = top["branch"][key][1]["range"]
    ends[0] = str(fmpq(ends[0]) + shift)
    refused(top, condition)


def test_a_segment_that_is_left_out_or_out_of_order():
    top = joined()
    top["branch"]["segments"].reverse()
    refused(top, "B1")
    top = joined()
    top["branch"]["segments"].pop()
    refused(top, "B3")


def test_a_stated_value_outside_the_range():
    top = outer()
    top["system"]["parameters"]["a"] = "7"
    refused(top, "B1")


def test_segments_from_two_different_branches():
    inner = record("circles", a="-0.6:-0.5", start=(0.606, 0), period_guess=4.49)
    assert verified(inner).stability == "unstable" and verified(outer()).stability == "stable"
    refused(glued(inner, outer()), "B2")


def test_two_different_solutions_of_a_forced_system():
    lower = record("wells", a="0:0.1")
    assert verified(glued(lower, record("wells", a="0.1:0.2"))).range == (0, fmpq(1, 5))
    refused(glued(lower, record("wells", a="0.1:0.2", start=(-1,))), "B2")


def test_a_joint_counts_the_period_the_lower_radius_and_the_ball():
    branch = certificate("circles", a="-0.9:-0.4").theorem
    left, right = (segment.claims.orbit for segment in branch.segments[:2])
    exact = replace(left, kappa=None), replace(right, kappa=None)
    with ctx.workprec(branch.precision):
        assert prove_joint(branch.system, left, right)
        for pair in [
            (replace(left, kappa=left.kappa.plus(fmpq(1, 100))), right),
            (replace(exact[0], radius=arb(1) / 100), exact[1]),
            (left, replace(right, r_star=right.radius * 17 / 16)),
            (left, replace(right, bounds=replace(right.bounds, Z2=arb(10) ** 40))),
        ]:
            with pytest.raises(NotProved, match="B2"):
                prove_joint(branch.system, *pair)


@pytest.mark.parametrize(("part", "condition"), [("gamma", "O2"), ("kappa", "O2"), ("B", "N2")])
@pytest.mark.parametrize("nodes", ["zeros", "extrema"])
def test_a_segment_that_is_right_only_at_its_chebyshev_points(part, condition, nodes):
    top = record("damped", a="1.9:2.1") if part == "B" else outer()
    segment = first(top)
    degree = segment["arithmetic"]["degree"]
    segment["arithmetic"]["degree"] += 2
    surface = segment["floquet"]["B"][0][0][0] if part == "B" else segment["orbit"][part]
    surface = surface[0] if part == "gamma" else surface
    add_to(surface, degree + 1, fmpq(1, 10**6))
    if nodes == "extrema":  # T_{N+1} - T_{N-1} vanishes at those of T_N
        add_to(surface, degree - 1, fmpq(-1, 10**6))
    refused(top, condition)


def test_equations_that_agree_only_at_the_chebyshev_points():
    top = outer()
    count = len(first(top)["orbit"]["kappa"]["orders"])
    top["system"]["definitions"].append(["u", "20*a + 9"])
    terms = [f"({c})*u^{k}" for k, c in enumerate(fmpz_poly.chebyshev_t(count).coeffs()) if c]
    top["system"]["equations"][0] += f" + ({' + '.join(terms)})/1000"
    refused(top, "O2")


def test_a_range_wider_than_the_data():
    top = outer()
    first(top)["range"][1] = top["branch"]["stretches"][0]["range"][1] = "-0.39999"
    refused(top, "O2")


@pytest.mark.parametrize("end", [fmpq(1, 3), fmpq(1, 3) + fmpq(1, 10**9), fmpq(39, 100)])
def test_a_stretch_that_runs_up_to_or_past_a_crossing(end):
    top = record("pair", a="0.3:0.4")
    stable, bracket, _ = top["branch"]["stretches"]
    stable["range"][1] = bracket["range"][0] = str(end)
    top["branch"] |= {"stretches": [stable, bracket | {"range": [str(end), "0.4"]}], "trials": 2000}
    refused(top, "B4")


@pytest.mark.parametrize(
    ("index", "change"),
    [
        (0, {"stability": "neutral"}),
        (0, {"stability": "unstable", "counts": None}),
        (1, {"stability": "stable"}),
        (1, {"stability": "unstable"}),
        (1, {"counts": [1, 0, 2]}),
        (2, {"counts": [2, 1, 0]}),
    ],
)
def test_a_stretch_of_the_wrong_kind(index, change):
    top = record("pair", a="0.3:0.4")
    top["branch"]["stretches"][index] |= change
    refused(top, "B4")


def test_a_bracket_that_is_moved_off_the_crossing():
    top = record("pair", a="0.3:0.4")
    stable, bracket, unstable = top["branch"]["stretches"]
    stable["range"][1], bracket["range"], unstable["range"][0] = "0.31", ["0.31", "0.32"], "0.32"
    refused(top, "B4")


def test_a_bracket_between_equal_counts_is_no_crossing():
    top = outer()
    (whole,) = top["branch"]["stretches"]
    gap = {"range": ["-0.45", "-0.44"], "stability": "undecided", "counts": None}
    top["branch"]["stretches"] = [whole | {"range": ["-0.5", "-0.45"]}, gap, whole | {"range": ["-0.44", "-0.4"]}]
    branch = verified(top)
    assert branch.crossings == [] and branch.stability == "undecided"


def test_the_search_for_a_stretch_ends_with_its_trials():
    top = record("pair", a="0.3:0.4")
    top["branch"]["trials"] = 0
    refused(top, "B4")


@pytest.mark.parametrize(
    ("step", "key", "value", "condition"),
    [
        *[("orbit", key, (1, -400), "O2") for key in ("Y", "Z1", "Z2")],
        *[("floquet", key, (1, -400), "N2") for key in ("Y", "Z1", "Z2")],
        ("orbit", "radius", (1, 0), "O3"),
        ("orbit", "radius", (1, -400), "O4"),
        ("floquet", "radius", (1, -400), "N3"),
        ("floquet", "radius", (1, 0), "N3"),
    ],
)
def test_bounds_and_radii_on_a_later_segment(step, key, value, condition):
    top = glued(record("wells", a="0:0.1"), record("wells", a="0.1:0.2"))
    claims = top["branch"]["segments"][1][step]
    (claims if key == "radius" else claims["bounds"])[key] = number(arb(value))
    refused(top, condition)


def test_a_first_block_that_is_zero_only_in_the_middle():
    top = outer()
    block = first(top)["floquet"]["B"][0][0][0]
    block["exponent"] = -300
    add_to(block, 1, fmpq(1, 2**300))
    refused(top, "O1")


def test_a_coframe_of_the_wrong_sign_or_size():
    top = outer()
    mapped(first(top)["floquet"]["P"][0][0], lambda row: [0, 1])
    refused(top, "V1")
    top = outer()
    add_to(first(top)["floquet"]["P"][0][0], 1, 5)
    refused(top, "V2")


def test_an_exponent_that_passes_through_zero_between_the_ends():
    top = record("wells", a="0:0.1")
    add_to(first(top)["floquet"]["B"][0][0][0], 2, -3)
    refused(top, "V3")


def test_two_blocks_with_an_eigenvalue_in_common():
    """The mean between them cannot be inverted, so D need not be block diagonal."""
    top = record("damped", a="3:3.1")
    blocks = first(top)["floquet"]["B"]
    blocks[1] = blocks[0]
    refused(top, "V3")


def surfaces(segment):
    return [*segment["orbit"]["gamma"], *(entry for key in "VP" for row in segment["floquet"][key] for entry in row)]


def rates(segment):
    return [segment["orbit"]["kappa"], *(entry for block in segment["floquet"]["B"] for row in block for entry in row)]


def loosen(segment):
    for key in ("Y", "Z1", "Z2"):
        segment["orbit"]["bounds"][key][1] += 4
    segment["orbit"]["radius"][1] += 5


def test_a_branch_that_runs_backward_in_time():
    top = outer()
    for surface in surfaces(first(top)):
        mapped(surface, lambda row: row[::-1])
    for surface in rates(first(top)):
        mapped(surface, lambda row: [-row[0]])
    refused(top, "O5")


def test_a_branch_of_orbits_that_are_run_through_twice():
    top = outer()
    segment = first(top)
    for surface in surfaces(segment):
        mapped(surface, lambda row: [entry for h in row for entry in (h, 0)][:-1])
    for surface in rates(segment):
        surface["exponent"] += 1
    for arithmetic in (segment["arithmetic"], segment["floquet"]["P_arithmetic"]):
        arithmetic["harmonics"] *= 2
    loosen(segment)
    refused(top, "O7")


@pytest.mark.parametrize(
    ("change", "condition"),
    [
        ({"equations": ["v", "-y - a*v + 0/(a - 2.01)"]}, "A4"),
        ({"equations": ["v", "if(2.01 - a, -y - a*v, y)"], "signs": [1]}, "E3"),
        ({"forcing_period": "(a - 2)*10"}, "E2"),
        ({"equations": ["v", "-y - a*v + 0*cos(2*pi*t*a/1.9)"]}, "E1"),
    ],
)
def test_a_system_that_is_right_at_the_stated_value_only(change, condition):
    top = record("damped", a="1.9:2.1")
    top["system"] |= change
    refused(top, condition)


def test_a_system_is_not_symplectic_because_of_the_stated_value():
    top = record("damped", a="0:0.1")
    branch = verified(top)
    assert [stretch.stability for stretch in branch.stretches] == ["undecided", "stable"] and not branch.crossings
    top["branch"]["stretches"][0] |= {"stability": "neutral", "counts": [0, 0, 2]}
    refused(top, "B4")


@pytest.mark.parametrize(
    "spoil",
    [
        lambda top: top.update(version=1),
        lambda top: top.update(manifolds=[]),
        lambda top: top["branch"].update(parameter="x"),
        lambda top: top["branch"].update(segments=[]),
        lambda top: top["branch"].update(stretches=[]),
        lambda top: first(top)["range"].reverse(),
        lambda top: first(top).update(range=["-0.5", "-0.5"]),
        lambda top: first(top).update(cover=0),
        lambda top: first(top).update(orbit=None),
        lambda top: first(top)["arithmetic"].update(degree=1),
        lambda top: first(top)["floquet"]["B"].pop(),
        lambda top: first(top)["orbit"]["kappa"]["orders"][0].extend([b"", b""]),
        lambda top: first(top)["orbit"]["gamma"][0]["orders"][1].pop(),
    ],
)
def test_malformed_shapes(spoil):
    top = outer()
    spoil(top)
    with pytest.raises(Malformed):
        verified(top)


@pytest.mark.parametrize(
    ("spoil", "limit"),
    [
        (lambda top: top["branch"].update(stretches=top["branch"]["stretches"] * 1001), "segments"),
        (lambda top: first(top)["arithmetic"].update(degree=1001), "degree"),
        (lambda top: first(top)["floquet"]["P_arithmetic"].update(degree=1001), "degree"),
        (lambda top: top["branch"].update(trials=10**7 + 1), "trials"),
        (lambda top: top["branch"].update(trials=10**7), "work"),
        (lambda top: first(top).update(cover=10**7), "work"),
        (lambda top: first(top)["arithmetic"].update(degree=1000, harmonics=10**5), "work"),
        (lambda top: first(top)["floquet"]["B"][1][0][0].update(exponent=0), "work"),
    ],
)
def test_limits_come_before_any_work(spoil, limit):
    top = outer()
    spoil(top)
    with pytest.raises(Malformed, match=f"--limit {limit}"):
        verified(top)


def test_the_number_of_segments_has_a_limit():
    with pytest.raises(Malformed, match="--limit segments"):
        verified(joined(), Limits(segments=1))


def test_a_summary_does_not_pass_off_one_stretch_as_the_whole_range():
    system = {"equations": {"x": "a*x"}, "forcing_period": "1", "parameters": {"a": 0}}
    top = msgpack.unpackb(floqcert.prove(system, a="-1:1"))
    top["branch"]["stretches"] = [
        {"range": ["-1", "-0.99"], "stability": "stable", "counts": [1, 0, 0]},
        {"range": ["-0.99", "1"], "stability": "undecided", "counts": None},
    ]
    assert "in parts: stable, undecided; 0 crossings bracketed" in repr(floqcert.verify(msgpack.packb(top)))


def test_a_ball_that_holds_constants_may_hold_an_equilibrium():
    branch = certificate("circles", a="-0.5:-0.4").theorem
    orbit = branch.segments[0].claims.orbit
    with ctx.workprec(branch.precision):
        require_least_period(branch.system, orbit, arb(0), orbit.radius)
        with pytest.raises(NotProved, match="O6"):
            require_least_period(branch.system, orbit, arb(0), arb(100))


def test_an_antiperiodic_series_has_no_mean():
    segment = certificate("circles", a="-0.5:-0.4").theorem.segments[0].claims
    antiperiodic = segment.space.exact([fmpz_poly([1, 1]).coeffs()], 0)
    with pytest.raises(NotProved, match="A3"):
        segment.orbit.mean([antiperiodic])

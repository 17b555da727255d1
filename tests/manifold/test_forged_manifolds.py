"""Each condition of docs/manifold.md refuses a certificate that breaks it."""

from dataclasses import replace

import msgpack
import pytest
from flint import acb, acb_mat, arb, ctx
from surfaces import certificate, cycle, record, sheared_manifold

import floqcert
from checker import Limits, Malformed, NotProved, verify
from checker.manifold.bundle import bundle_of
from prover.claims.records import integer, number


def value(data):
    return int.from_bytes(data, "big", signed=True)


def negated(row):
    return [integer(-value(entry)) for entry in row]


def times(pair, factor):
    return [integer(value(pair[0]) * factor), pair[1]]


def nudge(series, order, power):
    """Add 2^power to a middle coefficient."""
    row = series["h"][order]
    row[len(row) // 2] = integer(value(row[len(row) // 2]) + (1 << (power - series["exponent"])))


def other_sign(series):
    series["h"] = [row[1:] or [b"", b""] for row in series["h"]]


def enclosure_of(top, kind):
    return next(i for i, claim in enumerate(top["eigen_enclosures"]) if claim["kind"] == kind)


def trivial_exponent(top, claim):
    claim["enclosure"] = enclosure_of(top, "trivial")


def no_scale(top, claim):
    claim["scale"] = [b"", 0]


def antiperiodic_orbit(top, claim):
    other_sign(claim["K"][0])


def column_of_other_sign(top, claim):
    for row in claim["frame"]["V"]:
        other_sign(row[1])
    for entry in claim["frame"]["P"][1]:
        other_sign(entry)


def coupling_of_other_sign(top, claim):
    claim["frame"]["N"][1][0] = {"exponent": -60, "h": [[b"\1", b"\1"]]}


def cylinder_for_a_moebius_strip(top, claim):
    for series in claim["K"]:
        series["h"] = [row[1:] if m % 2 else row for m, row in enumerate(series["h"])]


def coupling_in_a_cycle(top, claim):
    claim["frame"]["N"][0][1] = claim["frame"]["N"][1][0] = {"exponent": -60, "h": [[b""], [b"\1"]]}


def wrong_inverse(top, claim):
    claim["frame"]["P"][0] = [entry | {"exponent": entry["exponent"] - 2000} for entry in claim["frame"]["P"][0]]


def mirror_image(top, claim):
    """K(θ, -u) solves the equation, and its frame fits it. Only its first order is not the one that is claimed."""
    frame = claim["frame"]
    for series in [*claim["K"], *(entry for key in "VPN" for row in frame[key] for entry in row if entry)]:
        series["h"] = [negated(row) if m % 2 else row for m, row in enumerate(series["h"])]


def scale_slightly_off(top, claim):
    claim["scale"] = [integer((value(claim["scale"][0]) << 30) + 2**20), claim["scale"][1] - 30]


def wrong_first_order(top, claim):
    nudge(claim["K"][0], 1, -36)


def wrong_orbit(top, claim):
    nudge(claim["K"][0], 0, -36)


def wrong_second_order(top, claim):
    nudge(claim["K"][0], 2, -36)


def last_orders_missing(top, claim):
    for series in claim["K"]:
        del series["h"][10:]


def other_side(top, claim):
    claim["enclosure"] = enclosure_of(top, "unstable")


def frame_that_does_not_follow(top, claim):
    for key in "VP":
        for row in claim["frame"][key]:
            for entry in row:
                del entry["h"][3:]


def low_Y(top, claim):
    claim["bounds"]["Y"][1] -= 4


def low_Z1(top, claim):
    claim["bounds"]["Z1"] = [b"\1", -60]


def radius_beyond_the_frame(top, claim):
    claim["radius"] = [b"\1", -2]


def small_radius(top, claim):
    claim["radius"] = claim["bounds"]["Y"]


def negative_radius(top, claim):
    claim["radius"] = times(claim["radius"], -1)


def no_contraction(top, claim):
    claim["bounds"]["Z1"] = [b"\1", 0]


FORGERIES = [
    ("K1", "sheared", trivial_exponent),
    ("K1", "cr3bp", trivial_exponent),
    ("K1", "sheared", no_scale),
    ("K2", "sheared", antiperiodic_orbit),
    ("K2", "sheared", column_of_other_sign),
    ("K2", "sheared", coupling_of_other_sign),
    ("A3", "zeta3", cylinder_for_a_moebius_strip),
    ("K4", "sheared", coupling_in_a_cycle),
    ("V2", "sheared", wrong_inverse),
    ("K5", "sheared", mirror_image),
    ("K5", "mathieu", mirror_image),
    ("K5", "sheared", scale_slightly_off),
    ("K5", "sheared", wrong_first_order),
    ("K5", "mathieu", wrong_first_order),
    ("K5", "sheared", wrong_orbit),
    ("K5", "sheared", wrong_second_order),
    ("K5", "sheared", last_orders_missing),
    ("K5", "zeta3", other_side),
    ("K5", "sheared", frame_that_does_not_follow),
    ("K5", "sheared", low_Y),
    ("K5", "sheared", low_Z1),
    ("K5", "sheared", radius_beyond_the_frame),
    ("K6", "sheared", small_radius),
    ("K6", "sheared", negative_radius),
    ("K6", "sheared", no_contraction),
]


def assert_refused(condition, top):
    with pytest.raises(NotProved) as refusal:
        verify(msgpack.packb(top))
    assert refusal.value.condition == condition, refusal.value


@pytest.mark.parametrize(("condition", "name", "forge"), FORGERIES)
def test_a_forgery_is_refused_under_its_condition(condition, name, forge):
    top = record(name)
    del top["manifolds"][1:]
    forge(top, top["manifolds"][0])
    assert_refused(condition, top)


def test_every_manifold_is_checked_and_not_just_the_first():
    top = record("saddle")
    wrong_first_order(top, top["manifolds"][-1])
    assert_refused("K5", top)


def test_the_mirror_image_proves_with_the_opposite_scale():
    top = record("sheared")
    mirror_image(top, claim := top["manifolds"][0])
    claim["scale"] = times(claim["scale"], -1)
    assert verify(msgpack.packb(top)).manifolds[0].error < 1e-12


def grafted(orbit, donor, chosen):
    """The donor's first manifold on another orbit, for the first eigen-enclosure that is chosen."""
    enclosure = next(i for i, claim in enumerate(orbit.theorem.certificate.eigen_enclosures) if chosen(claim))
    manifold = record(donor)["manifolds"][0] | {"enclosure": enclosure}
    return msgpack.unpackb(orbit) | {"version": 2, "manifolds": [manifold]}


def test_a_resonance_is_refused():
    orbit = floqcert.prove(cycle(z="-6*z + x*y"))
    assert_refused("K3", grafted(orbit, "two-rates", lambda claim: abs(claim.centre + 2) < 0.1))


def test_a_complex_exponent_is_refused():
    orbit = floqcert.prove(cycle(z="-z - w/3", w="z/3 - w"))
    assert_refused("K1", grafted(orbit, "cr3bp", lambda claim: claim.centre.imag > 0))


def test_a_repeated_exponent_is_refused():
    orbit = floqcert.prove(cycle(z="-2*z"))
    assert_refused("K1", grafted(orbit, "two-rates", lambda claim: len(claim.basis) == 2))


def test_an_uncertain_system_is_refused():
    top = record("mathieu")
    top["system"]["uncertainty"] = {"epsilon": "1e-90", "decay": 2}
    assert_refused("K1", top)


@pytest.mark.parametrize("order", [0, 1, 2, 7])
def test_with_true_bounds_a_wrong_series_still_encloses_the_manifold(order):
    """The radius is within a factor of four of the least that proves."""
    top = record("sheared")
    nudge((claim := top["manifolds"][0])["K"][0], order, -30)
    claim |= {"bounds": {"Y": number(arb(2) ** -17), "Z1": number(arb(1) / 2)}, "radius": number(arb(2) ** -15)}
    Y = next(row.value for row in verify(msgpack.packb(top)).inequalities if row.name == "Y of K[0]").upper()
    claim |= {"bounds": claim["bounds"] | {"Y": number((Y * 1.01).upper())}, "radius": number((Y * 2.1).upper())}
    theorem = verify(msgpack.packb(top))
    assert 2**-30 < theorem.manifolds[0].error < 2**-16
    for t, u in [(0, 1), (2, -1), (5, 0)]:
        pairs = zip(theorem.manifolds[0].at(arb(t), arb(u)), sheared_manifold(theorem, t, u), strict=True)
        assert all(ball.contains(truth) for ball, truth in pairs)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda top: top.update(version=1), "must be a map with the keys"),
        (lambda top: top.update(manifolds=[]), "manifolds must be an array"),
        (lambda top: top.update(manifolds=None), "manifolds must be an array"),
        (lambda top: top.update(manifolds=top["manifolds"] * 2), "at most one manifold for each exponent"),
        (lambda top: top["manifolds"][0].update(enclosure=-1), "enclosure must be 0 or 1"),
        (lambda top: top["manifolds"][0].update(whole=1), "must be a map with the keys"),
        (lambda top: top["manifolds"][0]["K"][0].update(h=[[b"\1"]]), "must be an array of 2 to"),
        (lambda top: top["manifolds"][0]["K"][0]["h"][0].extend([b""] * 100), "a series of at most"),
        (lambda top: top["manifolds"][0]["arithmetic"].update(degree=10**6), "past the limit"),
        (lambda top: top["manifolds"][0]["arithmetic"].update(degree=1000, harmonics=10**5), "estimated work"),
        (lambda top: top["manifolds"][0]["frame"]["arithmetic"].update(degree=900, precision=30000), "estimated work"),
    ],
)
def test_a_malformed_manifold_is_named(edit, message):
    edit(top := record("sheared"))
    with pytest.raises(Malformed, match=message):
        verify(msgpack.packb(top))


@pytest.mark.parametrize("method", ["galerkin", "mesh"])
def test_only_a_frame_certificate_can_have_manifolds(method):
    top = msgpack.unpackb(floqcert.prove("mathieu", method=method))
    with pytest.raises(Malformed, match="frame method"):
        verify(msgpack.packb(top | {"version": 2, "manifolds": record("mathieu")["manifolds"]}))


def test_the_manifolds_count_towards_the_limit_on_work():
    orbit = {key: part for key, part in record("lorenz").items() if key != "manifolds"}
    assert verify(msgpack.packb(orbit), Limits(work=1)).manifolds == ()
    with pytest.raises(Malformed, match="estimated work"):
        verify(certificate("lorenz"), Limits(work=1))


def test_a_wide_enclosure_of_a_small_exponent_cannot_buy_long_work():
    top = msgpack.unpackb(floqcert.prove({"equations": {"x": "-x/10"}, "forcing_period": "2*pi"}, manifold="stable"))
    top["system"]["equations"], top["floquet"]["x_bar"]["B"] = ["-x/65536"], [[[number(arb(-(2**-16)))]]]
    top["floquet"]["bounds"] = {"Y": number(arb(1e-15)), "Z1": number(arb(1e-15)), "Z2": number(arb(100))}
    top["floquet"]["radius"] = number(arb(1e-14))
    top["eigen_enclosures"][0].update(
        centre=[number(arb(-0.07)), number(arb(0))], radius=number(arb(0.07 - 0.9 / 65536))
    )
    with pytest.raises(Malformed, match="estimated work"):
        verify(msgpack.packb(top))


def test_an_eigenvector_without_a_real_part_gives_no_bundle():
    top = record("sheared")
    theorem, enclosure = verify(msgpack.packb(top)), top["manifolds"][0]["enclosure"]
    with ctx.workprec(theorem.precision):
        assert bundle_of(theorem, enclosure).rate != 0
        imaginary = [replace(space, basis=acb_mat(space.basis.real) * acb(0, 1)) for space in theorem.spectrum]
        with pytest.raises(NotProved, match="the real part of the eigenvector may be 0"):
            bundle_of(replace(theorem, spectrum=imaginary), enclosure)

"""The mesh method proves the frame method's theorem, and stiff orbits whose answers are known."""

from dataclasses import replace

import numpy as np
import pytest
from flint import acb, arb
from proofs import as_json, assert_encloses, assert_valid, figure

import prover
from prover.mesh.draft import Draft
from prover.mesh.sample import SampledOrbit

CIRCLE = {"x": "x - y - x*(x^2 + y^2)", "y": "x + y - y*(x^2 + y^2)"}


def on_circle(**further):
    """The unit circle, with further variables that start at 0."""
    return {"equations": CIRCLE | further, "start": {"x": 1, "y": 0} | dict.fromkeys(further, 0)}


MILD = {
    "autonomous, a saddle": "lorenz",
    "negative multipliers": "zeta3",
    "forced, a complex pair": "duffing",
    "linear": "mathieu",
    "Hamiltonian": "henon-heiles",
    "a Jordan block": on_circle(u="x - u/2 + v", v="y - v/2"),
    "an angle": {"equations": {"a": "v", "v": "3/2 - v - sin(a)"}, "start": {"a": 0, "v": 1}},
    "an integral": {
        "equations": {"x": "x*(1 - y)", "y": "y*(x - 1)"},
        "integrals": [{"expression": "x + y - log(x) - log(y)", "level": 2.1}],
        "start": {"x": 1.5, "y": 1},
    },
}


@pytest.mark.parametrize("name", MILD)
def test_mesh_and_frame_enclose_the_same(name):
    certificate = prover.prove(MILD[name], method="mesh")
    mesh, frame = certificate.theorem, prover.prove(MILD[name], method="frame").theorem
    assert (mesh.method, frame.method) == ("mesh", "frame") and mesh.stability == frame.stability
    assert_encloses(mesh.period, frame.period)
    for a, b in zip([*mesh.point, *mesh.R.entries()], [*frame.point, *frame.R.entries()], strict=True):
        assert_encloses(a, b, 18)
    for b in frame.spectrum:
        (a,) = (space for space in mesh.spectrum if space.multiplier.overlaps(b.multiplier))
        assert (a.multiplicity, a.kind, a.orientable) == (b.multiplicity, b.kind, b.orientable)
        assert a.exponent.overlaps(b.exponent)
    assert prover.Solution(mesh).Q("0.7").overlaps(prover.Solution(frame).Q("0.7"))
    assert_valid(as_json(certificate), "certificate")


@pytest.mark.parametrize(("understated", "checks"), [(1, 1), (100, 2), (10**6, 2)], ids=["typical", "tight", "false"])
def test_bounds_that_a_sample_understates_are_computed_on_every_piece(understated, checks, monkeypatch):
    true_bounds = Draft.bounds

    def bounds(draft, orbit):
        found = true_bounds(draft, orbit)
        factor = understated if isinstance(orbit, SampledOrbit) else 1
        return replace(found, bounds=replace(found.bounds, Y=found.bounds.Y / factor))

    monkeypatch.setattr(Draft, "bounds", bounds)
    lines = []
    theorem = prover.prove("vanderpol", mu=3, method="mesh", progress=lines.append).theorem
    assert lines.count("checking the certificate") == checks
    (Y,) = (each for each in theorem.inequalities if (each.condition, each.name) == ("O2", "Y"))
    assert 64 * Y.value < Y.bound


def test_a_mild_orbit_gets_a_frame_and_a_stiff_one_a_mesh():
    assert prover.prove("vanderpol", mu=3).theorem.method == "frame"
    theorem = prover.prove("vanderpol", mu=100).theorem
    assert theorem.method == "mesh" and theorem.stability == "stable"
    assert_encloses(theorem.period, figure("162.8370710923700121324637", 24))
    assert_encloses(theorem.spectrum[0].exponent * theorem.period, figure("-28997.988457", 10), 9)


@pytest.mark.parametrize("sign", [1, -1])
def test_rates_of_twelve_orders_keep_their_digits_and_their_bundles(sign):
    """The system is triangular, so each exponent is the mean of a rate. With the sign -1 they all grow."""
    system = on_circle(u=f"{sign}*1e4*(y - (3 + x)*u)", v=f"{sign}*1e12*(u - (1 + y^2)*v)")
    t = np.linspace(0, 2 * np.pi, 200)
    x, y = np.cos(t), np.sin(t)
    theorem = prover.prove(system, trajectory=np.column_stack([t, x, y, y / (3 + x), y / (3 + x) / (1 + y**2)])).theorem
    exponents = sorted([-2, 0, -sign * 3 * 10**4, -sign * 15 * 10**11])
    for space, exponent, bundle in zip(theorem.spectrum, exponents, theorem.bundles(2), strict=True):
        assert_encloses(space.exponent, exponent)
        assert_encloses(space.multiplier, (2 * arb.pi() * exponent).exp(), relative=True)
        assert any(entry != 0 for entry in bundle.entries())


@pytest.mark.parametrize("drive", ["(11/10 + x)^8/(1/10^4 + (11/10 + x)^8)", "tanh(100*(x + 2))"], ids=["Hill", "tanh"])
def test_a_steep_divisor_takes_one_attempt_on_a_mesh(drive):
    lines = []
    theorem = prover.prove(on_circle(u=f"{drive} - 3*u"), digits=5, progress=lines.append).theorem
    assert theorem.method == "mesh"
    assert sum(line.startswith(("computing the bounds", "checking")) for line in lines) == 2
    for space, exponent in zip(theorem.spectrum, (-3, -2, 0), strict=True):
        assert_encloses(space.exponent, exponent, 5)


def test_the_arithmetic_has_only_the_bits_that_the_orbit_or_the_field_needs():
    def spare_bits(drive):
        lines = []
        theorem = prover.prove(on_circle(u=f"{drive} - 3*u"), method="mesh", digits=5, progress=lines.append).theorem
        assert sum(line.startswith(("computing the bounds", "checking")) for line in lines) == 2
        return theorem.certificate.space.precision - max(f.bits for row in theorem.certificate.orbit.gamma for f in row)

    plain, cancelling = spare_bits("1/(2 + x)"), spare_bits("10^6*(1 - 10^6/(10^6 + x))")
    assert plain < 4 and cancelling >= plain + 8


def test_close_stiff_rates_are_separated_on_a_finer_mesh_than_they_are_proved_on():
    lines = []
    system = on_circle(u="-(3000 + 90*x)*u + 300*y*v", v="-(3300 + 90*x)*v + 300*x*w", w="-(3600 + 90*x)*w")
    theorem = prover.prove(system, digits=5, progress=lines.append).theorem
    separated = max(int(line.split()[-2]) for line in lines if line.startswith("separating"))
    assert len(theorem.certificate.floquet.mesh.charts) < separated
    for space, exponent in zip(theorem.spectrum, (-3600, -3300, -3000, -2, 0), strict=True):
        assert_encloses(space.exponent, exponent, 5)


def test_bundles_that_nearly_meet_get_the_full_theorem_on_few_pieces():
    theorem = prover.prove(on_circle(u="-(20 + 12*x)*u", v="u - 21*v"), digits=5, method="mesh").theorem
    assert theorem.R is not None and len(theorem.certificate.floquet.mesh.charts) < 100
    for space, exponent in zip(theorem.spectrum, (-21, -20, -2, 0), strict=True):
        assert_encloses(space.exponent, exponent, 5)


def test_a_stiff_repeated_multiplier():
    theorem = prover.prove(on_circle(u="1e5*(x - (2 + y)*u) + v", v="1e5*(y - (2 + y)*v)")).theorem
    assert [space.multiplicity for space in theorem.spectrum] == [2, 1, 1] and theorem.R is not None
    assert_encloses(theorem.spectrum[0].exponent, -200_000, 10)


def test_a_stiff_linear_system_to_more_digits():
    system = {"forcing_period": 1, "equations": {"x": "-1e6*(2 + cos(2*pi*t))*x + y", "y": "(sin(2*pi*t) - 1/3)*y"}}
    theorem = prover.prove(system, digits=60).theorem
    assert_encloses(theorem.spectrum[0].exponent, -2_000_000, 60)
    assert_encloses(theorem.spectrum[1].multiplier, (-arb(1) / 3).exp(), 60)


@pytest.mark.parametrize(
    ("fast", "lyapunov", "cause"),
    [
        ({"u": "-(1000 + 900*x)*u + x", "v": "3000*u - (1100 - 900*x)*v"}, (-1000, -1100), "angle"),
        ({"u": "-3e4*u - (3e4 + 1e4*x)*v + x", "v": "(3e4 + 1e4*x)*u - 3e4*v"}, (-30_000,), "turn"),
    ],
    ids=["rates that cross", "a fast focus"],
)
def test_fast_directions_that_cannot_be_separated_get_the_weaker_theorem(fast, lyapunov, cause):
    lines = []
    certificate = prover.prove(on_circle(**fast), progress=lines.append)
    (rest, slow, trivial), theorem = certificate.theorem.spectrum, certificate.theorem
    assert theorem.R is None and theorem.stability == "stable" and trivial.kind == "trivial"
    assert_encloses(slow.exponent, -2)
    assert not rest.separated and rest.multiplicity == 2 and abs(rest.multiplier) < abs(slow.multiplier)
    assert all(rest.exponent.real.contains(value) for value in lyapunov)
    assert all(entry.contains(acb(0)) for row in theorem.bundles(1)[0].tolist()[:2] for entry in row)
    assert any(line.startswith("note: the 2 fastest") and cause in line for line in lines)
    assert_valid(as_json(certificate), "certificate")


def test_too_many_digits_are_refused_at_once():
    with pytest.raises(prover.NoProof, match="at most 200 digits"):
        prover.prove("lorenz", method="mesh", digits=201)

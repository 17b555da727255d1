"""The frame prover on each kind of orbit, its slack, and its estimates."""

import math

import pytest
from flint import arb, ctx, fmpq
from proofs import CIRCLE, assert_encloses, system_file, theorem_of

import prover
from checker.numbers.series import matrix_norm, scaled
from checker.proof.evaluation import Evaluation
from checker.proof.spectrum import split
from prover import pipeline
from prover.claims.slack import SLACK
from prover.frame import refine
from prover.frame.estimate import frame_seconds
from prover.frame.fast import FastSpace
from prover.frame.sketch import SketchedFrame
from prover.pipeline import locate
from prover.request import make_request
from prover.search.field import Field

FORCED = 'forcing_period = "2*pi"'


@pytest.fixture(autouse=True)
def precise():
    with ctx.workprec(300):
        yield


@pytest.fixture(params=["float64 corrections", "series corrections"])
def newton(request, monkeypatch):
    if request.param == "series corrections":
        monkeypatch.setattr(refine, "MOST_CONDITION", 0)


def exponents(theorem):
    return [space.exponent for space in theorem.spectrum if space.kind != "trivial"]


def trivial(theorem):
    return sum(space.multiplicity for space in theorem.spectrum if space.kind == "trivial")


def hamiltonian(folder, positions, momenta, energy, start, choice, integrals=()):
    lines = ["[hamiltonian]", f"positions = {list(positions)}", f"momenta = {list(momenta)}", f'energy = "{energy}"']
    lines += [choice, *(f'[[integrals]]\nexpression = "{text}"' for text in integrals), "[start]"]
    lines += [f"{name} = {value}" for name, value in zip(positions + momenta, start, strict=True)]
    (folder / "system.toml").write_text("\n".join(lines))
    return prover.prove(folder / "system.toml", method="frame").theorem


@pytest.mark.parametrize("system", ["lorenz", "cr3bp", "duffing", "mathieu"])
def test_each_claim_has_three_orders_of_slack(system):
    theorem = prover.prove(system, method="frame").theorem
    rows = [row for row in theorem.inequalities if row.name in ("Y", "Z1", "Z2")]
    assert len(rows) >= 3 and all(row.value * SLACK / 2 < row.bound for row in rows)
    assert theorem.certificate.floquet.frame.Z0 * SLACK / 2 < 1
    claims = theorem.certificate.eigen_enclosures
    with ctx.workprec(theorem.precision):
        for claim, found in zip(claims, split(theorem.form, claims), strict=True):
            assert (found.spread + found.coupling * claim.basis_radius) * SLACK / 2 < claim.radius
            assert claim.basis_radius > found.bounds.Y * SLACK / 2
    for exponent in exponents(theorem):
        assert_encloses(exponent, exponent.mid())


@pytest.mark.parametrize(
    ("system", "options"),
    [
        ("lorenz", {"rho": 28, "word": "LLLRLRR"}),
        ("lorenz", {"rho": "24.1816"}),
        ("lorenz", {"digits": 100}),
        ("vanderpol", {"digits": 5}),
        ("zeta3", {}),
        ("rossler", {}),
    ],
)
def test_a_polynomial_field_gets_the_digits_asked_for_at_once_and_hardly_more(system, options):
    steps, digits = [], options.get("digits", 20)
    theorem = prover.prove(system, method="frame", progress=steps.append, **options).theorem
    assert sum(step.startswith("computing the bounds") for step in steps) == 1
    spaces = [space for space in theorem.spectrum if space.kind != "trivial"]
    with ctx.workprec(theorem.precision):
        errors = [space.multiplier.rad() / abs(space.multiplier) for space in spaces]
        errors += [entry.rad() for bundle in theorem.bundles(0) for entry in bundle.entries()]
        assert 1 / 200 < max(error.mid() for error in errors) * 10**digits < 1


@pytest.mark.parametrize("system", ["lorenz", "zeta3", "cr3bp", "mathieu"])
def test_the_sketched_norms_are_nearly_the_checkers(system):
    certificate = prover.prove(system, method="frame").theorem.certificate
    frame, space = certificate.floquet.frame, certificate.space

    def fast(matrix):
        own = FastSpace(matrix[0][0].space.precision, matrix[0][0].space.harmonics, 0)
        return [[own.holding(entry) for entry in row] for row in matrix]

    sketch, orbit = SketchedFrame(fast(frame.V), frame.blocks, fast(frame.P), 0), certificate.orbit
    values = Evaluation(certificate.system, orbit.gamma if orbit else [space.constant(0)] * len(frame.V))
    A = scaled(space.constant(orbit.kappa) if orbit else values.speed(), values.jacobian())
    assert 0.8 < sketch.Z0 / frame.Z0 < 1.6
    assert abs(matrix_norm(sketch.residual(fast(A))) / matrix_norm(frame.residual(A)) - 1) < 0.02


def test_a_galerkin_proof_has_slack_where_its_radius_allows():
    theorem = prover.prove("mathieu", method="galerkin").theorem
    assert all(row.value * SLACK / 2 < row.bound for row in theorem.inequalities if row.name[:4] in ("Y of", "Z2 o"))
    assert max(entry.rad() for entry in theorem.R.entries()) < 1e-16


def test_galerkin_refuses_with_the_size_it_would_need_before_any_polynomial():
    steps = []
    with pytest.raises(prover.NoProof, match=r"m = \d{4} .* side \d{4,}"):
        prover.prove("brusselator", method="galerkin", progress=steps.append)
    assert not any("polynomials" in step or "refining" in step for step in steps)


@pytest.mark.parametrize("method", ["frame", "galerkin"])
def test_an_angle_that_winds(method, tmp_path):
    theorem = theorem_of(tmp_path, "a = 5 - 3*sin(a); v = -v + cos(a)", [0, 0], method=method)
    assert theorem.certificate.system.winding == [1, 0]
    assert_encloses(theorem.period, arb.pi() / 2)
    assert_encloses(*exponents(theorem), -1, digits=20 if method == "frame" else 10)


def test_a_pendulum_over_the_top(newton, tmp_path):
    theorem = hamiltonian(tmp_path, "q", "p", "p^2/2 - cos(q)", [0, 2.83], "level = 3")
    assert_encloses(theorem.period, arb.pi() / arb(2).sqrt() / arb(1).agm(arb(0.5).sqrt()))
    assert trivial(theorem) == 2


def test_an_orbit_by_its_period(newton, tmp_path):
    """q = a cn(ωt) has the period 4K/ω, with ω² = 1 + a² and the parameter a²/2ω²."""
    theorem = hamiltonian(tmp_path, "q", "p", "p^2/2 + q^2/2 + q^4/4", [0.9, 0], "period = 5")
    q, p = theorem.point
    square = (1 + 2 * (p * p + q * q) + q * q * q * q).sqrt()
    assert_encloses(2 * arb.pi() / arb(1).agm(((square + 1) / (2 * square)).sqrt()) / square.sqrt(), 5, digits=18)


def test_a_symmetry_brings_a_second_trivial_pair(newton, tmp_path):
    energy = "(u^2 + v^2 + w^2)/2 + (x^2 + y^2)^2/4 + z^2/50"
    theorem = hamiltonian(tmp_path, "xyz", "uvw", energy, [1, 0, 0, 0, 0, 0], 'level = "1/4"', ["x*v - y*u"])
    assert (trivial(theorem), theorem.stability) == (4, "neutral")
    assert_encloses(max(exponents(theorem), key=lambda value: value.imag.mid()).imag, fmpq(1, 5))


def test_an_integral_picks_the_orbit(newton, tmp_path):
    path = system_file(tmp_path, "x = -y*(x^2 + y^2); y = x*(x^2 + y^2)", [2, 0])
    path.write_text(path.read_text() + '[[integrals]]\nexpression = "x^2 + y^2"\nlevel = 4\n')
    theorem = prover.prove(path, method="frame").theorem
    assert_encloses(theorem.period, arb.pi() / 2)
    assert trivial(theorem) == 2


def test_a_forced_system_with_a_conserved_total(newton, tmp_path):
    equations = "s = r - (2 + cos(t))*s*i; i = (2 + cos(t))*s*i - i; r = i - r"
    theorem = theorem_of(tmp_path, equations, [0.5, 0.25, 0.25], FORCED, method="frame")
    assert_encloses(sum(theorem.point), 1, digits=19)
    assert (trivial(theorem), theorem.stability) == (1, "stable")


def test_repeated_multipliers_of_a_skew_system(newton, tmp_path):
    turn = "(1/5 + cos(t))"
    equations = f"a = {turn}*b; b = -{turn}*a; c = {turn}*d; d = -{turn}*c"
    theorem = theorem_of(tmp_path, equations, None, FORCED, method="frame")
    assert [(space.multiplicity, space.kind) for space in theorem.spectrum] == [(2, "neutral")] * 2
    assert_encloses(abs(theorem.spectrum[0].exponent.imag), fmpq(1, 5))


@pytest.mark.parametrize(
    ("third", "value"), [("-3*z", 0), ("3*(7 - z)*(x^2 + y^2)", 7), ("-3*z + x^2 + y^2 - 1", 0), ("1e-15*x - 3*z", 0)]
)
def test_a_variable_that_is_constant_or_tiny(third, value, newton, tmp_path):
    theorem = theorem_of(tmp_path, f"{CIRCLE}; z = {third}", [1, 0, value], method="frame")
    assert_encloses(theorem.period, 2 * arb.pi())
    for exponent, expected in zip(exponents(theorem), (-3, -2), strict=True):
        assert_encloses(exponent, expected)


def test_variables_whose_ranges_differ_by_fifteen_orders(tmp_path):
    plain = theorem_of(tmp_path, "x = y; y = (1 - x^2)*y - x", [2, 0.1], method="frame")
    scaled = theorem_of(tmp_path, "x = 1e-15*y; y = (1 - x^2)*y - 1e15*x", [2, 1e14], method="frame")
    assert_encloses(scaled.period, plain.period)
    assert_encloses(*exponents(scaled), *exponents(plain))


def test_the_estimate_tells_mild_orbits_from_stiff_ones():
    def seconds(mu, digits=20):
        request = make_request("vanderpol", {"mu": mu})
        return frame_seconds(Field(request.model.statement), locate(request, lambda _: None), digits)

    assert seconds(1) < seconds(1, digits=200) < 60
    assert seconds(1) < seconds(10) < 8
    assert seconds(100) == math.inf


def test_a_refusal_gives_what_was_observed():
    with pytest.raises(prover.NoProof, match=r"harmonics of \d+ bits; it is stiff: .* \d+ orders of magnitude.*mesh"):
        prover.prove("vanderpol", mu=100, method="frame")


@pytest.mark.parametrize("value", [0, 1])
def test_a_constant_solution_of_a_forced_system(value, tmp_path):
    equation = f"x = -(2 + cos(t))*sin(x - {value})"
    theorem = theorem_of(tmp_path, equation, [value], FORCED, method="frame")
    assert_encloses(*theorem.point, value)
    assert_encloses(*exponents(theorem), -2)


def test_auto_leaves_a_frame_that_is_far_larger_than_its_estimate(monkeypatch):
    monkeypatch.setattr(pipeline, "iterate_seconds", lambda *_: 1000)
    assert prover.prove("duffing").theorem.method == "mesh"
    assert prover.prove("duffing", method="frame").theorem.method == "frame"

    def fail(*_):
        raise prover.NoProof("no mesh")

    monkeypatch.setattr("prover.mesh.claims.mesh_certificate", fail)
    assert prover.prove("duffing").theorem.method == "frame"

"""Systems built round an answer that is known in closed form."""

import pytest
from flint import acb, acb_mat, arb, arb_mat, fmpq
from proofs import CIRCLE, assert_encloses, theorem_of

from checker.output.record import as_record

TWO_PI = 'forcing_period = "2*pi"'


def planted(R, half_turn):
    """y' = A(t) y with Φ = Q(t) exp(Rt). Q turns the first two axes by t or t/2, and then adds sin t times the first
    component to the last."""
    n, w = len(R), "1/2" if half_turn else "1"
    c, s = f"cos({w}*t)", f"sin({w}*t)"
    u = [*(f"y{i}" for i in range(n - 1)), f"(y{n - 1} - sin(t)*y0)"]
    z = [f"({c}*{u[0]} + {s}*{u[1]})", f"({c}*{u[1]} - {s}*{u[0]})", *u[2:]]
    dz = ["(" + " + ".join(f"({entry})*{z[j]}" for j, entry in enumerate(row)) + ")" for row in R]
    du = [f"({c}*{dz[0]} - {s}*{dz[1]} - {w}*{u[1]})", f"({s}*{dz[0]} + {c}*{dz[1]} + {w}*{u[0]})", *dz[2:]]
    du[-1] += f" + cos(t)*y0 + sin(t)*{du[0]}"
    return "; ".join(f"y{i} = {text}" for i, text in enumerate(du))


def matrix(rows):
    return arb_mat([[fmpq(str(entry)) for entry in row] for row in rows])


def test_the_hopf_normal_form(tmp_path):
    theorem = theorem_of(tmp_path, CIRCLE, (0.1, 0))
    assert_encloses(theorem.period, 2 * arb.pi())
    x, y = theorem.point
    assert_encloses(x * x + y * y, 1, digits=19)
    stable, trivial = theorem.spectrum
    assert_encloses(stable.multiplier, (-4 * arb.pi()).exp(), relative=True)
    assert (stable.kind, trivial.kind, theorem.stability) == ("stable", "trivial", "stable")
    # The stable bundle is radial at every time.
    radial, angle = theorem.bundles(fmpq(1))[0].entries(), acb(x, y) * acb(0, 1).exp()
    assert_encloses(radial[0] * angle.imag - radial[1] * angle.real, 0, digits=19)


@pytest.mark.parametrize(
    ("R", "half_turn", "multiplicities"),
    [
        ([["-1/2", 1], [0, "1/5"]], False, [1, 1]),
        ([["-1/2", 1], [0, "1/5"]], True, [1, 1]),
        ([["-1/3", 1], [0, "-1/3"]], False, [2]),
        ([["-1/3", 1], [0, "-1/3"]], True, [2]),
        ([["-1/3", 0], [0, "-1/3"]], True, [2]),
        ([["1/4", 1, 0], [0, "1/4", 1], [0, 0, "1/4"]], False, [3]),
        ([[-1, 1, 0], [0, -1, 0], [0, 0, -1]], False, [3]),
        ([[-1, 1, 0], [0, -1, 0], [0, 0, "1/2"]], True, [2, 1]),
        ([["-1/4", 0, 0], [0, "-1/4", 0], [0, 0, "-1/5"]], True, [2, 1]),
        ([["-1/9", "-1/7"], ["1/7", "-1/9"]], True, [1, 1]),
        ([[-1, "1/7", 1, 0], ["-1/7", -1, 0, 1], [0, 0, -1, "1/7"], [0, 0, "-1/7", -1]], False, [2, 2]),
        ([["-1/3", 1], [0, "-333333/1000000"]], False, [1, 1]),
        ([[-110, 1], [0, 1]], False, [1, 1]),
    ],
)
def test_a_planted_normal_form(R, half_turn, multiplicities, tmp_path):
    theorem, exact = theorem_of(tmp_path, planted(R, half_turn), head=TWO_PI), matrix(R)
    assert [space.multiplicity for space in theorem.spectrum] == multiplicities
    for ours, theirs in zip(theorem.R.entries(), exact.entries(), strict=True):
        assert_encloses(ours, theirs, digits=19)
    signs = [-1 if half_turn and i < 2 else 1 for i in range(len(R))]
    rotation = acb(0, arb(fmpq(str(R[1][0]))))
    for i, sign in enumerate(signs):
        multiplier = sign * (2 * arb.pi() * (exact[i, i] + rotation * (-1) ** i)).exp()
        (space,) = [space for space in theorem.spectrum if space.multiplier.overlaps(multiplier)]
        assert_encloses(space.multiplier, multiplier, 20 if space.multiplicity == 1 else 5, relative=True)
        assert space.kind == ("stable" if exact[i, i] < 0 else "unstable")
    # Each enclosed subspace is invariant, and together they span.
    bases = theorem.bundles(0)
    X = acb_mat([column for basis in bases for column in basis.transpose().tolist()]).transpose()
    blocks, owner = X.inv() * acb_mat(exact) * X, [p for p, basis in enumerate(bases) for _ in range(basis.ncols())]
    assert all(0 in blocks[i, j] for i in range(len(R)) for j in range(len(R)) if owner[i] != owner[j])


@pytest.mark.parametrize(("rate", "kind"), [("0", "neutral"), ("-1/10", "stable")])
def test_multipliers_plus_and_minus_i_rho(rate, kind, tmp_path):
    equations = f"u = {rate}*u - (1/4 + cos(t))*v; v = (1/4 + cos(t))*u + {rate}*v"
    below, above = theorem_of(tmp_path, equations, head=TWO_PI).spectrum
    modulus = (2 * arb.pi() * fmpq(rate)).exp()
    assert_encloses(below.multiplier, acb(0, -modulus), relative=True)
    assert_encloses(above.multiplier, acb(0, modulus), relative=True)
    assert (below.kind, above.kind) == (kind, kind)


def test_a_linear_system_with_a_multiplier_1_is_proved_and_undecided(tmp_path):
    theorem = theorem_of(tmp_path, "x = cos(t)*x; y = x - y", head=TWO_PI)
    assert_encloses(theorem.spectrum[1].multiplier, 1)
    assert [space.kind for space in theorem.spectrum] == ["stable", "undecided"]
    assert theorem.stability == "undecided"


@pytest.mark.parametrize(
    ("rest", "multiplier"),
    [
        ("u = ((x - 1)*u + (y - 1)*v)/2; v = ((y + 1)*u - (x + 1)*v)/2", acb(-1)),
        ("u = -v/8; v = u/8", acb(0.25).exp_pi_i()),
    ],
    ids=["period doubling", "torus"],
)
def test_a_bifurcation_is_undecided(rest, multiplier, tmp_path):
    theorem = theorem_of(tmp_path, f"{CIRCLE}; {rest}", (1, 0, 0, 0))
    assert theorem.stability == "undecided"
    assert [space.kind for space in theorem.spectrum if space.multiplier.overlaps(multiplier)] == ["undecided"]


def test_a_cluster_on_a_nonlinear_orbit_has_a_subspace_and_no_vector(tmp_path):
    theorem = theorem_of(tmp_path, f"{CIRCLE}; u = -u + v + x; v = -v; w = -w", (0.5, 0, 0, 1, 1))
    cluster = as_record(theorem, fmpq(0))["spectrum"][1]
    assert (cluster["multiplicity"], cluster["vector"], len(cluster["subspace"])) == (3, None, 3)
    assert theorem.spectrum[1].multiplier.overlaps((-2 * arb.pi()).exp())


def test_a_multiplier_below_1e_minus_300_keeps_its_digits(tmp_path):
    theorem = theorem_of(tmp_path, f"{CIRCLE}; z = x - (110 + y)*z", (0.5, 0, 0))
    assert_encloses(theorem.spectrum[0].multiplier, (-220 * arb.pi()).exp(), relative=True)


@pytest.mark.parametrize(
    ("forward", "slope"),
    [("exp({})", "{}"), ("sqrt(4 + {})", "1/(2*{})"), ("tan({}/2)", "(1 + {}^2)/2"), ("sinh({})", "sqrt(1 + {}^2)")],
)
def test_the_circle_seen_through_a_function(forward, slope, tmp_path):
    back = {"exp": "log(u)", "sqr": "(u^2 - 4)", "sin": "log(u + sqrt(1 + u^2))", "tan": "x"}[forward[:3]]
    equations = f"u = {slope.format('u')}*(X - y - X*(X^2 + y^2)); y = X + y - y*(X^2 + y^2)".replace("X", back)
    if back == "x":  # tan has no inverse here, so it drives a third variable
        equations = f"{CIRCLE}; z = {forward.format('x')} - 3*z"
    theorem = theorem_of(tmp_path, equations, (2, 0.5, 0)[: equations.count(";") + 1])
    assert_encloses(theorem.period, 2 * arb.pi())
    assert_encloses(theorem.spectrum[-2].exponent, -2)


def test_a_forced_response_in_closed_form(tmp_path):
    theorem = theorem_of(
        tmp_path, "x = x + cos(w*t + 1)", head='forcing_period = "2*pi/w"\n[parameters]\nw = "sqrt(2)"'
    )
    assert_encloses(theorem.point[0], (acb(0, 1).exp() / acb(-1, arb(2).sqrt())).real)
    assert theorem.stability == "unstable"


def test_the_zero_solution_of_a_forced_nonlinear_system(tmp_path):
    theorem = theorem_of(tmp_path, "x = (cos(t) - 1/2)*sin(x)", head=TWO_PI)
    assert_encloses(theorem.point[0], 0)
    assert_encloses(theorem.spectrum[0].exponent, -0.5)


def test_a_forcing_period_may_be_a_sum(tmp_path):
    theorem = theorem_of(tmp_path, "x = -x + cos(2*pi*t/(1 + pi))", head='forcing_period = "1 + pi"')
    assert_encloses(theorem.point[0], 1 / (1 + (2 * arb.pi() / (1 + arb.pi())) ** 2))
    assert_encloses(theorem.spectrum[0].multiplier, (-1 - arb.pi()).exp(), relative=True)


def test_variables_may_have_very_different_units(tmp_path):
    """Van der Pol's equation in v = 1000 x and w = y/1000000."""
    scaled = theorem_of(tmp_path, "v = 1e9*w; w = (1 - (v/1e3)^2)*w - v/1e9", [2000, 0])
    assert_encloses(scaled.period, theorem_of(tmp_path, "x = y; y = (1 - x^2)*y - x", [2, 0]).period)

"""The forger's certificates of true statements are accepted, with the right kinds and every inequality listed."""

from dataclasses import replace
from hashlib import sha256

import pytest
from closed_forms import circle, constant_matrix, driven, moebius, oscillator, rotation, twisted_circle, two_oscillators
from flint import acb
from forger import at, forge, scaled_by, setting
from forgeries import ALL, EVEN, smooth
from waiver import refused_under

from checker import verify

TINY = 2**-30


def with_one_enclosure(draft):
    return replace(draft, clusters=[(1, draft.B.trace() / 2, [[1, 0], [0, 1]])])


def forced_by_energy():
    """Two linear oscillators. In four dimensions only the energy shows that the system is symplectic."""
    draft = constant_matrix([[0, 0, 1 / 16, 0], [0, 0, 0, 3 / 16], [-1 / 16, 0, 0, 0], [0, -3 / 16, 0, 0]])
    return draft.stating(equations=None, energy="(x0^2 + x2^2)/32 + 3*(x1^2 + x3^2)/32")


# The draft, the kinds by rising exponent, and the stability.
EXAMPLES = {
    "an attracting orbit": (circle(), "stable trivial", "stable"),
    "a weakly attracting orbit": (circle(1 / 32), "stable trivial", "stable"),
    "a repelling orbit": (circle(-1 / 8), "trivial unstable", "unstable"),
    "a saddle orbit": (twisted_circle(), "stable trivial unstable", "unstable"),
    "a forced orbit": (driven(), "stable", "stable"),
    "a Hamiltonian orbit": (oscillator(), "trivial", "neutral"),
    "an elliptic orbit": (two_oscillators(), "neutral trivial neutral", "neutral"),
    "a rotation": (rotation(3 / 16), "neutral neutral", "neutral"),
    "a rotation that decays slightly": (rotation(3 / 16, TINY), "stable stable", "stable"),
    "a rotation that grows slightly": (rotation(3 / 16, -TINY), "unstable unstable", "unstable"),
    "an uncertain rotation": (rotation(3 / 16).uncertain(TINY), "undecided undecided", "undecided"),
    "a rotation that is not known to be symplectic": (
        constant_matrix([[0, -3 / 16, 0], [3 / 16, 0, 0], [0, 0, -1 / 4]]),
        "stable undecided undecided",
        "undecided",
    ),
    "a forced energy": (forced_by_energy(), "neutral neutral neutral neutral", "neutral"),
    "a saddle that preserves area": (constant_matrix([[1 / 8, 0], [0, -1 / 8]]), "stable unstable", "unstable"),
    "a saddle in one enclosure": (
        with_one_enclosure(constant_matrix([[TINY, 0], [0, -TINY]])),
        "undecided",
        "undecided",
    ),
    "a double stable multiplier": (with_one_enclosure(constant_matrix([[-1, 0], [0, -1]])), "stable", "stable"),
    "a forced multiplier 1": (constant_matrix([[0, 0], [0, -1 / 4]]), "stable undecided", "undecided"),
    "the zero matrix, which is skew": (constant_matrix([[0]]), "neutral", "neutral"),
    "multipliers of both signs": (moebius(c=-1 / 4), "stable stable unstable", "unstable"),
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_kinds_and_the_stability(name):
    draft, kinds, stability = EXAMPLES[name]
    theorem = verify(forge(draft))
    assert ([space.kind for space in theorem.spectrum], theorem.stability) == (kinds.split(), stability)
    for space in theorem.spectrum:
        assert (space.exponent == 0 and space.multiplier == 1) == (space.kind == "trivial")
        assert space.exponent.real.is_zero() == (space.kind in ("trivial", "neutral"))


def test_a_neutral_exponent_keeps_its_frequency():
    lower, upper = verify(forge(rotation(3 / 16))).spectrum
    assert lower.exponent.contains(acb(0, -3 / 16)) and upper.exponent.contains(acb(0, 3 / 16))


def test_a_real_pair_is_not_neutral_because_one_disc_reaches_the_axis():
    """The mirror image of that disc meets the other, which is where the mirrored multiplier lies."""
    draft = constant_matrix([[-1 / 128, 0], [0, 1 / 128]])
    theorem = verify(forge(draft, spectrum=at(0, setting(radius=3 / 128, kind="undecided"))))
    assert [space.kind for space in theorem.spectrum] == ["undecided", "unstable"]
    with refused_under("S6"):
        verify(forge(draft, spectrum=at(0, setting(radius=3 / 128, kind="neutral"))))


def test_a_multiplier_that_shares_the_flows_enclosure_is_not_trivial():
    theorem = verify(forge(with_one_enclosure(circle(-(2**-10)))))
    assert (theorem.spectrum[0].kind, theorem.stability) == ("undecided", "undecided")


@pytest.mark.parametrize(
    ("draft", "sizes", "method", "conditions"),
    [
        (circle(), None, "frame", "O2 O2 O2 O3 O4 N2 N2 N2 N3"),
        (moebius(), None, "frame", "N2 N2 N2 N3"),
        (smooth(driven()), EVEN, "galerkin", "O2 O2 O2 O3 O4 G4 G4 G4 G5 G5"),
        (smooth(moebius()).uncertain(TINY, 3), ALL, "galerkin", "G4 G4 G4 G5 G5"),
    ],
)
def test_a_theorem_lists_its_inequalities(draft, sizes, method, conditions):
    data = forge(draft, sizes)
    theorem = verify(data)
    assert (theorem.method, theorem.sha256) == (method, sha256(data).hexdigest())
    assert [row.condition for row in theorem.inequalities] == conditions.split()
    assert all(row.value < row.bound for row in theorem.inequalities)


def test_a_weaker_kind_may_be_claimed_and_the_proved_one_is_reported():
    theorem = verify(forge(moebius(), spectrum=at(1, setting(kind="undecided"))))
    assert (theorem.spectrum[1].kind, theorem.stability) == ("unstable", "unstable")


def test_a_linear_systems_solution_is_exactly_0():
    theorem = verify(forge(moebius()))
    assert theorem.orbit.distance == 0 and theorem.point == [0, 0]


@pytest.mark.parametrize("harmonic", [2, 7])
def test_the_galerkin_inequality_listed_is_the_tightest(harmonic):
    doubled = setting(Y=scaled_by(2))
    loose_but_one = setting(
        bounds=lambda rows: [row if i == 8 * harmonic else doubled(row) for i, row in enumerate(rows)],
        radius=scaled_by(4),
        largest_radius=scaled_by(4),
    )
    data = forge(smooth(moebius()).uncertain(TINY, 3), ALL, floquet=loose_but_one)
    assert verify(data).inequalities[0].name == f"Y of harmonic {harmonic}"


@pytest.mark.parametrize("sizes", [None, ALL], ids=["frame", "galerkin"])
def test_the_sign_of_a_multiplier_gives_the_orientation_of_its_bundle(sizes):
    spectrum = verify(forge(smooth(moebius(c=-1 / 16)), sizes)).spectrum
    assert [(space.multiplier.real > 0, space.orientable) for space in spectrum] == [
        (False, False),
        (True, True),
        (False, False),
    ]

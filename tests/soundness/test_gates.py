"""The gates refuse what is uncertain, undefined or on the boundary. No file reaches these cases on its own."""

from dataclasses import replace

import pytest
from closed_forms import circle, moebius, rotation
from flint import acb, acb_mat, arb, arb_mat, fmpz
from forger import frame_of
from waiver import refused_under

from checker import Limits
from checker.conditions import require, require_less
from checker.language.system import System
from checker.numbers import elementary
from checker.numbers.balls import identity, inverse, largest, norm
from checker.numbers.series import Series, Space, diameters, matrix_norm
from checker.proof.floquet import NormalForm
from checker.proof.radii import Bounds, require_negative
from checker.proof.spectrum import Eigenspace, _apart, _classified, enclose_spectrum, stability
from checker.reading.certificate import EigenClaim

SPACE = Space(64, 8, 0)


def space_of(kind="undecided", exponent=0, multiplier=1):
    return Eigenspace(1, acb(exponent), acb(multiplier), kind, None, None)


@pytest.mark.parametrize("holds", [False, None, 1, "yes", arb(0)])
def test_only_true_passes(holds):
    with refused_under("O2"):
        require("O2", holds, "")


@pytest.mark.parametrize(
    ("value", "bound"),
    [("1", "1"), ("0 +/- 2", "1"), ("0", "1 +/- 2"), ("nan", "1"), ("0", "nan"), ("-inf", "1"), ("0", "inf")],
)
def test_an_inequality_must_be_strict_certain_and_finite(value, bound):
    with refused_under("O2"):
        require_less("O2", "", arb(value), arb(bound))


@pytest.mark.parametrize(("Y", "Z1", "Z2", "r"), [(-1, 0, 0, 0), (1, 2, 0, -2), (1 / 8, 1 / 2, 1 / 2, 1 / 2)])
def test_the_radius_must_be_positive_and_not_a_root(Y, Z1, Z2, r):
    with refused_under("O4"):
        require_negative("O4", Bounds(arb(Y), arb(Z1), arb(Z2)), arb(r))


def test_a_maximum_and_a_norm_keep_what_is_undefined():
    for values in ([arb("nan"), arb(1)], [arb(1), arb("nan")]):
        assert not largest(values).is_finite() and not norm(arb_mat(2, 1, values)).is_finite()
    assert largest([arb(1), arb(1, 5)]).contains(6)


def test_a_norm_is_rounded_up():
    """Each sum needs more bits than the working precision."""
    large, small = (SPACE.constant(0).widened(arb((1, exponent))) for exponent in (0, -300))
    assert norm(arb_mat([[1, arb((1, -300))]])) > 1
    assert matrix_norm([[large, small]]) > 1 and norm(diameters([[large, small]])) > 2
    assert Series(SPACE, [fmpz(2**300 + 1)], -300, arb(0)).size > 1
    assert SPACE.constant(1).widened(small.error).norm > 1 and large.widened(small.error).error > 1


@pytest.mark.parametrize("entry", ["0", "1 +/- 1", "nan", "1 +/- inf"])
def test_a_matrix_that_may_be_singular_has_no_inverse(entry):
    with refused_under("V3"):
        inverse(arb_mat([[1, 0], [0, arb(entry)]]), "V3", "")


def test_an_undefined_multiplier_is_apart_from_none():
    undefined = acb(arb("nan"))
    assert not _apart(undefined, acb(1)) and not _apart(acb(1), undefined) and not _apart(acb(arb("inf")), acb(1))
    assert not _apart(acb(1), acb(arb("inf")))


def test_a_block_that_mixes_signs_is_refused_though_the_frame_is_invertible():
    draft = moebius(0, 0, 0)
    assert frame_of(draft, SPACE).inverse_norm < 5
    with refused_under("V1"):
        float(frame_of(replace(draft, blocks=[[[0]], [[0, 0], [0, 0]]]), SPACE).inverse_norm)


@pytest.mark.parametrize("value", ["nan", "inf", "0 +/- inf"])
def test_a_constant_must_be_finite(value):
    with refused_under("A2"):
        SPACE.constant(arb(value))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_series_exponent_stays_below_2_to_the_22(sign):
    assert Series(SPACE, [fmpz(1)], sign * (2**22 - 1), arb(0)).size > 0
    with refused_under("A2"):
        Series(SPACE, [fmpz(1)], sign * 2**22, arb(0))


def test_a_finite_error_stays_within_the_same_range():
    assert SPACE.constant(0).widened(arb((1, 2**22))).norm.is_finite()
    with refused_under("A2"):
        SPACE.constant(0).widened(arb((2, 2**22)))


def test_a_ball_has_no_derivative():
    with refused_under("A2"):
        SPACE.constant(1).widened(arb((1, -900))).derivative()


def test_a_guess_at_the_negative_root_is_refused(monkeypatch):
    monkeypatch.setattr(elementary, "_approximate", lambda *_: SPACE.constant(-1))
    with refused_under("A4"):
        elementary.inverse_root(SPACE.constant(1), 2, "")


@pytest.mark.parametrize("radius", [1, 1.5])
def test_a_ball_that_reaches_0_has_no_inverse_root_or_logarithm(monkeypatch, radius):
    """With an exact guess and an exact exp, η is exactly the radius."""
    monkeypatch.setattr(elementary, "_approximate", lambda *_: SPACE.constant(1))
    monkeypatch.setattr(elementary, "exp", lambda _: SPACE.constant(1))
    u = SPACE.constant(1).widened(arb(radius))
    for function, *order in [(elementary.inverse_root, 1), (elementary.inverse_root, 2), (elementary.log,)]:
        with refused_under("A4"):
            function(u, *order, "")


def test_a_symplectic_system_is_never_called_stable():
    assert stability(System(rotation(1).statement, Limits()), [space_of("stable")] * 2) == "undecided"


@pytest.mark.parametrize(("angle", "kind"), [(2.9, "trivial"), (3, "undecided"), (6.3, "undecided")])
def test_the_multiplier_1_is_trivial_only_with_the_exponent_0(angle, kind):
    space = space_of(exponent=angle * 1j / 4)
    assert _classified(System(circle().statement, Limits()), arb(4), space, [space]).kind == kind


def test_an_exponent_whose_real_part_is_0_is_neither_stable_nor_unstable():
    space = space_of(exponent=1j, multiplier=1j)
    assert _classified(System(moebius().statement, Limits()), arb(4), space, [space]).kind == "undecided"


def _one_enclosure(Q, centre=0, column=1):
    form = NormalForm(lambda _: identity(1) * Q, arb_mat([[0]]), arb(1), None, [])
    claim = EigenClaim(1, "", acb(centre), arb(1 / 4), [[acb(column)]], arb(1))
    return enclose_spectrum(System(moebius().statement, Limits()), form, arb(1), [claim])[0]


def test_a_sign_is_proved_up_to_the_distance_of_the_other():
    assert _one_enclosure(arb(-0.99)).orientable is True
    with refused_under("S5"):
        _one_enclosure(arb(-1))


def test_a_real_part_that_may_be_0_is_not_reported_as_an_eigenvector():
    assert _one_enclosure(1, column=1j).basis == acb_mat([[1j]])
    assert _one_enclosure(1, column=1 + 1j).basis == acb_mat([[1]])


def test_a_centre_off_the_axis_keeps_its_square_and_is_real_by_its_conjugate():
    space = _one_enclosure(1, centre=1j / 8)
    assert space.orientable and not space.exponent.imag.is_zero() and space.exponent.contains(0)

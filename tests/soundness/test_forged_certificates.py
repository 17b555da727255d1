"""Each numbered condition refuses a certificate that breaks it, under its own name."""

import re
import secrets
from dataclasses import replace
from itertools import count
from pathlib import Path

import msgpack
import pytest
from closed_forms import circle, constant_matrix, moebius
from flint import arb, fmpz, fmpz_mat, fmpz_poly
from forger import forge, frame_of, setting, unfitted_orbit_claim
from forgeries import ALL, ALONE, EVEN, FIRST, rewritten, smooth
from fourier_grid import COS, SIN, ZERO
from waiver import broken_conditions, refused_under

from checker import Limits, Malformed, verify
from checker.frame.orbit import conclude_orbit
from checker.language.system import System
from checker.numbers.exact import _random_prime, matrix_product, polynomial_product
from checker.numbers.series import Series, Space
from checker.proof.orbit import OrbitBounds
from checker.proof.radii import Bounds

ROOT = Path(__file__).parents[2]
# A1 fails only if the library is wrong. O4 refuses an equilibrium before O6 can.
TESTED_AT_THE_FUNCTION = {"A1", "O6"}
X = 2**285 - 1


def cases(table):
    return [pytest.param(name, make, id=f"{name} {what}") for name in table for what, make in table[name].items()]


@pytest.mark.parametrize(("condition", "make"), cases(ALONE))
def test_a_forgery_that_breaks_one_condition_is_refused(condition, make):
    data = make()
    assert broken_conditions(data) == {condition}
    with refused_under(condition):
        verify(data)


@pytest.mark.parametrize(("condition", "make"), cases(FIRST))
def test_a_forgery_is_refused_by_the_first_condition_it_breaks(condition, make):
    data = make()
    with refused_under(condition):
        verify(data)


def test_the_docs_and_the_forgeries_name_the_same_conditions():
    """The conditions of format version 2 are forged beside the tests of what brings them."""

    def found(pattern, paths):
        return {name for path in paths for name in re.findall(pattern, path.read_text(), re.MULTILINE)}

    documented = found(r"^\| \*\*([A-Z][0-9]+)\*\* \|", (ROOT / "docs").glob("*.md"))
    assert documented == found(r'"([A-Z][0-9]+)",\s', (ROOT / "checker").rglob("*.py")) - {"Z1", "Z2"}
    assert documented >= {*ALONE, *FIRST, *TESTED_AT_THE_FUNCTION}
    assert documented <= found(r'"([A-Z][0-9]+)\b', (ROOT / "tests").rglob("*.py"))
    assert {*FIRST} - {*ALONE, *TESTED_AT_THE_FUNCTION} == {"V1", "G3"}


def _conclude(gamma, radius):
    """O2 to O7 with bounds that pass, on a frame of norm 3."""
    draft, space = circle(), Space(64, 20, 0)
    draft = replace(draft, V=constant_matrix([[0, 0], [0, 0]]).V * 3, gamma=gamma, r_star=10)
    system, small = System(draft.statement, Limits()), arb(2**-20)
    claim = unfitted_orbit_claim(system, draft, frame_of(draft, space), space)
    claim = replace(claim, bounds=Bounds(small, small, small), radius=arb(radius))
    return conclude_orbit(system, claim, OrbitBounds(Bounds(arb(0), arb(0), arb(0)), arb(0), arb(0)))


@pytest.mark.parametrize("gamma", [[ZERO + 5, ZERO], [5 + COS * 3 / 4, ZERO]], ids=["constant", "within the radius"])
def test_a_ball_that_holds_a_constant_is_refused(gamma):
    with refused_under("O6"):
        _conclude(gamma, 1 / 8)


def test_one_harmonic_past_the_radius_shows_an_orbit():
    assert _conclude([ZERO, 5 + (COS + SIN) * 0.38], 1 / 8).distance == 3 / 8


def test_a_ball_that_holds_the_period_0_is_refused():
    assert _conclude([100 * COS, ZERO], 1.99).kappa > 0
    with refused_under("O5"):
        _conclude([100 * COS, ZERO], 2)


def _operands_of_the_product_bug():
    """γ̄ is within 2^-80 of the true solution 0, and the field multiplies its two components."""
    draft = constant_matrix([[-1 / 4, 0], [0, -1 / 2]]).stating(equations=["-x0/4 + x0*x1", "-x1/2"])

    def plant(claim):
        space = claim.gamma[0].space
        # A product of series takes the second plus its reflection, which is a run of -X here.
        operands = [X] * 32 + [0], [-X] * 16 + [-(X // 2)] + [0] * 16
        gamma = [Series(space, list(map(fmpz, h)), -400, arb(0)) for h in operands]
        return setting(gamma=gamma)(claim)

    return forge(replace(draft, gamma=[ZERO, ZERO]), orbit=plant, precision=300)


def test_the_operands_of_flints_product_bug_are_refused_or_multiplied_rightly():
    library_is_wrong = (fmpz_poly([X] * 32) * fmpz_poly([-X] * 32))[31] != -32 * X * X
    data = _operands_of_the_product_bug()
    assert broken_conditions(data) == ({"A1"} if library_is_wrong else set())
    if library_is_wrong:
        with refused_under("A1"):
            verify(data)


@pytest.mark.parametrize("error", [[1], [0, 0, 1], [1, -1], [2**64]])
def test_a_wrong_polynomial_product_is_refused(error):
    class Faulty(fmpz_poly):
        def __mul__(self, other):
            return fmpz_poly(self) * other + fmpz_poly(error)

    with refused_under("A1"):
        polynomial_product(Faulty([1, 2]), fmpz_poly([3, 4]))


@pytest.mark.parametrize("error", [[1, 0, 0, 0], [0, 0, 0, 1], [1, -1, 0, 0], [1, 0, -1, 0]])
def test_a_wrong_matrix_product_is_refused(error):
    class Faulty(fmpz_mat):
        def __mul__(self, other):
            return fmpz_mat(self) * other + fmpz_mat(2, 2, error)

    with refused_under("A1"):
        matrix_product(Faulty([[1, 2], [3, 4]]), fmpz_mat([[5, 6], [7, 8]]))


@pytest.mark.parametrize("draw", [0, 2**60 + 1, 2**61 - 1000])
def test_the_modulus_is_the_first_prime_from_a_random_number_above_2_to_the_61(monkeypatch, draw):
    monkeypatch.setattr(secrets, "randbelow", {2**61: draw}.get)
    assert _random_prime() == next(number for number in count(2**61 + draw) if fmpz(number).is_prime())


def _arrays(value, path=()):
    """The path of each non-empty array, taking only the last item of an array further."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _arrays(item, (*path, key))
    elif isinstance(value, list) and value:
        yield path, value
        yield from _arrays(value[-1], (*path, len(value) - 1))


@pytest.mark.parametrize(("draft", "sizes"), [(circle(), None), (smooth(circle()), EVEN), (smooth(moebius()), ALL)])
def test_no_array_may_be_emptied(draft, sizes):
    data = forge(draft, sizes)
    arrays = list(_arrays(msgpack.unpackb(data)))
    assert verify(data).spectrum and len(arrays) > 15
    for path, _ in arrays:
        with pytest.raises(Malformed):
            verify(rewritten(data, *path, value=[]))

"""Lemma 9.1's bounds are those of the docs, and its discs and bases are right for each matrix in the ball."""

from dataclasses import replace

import numpy as np
import pytest
from closed_forms import moebius
from flint import acb, acb_mat, arb, arb_mat
from fourier_grid import row_sum
from waiver import refused_under

from checker import Limits
from checker.language.system import System
from checker.numbers.balls import identity
from checker.proof.floquet import NormalForm
from checker.proof.spectrum import enclose_spectrum, split
from checker.reading.certificate import EigenClaim

SIGNS = [-1, 1, 1, -1, 1, 1, 1]
# (sign, centre, multiplicity)
CLUSTERS = [(1, -2, 2), (-1, 1, 1), (1, 1 + 2j, 1), (1, 1 - 2j, 1), (-1, -1.5, 1), (1, 3, 1)]
UNIT, PERIOD = 4, 1 / 2


def floats(matrix):
    return np.array([[complex(entry.mid()) for entry in row] for row in matrix.tolist()])


def near_example(seed, radius=0):
    """A real matrix near one with these clusters, and the bases of that one."""
    rng, same_sign = np.random.default_rng(seed), np.equal.outer(SIGNS, SIGNS)
    X = np.eye(7)[:, [1, 2, 0, 4, 5, 3, 6]].astype(complex)
    X[:, 3:5] = X[:, 3:5] @ [[1, 1], [1j, -1j]]
    X = (np.eye(7) + same_sign * rng.normal(size=(7, 7)) / 8) @ X
    centres = [centre for _, centre, count in CLUSTERS for _ in range(count)]
    B = (X @ np.diag(centres) @ np.linalg.inv(X)).real + same_sign * rng.normal(size=(7, 7)) / 64
    columns, claims = iter(X.T), []
    for sign, centre, count in CLUSTERS:
        basis = [[acb(complex(entry)) for entry in next(columns)[np.equal(SIGNS, sign)]] for _ in range(count)]
        claims.append(EigenClaim(sign, "", acb(centre), arb(0), basis, arb(0)))
    ball = arb_mat([[arb(entry, radius) for entry in row] for row in B])
    return B, X, NormalForm(lambda _: identity(7), ball, arb(UNIT), SIGNS, []), claims


def fitted(form, claims):
    for claim, splitting in zip(claims, split(form, claims), strict=True):
        Y, slope, Z2 = float(splitting.bounds.Y), 1 - float(splitting.bounds.Z1), float(splitting.bounds.Z2)
        r = arb(2.000001 * Y / (slope + (slope**2 - 4 * Y * Z2) ** 0.5))
        yield replace(claim, basis_radius=r, radius=arb(float(splitting.spread + splitting.coupling * r) * 1.000001))


def enclosed(form, claims):
    return enclose_spectrum(System(moebius().statement, Limits()), form, arb(PERIOD), claims)


@pytest.mark.parametrize("seed", range(2))
def test_the_bounds_are_those_of_the_docs(seed):
    B, X, form, claims = near_example(seed)
    owners = np.array([p for p, (_, _, count) in enumerate(CLUSTERS) for _ in range(count)])
    signs, centres = (np.array([CLUSTERS[p][field] for p in owners]) for field in (0, 1))
    F = np.linalg.inv(X) @ B @ X - np.diag(centres)
    for p, found in enumerate(split(form, claims)):
        I, J = owners == p, (owners != p) & (signs == claims[p].sign)
        C = 1 / abs(centres[J] - CLUSTERS[p][1]).min()
        Z = 2 * C * row_sum(F[I | J][:, I | J])
        expected = [C * row_sum(F[J][:, I]), Z, Z, row_sum(F[I][:, I]), row_sum(F[I][:, J])]
        values = [found.bounds.Y, found.bounds.Z1, found.bounds.Z2, found.spread, found.coupling]
        assert list(map(float, values)) == pytest.approx(expected, rel=1e-9)
        for matrix, wanted in [(found.basis, X[:, I]), (found.others, X[:, J]), (found.cobasis, np.linalg.inv(X)[I])]:
            np.testing.assert_allclose(floats(matrix), wanted, atol=1e-13)


@pytest.mark.parametrize("seed", range(3))
def test_the_enclosures_hold_the_eigenvalues_and_subspaces_of_each_matrix_in_the_ball(seed):
    B, _, form, claims = near_example(seed, 2**-8)
    claims, rng = list(fitted(form, claims)), np.random.default_rng(seed)
    spaces, splittings = enclosed(form, claims), list(split(form, claims))
    for _ in range(4):
        values, vectors = np.linalg.eig(B + np.equal.outer(SIGNS, SIGNS) * rng.choice([-1, 1], B.shape) / 2**8)
        signs = np.array(SIGNS)[abs(vectors).argmax(axis=0)]
        for claim, space, splitting in zip(claims, spaces, splittings, strict=True):
            inside = (abs(values - complex(claim.centre)) < float(claim.radius)) & (signs == claim.sign)
            assert inside.sum() == space.multiplicity == len(claim.basis)
            for value in values[inside]:
                assert space.exponent.contains(acb(complex(value)) / UNIT)
                assert space.multiplier.contains(claim.sign * (acb(complex(value)) * PERIOD / UNIT).exp())
            basis = vectors[:, inside] @ np.linalg.inv(floats(splitting.cobasis) @ vectors[:, inside])
            # The floats are within 1e-12 of the true basis.
            truth = acb_mat([[acb(arb(z.real, 1e-12), arb(z.imag, 1e-12)) for z in row] for row in basis])
            assert space.basis.overlaps(truth)


def test_the_enclosures_have_the_radii_of_the_docs():
    _, _, form, claims = near_example(0)
    claims = list(fitted(form, claims))
    for claim, space, splitting in zip(claims, enclosed(form, claims), list(split(form, claims)), strict=True):
        real, radius = len(claim.basis) == 1 and claim.centre.imag == 0, float(claim.radius) / UNIT
        radii = [float(part.rad()) for part in (space.exponent.real, space.exponent.imag)]
        assert radii == pytest.approx([radius, 0 if real else radius], rel=1e-7)
        assert space.orientable is (claim.sign == 1 if real else None)
        others = floats(splitting.others)
        reach = (abs(others.real) + abs(others.imag)).sum(axis=1) * float(claim.basis_radius)
        for row, wanted in zip(space.basis.tolist(), reach, strict=True):
            for entry in row:
                radii = [float(entry.real.rad()), float(entry.imag.rad())]
                assert radii == pytest.approx([wanted, 0 if real else wanted], rel=1e-7)


@pytest.mark.parametrize("index", range(len(CLUSTERS)))
@pytest.mark.parametrize(("field", "condition"), [("basis_radius", "S2"), ("radius", "S3")])
def test_a_radius_just_short_is_refused(field, condition, index):
    _, _, form, claims = near_example(0)
    claims = list(fitted(form, claims))
    claims[index] = replace(claims[index], **{field: getattr(claims[index], field) * (1 - 2**-16)})
    with refused_under(condition):
        enclosed(form, claims)

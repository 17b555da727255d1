"""Lemmas K.1 to K.3 and the derivative D, each against a direct computation."""

from copy import copy
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from flint import arb, arb_mat, fmpz
from surfaces import certificate

from checker import NotProved
from checker.frame.frame import Frame
from checker.manifold.bundle import bundle_of, is_whole
from checker.manifold.frame import FlowSpace, FollowingFrame, resolvent_bounds
from checker.numbers.series import Series, Space


def base_frame(blocks, signs):
    """Only its blocks and signs matter here."""
    row = [Series(Space(60, 4, 0), [fmpz(1)] * (1 if sign == 1 else 2), 0, arb(0)) for sign in signs]
    return Frame([row] * len(signs), [arb_mat(block) for block in blocks], [])


def test_the_derivative_holds_that_of_every_rate_in_the_ball():
    space = FlowSpace(60, 4, 0, 5, 1, rate=arb(-2, 0.125))
    cubic = space.exact([[fmpz(0)], [fmpz(0)], [fmpz(0)], [fmpz(0), fmpz(0), fmpz(1)]], 0)  # cas(θ) u³
    sine, cosine = arb(1).sin_cos()
    for rate in (-2.125, -1.875):
        assert cubic.derivative().value(arb(1), arb(1)).contains(cosine - sine + 3 * rate * (cosine + sine))


@pytest.mark.parametrize(("twist", "sign"), list(product((1, -1), repeat=2)))
@pytest.mark.parametrize(
    "block", [[[-2.02]], [[-3.01]], [[-41.03]], [[-3.01, 1.5], [-1.5, -3.01]], [[-2.1, 9], [0, -2.1]]]
)
def test_the_resolvent_bound_is_the_largest_entry_over_all_orders_and_harmonics(block, twist, sign):
    d, entries = len(block), [1.0]
    for m, k in product(range(2, 60), range(-5, 6)):
        shift = 1j * (k + (sign * twist**m == -1) / 2) - m
        entries.append(np.abs(np.linalg.inv(shift * np.eye(d) - block)).max())
    bounds = resolvent_bounds(base_frame([block], [sign] * d), arb(-1), twist)
    assert [float(entry) for entry in bounds.entries()] == pytest.approx([max(entries)] * d**2)


def test_a_resonance_anywhere_in_the_rates_ball_is_refused():
    base = base_frame([[[-3.01]]], [1])
    assert resolvent_bounds(base, arb(-1, 0.001), 1)[0, 0] > 1 / 0.007
    with pytest.raises(NotProved, match=r"K3 .* order 3"):
        resolvent_bounds(base, arb(-1, 0.004), 1)


def test_the_inverse_bound_counts_each_step_of_the_back_substitution():
    """z_0 = y_0, z_1 = y_1 + 8 z_0 and z_2 = y_2 + 4 z_1, where each resolvent is at most 1."""
    base, space = base_frame([[[0]], [[1]], [[2]]], [1, 1, 1]), FlowSpace(60, 4, 0, 5, 1, rate=arb(-1))
    N = {place: space.exact([[fmpz(0)], [fmpz(size)]], 0) for place, size in {(1, 0): 8, (2, 1): 4}.items()}
    assert FollowingFrame(base.V, [], N, base).inverse_bound(resolvent_bounds(base, arb(-1), 1)) == 1 + 4 * (1 + 8)


def test_the_bundles_ball_counts_the_floquet_radius():
    theorem = certificate("sheared").theorem
    enclosure = next(i for i, claim in enumerate(theorem.certificate.eigen_enclosures) if claim.kind == "stable")
    loose = replace(theorem.certificate, floquet=replace(theorem.certificate.floquet, radius=arb(2) ** -10))
    w = theorem.spectrum[0].basis.real
    for f, row in zip(bundle_of(replace(theorem, certificate=loose), enclosure).v, loose.floquet.frame.V, strict=True):
        assert f.error > abs(row[0].at(arb(0)) * w[1, 0]) * 2**-10 > 0  # W may have this one entry


@pytest.mark.parametrize("kind", ["undecided", "neutral", "stable"])
def test_only_the_opposite_kind_leaves_a_manifold_whole(kind):
    theorem = certificate("saddle").theorem
    assert is_whole(theorem, 0)
    assert not is_whole(replace(theorem, spectrum=[*theorem.spectrum[:2], replace(theorem.spectrum[2], kind=kind)]), 0)


def test_a_further_symmetry_leaves_no_manifold_whole():
    theorem = certificate("saddle").theorem
    system = copy(theorem.certificate.system)
    system.flows += 1
    assert not is_whole(replace(theorem, certificate=replace(theorem.certificate, system=system)), 0)

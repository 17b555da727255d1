"""The enclosures behind the stretches hold what they claim, and a crossing is named only where that is proved."""

import random
from collections import Counter
from dataclasses import replace
from types import SimpleNamespace

import pytest
from flint import acb, acb_poly, arb, arb_mat, ctx, fmpq, fmpz

from checker.branch.parameter import SegmentSpace, coefficient_at
from checker.branch.roots import characteristic, classified_roots
from checker.branch.segment import Segment, SegmentFrame, floquet_constant
from checker.branch.stability import Multipliers

SPACE = SegmentSpace(100, 4, 0, 30, range=(fmpq(-1), fmpq(1)))


@pytest.fixture(autouse=True)
def precision():
    with ctx.workprec(132):
        yield


def polynomial(*coefficients):
    return SPACE.joined([SPACE.plain.constant(arb(c)) for c in coefficients])


def test_a_polynomial_is_enclosed_on_each_interval():
    draw = random.Random(1)
    for _ in range(300):
        coefficients = [draw.randint(-99, 99) * draw.randint(0, 1) for _ in range(draw.randint(1, 7))]
        f = SPACE.exact([[fmpz(c)] for c in coefficients], 0).widened(arb(0.25))
        low = fmpq(draw.choice([-1000, draw.randint(-1000, 1000)]), 1000)
        high = min(fmpq(1), low + fmpq(1, draw.choice([1, 10, 1000])))
        ball = coefficient_at(f, SPACE.position(low, high))
        for u in (low, (2 * low + high) / 3, high):
            value = sum(c * arb(u).chebyshev_t(m) for m, c in enumerate(coefficients))
            assert ball.overlaps(value + 0.25) and ball.overlaps(value - 0.25)


@pytest.mark.parametrize("d", [1, 2, 3, 5])
def test_the_characteristic_polynomial(d):
    draw = random.Random(d)
    block = [[polynomial(draw.randint(-5, 5), draw.randint(-5, 5)) for _ in range(d)] for _ in range(d)]
    expected = arb_mat([[coefficient_at(f, arb(0.5)) for f in row] for row in block]).charpoly().coeffs()
    for found, true in zip(characteristic(block), reversed(expected[:-1]), strict=True):
        assert coefficient_at(found, arb(0.5)).overlaps(true) and found.error < 1e-15


def test_decided_boxes_count_the_roots_of_every_polynomial_in_the_balls():
    draw, decided = random.Random(2), 0
    for _ in range(400):
        roots = [acb(draw.choice([-2, -1, -0.01, 0, 0.01, 1])) for _ in range(draw.randint(0, 2))]
        for _ in range(draw.randint(not roots, 2)):
            z = acb(draw.choice([-1, -0.01, 0, 0.01, 1]), draw.choice([0.01, 1, 2]))
            roots += [z, z.conjugate()]
        radius = draw.choice([1e-12, 1e-5, 1e-2])
        exact = [c.real for c in reversed(acb_poly.from_roots(roots).coeffs()[:-1])]
        found = classified_roots([c + arb(draw.choice([-0.99, 0.99]) * radius, radius) for c in exact], False)
        assert all(any(root.box.overlaps(z) for root in found) for z in roots)
        kinds = Counter(root.kind for root in found)
        assert kinds["stable"] <= sum(z.real < 0 for z in roots) and kinds["unstable"] <= sum(z.real > 0 for z in roots)
        assert not kinds["neutral"]
        decided += not kinds["undecided"]
    assert decided > 100


def test_a_double_root_off_the_axis_is_decided_and_one_on_it_is_not():
    assert [root.kind for root in classified_roots([arb(2, 1e-12), arb(1, 1e-12)], False)] == ["stable"] * 2
    balls = [arb(value, 1e-12) for value in (0, 2, 0, 1)]
    assert {root.kind for root in classified_roots(balls, True)} == {"undecided"}
    assert {root.kind for root in classified_roots([arb(1), arb("nan")], True)} == {"undecided"}


def segment_of(blocks, sign=1, radius=1e-12):
    """Only the blocks and their signs matter. An entry is a number, or the pair (c0, c1) for c0 + c1 u."""
    n, entry = sum(map(len, blocks)), SPACE.given("cos_wave", 2 if sign == 1 else 1)
    rows = [[[polynomial(*(c if isinstance(c, tuple) else (c,))) for c in row] for row in B] for B in blocks]
    return Segment(SPACE, None, SegmentFrame.of([[entry] * n] * n, rows, [], 16), None, arb(radius))


def multipliers(blocks, symplectic=False, **options):
    system = SimpleNamespace(trivial=0, symplectic=symplectic, norm_preserving=False)
    return Multipliers(system, segment_of(blocks, **options))


def rotation(growth, frequency):
    return [[growth, -frequency], [frequency, growth]]


@pytest.mark.parametrize(
    ("blocks", "options", "names"),
    [
        ([[[(0, 1)]], [[-1]]], {"sign": -1}, {"-1"}),
        ([[[(0, 1), 1], [0, -1]]], {}, {"1"}),
        ([rotation((0, 1), 0.25)], {}, {"pair"}),
        ([rotation((0, 1), 0.5)], {}, {None}),  # the multipliers are both -1
        ([[[(0, 1), 1], [0, (0, 1)]]], {}, {None}),
        ([[[0, 1], [(0, 0.125), 0]]], {"symplectic": True, "sign": -1}, {"-1"}),
        ([[[(0, 1)]], rotation((0, 1), 0.25)], {}, {"1", "pair"}),
    ],
)
def test_the_names_of_crossings(blocks, options, names):
    assert multipliers(blocks, **options).exits(fmpq(-1, 10**6), fmpq(1, 10**6)) == names


def test_a_pair_is_neutral_only_if_its_mirror_image_can_lie_nowhere_else():
    point = fmpq(0), fmpq(0)
    assert multipliers([rotation(0, 0.25)], True).over(*point).stability == "neutral"
    assert multipliers([rotation(0, 0.25)], False).over(*point).stability == "undecided"
    for other in (0.25, 0.75):  # a quartet that is off the circle by less than the radius
        assert multipliers([rotation(1e-13, 0.25), rotation(-1e-13, other)], True).over(*point).counts is None


def test_the_floquet_radius_widens_each_block():
    assert multipliers([[[-0.01]]], radius=0.001).over(*SPACE.range).stability == "stable"
    assert multipliers([[[-0.01]]], radius=0.011).over(*SPACE.range).stability == "undecided"


@pytest.mark.parametrize("slope", [1, -1])
def test_the_inverse_between_blocks_is_bounded_at_both_ends(slope):
    frame = segment_of([[[0]], [[(0.5, slope * 0.4375)]]]).frame
    assert all(16 <= floquet_constant(replace(frame, parts=parts)) < 17 for parts in (1, 7, 16))

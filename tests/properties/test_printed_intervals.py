"""Decimal text contains the ball that it stands for. The comparisons are between exact fractions."""

import re
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import pytest
from flint import arb, ctx, fmpq
from hypothesis import given
from hypothesis import strategies as st
from seeded import seeded

from checker import NotProved, verify
from checker.conditions import Inequality
from checker.output.decimals import centred, lower, sides, upper
from checker.output.record import as_record, interval
from checker.output.text import as_text

FROZEN = Path(__file__).parents[1] / "frozen/v1"
NAMES = ["linear-frame", "autonomous-frame", "hamiltonian-frame", "uncertain-frame", "uncertain-galerkin"]


@st.composite
def balls(draw):
    mantissa = draw(st.integers(-(2**200), 2**200) | st.sampled_from([0, 1, -1, 10**20, 10**20 - 1, -(10**20) - 1]))
    exponent = draw(st.integers(-300, 100) | st.sampled_from([0, -3000, 3000, -4096, 4090, -9000, 9000]))
    radius = draw(st.sampled_from([0, 1, 2**29 - 1])), exponent + draw(st.integers(-150, 100))
    return arb((mantissa, exponent), radius)


precisions, digit_counts = st.sampled_from([48, 100, 400]), st.integers(1, 40)


def fraction(exact):
    mantissa, exponent = exact.man_exp()
    return int(mantissa) * Fraction(2) ** int(exponent)


def ends(ball):
    return fraction(ball.mid()) - fraction(ball.rad()), fraction(ball.mid()) + fraction(ball.rad())


def assert_contains(pair, ball):
    low, high = ends(ball)
    assert Fraction(pair[0]) <= low and high <= Fraction(pair[1])


@seeded(200)
@given(balls(), precisions, digit_counts)
def test_bounds_are_rounded_outward_by_at_most_one_digit(ball, precision, digits):
    with ctx.workprec(precision):
        texts = lower(ball, digits), upper(ball, digits)
    assert_contains(texts, ball)
    for text, end in zip(texts, ends(ball), strict=True):
        assert len(Decimal(text).as_tuple().digits) <= digits
        assert abs(Fraction(text) - end) <= abs(end) * (Fraction(10) ** (1 - digits) + Fraction(2) ** (4 - precision))


@seeded(200)
@given(balls(), precisions)
def test_an_interval_holds_the_ball_and_little_more(ball, precision):
    with ctx.workprec(precision):
        pair = interval(ball)
    assert_contains(pair, ball)
    low, high = ends(ball)
    assert Fraction(pair[1]) - Fraction(pair[0]) <= (high - low) * Fraction(11, 10) + abs(high) / 2 ** (precision - 4)


@seeded(200)
@given(st.lists(balls(), min_size=1, max_size=3), precisions, digit_counts)
def test_one_radius_serves_every_centre(row, precision, digits):
    with ctx.workprec(precision):
        centres, radius = centred(row, digits)
    for centre, ball in zip(centres, row, strict=True):
        assert_contains((Fraction(centre) - Fraction(radius), Fraction(centre) + Fraction(radius)), ball)
        assert len(Decimal(centre).as_tuple().digits) <= digits
    last_digit = Fraction(10) ** (1 - min(digits, precision // 4))
    assert Fraction(radius) <= max(100 * fraction(b.rad()) + abs(fraction(b.mid())) * last_digit for b in row)


@pytest.mark.parametrize("ball", [arb.nan(), arb.pos_inf(), arb(0, arb.pos_inf()), arb((1, 2**1024))])
@pytest.mark.parametrize("printer", [lower, upper, interval, lambda ball: centred([arb(1), ball], 5)])
def test_what_cannot_be_printed_is_refused(ball, printer):
    with pytest.raises(NotProved, match="A2"):
        printer(ball)


@pytest.mark.parametrize("power", [-(10**12), 10**12, -(10**200)])
def test_a_number_far_beyond_floats_is_printed_to_all_its_digits(power):
    with ctx.workprec(1000):
        ball = -arb(power).exp()
        low, high = lower(ball, 25), upper(ball, 25)
        (centre,), radius = centred([ball], 22)
        assert arb(low) < ball < arb(high) and abs(arb(high) / arb(low) - 1) < 2e-24
        assert abs(ball - arb(centre)) < arb(radius) < abs(ball) * 1e-21
    assert power != -(10**12) or centre.endswith("e-434294481904")


@seeded(100)
@given(balls(), st.integers(-400, 0))
def test_a_printed_inequality_is_true(value, gap):
    with ctx.workprec(2000):
        bound = (value.upper() + (abs(value.upper()) + arb((1, -9500))) * arb((1, gap))).upper()
    left, right = map(Fraction, sides(Inequality("N2", "Y", value, bound)))
    assert ends(value)[1] <= left < right <= fraction(bound)


@pytest.mark.parametrize("name", NAMES)
def test_the_record_holds_the_theorem(name):
    theorem = verify(FROZEN / f"{name}.msgpack")
    record = as_record(theorem, fmpq(1, 3))
    pairs = [(record["period"], theorem.period), *zip(record["point"], theorem.point, strict=True)]
    pairs += zip([entry for row in record["R"] for entry in row], theorem.R.entries(), strict=True)
    for entry, space, bundle in zip(record["spectrum"], theorem.spectrum, theorem.bundles(fmpq(1, 3)), strict=True):
        numbers = [entry["exponent"], entry["multiplier"], *(value for column in entry["subspace"] for value in column)]
        for number, ball in zip(
            numbers, [space.exponent, space.multiplier, *bundle.transpose().entries()], strict=True
        ):
            pairs += [(number["re"], ball.real), (number["im"], ball.imag)]
        pairs.append((entry["lyapunov"], space.exponent.real))
        assert [entry[key] for key in ("kind", "orientable")] == [space.kind, space.orientable]
        assert entry["multiplicity"] == space.multiplicity
        assert entry["vector"] == (entry["subspace"][0] if space.multiplicity == 1 else None)
    for pair, ball in pairs:
        assert_contains(pair, ball)
    assert Fraction(record["radius"]["orbit"]) >= ends(theorem.orbit.distance)[1]
    assert Fraction(record["radius"]["floquet"]) >= ends(theorem.certificate.floquet.radius)[1]
    for printed, row in zip(record["inequalities"], theorem.inequalities, strict=True):
        assert ends(row.value)[1] <= Fraction(printed["value"]) and Fraction(printed["bound"]) <= ends(row.bound)[0]


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("digits", [1, 5, 22, 80])
def test_the_text_holds_the_theorem(name, digits):
    theorem = verify(FROZEN / f"{name}.msgpack")
    rows = [[theorem.period], theorem.point, *theorem.R.tolist()]
    for space, bundle in zip(theorem.spectrum, theorem.bundles(fmpq(1, 3)), strict=True):
        rows += [[space.multiplier], [space.exponent], *bundle.transpose().tolist()]
    text = as_text(theorem, fmpq(1, 3), digits)
    printed = re.findall(
        r"(?:= |: |^  |exponent |Multiplier )\(?([-+\dei., ]+?)\)? (?:exactly|\+/- ([-+\de.]+))", text, re.M
    )
    for (numbers, radius), row in zip(printed, rows, strict=True):
        for number, ball in zip(numbers.split(", "), row, strict=True):
            real, _, imaginary = number.removesuffix("i").replace(" - ", " + -").partition(" + ")
            parts = (real, ball.real), (imaginary or "0", ball.imag)
            distances = [max(abs(end - Fraction(centre)) for end in ends(part)) for centre, part in parts]
            assert sum(distance**2 for distance in distances) <= Fraction(radius or 0) ** 2

"""What a reader takes from a printed value is true, and as sharp as the proof."""

from pathlib import Path

from flint import acb, arb

from checker import verify
from checker.numbers.balls import identity
from checker.output.decimals import numbers


def test_a_complex_radius_bounds_the_modulus_of_the_error():
    side = arb(0, arb(1) / 1024)
    centre, radius = numbers([acb(1 + side, 2 + side)], 2).split(" +/- ")
    assert centre == "1 + 2i" and arb(2).sqrt() / 1024 < arb(radius) < arb(2) / 1024


def test_galerkin_starts_at_exactly_the_identity():
    theorem = verify(Path(__file__).parents[1] / "frozen/v1/linear-galerkin.msgpack")
    assert theorem.form.U(arb(0)) == identity(2)

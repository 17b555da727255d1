"""The prover finds the sign of each guard on a float64 orbit, or says when the switch is crossed."""

import numpy as np
import pytest

from checker.language.system import Statement
from prover.errors import NoProof
from prover.guards import signed
from prover.search.curve import Curve

CIRCLE = Curve.sampled(lambda t: np.stack([np.cos(t + 0.1), np.sin(t + 0.1)], axis=-1), 2 * np.pi, 8)


def signs_of(term):
    return signed(Statement(["x", "y"], {}, [], [f"-y + {term}", "x"]), CIRCLE).signs


def test_only_the_guards_that_are_reached_get_a_sign():
    assert signs_of("0") == ()
    assert signs_of("if(x - 2, abs(y), max(2, x))") == (-1, 1)


@pytest.mark.parametrize(
    ("term", "message"),
    [
        ("abs(x)", r"switch x = 0 at about t = 1\.471, 4\.612,"),
        ("max(x + 0.999999, 0)", r"switch x \+ 0\.999999 = 0 at about t = 3\.04"),
        ("heav(x - x)", "x - x is 0 all along the orbit"),
    ],
)
def test_a_switch_that_is_crossed_is_named_even_between_samples(term, message):
    with pytest.raises(NoProof, match=message):
        signs_of(term)

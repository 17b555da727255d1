"""Each size is read up to its limit and refused one past it."""

import msgpack
import pytest
from closed_forms import moebius
from flint import fmpq
from forger import forge
from forgeries import rewritten

from checker import Limits, Malformed, verify
from checker.language.algebra import PI, Algebra
from checker.language.system import Statement, System
from checker.reading.reader import Reader, unpack


def system(equation, **limits):
    return System(Statement(["x"], {}, [], [equation], forcing_period="2*pi"), Limits(**limits))


@pytest.mark.parametrize(
    ("limit", "within", "past"),
    [
        ({"harmonics": 5}, "x*cos(11*t/2)^2", "x*cos(6*t)"),
        ({"expression_depth": 2}, "((x)) + ((x)) + ((x))", "((x)) + (((x)))"),
        ({"expression_depth": 3}, "(((x)*x))", "(((x)*((x))))"),
        ({"power": 5}, "x^3*x^2", "x^3*x^3"),
        ({"power": 5}, "2^5*x", "2^6*x"),
        ({"expression_size": 1000}, "1023^100*x", "1023^101*x"),
    ],
)
def test_a_limit_on_the_equations(limit, within, past):
    assert system(within, **limit).field[0]
    with pytest.raises(Malformed, match=f"--limit {next(iter(limit))}="):
        system(past, **limit)


def test_a_derivative_that_is_0_still_counts_for_the_terms_that_it_reads():
    algebra = Algebra(Limits())
    algebra.atom("variable")
    assert algebra.derivatives([tuple((((PI, power),), fmpq(1)) for power in range(1, 601))], 0) == [()]
    assert algebra.size >= 600 // 12


@pytest.mark.parametrize("mantissa", [[1], b"\1" * 11])
def test_a_mantissa_is_binary_and_no_longer_than_the_precision(mantissa):
    assert Reader([b"\1" * 10, 0], "", Limits(precision=64)).number() > 2**72
    with pytest.raises(Malformed):
        Reader([mantissa, 0], "", Limits(precision=71)).number()


def test_no_array_has_more_than_2_to_the_20_items():
    assert len(unpack(msgpack.packb([0] * 2**20), Limits()).value) == 2**20
    with pytest.raises(Malformed):
        unpack(msgpack.packb([0] * (2**20 + 1)), Limits())


@pytest.mark.parametrize(("key", "item"), [("variables", "x"), ("definitions", ["d", "1"])])
def test_a_system_has_at_most_10000_names_of_a_kind(key, item):
    with pytest.raises(Malformed, match="to 10000 items"):
        verify(rewritten(forge(moebius()), "system", key, value=[item] * 10_001), Limits(dimension=20_000))


def test_no_map_has_more_than_10000_keys():
    keys = list(map(str, range(10_001)))
    assert len(unpack(msgpack.packb(dict.fromkeys(keys[1:])), Limits()).value) == 10_000
    with pytest.raises(Malformed):
        unpack(msgpack.packb(dict.fromkeys(keys)), Limits())


def test_a_term_counts_for_its_factors_and_for_each_64_bits_of_its_coefficient():
    algebra = Algebra(Limits())
    algebra.collect([(((PI, 1),), fmpq(2**6400))])
    assert algebra.size >= 1 + 1 + 100

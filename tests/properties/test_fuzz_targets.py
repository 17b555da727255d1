"""The targets of `python -m audit.fuzz`, without the fuzzer: their seeds, and the inputs that once found a fault."""

import pytest

from audit import fuzz_targets
from checker.language import algebra

# A power of more than 4300 digits, which Python declines to print in the refusal.
FINDINGS = [(fuzz_targets.parser, b"x^1e9999y - pi")]


def test_the_decoder_accepts_its_seeds():
    assert [fuzz_targets.decoder(seed) for seed in fuzz_targets.decoder_seeds()] == [True] * 16


@pytest.mark.parametrize("seed", fuzz_targets.parser_seeds())
def test_the_parser_accepts_its_seeds(seed):
    assert fuzz_targets.parser(seed)


@pytest.mark.parametrize(("target", "data"), FINDINGS)
def test_a_finding_is_now_refused(target, data):
    assert not target(data)


def test_the_parser_target_notices_a_wrong_derivative(monkeypatch):
    monkeypatch.setattr(algebra.Algebra, "_outer_derivative", lambda *_: algebra.number(1))
    with pytest.raises(AssertionError, match="sin"):
        fuzz_targets.parser(b"sin(x)")

"""What the fuzzer runs on each input, and the inputs it starts from. A target raises only if it has found a fault."""

from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

import msgpack
from flint import arb, ctx, fmpq

from audit.fuzz_reference import Dual, Undefined, constant, evaluate
from checker import Limits, Refused
from checker.language.parser import FUNCTIONS, spelled, tokens_of
from checker.language.system import Statement, System
from checker.numbers.series import Space
from checker.output.statement import system_record
from checker.proof.evaluation import Evaluation
from checker.reading.cost import enforce_cost
from checker.reading.decode import decode

_FROZEN = Path(__file__).parent.parent / "tests/frozen/v1"
_POINT, _SPACE = {"x": arb(0.75), "y": arb(-1.375)}, Space(64, 4, 0)
# Lower than the defaults, so that the fuzzer spends its time on many inputs and not on a few large ones.
_LIMITS = Limits(expression_size=3000, harmonics=1000)


def _refusing_plainly(target: Callable[[bytes], None]) -> Callable[[bytes], bool]:
    """The target returns whether it accepted the input."""

    @wraps(target)
    def run(data: bytes) -> bool:
        try:
            target(data)
        except Refused as refusal:
            _assert_plain(str(refusal))
            return False
        return True

    return run


def _assert_plain(text: str) -> None:
    assert text.isascii() and text.isprintable(), ascii(text)


@_refusing_plainly
def decoder(data: bytes) -> None:
    """Everything that happens to a file before its proof starts, and the printing of its statement."""
    certificate = decode(data, Limits())
    enforce_cost(certificate, len(data), Limits())
    for text in _strings(system_record(certificate.system.statement)):
        _assert_plain(text)


def _strings(value: Any) -> list[str]:
    parts = [*value, *value.values()] if isinstance(value, dict) else value if isinstance(value, list) else []
    return [value] if isinstance(value, str) else [text for part in parts for text in _strings(part)]


@_refusing_plainly
def parser(data: bytes) -> None:
    """An accepted text, as printed, means to the reference what it means to the checker, derivatives included."""
    text = data.decode(errors="replace")
    system = System(Statement(list(_POINT), {"a": fmpq(7, 5)}, [], [text, "x"], forcing_period="2*pi"), _LIMITS)
    printed = spelled(tokens_of(text))
    assert tokens_of(printed) == tokens_of(text) and printed.replace(" ", "") == text.replace(" ", "")
    with ctx.workprec(_SPACE.precision + 32):
        evaluation = Evaluation(system, [_SPACE.constant(value) for value in _POINT.values()])
        # The period is 2π, so θ is the time.
        value, *slopes = (series.at(arb(1)) for series in [evaluation.field()[0], *evaluation.jacobian()[0]])
    for variable, slope in zip(_POINT, slopes, strict=True):
        try:
            expected = _reference(printed, variable, 200)
        except Undefined:  # the checker cancels 1e9999 - 1e9999 exactly, and balls need many bits for that
            expected = _reference(printed, variable, 100_000)
        assert value.overlaps(expected.value) and slope.overlaps(expected.slope), text


def _reference(text: str, variable: str, bits: int) -> Dual:
    with ctx.workprec(bits):
        scope = {name: Dual(value, arb(int(name == variable))) for name, value in _POINT.items()}
        return evaluate(text, scope | {"a": constant(fmpq(7, 5)), "t": constant(1)})


def decoder_seeds() -> list[bytes]:
    """The frozen certificates, cut down to their shape: coefficients give the fuzzer nothing to find."""
    trees = [_shortened(msgpack.unpackb(path.read_bytes())) for path in sorted(_FROZEN.glob("*.msgpack"))]
    for tree in trees:
        if (step := tree["floquet"])["method"] == "galerkin":
            side = 2 * len(tree["system"]["variables"]) ** 2
            step["x_bar"] |= {"m": 1, "x": step["x_bar"]["x"][:side]}
            step["bounds"] |= {"M": 1, "finite": step["bounds"]["finite"][:side]}
            step["A_m"] = [[exponent, bytes(3 * side)] for exponent, _ in step["A_m"][:side]]
    return [msgpack.packb(tree) for tree in trees]


def _shortened(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _shortened(item[:2] if key == "h" else item) for key, item in value.items()}
    if isinstance(value, list):
        return [_shortened(item) for item in value]
    return value[:1] if isinstance(value, bytes) else value


def parser_seeds() -> list[bytes]:
    texts = ["-x^2 + a*y/3", "(x - y)^(-3/2)*1.5e-3", "x^y - pi", "cos(2*t + x)*sin(-t)", "sin(t/2)^2", "(x+1)*(y-1)"]
    return [text.encode() for text in [*texts, *(f"{function}(x*a + 1)" for function in FUNCTIONS)]]

"""Past a limit the refusal comes before any proof starts, and names the option that raises the limit."""

import re
import tracemalloc
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

import pytest
from edited_files import FROZEN, edited, frozen, number, series
from flint import acb, arb, arb_mat

from checker import Limits, Malformed, verify
from checker.frame.certificate import FrameCertificate
from checker.galerkin.certificate import GalerkinCertificate
from checker.proof.floquet import NormalForm
from checker.proof.spectrum import split
from checker.reading.certificate import EigenClaim
from checker.reading.cost import enforce_cost
from checker.reading.decode import decode

DEFAULTS = asdict(Limits())
WIDE = number(2**39_990 - 1, -39_990)


class Started(Exception):
    pass


@pytest.fixture
def no_proofs(monkeypatch):
    """This tells a refusal before the work from one after it, with no clock."""

    def start(*_):
        raise Started

    for kind in (FrameCertificate, GalerkinCertificate):
        monkeypatch.setattr(kind, "prove", start)


def equation(text, definitions=()):
    return edited("linear-frame", {"system.equations.0": text, "system.definitions": list(definitions)})


def chain(first, step, length):
    """Definitions each of which uses the one before."""
    return equation("v", [["d0", first], *([f"d{i + 1}", step.replace("d", f"d{i}")] for i in range(length))])


def galerkin_tail(M, precision):
    zero = [[b"", 0]] * 3
    changes = {"floquet.bounds.M": M, "floquet.bounds.finite": [zero] * (8 * M), "arithmetic.precision": precision}
    return edited("linear-galerkin", changes)


def uncoupled(n):
    """A linear system with one block of size n."""
    V, names = [[series(1)] * n] * n, [f"x{i}" for i in range(n)]
    changes = {"floquet.x_bar": {"V": V, "B": [[[number(0)] * n] * n]}, "floquet.A_m.P": V}
    return edited("linear-frame", changes | {"system.variables": names, "system.equations": names})


# For each limit, a file just past its default.
JUST_PAST = {
    "items": lambda: edited("linear-frame", {"eigen_enclosures": [[]] * 280_000}),
    "dimension": lambda: uncoupled(129),
    "harmonics": lambda: edited("linear-frame", {"arithmetic.harmonics": 200_001}),
    "precision": lambda: edited("linear-frame", {"arithmetic.precision": 40_001}),
    "decay": lambda: edited("linear-frame", {"arithmetic.decay": 17}),
    "exponent": lambda: edited("linear-frame", {"floquet.radius": number(1, -200_001)}),
    "expression_length": lambda: equation("v" + " " * 100_000),
    "expression_depth": lambda: equation("(" * 101 + "v" + ")" * 101),
    "expression_size": lambda: chain("3", "d*d", 22),
    "power": lambda: equation("v + 0*y^1001"),
    "galerkin_side": lambda: edited("linear-galerkin", {"floquet.x_bar.m": 301, "floquet.bounds.M": 301}),
    "work": lambda: edited("linear-frame", {"floquet.x_bar.B.0.0.0": number(4_000_000)}),
    "work_per_kilobyte": lambda: edited("linear-frame", {"floquet.x_bar.B.0.0.0": number(150_000)}),
}
ATTACKS = {
    "a huge power": ("power", lambda: equation("v^1000000000")),
    "a huge negative power": ("power", lambda: equation("v^-1000000000")),
    "a power too long to print": ("power", lambda: equation("v^1e9999")),
    "a huge power of a root": ("power", lambda: equation("v^(1000000001/2)")),
    "nested powers": ("power", lambda: equation("((v^1000)^1000)^1000")),
    "squaring by definitions": ("power", lambda: chain("v", "d*d", 99)),
    "nested powers of a number": ("expression_size", lambda: equation("((9^1000)^1000)^1000*v")),
    "long numbers": ("expression_size", lambda: equation("+".join(["1e9999*v"] * 1000))),
    "growing derivatives": ("expression_size", lambda: chain("v", "(d + 1)^1000", 999)),
    "deep parentheses": ("expression_depth", lambda: equation("(" * 50_000)),
    "deep functions": ("expression_depth", lambda: equation("exp(" * 20_000)),
    "deep exponents": ("expression_depth", lambda: equation("2^(" * 20_000)),
    "a long parameter list": (
        "expression_length",
        lambda: edited("linear-frame", {"system.parameters.a": "1" * 10**5}),
    ),
    "a fast wave": ("harmonics", lambda: equation("cos(1e9999*t)*v")),
    "many fast waves": (
        "work_per_kilobyte",
        lambda: equation("v", [[f"w{i}", f"cos({399_998 - 2 * i}*t)"] for i in range(60)]),
    ),
    "many functions": (
        "work_per_kilobyte",
        lambda: edited(
            "forced-frame", {"arithmetic.harmonics": 500, "system.equations.0": "sin(" * 99 + "x" + ")" * 99}
        ),
    ),
    "many harmonics": ("work", lambda: edited("functions-frame", {"arithmetic.harmonics": 200_000})),
    "many harmonics in P": ("harmonics", lambda: edited("linear-frame", {"floquet.A_m.harmonics": 2**64 - 1})),
    "many bits": ("work_per_kilobyte", lambda: edited("functions-frame", {"arithmetic.precision": 40_000})),
    "many bits in P": (
        "work",
        lambda: edited("linear-frame", {"floquet.A_m.precision": 40_000, "floquet.A_m.harmonics": 50_000}),
    ),
    "many bits in a number": ("precision", lambda: edited("linear-frame", {"floquet.radius": number(2**40_100)})),
    "many bits in kappa": (
        "work",
        lambda: edited("autonomous-frame", {"arithmetic.harmonics": 10_000, "orbit.x_bar.kappa": WIDE}),
    ),
    "a huge entry of B": ("work", lambda: edited("linear-frame", {"floquet.x_bar.B.0.0.1": number(1, 200_000)})),
    "a huge entry of the orbit's B": ("work", lambda: edited("forced-galerkin", {"orbit.A_m.B.0.0.0": number(1, 60)})),
    "a large block": ("work", lambda: uncoupled(32)),
    "a huge series": ("exponent", lambda: edited("linear-frame", {"floquet.x_bar.V.0.0.exponent": 2**62})),
    "a tiny row of A_m": ("exponent", lambda: edited("linear-galerkin", {"floquet.A_m.0.0": -(2**63)})),
    "a huge decay of the uncertainty": (
        "decay",
        lambda: edited("uncertain-frame", {"system.uncertainty.decay": 10**9}),
    ),
    "a huge M": ("harmonics", lambda: edited("linear-galerkin", {"floquet.bounds.M": 10**9})),
    "a large M at high precision": ("work", lambda: galerkin_tail(200, 20_000)),
    "galerkin with many harmonics": ("work", lambda: edited("linear-galerkin", {"arithmetic.harmonics": 20_000})),
}


def assert_names(limit, reason):
    assert reason.endswith(f"past the limit of {DEFAULTS[limit]}; raise it with --limit {limit}=N")
    assert len(reason) < 250


@pytest.mark.parametrize("attack", ATTACKS)
def test_a_small_file_cannot_buy_long_work(no_proofs, attack):
    limit, make = ATTACKS[attack]
    with pytest.raises(Malformed) as refusal:
        verify(make())
    assert_names(limit, str(refusal.value))


@pytest.mark.parametrize("limit", JUST_PAST)
def test_the_default_refuses_and_the_option_raises_it(check, no_proofs, limit):
    data = JUST_PAST[limit]()
    refused, raised = check(data), check(data, "--limit", f"{limit}={10 * DEFAULTS[limit]}")
    assert refused.status == 2
    assert_names(limit, refused.err.strip())
    assert f"--limit {limit}=" not in raised.err


def test_memory_is_limited_where_work_is_not(no_proofs):
    data = edited("linear-frame", {"floquet.A_m.precision": 40_000, "floquet.A_m.harmonics": 20_000})
    patient = {"work": 10**9, "work_per_kilobyte": 10**9}
    with pytest.raises(Malformed) as refusal:
        verify(data, Limits(**patient))
    assert_names("memory", str(refusal.value))
    with pytest.raises(Started):
        verify(data, Limits(**patient, memory=20_000))


def test_a_huge_file_is_not_read_to_its_end(check):
    with open("huge.msgpack", "wb") as file:
        file.truncate(2**36)  # sparse, so it takes no space
    result = check("huge.msgpack")
    Path("huge.msgpack").unlink()
    assert result.status == 2
    assert_names("file_bytes", result.err.strip())


@pytest.mark.parametrize("limit", DEFAULTS)
def test_each_option_decides_on_a_real_certificate(check, limit):
    later = dict.fromkeys(("pieces", "depth"), "linear-mesh")
    later |= dict.fromkeys(("segments", "degree", "trials"), "branch")
    data = (FROZEN.parent / f"v2/{later[limit]}.msgpack").read_bytes() if limit in later else frozen("linear-galerkin")
    lowered = check(data, f"--limit={limit}=0")
    assert lowered.status == 2 and f"raise it with --limit {limit}=N" in lowered.err
    assert check(data, f"--limit={limit}=0", f"--limit={limit}={DEFAULTS[limit] + 1}").status == 0


@pytest.mark.parametrize(
    ("limit", "amount"),
    [("file_bytes", len(frozen("linear-galerkin"))), ("dimension", 2), ("harmonics", 17), ("galerkin_side", 96)],
)
def test_an_amount_may_equal_its_limit(no_proofs, limit, amount):
    with pytest.raises(Started):
        verify(frozen("linear-galerkin"), Limits(**{limit: amount}))
    with pytest.raises(Malformed, match=f"is {amount}, past the limit of {amount - 1};"):
        verify(frozen("linear-galerkin"), Limits(**{limit: amount - 1}))


def test_the_deepest_allowed_expression_fits_on_the_stack():
    assert verify(equation("(" * 100 + "v" + ")" * 100, [["d", "sin(" * 99 + "(0)" + ")" * 99]])).stability == "neutral"


@pytest.mark.parametrize("path", sorted(FROZEN.glob("*.msgpack")), ids=lambda path: path.stem)
def test_real_certificates_need_at_most_a_third_of_each_limit(no_proofs, path):
    with pytest.raises(Started):
        verify(path, Limits(**{limit: default // 3 for limit, default in DEFAULTS.items()}))


def test_the_documented_defaults_are_the_real_ones():
    rows = re.findall(r"^\| `(\w+)` \| ([\d,]+) \|", (Path(__file__).parents[2] / "docs/limits.md").read_text(), re.M)
    assert {name: int(default.replace(",", "")) for name, default in rows} == DEFAULTS


def peak_bytes(action):
    tracemalloc.start()
    try:
        action()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_arrays_that_never_end_are_counted_before_they_are_read():
    """Each array's last item is the next array, so none is complete until the file's end."""
    data = (b"\xdd\x00\x01\x00\x00" + b"\xa2ab" * (2**16 - 1)) * 15 + b"\xa2ab"

    def refused():
        with pytest.raises(Malformed, match="--limit items=N"):
            verify(data, Limits(items=2**17))

    assert peak_bytes(refused) < 2**17 * 60


def test_the_spectrum_counts_in_the_estimate_and_holds_one_splitting_at_a_time():
    n = 24
    form = NormalForm(None, arb_mat([[i * (i == j) for j in range(n)] for i in range(n)]), arb(1), [1] * n, [])
    claims = [EigenClaim(1, "", acb(i), arb(1), [[acb(int(i == j)) for j in range(n)]], arb(1)) for i in range(n)]
    assert isinstance(split(form, claims), Iterator) and len(list(split(form, claims))) == n
    certificate = decode(uncoupled(128), Limits())
    free = type("Free", (), {"cost": lambda _: (arb(0), 0), "system": certificate.system, "space": certificate.space})()
    for limit in ("work", "memory"):
        with pytest.raises(Malformed, match=f"--limit {limit}=N"):
            enforce_cost(free, 10**6, Limits(**{limit: 5}))

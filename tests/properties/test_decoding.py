"""The decoder reads exactly the format of docs/format.md, and calls everything else malformed."""

import re

import msgpack
import pytest
from edited_files import ABSENT, FROZEN, edited, frozen, integer, number, series
from flint import arb, fmpq
from hypothesis import given
from hypothesis import strategies as st
from seeded import seeded

from checker import Limits, Malformed, verify
from checker.reading.decode import decode

OTHER_TYPES = [None, True, 1, 1.0, "1", b"\1", [], {}, msgpack.ExtType(1, b"\1")]


def reason_for(data):
    with pytest.raises(Malformed) as refusal:
        decode(data, Limits())
    return str(refusal.value)


def places(value, path=()):
    """Each place in a tree and its value, taking the last item of an array for all of them."""
    children = value.items() if type(value) is dict else list(enumerate(value))[-1:] if type(value) is list else []
    for key, child in children:
        yield ".".join(map(str, (*path, key))), child
        yield from places(child, (*path, key))


@pytest.mark.parametrize("name", ["linear-frame", "forced-hamiltonian-frame", "pendulum-frame", "uncertain-galerkin"])
def test_every_value_has_one_type(name):
    for place, value in places(msgpack.unpackb(frozen(name))):
        for other in OTHER_TYPES:
            if type(other) is not type(value):
                assert reason_for(edited(name, {place: other})), place


@pytest.mark.parametrize("name", ["linear-frame", "pendulum-frame", "uncertain-galerkin"])
def test_every_map_has_exactly_its_keys(name):
    assert "must be a map with the keys" in reason_for(edited(name, {"comment": "trust me"}))
    for place, value in places(msgpack.unpackb(frozen(name))):
        if type(value) is dict and place != "system.parameters":
            assert "must be a map with the keys" in reason_for(edited(name, {f"{place}.extra": 1}))
        if not place.rpartition(".")[2].isdigit() and place != "system.uncertainty":
            assert reason_for(edited(name, {place: ABSENT})), place


@pytest.mark.parametrize("name", ["linear-frame", "autonomous-frame", "uncertain-galerkin"])
def test_arrays_of_fixed_length_are_neither_longer_nor_shorter(name):
    for place, value in places(msgpack.unpackb(frozen(name))):
        free = re.fullmatch(r".*\.h|eigen_enclosures|.*\.basis(\.\d+)?", place)
        if type(value) is list and value and not free:
            assert reason_for(edited(name, {place: value[:-1]})), place
            assert reason_for(edited(name, {place: [*value, value[-1]]})), place


def test_every_truncation_is_malformed():
    data = frozen("linear-frame")
    assert all("cut short" in reason_for(data[:length]) for length in range(len(data)))


@pytest.mark.parametrize(
    "data",
    [
        frozen("linear-frame") + b"\0",
        frozen("linear-frame") * 2,
        frozen("linear-frame").replace(b"cos(", b"co\xff("),
        b'{"format": "floqcert-certificate", "version": 1}',
        b"%PDF-1.7\n",
        b"\x89PNG\r\n\x1a\n",
        b"\x80\x04\x95\x05\x00\x00\x00\x00\x00\x00\x00K\x01.",
        b"\xc1",
        b"\x91" * 100_000 + b"\0",
        b"\x81\xa1k" * 100_000 + b"\0",
        *(bytes([code]) + b"\xff\xff\xff\xff" for code in (0xC6, 0xC9, 0xDB, 0xDD, 0xDF)),
        b"\xdd\x00\x00\x10\x00" * 1000,
        b"\xc7\x0c\xff" + b"\xff" * 12,
    ],
    ids=range(17),
)
def test_foreign_bytes_are_malformed(data):
    assert "not a whole msgpack file" in reason_for(data)


@pytest.mark.parametrize("value", [None, 1, "floqcert-certificate", [], {}, {"format": "other", "version": 1}])
def test_other_msgpack_is_not_a_certificate(value):
    assert "not a floqcert certificate" in reason_for(msgpack.packb(value))


@seeded(200)
@given(st.binary(max_size=40))
def test_random_bytes_are_malformed(data):
    assert reason_for(data).isascii()


def test_a_newer_version_asks_for_an_upgrade_whatever_else_it_holds():
    reason = reason_for(msgpack.packb({"format": "floqcert-certificate", "version": 3, "novelty": []}))
    assert "version is 3" in reason and "upgrade" in reason


@pytest.mark.parametrize("key", ["version", b"version"])
def test_a_key_given_twice_is_malformed(key):
    data = frozen("linear-frame")
    assert "repeated key" in reason_for(bytes([data[0] + 1]) + data[1:] + msgpack.packb(key) + b"\1")


GAMMA, ENCLOSURE, ONE = "orbit.x_bar.gamma.0", "eigen_enclosures.0", [number(1), number(0)]
WRONG_VALUES = {
    "autonomous-frame": [
        ("version", 0),
        ("arithmetic.precision", 15),
        ("arithmetic.harmonics", 0),
        ("arithmetic.decay", -1),
        ("floquet.A_m.precision", 15),
        ("floquet.A_m.harmonics", 0),
        ("orbit.bounds.precision", 15),
        ("orbit.method", "zero"),
        ("orbit.method", "galerkin"),
        ("floquet.method", "zero"),
        ("floquet.x_bar.B", []),
        ("floquet.x_bar.B", [[[number(0)]]] * 2),
        ("floquet.x_bar.B", [[[number(0)] * 2] * 2] * 2),
        ("floquet.x_bar.B.0", []),
        (GAMMA, series(*[1] * 60)),
        (f"{GAMMA}.h", []),
        (f"{GAMMA}.h", [bytes(139 // 8 + 3)]),
        ("eigen_enclosures", []),
        (f"{ENCLOSURE}.sign", 0),
        (f"{ENCLOSURE}.sign", 2),
        (f"{ENCLOSURE}.kind", "proved"),
        (f"{ENCLOSURE}.basis", []),
        (f"{ENCLOSURE}.basis", [[ONE]] * 4),
        (f"{ENCLOSURE}.basis.0", []),
        (f"{ENCLOSURE}.basis.0", [ONE] * 4),
        ("system.variables", []),
        ("system.equations.0", ""),
    ],
    "linear-frame": [("orbit.method", "frame"), ("orbit.radius", number(0))],
    "uncertain-galerkin": [
        ("system.uncertainty.decay", 1),
        ("floquet.x_bar.m", 0),
        ("floquet.x_bar.step", 0),
        ("floquet.x_bar.step", 3),
        ("floquet.x_bar.scale", 31),
        ("floquet.bounds.M", 1),
        ("floquet.A_m.0.1", b"\0\0\0"),
    ],
}


@pytest.mark.parametrize(
    ("name", "place", "value"), [(name, *change) for name, changes in WRONG_VALUES.items() for change in changes]
)
def test_a_value_out_of_range_is_refused_at_its_place(name, place, value):
    path = "certificate" + "".join(f"[{step}]" if step.isdigit() else f".{step}" for step in place.split("."))
    assert reason_for(edited(name, {place: value})).startswith(f"{path} must be ")


@pytest.mark.parametrize(
    ("name", "changes", "reason"),
    [
        ("uncertain-galerkin", {"floquet.x_bar.scale": 144}, "at most 143 bits"),
        ("forced-frame", {"orbit.x_bar.kappa": number(1)}, "keys: gamma"),
        ("forced-frame", {"system.level": "1"}, "a level needs an energy, and no forcing period"),
        ("forced-frame", {"system.energy": "x*y"}, "either equations or an energy"),
        ("forced-hamiltonian-frame", {"system.level": "1"}, "a level needs an energy, and no forcing period"),
        ("forced-frame", {"system.uncertainty": {"epsilon": "1", "decay": 2}}, "only a linear"),
        ("forced-frame", {"system.forcing_period": "x"}, "x is not defined"),
        ("forced-frame", {"system.parameters.t": "1"}, "used twice"),
        ("pendulum-frame", {"system.level": "p"}, "p is not defined"),
        ("pendulum-frame", {"system.variables": ["x", "p", "z"]}, "as many momenta"),
        ("lorenz-frame", {"system.variables.1": "x"}, "used twice"),
        ("lorenz-frame", {"system.parameters.x": "1"}, "used twice"),
        ("lorenz-frame", {"system.parameters.pi": "3"}, "reserved"),
        ("lorenz-frame", {"system.parameters.sin": "3"}, "reserved"),
        ("lorenz-frame", {"system.definitions": [["rho", "28"]]}, "used twice"),
        ("lorenz-frame", {"system.definitions": [["a", "a"]]}, "a is not defined"),
        ("lorenz-frame", {"system.definitions": [["a", "b"], ["b", "1"]]}, "b is not defined"),
    ],
)
def test_parts_that_contradict_each_other_are_malformed(name, changes, reason):
    assert reason in reason_for(edited(name, changes))


@seeded(40)
@given(st.integers(-(2**130), 2**130), st.integers(-1000, 1000))
def test_numbers_and_series_are_read_exactly(mantissa, exponent):
    changes = {"orbit.radius": number(mantissa, exponent), f"{ENCLOSURE}.centre": [[b"", 0], number(mantissa)]}
    changes[GAMMA] = {"exponent": exponent, "h": [integer(mantissa), b"", b"\xff", b"\x00\xff"]}
    certificate = decode(edited("autonomous-frame", changes), Limits())
    gamma, centre = certificate.orbit.gamma[0], certificate.eigen_enclosures[0].centre
    assert certificate.orbit.radius == arb((mantissa, exponent))
    assert (centre.real, centre.imag) == (0, mantissa)
    assert (gamma.h, gamma.exponent, gamma.error) == ([mantissa, 0, -1, 255], exponent, 0)


def test_the_ends_of_each_range_are_read():
    longest = {"exponent": 0, "h": [bytes(139 // 8 + 2)] * 59}
    certificate = decode(edited("autonomous-frame", {GAMMA: longest, "orbit.bounds.precision": 16}), Limits())
    assert (len(certificate.orbit.gamma[0].h), certificate.orbit.ball_space.precision) == (59, 16)


def test_the_ball_takes_no_more_bits_than_the_cost_was_estimated_for():
    certificate = decode(edited("autonomous-frame", {"orbit.bounds.precision": 40_000}), Limits())
    assert certificate.orbit.ball_space == certificate.space


def test_a_negative_uncertainty_counts_by_its_modulus():
    certificate = decode(edited("uncertain-frame", {"system.uncertainty.epsilon": "-1/4"}), Limits())
    assert certificate.system.statement.uncertainty == (fmpq(1, 4), 2)


def test_verify_takes_bytes_or_a_path():
    path = FROZEN / "linear-frame.msgpack"
    assert verify(path).sha256 == verify(str(path)).sha256 == verify(path.read_bytes()).sha256

"""Typed access to untrusted msgpack: each method returns a value of the stated shape or raises Malformed."""

import io
from contextlib import suppress
from typing import NoReturn

import msgpack
from flint import acb, arb, arb_mat, fmpz

from checker.conditions import Malformed
from checker.limits import Limits

_ARRAY_MARKS = {*range(0x90, 0xA0), 0xDC, 0xDD}
_CONTAINER_MARKS = {*_ARRAY_MARKS, *range(0x80, 0x90), 0xDE, 0xDF}
_DEEPEST = 16


def unpack(data: bytes, limits: Limits) -> "Reader":
    """One byte of the file can stand for a hundred in memory, so each array is counted before it is read."""
    stream = msgpack.Unpacker(io.BytesIO(data), max_buffer_size=len(data) + 2**16, max_ext_len=0, ext_hook=_extension)
    size, tell, scalar = 0, stream.tell, stream.unpack

    def counted(length: int, most: int, depth: int) -> range:
        nonlocal size
        if length > min(most, len(data)) or depth > _DEEPEST:
            raise ValueError
        size += 10 + length
        limits.enforce("items", size, "the number of items in the file, with 10 for each array or map")
        return range(length)

    def value(depth: int) -> object:
        if (mark := data[tell()]) not in _CONTAINER_MARKS:
            return scalar()
        if mark in _ARRAY_MARKS:
            return [value(depth + 1) for _ in counted(stream.read_array_header(), 2**20, depth)]
        pairs = counted(stream.read_map_header(), 10_000, depth)
        return _without_repeats([(value(depth + 1), value(depth + 1)) for _ in pairs])

    with suppress(ValueError, IndexError, msgpack.UnpackException):
        root = value(0)
        if stream.tell() == len(data):
            return Reader(root, "certificate", limits)
    raise Malformed("this is not a whole msgpack file: it is cut short, damaged or of another kind")


def _extension(code: int, data: bytes) -> NoReturn:
    raise Malformed("certificate must be free of extension types")


def _without_repeats(pairs: list[tuple[object, object]]) -> dict[object, object]:
    if any(type(key) is not str for key, _ in pairs) or len(dict(pairs)) != len(pairs):
        raise Malformed("a map has a repeated key, or a key that is not text")
    return dict(pairs)


class Reader:
    def __init__(self, value: object, path: str, limits: Limits) -> None:
        self.value, self.path, self.limits = value, path, limits

    def fail(self, expected: str) -> NoReturn:
        raise Malformed(f"{self.path} must be {expected}")

    def mapping(self) -> dict[str, "Reader"]:
        if type(self.value) is not dict:
            self.fail("a map")
        paths = {key: f"{self.path}.{ascii(key[:64])[1:-1]}" for key in self.value}
        return {key: Reader(value, paths[key], self.limits) for key, value in self.value.items()}

    def fields(self, required: str, optional: str = "") -> dict[str, "Reader"]:
        """A map with all the required keys, any of the optional ones, and no other."""
        fields = self.mapping()
        if not set(required.split()) <= set(fields) <= set(f"{required} {optional}".split()):
            self.fail(f"a map with the keys: {required}" + (f", and at most: {optional}" if optional else ""))
        return fields

    def items(self, least: int, most: int | None = None) -> list["Reader"]:
        """An array of exactly `least` items, or of `least` to `most`."""
        if type(self.value) is not list or not least <= len(self.value) <= (most or least):
            self.fail(f"an array of {least}{f' to {most}' if most else ''} items")
        return [Reader(item, f"{self.path}[{i}]", self.limits) for i, item in enumerate(self.value)]

    def nil(self) -> None:
        if self.value is not None:
            self.fail("nil for this system and method")

    def integer(self, least: int, limit: str) -> int:
        """An integer ≥ least whose modulus is within the limit of this name."""
        if type(self.value) is not int or self.value < least:
            self.fail(f"an integer, at least {least}")
        self.limits.enforce(limit, abs(self.value), self.path)
        return self.value

    def exponent(self) -> int:
        return self.integer(-(2**63), "exponent")

    def text(self) -> str:
        if type(self.value) is not str or not self.value:
            self.fail("text")
        return self.value

    def choice(self, *options: object) -> int:
        """The position of the value among the options."""
        if not any(type(self.value) is type(option) and self.value == option for option in options):
            self.fail(" or ".join(map(repr, options)))
        return options.index(self.value)

    def binary(self, length: int) -> bytes:
        if type(self.value) is not bytes or len(self.value) != length:
            self.fail(f"{length} bytes")
        return self.value

    def integers(self, bits: int) -> list[fmpz]:
        """A non-empty array of signed big-endian integers, each of at most about so many bits."""
        items = self.value if type(self.value) is list else []
        if not items or any(type(item) is not bytes or len(item) > bits // 8 + 2 for item in items):
            self.fail(f"a non-empty array of integers in binary, of at most {bits} bits")
        return [fmpz(int.from_bytes(item, "big", signed=True)) for item in items]

    def number(self) -> arb:
        """[mantissa in binary, exponent] is exactly mantissa·2^exponent."""
        mantissa, exponent = self.items(2)
        if type(mantissa.value) is not bytes:
            mantissa.fail("an integer in binary")
        self.limits.enforce("precision", 8 * len(mantissa.value) - 16, f"the number of bits in {self.path}")
        return arb((int.from_bytes(mantissa.value, "big", signed=True), exponent.exponent()))

    def square_matrix(self, largest: int) -> arb_mat:
        rows = self.items(1, largest)
        return arb_mat([[entry.number() for entry in row.items(len(rows))] for row in rows])

    def complex_number(self) -> acb:
        real, imaginary = self.items(2)
        return acb(real.number(), imaginary.number())

"""Random damage to a certificate: to its bytes, or to one value of its decoded tree."""

import re
from collections.abc import Callable, Sequence
from random import Random
from typing import Any

import msgpack

_INTEGERS = [0, 1, -1, 2, 15, 16, 31, 32, 127, 1000, 2**15, 200_000, -200_000, 2**31, 2**63 - 1, -(2**63), 2**64 - 1]
_FOREIGN: list[object] = [
    None,
    True,
    0,
    1.5,
    float("nan"),
    "",
    "x",
    b"",
    b"\xff",
    [],
    [b"", 0],
    {},
    msgpack.ExtType(1, b"\0"),
]
_WORDS = "frame galerkin mesh zero stable unstable trivial neutral undecided x y t pi sin".split()  # noqa: SIM905
_TOKENS = [
    *"+-*/^() 012xyt\n",
    "pi",
    "sin(",
    "sqrt(",
    "log(",
    "exp(",
    "^-1",
    "^1000",
    "^0.5",
    "1e9999",
    "\x1b",
    "\u0445",
]
_KEYS = ["level", "energy", "forcing_period", "uncertainty", "kappa", "unused", "t"]
_BOUNDS = {"Y", "Z1", "radius", "basis_radius"}


def mutate(random: Random, data: bytes, donors: Sequence[bytes]) -> tuple[str, bytes]:
    """The name of a kind of mutation, and a result of it that differs from `data`."""
    (kind,) = random.choices(["bytes", "value", "graft", "text", "loosened"], [25, 35, 5, 10, 25])
    while (mutant := _mutant(kind, random, data, donors)) == data:
        pass
    return kind, mutant


def _mutant(kind: str, random: Random, data: bytes, donors: Sequence[bytes]) -> bytes:
    if kind == "bytes":
        return _damaged_bytes(random, data, random.choice(donors))
    tree = msgpack.unpackb(data)
    if kind == "value":
        for _ in range(random.choice([1, 1, 1, 2, 3])):
            change_value(random, tree)
    elif kind == "graft":
        _graft(random, tree, msgpack.unpackb(random.choice(donors)))
    elif kind == "text":
        _change_system(random, tree["system"])
    else:
        # Tight bounds refuse nearly every change. Loose ones let wrong centres through, which the oracle then judges.
        _loosen(tree, random.randrange(1, 40))
        parts = [tree[step]["x_bar"] for step in ("orbit", "floquet", "floquet") if tree[step]["x_bar"]]
        part = random.choice([*parts, tree["eigen_enclosures"]])
        _change(random, part, 0, lambda value: _nudged(random, value) if type(value) is bytes else value)
    return bytes(msgpack.packb(tree))


def change_value(random: Random, tree: Any) -> None:
    """Changes one value anywhere in a non-empty map or array."""
    _change(random, tree, 0.12, lambda value: _other_value(random, value))


def _damaged_bytes(random: Random, data: bytes, donor: bytes) -> bytes:
    # The statement is at the start and the enclosures at the end; a uniform place would nearly always be a coefficient.
    start = random.choice([random.randrange(len(data)), random.randrange(400), len(data) - 1 - random.randrange(600)])
    length, source = random.choice([1, 1, 2, 4, 30]), random.randrange(len(donor))
    head, piece, tail = data[:start], data[start : start + length], data[start + length :]
    flipped = bytes([piece[0] ^ 1 << random.randrange(8)]) + piece[1:]
    pieces = [flipped] * 4 + [random.randbytes(len(piece)), bytes(len(piece)), b"\xff" * len(piece), b"", piece * 2]
    return random.choice([*(head + new + tail for new in pieces), head, head + donor[source:]])


def _keys(value: Any) -> list[Any]:
    return list(value) if type(value) is dict else list(range(len(value))) if type(value) is list else []


def _change(random: Random, holder: Any, stop: float, change: Callable[[Any], Any]) -> None:
    """Walks down at random, so that a lone radius is reached as often as a whole array of coefficients."""
    key = random.choice(_keys(holder))
    while _keys(holder[key]) and random.random() >= stop:
        holder = holder[key]
        key = random.choice(_keys(holder))
    holder[key] = change(holder[key])


def _other_value(random: Random, value: Any) -> Any:
    if random.random() < 0.1:
        return random.choice(_FOREIGN)
    match value:
        case int():
            near = [value + 1, value - 1, value + random.randrange(-40, 40), -value, 2 * value, value // 2]
            return min(max(random.choice([*near, *near, random.choice(_INTEGERS)]), -(2**63)), 2**64 - 1)
        case bytes():
            negated = _encoded(-int.from_bytes(value, signed=True), len(value))
            return random.choice([_nudged(random, value), negated, b"", value[:-1], value + random.randbytes(1)])
        case str():
            return random.choice([random.choice(_WORDS), _edited_text(random, value)])
        case [first, *_]:
            i = random.randrange(len(value))
            resized = [value[:i] + value[i + 1 :], [*value, value[i]], [b"", *value, b""], value[1:-1], []]
            return random.choice([*resized, value[::-1], value[i:] + value[:i], [first] * len(value)])
        case dict() if value:
            a, b = random.choices(list(value), k=2)
            without = {key: item for key, item in value.items() if key != a}
            return random.choice([without, value | {a: value[b], b: value[a]}, value | {random.choice(_KEYS): "1"}])
    return random.choice(_FOREIGN)


def _encoded(value: int, length: int) -> bytes:
    return value.to_bytes(max(length, value.bit_length() // 8 + 1), signed=True)


def _nudged(random: Random, value: bytes) -> bytes:
    step = random.choice([1, -1]) << random.randrange(8 * len(value) + 8)
    return _encoded(int.from_bytes(value, signed=True) + step, len(value))


def _edited_text(random: Random, text: str) -> str:
    tokens = re.findall(r"\w+|.", text)
    place, new = random.randrange(len(tokens) + 1), random.choice([*_TOKENS, *tokens, "", ""])
    return "".join([*tokens[:place], new, *tokens[place + random.randrange(2) :]])


def _change_system(random: Random, system: dict[str, Any]) -> None:
    """The small terms are about as large as the bounds, so that some changed systems are still proved."""
    places: list[tuple[Any, Any]]
    places = [(system, key) for key in ("energy", "level", "forcing_period") if key in system]
    places += [(holder, key) for holder in (system.get("equations"), system["parameters"]) for key in _keys(holder)]
    places += [(system["uncertainty"], "epsilon")] if "uncertainty" in system else []
    holder, key = random.choice(places)
    text, small, x = holder[key], f"1e-{random.choice([9, 20, 26, 30, 34, 38])}", system["variables"][0]
    rewritten = [
        f"({text})*{x}/{x}",
        f"-(-({text}))",
        f"{text} + 0*{x}^3",
        f"{text} + {small}*{x}",
        f"{text} - {small}",
    ]
    holder[key] = random.choice([*rewritten, *(_edited_text(random, text) for _ in range(6))])


def _graft(random: Random, tree: Any, donor: Any) -> None:
    """Takes the value at the same place in another certificate."""
    key = random.choice(list(tree))
    while (shared := [k for k in _keys(tree[key]) if k in _keys(donor[key])]) and random.random() < 0.6:
        tree, donor, key = tree[key], donor[key], random.choice(shared)
    tree[key] = donor[key]


def _loosen(tree: Any, bits: int) -> None:
    """Multiplies by 2^bits each claimed bound and radius that stays small."""
    for key, value in tree.items():
        numbers = [value] if key in _BOUNDS and value else [row[0] for row in value] if key == "finite" else []
        for number in [*numbers, *(value[:1] if key == "tail" else [])]:
            number[1] += bits if 8 * len(number[0]) + number[1] + bits < -4 else 0
        for child in value if key == "eigen_enclosures" else [value] if key in ("orbit", "floquet", "bounds") else []:
            _loosen(child or {}, bits)

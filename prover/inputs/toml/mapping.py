"""A Python mapping with the keys of a system file, as the tables that the file would give."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from prover.inputs.text.objects import as_typed
from prover.inputs.text.source import Place, quoted
from prover.inputs.toml.syntax import DEEPEST, Array, Table, Value

_ORIGIN = "system"


def read_mapping(mapping: Mapping[Any, object]) -> Table:
    """Messages cite an entry as Python does: system['equations']['x']."""
    return Table(_entries(mapping, Place(_ORIGIN), ()), Place(_ORIGIN), "a system")


def _entries(mapping: Mapping[Any, object], place: Place, path: tuple[str, ...]) -> dict[str, Value]:
    entries = {}
    for key, item in mapping.items():
        name = as_typed(key, place).text
        if name in entries:
            raise place.error(f"the key {quoted(name)} is given twice; remove one")
        if item is not None or len(path) == 1:  # None leaves a setting out, but never an equation or a parameter
            entries[name] = _value(item, Place(f"{place}[{quoted(name)}]"), (*path, name))
    return entries


def _value(item: object, place: Place, path: tuple[str, ...]) -> Value:
    if len(path) > DEEPEST:
        raise Place(_ORIGIN).error("the mapping is nested too deeply, or holds itself; give it the keys of a file")
    if isinstance(item, Mapping):
        return Table(_entries(item, place, path), place, f"[{'.'.join(filter(None, path))}]")
    if getattr(item, "shape", ()) and hasattr(item, "tolist"):  # NumPy's arrays and SymPy's matrices
        # A list of float32 scalars keeps their short decimals, which tolist would lose.
        item = list(np.asarray(item)) if isinstance(item, np.ndarray) else item.tolist()
    if isinstance(item, Sequence) and not isinstance(item, str | bytes):
        return Array([_value(part, Place(f"{place}[{i}]"), (*path, "")) for i, part in enumerate(item)], place)
    return as_typed(item, place)

"""The shifts by multiples of 2π that leave a field as it is, found numerically. The checker verifies the one used."""

import numpy as np
from numpy.typing import NDArray

from checker.language.algebra import atoms_in
from prover.search.field import Array, Field

_PROBES = 12


class Shifts:
    """`angles` marks the variables that may take part in such a shift, and that make most of a turn in the states."""

    def __init__(self, field: Field, states: Array) -> None:
        self._field, self._known = field, dict[tuple[int, ...], bool]()
        self.angles = np.ptp(states, axis=0) > 5
        if not self.angles.any():
            return
        # Beside the trajectory, since a shift may be a symmetry along it alone.
        random = np.random.default_rng(0)
        self._times = field.period * random.random(_PROBES)
        self._probes = states[random.integers(len(states), size=_PROBES)]
        widths = np.where(states.any(axis=0), np.minimum(np.abs(states).max(axis=0), 10), 1)
        self._probes = self._probes + 0.02 * random.random(self._probes.shape) * widths
        self._values = field(self._times, self._probes)
        self._rates = np.abs(field.jacobian(self._times, self._probes))
        self.angles &= in_waves(field) | self._in_cancelling_shifts()

    def reduced(self, differences: Array) -> Array:
        """With each angle between -π and π."""
        return np.asarray(differences - 2 * np.pi * self.turns(differences)) if self.angles.any() else differences

    def turns(self, differences: Array) -> Array:
        return np.asarray(np.round(differences / (2 * np.pi)) * self.angles)

    def winding(self, difference: Array) -> tuple[int, ...] | None:
        """The whole turns in the difference of two states, or None if that shift is no symmetry."""
        turns = tuple(int(count) for count in self.turns(difference))
        if any(turns) and turns not in self._known:
            self._known[turns] = not self._effect(np.array(turns, dtype=float)).any()
        return turns if self._known.get(turns, True) else None

    def _effect(self, turns: Array) -> Array:
        """What the shift does to the field at the probes, as a share of the field's terms; 0 if that is rounding."""
        shifted = self._probes + 2 * np.pi * turns
        with np.errstate(all="ignore"):
            terms = np.abs(self._values) + (self._rates @ np.abs(self._probes)[..., None])[..., 0] + 1e-300
            change = np.nan_to_num((self._field(self._times, shifted) - self._values) / terms, nan=1e100)
            rounding = 1e-13 * (1 + (self._rates @ np.abs(shifted)[..., None])[..., 0] / terms)
        return np.where(np.abs(change) > rounding, np.clip(change, -1e100, 1e100), 0).ravel()

    def _in_cancelling_shifts(self) -> NDArray[np.bool_]:
        """The variables whose own shifts change nothing, or have effects that cancel, as in a spring between two."""
        effects = np.column_stack([self._effect(turn) for turn in np.eye(self._field.n)])
        effects /= np.maximum(np.abs(effects).max(axis=0), 1e-300)
        _, sizes, directions = np.linalg.svd(effects, full_matrices=False)
        return np.asarray((np.abs(directions[sizes < 1e-9]) > 1e-3).any(axis=0))


def in_waves(field: Field) -> NDArray[np.bool_]:
    """The variables under a sine or a cosine."""
    variables: list[set[int]] = []
    found: set[int] = set()
    for atom in field.system.algebra.atoms:
        inner = set[int]().union(*(variables[index] for index in atoms_in(atom.argument)))
        variables.append({atom.order} if atom.kind == "variable" else inner)
        found |= inner if atom.kind in ("sin", "cos") else set()
    return np.isin(np.arange(field.n), list(found))

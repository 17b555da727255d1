"""Lorenz orbits by their symbols: L and R are maxima of z with x < 0 and x > 0."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from prover.errors import BadInput, NoProof
from prover.search.collocation import Diverged, newton, solve
from prover.search.curve import Curve
from prover.search.descent import descend
from prover.search.field import Array, Field
from prover.search.lorenz_map import Flow, lorenz_map

# Every method refines the orbit on a mesh of its own, so a catalogue need not pay for more.
_SMOOTH = 3e-4
LONGEST_WORD = 400


def checked_word(word: str) -> str:
    word = word.strip().upper()
    if not word or set(word) - set("LR"):
        raise BadInput(f"the word {word[:40]!a} must consist of the letters L and R, as in LLRLR")
    if len(word) > LONGEST_WORD:
        raise BadInput(f"the word has {len(word)} symbols; the prover takes at most {LONGEST_WORD}")
    if (root := (word + word).index(word, 1)) < len(word):
        raise BadInput(f"the word {word} repeats {word[:root]}, so it is the same orbit; use --word {word[:root]}")
    return word


def words_up_to(length: int) -> Iterator[str]:
    """One word for each orbit of 2 to `length` symbols: the first of its rotations in the alphabet."""
    for size in range(2, length + 1):
        yield from _lyndon_words(size)


def _lyndon_words(size: int) -> Iterator[str]:
    """In the order of the alphabet, by Duval's algorithm."""
    word = "L"
    while word:
        if len(word) == size:
            yield word
        stem = (word * (size // len(word) + 1))[:size].rstrip("R")
        word = stem and stem[:-1] + "R"


def word_of(states: Array) -> str:
    """The symbols of an orbit that is sampled densely over one period."""
    z = states[:, 2]
    return "".join("L" if x < 0 else "R" for x in states[(z > np.roll(z, 1)) & (z >= np.roll(z, -1)), 0])


def same_cycle(word: str, other: str) -> bool:
    return len(word) == len(other) and word in other + other


def orbit_of_word(field: Field, word: str) -> Curve:
    """γ(0) is the maximum of z that the first letter names."""
    sigma, beta, rho = lorenz_parameters(field)
    absent = f"found no orbit with the word {word} at rho = {rho:g}"
    if not (rho > 1 and sigma > 0 and beta > 0) or (table := lorenz_map(Flow(sigma, beta, rho))) is None:
        raise NoProof(f"{absent}: the trajectories do not wind round both equilibria here. Try rho = 28")
    if (guess := table.guess(word)) is None:
        raise NoProof(f"{absent}: it is not admissible, as a run of one letter is longer than the flow allows")
    with suppress(Diverged):
        curve = newton(field, guess, iterations=5, last_step=1e-4)[0]
        if curve.roughness() < _SMOOTH and same_cycle(word, _word_along(curve)):
            return curve
    try:  # near the origin, the time that an arc takes is too uncertain for a fixed mesh
        curve = solve(field, descend(field, guess, tolerance=1e-3), smooth=_SMOOTH)
    except Diverged:
        raise NoProof(f"{absent}: Newton's method diverged, so the word may not be admissible there") from None
    if not same_cycle(word, found := _word_along(curve)):
        raise NoProof(f"{absent}: the nearest orbit has the word {found}")
    return curve


def _word_along(curve: Curve) -> str:
    return word_of(curve.values[:, 1:].reshape(-1, 3))


def lorenz_parameters(field: Field) -> tuple[float, float, float]:
    """σ, β and ρ, read from the field itself, so that any spelling of the Lorenz equations serves."""
    if field.n == 3 and not field.system.forced:
        linear = field.jacobian(0, np.zeros(3))
        parameters = float(linear[0, 1]), float(-linear[2, 2]), float(linear[1, 0])
        probes = np.random.default_rng(0).normal(size=(5, 3))
        if np.allclose(field(0, probes), Flow(*parameters).velocity(probes.T).T):
            return parameters
    raise BadInput("words name orbits of the Lorenz equations only; for this system use --start")

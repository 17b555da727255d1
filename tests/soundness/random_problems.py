"""Quadratic systems with random frames. They are far from any solution, so every term of every bound matters."""

from fractions import Fraction
from itertools import combinations_with_replacement, product
from math import prod

import numpy as np
from closed_forms import Draft
from fourier_grid import COS, ONE, THETA, constant, random_series, times
from frame_reference import Problem

from checker.language.system import Statement

KINDS = ["autonomous", "hamiltonian", "forced", "linear"]


def _polynomial(coefficients, names):
    terms = [(c, "*".join(names[i] for i in index)) for index, c in np.ndenumerate(coefficients) if c]
    return " + ".join(f"({Fraction(c)})*{factors}" for c, factors in terms)


def _coefficients(rng, size, degree):
    result = np.zeros([size] * degree)
    for index in combinations_with_replacement(range(size), degree):
        result[index] = rng.choice([-1, 1]) * rng.integers(1, 17) / 16
    return result


def _frame(rng, signs, decay):
    """V and P near a pair of inverse matrices. The last two columns turn by π if their sign is −1."""
    n, noise = len(signs), 2.0 ** -(7 + 2 * decay)
    turn, mixing = constant(np.eye(n)), np.eye(n) * 3 / 2 + rng.integers(-4, 5, (n, n)) / 16
    if signs[-1] == -1:
        turn[-2:, -2:] = [[np.cos(THETA / 2), -np.sin(THETA / 2)], [np.sin(THETA / 2), np.cos(THETA / 2)]]
    V, P = times(constant(mixing), turn), times(turn.transpose(1, 0, 2), constant(np.linalg.inv(mixing)))
    for i, j in product(range(n), repeat=2):
        V[i, j] += noise * random_series(rng, signs[j], 2)
        P[i, j] += noise * random_series(rng, signs[i], 2)
    return V, P


def _hamiltonian_field(H, n):
    gradient = np.zeros((n + 1, n + 1, n + 1))
    for index, c in np.ndenumerate(H):
        for place in range(3):
            gradient[(index[place], *sorted(index[:place] + index[place + 1 :]))] += c
    return np.concatenate([gradient[n // 2 : n], -gradient[: n // 2]])


def random_problem(kind, seed):
    """The seed's last bit chooses the signs and blocks, and the next the decay and whether the level is far off."""
    rng, n, decay = np.random.default_rng(seed), 4 if kind == "hamiltonian" else 3, seed // 2 % 2
    signs, forced = [1] * (n - 2) + [(-1) ** seed] * 2, kind in ("forced", "linear")
    names, extras = [*"wxyz"[:n], "1", "cos(t/2)"], np.array([ONE, COS][: 1 + forced])
    pair, rates = rng.integers(-8, 9, (2, 2)) / 32 + [[0, 2 + seed / 8], [-3 / 4, 0]], rng.integers(1, 9, 3) / 32
    first = {"autonomous": [[0]], "hamiltonian": [[0, -3 / 2], [0, 0]]}.get(kind, [[rates[2] / 4]])
    blocks = [first, pair] if seed % 3 else [first, [[rates[0]]], [[-rates[1]]]]
    gamma, energy = np.array([random_series(rng, 1) for _ in range(n)]), None
    if kind == "hamiltonian":
        H, level = _coefficients(rng, n + 1, 3), 10**4 * decay
        T, statement = _hamiltonian_field(H, n), Statement(names[:n], {}, [], None, _polynomial(H, names), str(level))

        def energy(gamma):
            u = np.concatenate([gamma, extras])
            return sum(c * prod(u[i] for i in index) for index, c in np.ndenumerate(H)) - level
    else:
        T = np.array([_coefficients(rng, n + len(extras), 2) for _ in range(n)])
        if kind == "linear":
            T[:, :n, :n] = T[:, n:, n:] = 0
        equations = [_polynomial(row, names) for row in T]
        statement = Statement(names[:n], {}, [], equations, forcing_period="4*pi" if forced else None)
    V, P = _frame(rng, signs, decay)
    return Problem(
        Draft(statement, V, signs, blocks, gamma, 2 if forced else 3 / 4, P, decay, 1 / 8), T, extras, energy
    )

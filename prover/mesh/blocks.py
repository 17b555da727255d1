"""From a group of directions to blocks of the frame: each with its sign, its constant N and its columns of V."""

from dataclasses import dataclass

import numpy as np
from flint import acb_mat, arb, arb_mat, ctx
from scipy.linalg import expm, logm

from checker.numbers.balls import norm
from prover.claims.eigen import approximate_eigenpairs, clusters, orthonormal
from prover.mesh.flags import GAUSS, Group, collocation_steps
from prover.search.field import Array

# Multipliers whose logarithms are closer than this share a block. A Jordan block's are split by rounding.
_SAME_BLOCK = 0.02


@dataclass(frozen=True)
class SampledBlock:
    """`columns` are at the start of each step, and last at the end of the period."""

    sign: int
    N: Array
    columns: Array


class Resolved:
    """A group whose steps follow its directions accurately, but for the factors exp(shifts) that they share.

    Their product is taken in high precision, as if they were exact, so that small multipliers keep their digits.
    """

    def __init__(self, group: Group, at_starts: Array, Z: Array) -> None:
        self.basis, self.size = np.concatenate([group.basis, group.basis[:1]]), group.size
        self.shifts, steps = group.growths, np.sign(group.steps)
        if group.size > 1:
            self.shifts = rates_within(group, at_starts)[0]
            shifted = collocation_steps(Z - self.shifts[:, None, None, None] * np.eye(Z.shape[-1]), GAUSS)
            steps = np.roll(group.dual, -1, axis=0) @ shifted @ group.basis
        self.float_steps, self.bits = steps, 192
        self.logs = np.array([self.shifts.sum() + np.log(complex(steps.prod()))]) if group.size == 1 else self._eigen()

    def _eigen(self) -> Array:
        self.steps = [arb_mat(step) for step in self.float_steps.tolist()]
        while True:
            with ctx.workprec(self.bits):
                self.monodromy = arb_mat(np.eye(self.size).tolist())
                for step in self.steps:
                    self.monodromy = (step * self.monodromy).mid()
                noise = norm(self.monodromy) * arb((1, 40 - self.bits))
                values, self.vectors = approximate_eigenpairs(self.monodromy, noise)
                logs = np.array([complex(value.log()) if value != 0 else -self.bits for value in values])
            if self.bits >= (needed := 160 + int(2.2 * np.ptp(logs.real))):
                return np.asarray(logs + self.shifts.sum())
            self.bits = max(needed + 32, 2 * self.bits)

    def followed(self, members: list[int]) -> tuple[Array, Array, Array]:
        """A real basis of these multipliers' subspace along the orbit: columns of size 1, the logarithms of their true
        size, and the monodromy matrix in that basis, scaled to a determinant of modulus 1."""
        shifts = np.append(0, np.cumsum(self.shifts))
        if self.size == 1:
            signs = np.append(1, np.cumprod(self.float_steps))
            return self.basis * signs[:, None, None], shifts, signs[-1:, None]
        with ctx.workprec(self.bits):
            vectors = [acb_mat([[self.vectors[i, j]] for i in range(self.size)]) for j in members]
            parts = [acb_mat(part) for vector in vectors for part in (vector.real, vector.imag)]
            start = arb_mat([column.real.entries() for column in orthonormal(parts, len(members), pivot=True)])
            scale = arb(float(shifts[-1] - self.logs[members].real.mean())).exp()
            monodromy = _floats(start * self.monodromy * start.transpose() * scale)
            state, samples, exponents, exponent = start.transpose(), [], [], 0
            for step in [*self.steps, arb_mat(self.size, self.size)]:
                samples.append(_floats(state))
                exponents.append(exponent)
                state = (step * state).mid()
                if len(samples) % 32 == 0:  # before a float could overflow
                    shift = int(np.frexp(np.abs(samples[-1]).max())[1])
                    state, exponent = state * arb((1, -shift)), exponent + shift
        columns = self.basis @ np.array(samples)
        sizes = np.linalg.norm(columns, axis=(1, 2))
        return columns / sizes[:, None, None], np.log(sizes) + np.log(2) * np.array(exponents) + shifts, monodromy


def rates_within(group: Group, Z: Array) -> tuple[Array, Array]:
    """The mean of the group's rates at each step's start, times the step's length, and how far they are from it.

    Projecting along the other groups overstates that where bundles are close. Projecting at right angles does where
    the stiffness magnifies the basis's error. So take the narrower."""
    rates = np.linalg.eigvals(np.stack([group.dual, group.basis.swapaxes(1, 2)]) @ Z @ group.basis)
    centres = rates.mean(axis=2).real
    spreads = np.abs(rates - centres[..., None]).max(axis=2)
    return np.choose(spreads.argmin(axis=0), centres), spreads.min(axis=0)


def _floats(matrix: arb_mat) -> Array:
    return np.array(list(map(float, matrix.entries()))).reshape(matrix.nrows(), matrix.ncols())


def blocks_of(groups: list[Resolved], trivial: int, flows: Array, times: Array) -> list[SampledBlock]:
    """The block of the multipliers 1 comes first. `flows` are its known columns at these times s."""
    nearest = int(np.argmin([np.abs(group.logs).min() for group in groups]))
    blocks = []
    for g, group in enumerate(groups):
        ones = np.argsort(np.abs(group.logs))[: trivial * (g == nearest)].tolist()
        if ones:
            blocks.append((-np.inf, _trivial_block(group, ones, flows, times)))
        # A multiplier and its conjugate belong to one real block.
        folded = group.logs.real + 1j * np.abs(group.logs.imag)
        others = [i for i in range(group.size) if i not in ones]
        for members in clusters(others, lambda i, j, logs=folded: abs(logs[i] - logs[j]) < _SAME_BLOCK):  # type: ignore[misc]
            columns, _, monodromy = group.followed(members)
            sign = 1 if folded[members].imag.mean() < np.pi / 2 else -1
            N = np.zeros((1, 1))
            if len(members) > 1:
                N = logm(sign * monodromy).real
                columns = columns @ expm(-times[:, None, None] * N)
            unit = columns / np.linalg.norm(columns, axis=(1, 2), keepdims=True)
            blocks.append((folded[members].real.mean(), SampledBlock(sign, N, unit)))
    return [block for _, block in sorted(blocks, key=lambda pair: pair[0])]


def _trivial_block(group: Resolved, members: list[int], flows: Array, times: Array) -> SampledBlock:
    """The flows, and partners that gain flows·shear in each period."""
    d, known = len(members), flows.shape[-1]
    N = np.zeros((d, d))
    if d == known:
        return SampledBlock(1, N, flows)
    columns, log_sizes, _ = group.followed(members)
    solutions = columns * np.exp(log_sizes)[:, None, None]
    across = np.linalg.qr(solutions[0].T @ flows[0], mode="complete")[0][:, known:] if known else np.eye(d)
    partners = solutions @ across
    shear = np.linalg.lstsq(flows[0], partners[-1] - partners[0])[0]
    partners -= times[:, None, None] * flows @ shear
    scales = (np.abs(flows).max() if known else 1) / np.abs(partners).max(axis=(0, 1))
    N[:known, known:] = shear * scales
    return SampledBlock(1, N, np.concatenate([flows, partners * scales], axis=2))

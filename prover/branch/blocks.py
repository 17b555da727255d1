"""One choice of blocks, signs and normalisation for the frames of a whole segment, so that they are analytic in u."""

from dataclasses import dataclass
from functools import reduce
from itertools import product

import numpy as np
from flint import arb, arb_mat, fmpq
from numpy.typing import NDArray

from checker.frame.frame import Frame
from checker.language.system import System
from checker.numbers.balls import block_diagonal, identity, norm
from checker.numbers.series import SeriesMatrix
from prover.branch.phase import inner
from prover.claims.eigen import clusters
from prover.frame.fourier import approximate_space, chopped
from prover.frame.products import transposed

Logarithms = NDArray[np.complex128]
# Multipliers share a block if their logarithms come this near, and to this share of their largest distance.
_NEAR, _APPROACH = 1.5, 0.6
# The most that a block's multipliers may turn on one segment. At an angle of π the logarithm has no analytic choice.
_WIDEST_TURN = 0.6 * np.pi


class TooWide(Exception):
    """The segment needs halving."""


@dataclass(frozen=True)
class Block:
    """`columns` of V and `rows` of P, each as a list of vectors."""

    sign: int
    B: arb_mat
    columns: SeriesMatrix
    rows: SeriesMatrix

    def transformed(self, C: arb_mat, bits: int) -> "Block":
        """With V C in place of V."""
        C_inverse = C.solve(identity(C.nrows()), algorithm="approx")
        columns, rows = _combined(C.transpose(), self.columns, bits), _combined(C_inverse, self.rows, bits // 2)
        return Block(self.sign, (C_inverse * self.B * C).mid(), columns, rows)


def _combined(weights: arb_mat, vectors: SeriesMatrix, bits: int) -> SeriesMatrix:
    space = approximate_space(bits + 8)
    return [
        chopped([space.combine(zip(row, entries, strict=True)) for entries in transposed(vectors)], bits)
        for row in weights.mid().tolist()
    ]


def _blocks_of(frame: Frame) -> list[Block]:
    columns = transposed(frame.V)
    return [
        Block(sign, B, [columns[j] for j in indices], [frame.P[j] for j in indices])
        for (B, sign), indices in zip(frame.signed_blocks, frame.ranges, strict=True)
    ]


def _floats(matrix: arb_mat) -> NDArray[np.float64]:
    return np.array([list(map(float, row)) for row in matrix.tolist()])


def _logarithms(blocks: list[Block]) -> tuple[Logarithms, list[int]]:
    """Each multiplier's logarithm, with the angle folded into [0, π], and the block that it comes from."""
    values = [2 * np.pi * np.linalg.eigvals(_floats(block.B)) + 1j * np.pi * (block.sign == -1) for block in blocks]
    flat = np.concatenate([np.zeros(0), *values])
    owners = [p for p, block in enumerate(blocks) for _ in block.columns]
    return flat.real + 1j * np.abs(np.angle(np.exp(1j * flat.imag))), owners


def _matched(tracks: Logarithms, values: Logarithms) -> NDArray[np.intp]:
    """For each track, the index of the value that continues it."""
    from scipy.optimize import linear_sum_assignment

    return np.asarray(linear_sum_assignment(np.abs(tracks[:, None] - values) ** 2)[1])


class Gauge:
    """Made from a few frames across the segment, by their u, of which one is at u = 0. Raises TooWide."""

    def __init__(self, system: System, frames: dict[fmpq, Frame]) -> None:
        self.system, self.first = system, int(system.trivial > 0)
        self.positions = sorted(frames)
        tracks: list[Logarithms] = []
        owners = []
        for u in self.positions:
            values, blocks = _logarithms(_blocks_of(frames[u])[self.first :])
            order = _matched(tracks[-1], values) if tracks else np.arange(len(values))
            tracks.append(values[order])
            owners.append(np.array(blocks, dtype=int)[order])
        self.tracks, shared = np.array(tracks), np.array(owners)

        def meet(i: int, j: int) -> bool:
            distance = np.abs(self.tracks[:, i] - self.tracks[:, j])
            return bool((shared[:, i] == shared[:, j]).any() or distance.min() < min(_NEAR, _APPROACH * distance.max()))

        self.groups = clusters(list(range(self.tracks.shape[1])), meet)
        angles = [self.tracks[:, group].imag for group in self.groups]
        if any(np.ptp(angle) > _WIDEST_TURN for angle in angles):
            raise TooWide
        self.signs = [1 if angle.min() + angle.max() < np.pi else -1 for angle in angles]
        centre = self._regrouped(frames[fmpq(0)], fmpq(0), 50)
        self.references = [[chopped(column, 40) for column in block.columns] for block in centre]
        self.targets = [self._target(p) for p in range(len(centre))]

    def applied(self, frame: Frame, u: fmpq, bits: int) -> Frame:
        """The same Floquet form, in this gauge."""
        blocks = self._regrouped(frame, u, bits)
        blocks = [block.transformed(self._change(p, block), bits) for p, block in enumerate(blocks)]
        matrices = [block.B for block in blocks]
        if self.first:
            flows, d = self.system.flows, self.system.trivial
            matrices[0] = arb_mat([[matrices[0][i, j] if i < flows <= j else 0 for j in range(d)] for i in range(d)])
        columns = [column for block in blocks for column in block.columns]
        return Frame(transposed(columns), matrices, [row for block in blocks for row in block.rows])

    def _target(self, p: int) -> arb_mat:
        """What the inner products with the references are to be: at u = 0 the block's columns are then orthogonal."""
        gram = _gram(self.references[p], self.references[p])
        if p < self.first:
            return gram.mid()
        size = norm(gram).mid()
        return (arb_mat(np.linalg.cholesky(_floats(gram / size)).tolist()) * size).mid()

    def _change(self, p: int, block: Block) -> arb_mat:
        """The columns of the flow and of the symmetries are their fields, and stay as they are."""
        C = _gram(self.references[p], block.columns).solve(self.targets[p], algorithm="approx")
        for i, j in product(range(C.nrows()), range(self.system.flows if p < self.first else 0)):
            C[i, j] = int(i == j)
        return C

    def _regrouped(self, frame: Frame, u: fmpq, bits: int) -> list[Block]:
        blocks = _blocks_of(frame)
        values, owners = _logarithms(blocks[self.first :])
        positions = list(map(float, self.positions))
        expected = np.array([np.interp(float(u), positions, track) for track in self.tracks.T], dtype=complex)
        order = _matched(expected, values)
        members = [sorted({self.first + owners[order[i]] for i in group}) for group in self.groups]
        if sum(map(len, members)) != len(blocks) - self.first:  # one of the frame's blocks lies across two groups
            raise TooWide
        merged = [
            reduce(_joined, (blocks[p] if blocks[p].sign == sign else _turned(blocks[p], bits) for p in own))
            for own, sign in zip(members, self.signs, strict=True)
        ]
        return blocks[: self.first] + merged


def _gram(references: SeriesMatrix, columns: SeriesMatrix) -> arb_mat:
    return arb_mat([[inner(reference, column) for column in columns] for reference in references])


def _joined(a: Block, b: Block) -> Block:
    return Block(a.sign, block_diagonal([a.B, b.B]), a.columns + b.columns, a.rows + b.rows)


def _turned(block: Block, bits: int) -> Block:
    """With the other sign: V exp(Jθ/2) and B - J/2, where J is i sign(Im λ) on an eigenvector for λ."""
    d, space = block.B.nrows(), approximate_space(bits + 8)
    if np.abs(np.linalg.eigvals(_floats(block.B)).imag).min() < 0.02:
        raise TooWide
    J = block.B
    while not norm(J * J + identity(d)) < arb((1, -bits - 4)):
        J = ((J - J.solve(identity(d), algorithm="approx")) / 2).mid()
    cosine, sine = space.given("cos_wave", 1), space.given("sin_wave", 1)

    def rotated(generator: arb_mat, vectors: SeriesMatrix) -> SeriesMatrix:
        return [
            chopped([space.dot([(cosine, a), (sine, b)]) for a, b in zip(vector, across, strict=True)], bits)
            for vector, across in zip(vectors, _combined(generator, vectors, bits), strict=True)
        ]

    return Block(-block.sign, (block.B - J / 2).mid(), rotated(J.transpose(), block.columns), rotated(-J, block.rows))

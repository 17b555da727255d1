"""The motion of the mesh method (docs/mesh.md).

With the phase s = t/T and the frame F = V (I + W), the block p of U is F exp(β(s) - s β(1)), and that of the
fundamental matrix is F exp(β(s)) exp((N + D) s). The scalar factors may be far outside the range of floats, so
approximate values carry their logarithms apart.
"""

from collections.abc import Callable, Iterator
from functools import cached_property

import numpy as np
from flint import acb_mat, arb, arb_mat, ctx

from checker import Theorem
from checker.mesh.certificate import MeshCertificate
from checker.numbers.balls import block_diagonal, identity, uncertain
from prover.publish.motion.base import Motion
from prover.publish.motion.inverses import approximately_solved, from_near_inverse, narrower, solved
from prover.publish.motion.pieces import Part, Piece, parts_between
from prover.publish.motion.polynomials import Polynomials
from prover.publish.motion.sampling import Complexes, Floats, complexes, floats, magnified
from prover.publish.motion.tubes import hull


class MeshMotion(Motion):
    def __init__(self, theorem: Theorem) -> None:
        super().__init__(theorem)
        certificate = theorem.certificate
        assert isinstance(certificate, MeshCertificate)
        self._claim, self._mesh = certificate.floquet, certificate.floquet.mesh
        # Each column's block. The fast columns of the weaker theorem come after the last block, and have no factor.
        self._owners = [p for p, block in enumerate(self._mesh.blocks) for _ in range(block.N.nrows())]
        self._owners += [len(self._mesh.blocks)] * (self.n - len(self._owners))
        with ctx.workprec(theorem.precision):
            zero = [[chart.space.constant(0)] * self.n for chart in self._mesh.charts]
            gamma = certificate.orbit.enclosures() if certificate.orbit else zero
            self.pieces = [Piece(self._claim, index, components) for index, components in enumerate(gamma)]

    @cached_property
    def edges(self) -> Floats:
        return np.array([*(float(piece.start) for piece in self.pieces), 1])

    def gamma(self, first: arb, last: arb) -> arb_mat:
        turn = arb_mat([[turns] for turns in self.winding]) * (2 * arb.pi())
        return hull(part.piece.gamma.over(*part.ends) + turn * part.phases for part in self._parts(first, last))

    def U(self, K: arb_mat, first: arb, last: arb) -> arb_mat:
        return hull(self._scaled(part, part.piece.swing.over(*part.ends)) * K for part in self._parts(first, last))

    def Phi(self, first: arb, last: arb) -> arb_mat:
        def on(part: Part) -> arb_mat:
            within = zip(part.piece.growth.over(*part.ends), self._claim.betas, strict=True)
            middle = part.phases.mid()
            turning = [(M * middle).exp() * (M * (part.phases - middle)).exp() for M in self._constant_parts]
            frame = self._scaled(part, [so_far + part.lap * beta[-1] for so_far, beta in within])
            return frame * block_diagonal(turning) * self.U0_inverse

        return hull(map(on, self._parts(first, last)))

    def phase_response(self, first: arb, last: arb) -> arb_mat:
        """The first block is the flow's, with no rate, so Z is a multiple of the first row of F⁻¹."""

        def on(part: Part) -> arb_mat:
            piece, w = part.piece, self._covector
            by_P = from_near_inverse(w, piece.P.over(*part.ends), piece.chart.Z0, self._claim.radius)
            return narrower(solved(w, piece.frame.over(*part.ends)), by_P)

        return hull(map(on, self._parts(first, last)))

    def states(self, phases: Floats) -> Floats:
        return self._sampled(phases, lambda piece: piece.gamma)[..., 0] + 2 * np.pi * np.outer(phases, self.winding)

    def vectors(self, K: acb_mat, phases: Floats) -> tuple[Complexes, Floats]:
        return self._combined(phases, self._sampled(phases, lambda piece: piece.swing.values)[..., 0], complexes(K))

    def fundamental_matrices(self, phases: Floats) -> Floats:
        from scipy.linalg import expm  # slow to import, and figures do without it

        whole_laps = np.outer(np.floor(phases), [float(beta[-1]) for beta in self._claim.betas])
        exponents = self._sampled(phases, lambda piece: piece.growth.values)[..., 0] + whole_laps
        turning = expm(phases[:, None, None] * floats(block_diagonal([block.N for block in self._mesh.blocks])))
        return magnified(*self._combined(phases, exponents, turning @ floats(self.U0_inverse))).real

    def phase_responses(self, phases: Floats) -> Floats:
        numbers, places = self._located(phases)
        frames = self._sampled(phases, lambda piece: piece.frame)
        return approximately_solved(
            self._covector, frames, lambda i: self.pieces[numbers[i]].frame.centre(arb(float(places[i])))
        )

    @cached_property
    def _constant_parts(self) -> list[arb_mat]:
        """N + D for each block."""
        return [block.N + uncertain(block.N.nrows(), self._claim.radius) for block in self._mesh.blocks]

    @cached_property
    def _covector(self) -> arb_mat:
        return arb_mat([[1 / self.flow()[0, 0], *[0] * (self.n - 1)]])

    def _parts(self, first: arb, last: arb) -> Iterator[Part]:
        return parts_between(self.pieces, (first / self.theorem.period).lower(), (last / self.theorem.period).upper())

    def _scaled(self, part: Part, exponents: list[arb]) -> arb_mat:
        """F with each block times the exponential of its ball, which may be too wide for Arb's own."""
        factors = [*(ball.lower().exp().union(ball.upper().exp()) for ball in exponents), arb(1)]
        diagonal = identity(self.n)
        for j, (owner, sign) in enumerate(zip(self._owners, self._mesh.signs, strict=True)):
            diagonal[j, j] = factors[owner] * part.sign(sign)
        return part.piece.frame.over(*part.ends) * diagonal

    def _located(self, phases: Floats) -> tuple[list[int], Floats]:
        """Each phase's piece, and its x there."""
        within = phases - np.floor(phases)
        numbers = np.searchsorted(self.edges[:-1], within, side="right") - 1
        return numbers.tolist(), np.clip(1 - 2 * (within - self.edges[numbers]) / np.diff(self.edges)[numbers], -1, 1)

    def _sampled(self, phases: Floats, function: Callable[[Piece], Polynomials]) -> Floats:
        numbers, places = self._located(phases)
        with ctx.workprec(self.theorem.precision):
            values, owners = np.empty((len(phases), *function(self.pieces[0]).shape)), np.array(numbers)
            for number in set(numbers):
                values[owners == number] = function(self.pieces[number]).sampled(places[owners == number])
        return values

    def _combined(self, phases: Floats, exponents: Floats, K: Complexes) -> tuple[Complexes, Floats]:
        """F diag(exp(exponents)) K, where each column leaves out the largest factor that it has a share of."""
        signs = np.where(np.floor(phases)[:, None] % 2 == 1, self._mesh.signs, 1)
        logarithms = np.where(K == 0, -np.inf, np.pad(exponents, ((0, 0), (0, 1)))[:, self._owners, None])
        largest = logarithms.max(axis=1)
        weights = K * signs[:, :, None] * np.exp(logarithms - largest[:, None])
        return np.asarray(self._sampled(phases, lambda piece: piece.frame) @ weights, dtype=complex), largest

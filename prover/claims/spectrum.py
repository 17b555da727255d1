"""Eigen-enclosures to claim for a normal form."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Protocol

from flint import acb, acb_mat, arb, arb_mat, ctx

from checker.conditions import NotProved
from checker.language.system import System
from checker.numbers.balls import identity, norm, part
from checker.proof.floquet import NormalForm
from checker.proof.radii import Bounds
from checker.proof.spectrum import Eigenspace, enclose_spectrum, split
from checker.reading.certificate import EigenClaim
from prover.claims.eigen import approximate_eigenpairs, clusters, length, orthonormal
from prover.claims.slack import SLACK, SLACK_BITS, TooCoarse, above, claimed, negative_interval
from prover.frame.iterate import log2, rounded
from prover.frame.residuals import first_block

# Eigenvalues are told apart if their distance is this many times what the matrix's error can move them.
_SEPARATION = 1000


class BlockForm(Protocol):
    """An exact block-diagonal matrix: its blocks, the columns that each occupies, and the sign of each column."""

    @property
    def blocks(self) -> list[arb_mat]: ...
    @property
    def ranges(self) -> list[range]: ...
    @property
    def signs(self) -> list[int]: ...


@dataclass(frozen=True)
class Blocks:
    """A plain BlockForm. A block of sign 0 gets no claim: the form's `rest` describes it."""

    blocks: list[arb_mat]
    ranges: list[range]
    signs: list[int]


def spectrum_claims(
    system: System,
    frame: BlockForm,
    kappa: arb,
    U0: arb_mat,
    form: NormalForm,
    in_frame: bool,
    error: arb,
    slack: float = SLACK,
) -> tuple[list[EigenClaim], list[Eigenspace]]:
    """The claims, and what they and `form.rest` prove. The period is 2πκ, and a block of trivial multipliers is first.

    `form.B` is near the blocks (`in_frame`) or near R, and `error` is about its uncertainty as seen in the frame. Each
    simple eigenvector is scaled so that its bundle at t = 0 is a unit vector. The radii have the factor `slack` to
    spare, or as much of it as keeps the enclosures apart and their kinds decided."""
    period = 2 * arb.pi() * kappa
    centres = list(_centres(system, frame, kappa, U0, form, in_frame, error))
    splittings = [(splitting.bounds, splitting.spread, splitting.coupling) for splitting in split(form, centres)]
    best: tuple[list[EigenClaim], list[Eigenspace]] | None = None
    while True:
        try:
            claims = [_with_radii(claim, *found, slack) for claim, found in zip(centres, splittings, strict=True)]
            spaces = enclose_spectrum(system, form, period, claims)
        except (NotProved, TooCoarse):
            if slack <= 2:
                raise
        else:
            if best is None or _undecided(spaces) < _undecided(best[1]):
                best = [replace(claim, kind=space.kind) for claim, space in zip(claims, spaces, strict=False)], spaces
            if slack <= 2 or not _undecided(spaces):
                return best
        slack = max(2, slack / 8)


def _undecided(spaces: list[Eigenspace]) -> int:
    return sum(space.kind == "undecided" for space in spaces)


def _with_radii(claim: EigenClaim, bounds: Bounds, spread: arb, coupling: arb, slack: float) -> EigenClaim:
    r = negative_interval(claimed(bounds, slack))[0]
    return replace(claim, radius=above(spread + coupling * r, slack), basis_radius=r)


def _centres(
    system: System, frame: BlockForm, kappa: arb, U0: arb_mat, form: NormalForm, in_frame: bool, error: arb
) -> Iterator[EigenClaim]:
    """The claims without their radii and kinds."""
    n, sizes = system.n, [norm(block) for block, indices in _kept(frame)]
    error = error.max(max(sizes, default=arb(1)) * arb((1, -ctx.prec))).upper()
    bits = min(ctx.prec - 16, 40 - log2(error) + max([0, *map(log2, sizes)]))
    found = [
        (indices, centre, basis)
        for block, indices in _kept(frame)
        if indices.start or not first_block(system)
        for centre, basis in _subspaces(block, error)
    ]
    if first_block(system):
        turn = 2 * arb.pi() * (kappa / form.unit if in_frame else 1)
        gaps = [abs(frame.signs[indices.start] * (centre * turn).exp() - 1) for indices, centre, _ in found]
        gap = min([arb(1), *(gap.mid() for gap in gaps)]) / turn
        found.insert(0, (frame.ranges[0], acb(0), _trivial_basis(system, frame.blocks[0], gap, error)))
    for indices, centre, basis in found:
        sign, embedded = frame.signs[indices.start], part(acb_mat(identity(n)), range(n), list(indices)) * basis
        physical = acb_mat(U0) * embedded
        first = part(physical, range(n), [0])
        largest = max(first.entries(), key=lambda entry: entry.abs_upper())
        factor = abs(largest) / largest / length(first)
        rows = [i for i in range(n) if form.signs is None or form.signs[i] == sign]
        columns = part((embedded if in_frame else physical) * factor, rows, list(range(basis.ncols())))
        exact = [[_exact(entry, bits) for entry in column] for column in columns.transpose().tolist()]
        claim = EigenClaim(sign, "", _exact(centre if in_frame else centre / kappa, bits), arb(0), exact, arb(0))
        yield claim
        if centre.imag != 0:
            mirrored = [[entry.conjugate() for entry in column] for column in exact]
            yield replace(claim, centre=claim.centre.conjugate(), basis=mirrored)


def _kept(frame: BlockForm) -> list[tuple[arb_mat, range]]:
    return [pair for pair in zip(frame.blocks, frame.ranges, strict=True) if frame.signs[pair[1].start]]


def _exact(value: acb, bits: int) -> acb:
    return acb(rounded(value.real, bits), rounded(value.imag, bits))


def _trivial_basis(system: System, block: arb_mat, gap: arb, error: arb) -> acb_mat:
    """Short columns for the integrals make the shear small. These exponents are known to be exactly 0, so their disc
    need only be small against the gap to the others. A tighter one would cost the other bundles half their digits."""
    shear, d = log2(norm(block)), block.nrows()
    scale = min(0, max(log2(gap) - SLACK_BITS - 8 - shear, (log2(error) - shear) // 2))
    return acb_mat([[arb((int(i == j), scale * (j >= system.flows))) for j in range(d)] for i in range(d)])


def _subspaces(block: arb_mat, error: arb) -> list[tuple[acb, acb_mat]]:
    """Centres and bases of the block's clusters of eigenvalues, without those below the real axis."""
    d = block.nrows()
    if d == 1:
        return [(acb(block[0, 0]), acb_mat([[1]]))]
    # A stiff block is a huge multiple of the identity plus a moderate matrix, and only that decides what is close.
    rate = (block.trace() / d).mid()
    block = (block - identity(d) * rate).mid()
    values, vectors = approximate_eigenpairs(block, error / 1000)
    with ctx.workprec(2 * ctx.prec):
        left = vectors.solve(acb_mat(identity(d)), algorithm="approx")
    widest = (error * (1 + norm(block)) ** (d - 1)).root(d) * 10
    reach = [(_SEPARATION * error * norm(part(left, [i], list(range(d))))).min(widest).mid() for i in range(d)]
    found = []
    for group in clusters(list(range(d)), lambda i, j: bool(abs(values[i] - values[j]) < reach[i].max(reach[j]))):
        centre = sum((values[i] for i in group), acb(0)) / len(group)
        real = abs(centre.imag) < error
        if real or centre.imag > 0:
            columns = orthonormal([part(vectors, range(d), [i]) for i in group], len(group))
            basis = acb_mat([column.entries() for column in columns]).transpose()
            if real and len(group) == 1:
                basis = acb_mat((basis * (1 / max(basis.entries(), key=lambda entry: entry.abs_upper()))).real)
            found.append((rate + (acb(centre.real) if real else centre), _graded(block, basis, error)))
    return found


def _graded(block: arb_mat, basis: acb_mat, error: arb) -> acb_mat:
    """Scale a Schur basis so that the triangle above the diagonal is as small as the error below it becomes."""
    d = basis.ncols()
    triangle = basis.conjugate().transpose() * acb_mat(block) * basis
    coupling = max([error.mid(), *(triangle[i, j].abs_upper() for j in range(d) for i in range(j))])
    ratio = (error / coupling).root(d).mid()
    return (basis * acb_mat([[ratio**i * int(i == j) for j in range(d)] for i in range(d)])).mid()

"""Eigen-enclosures to claim for a normal form."""

from dataclasses import replace

from flint import acb, acb_mat, arb, arb_mat, ctx

from checker.frame.frame import Frame
from checker.language.system import System
from checker.numbers.balls import identity, norm, part
from checker.proof.floquet import NormalForm
from checker.proof.spectrum import Eigenspace, enclose_spectrum, split
from checker.reading.certificate import EigenClaim
from prover.claims.eigen import approximate_eigenpairs, clusters, length, orthonormal
from prover.claims.slack import above, claimed, negative_interval
from prover.frame.iterate import log2
from prover.frame.newton import rounded

# Eigenvalues are told apart if their distance is this many times what the matrix's error can move them.
_SEPARATION = 1000


def spectrum_claims(
    system: System, frame: Frame, kappa: arb, U0: arb_mat, form: NormalForm, in_frame: bool, error: arb
) -> tuple[list[EigenClaim], list[Eigenspace]]:
    """The claims and what they prove. `form.B` is near the frame's B̄ (`in_frame`) or near R, and `error` is about its
    uncertainty as seen in the frame. Each simple eigenvector is scaled so that its bundle at t = 0 is a unit vector."""
    n, bits, claims = system.n, min(ctx.prec - 32, 24 - log2(error)), []
    for block, indices in zip(frame.blocks, frame.ranges, strict=True):
        sign, embedding = frame.signs[indices.start], part(acb_mat(identity(n)), range(n), list(indices))
        trivial_pair = system.hamiltonian and indices.start == 0
        for centre, basis in _trivial_pair(frame, error) if trivial_pair else _subspaces(block, error):
            physical = acb_mat(U0) * embedding * basis
            first = part(physical, range(n), [0])
            largest = max(first.entries(), key=lambda entry: entry.abs_upper())
            factor = abs(largest) / largest / length(first)
            rows = [i for i in range(n) if form.signs is None or form.signs[i] == sign]
            columns = part((embedding * basis if in_frame else physical) * factor, rows, list(range(basis.ncols())))
            claim = EigenClaim(sign, "", _exact(centre if in_frame else centre / kappa, bits + 16), arb(0), [], arb(0))
            exact = [[_exact(entry, bits + 16) for entry in column] for column in columns.transpose().tolist()]
            claims.append(replace(claim, basis=exact))
            if centre.imag != 0:
                mirrored = [[entry.conjugate() for entry in column] for column in exact]
                claims.append(replace(claim, centre=claim.centre.conjugate(), basis=mirrored))
    for p, splitting in enumerate(split(form, claims)):
        r = negative_interval(claimed(splitting.bounds))[0]
        claims[p] = replace(claims[p], radius=above(splitting.spread + splitting.coupling * r), basis_radius=r)
    spaces = enclose_spectrum(system, form, 2 * arb.pi() * kappa, claims)
    return [replace(claim, kind=space.kind) for claim, space in zip(claims, spaces, strict=True)], spaces


def _exact(value: acb, bits: int) -> acb:
    return acb(rounded(value.real, bits), rounded(value.imag, bits))


def _trivial_pair(frame: Frame, error: arb) -> list[tuple[acb, acb_mat]]:
    """This pair is known to be exactly 0, so its disc need only be small against the gaps. A tighter scaling would cost
    the other bundles half their digits."""
    shear = max(0, log2(frame.B[0, 1]))
    return [(acb(0), acb_mat([[1, 0], [0, arb((1, max(-24 - shear, (log2(error) - shear) // 2)))]]))]


def _subspaces(block: arb_mat, error: arb) -> list[tuple[acb, acb_mat]]:
    """Centres and bases of the block's clusters of eigenvalues, without those below the real axis."""
    d = block.nrows()
    if d == 1:
        return [(acb(block[0, 0]), acb_mat([[1]]))]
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
            found.append((acb(centre.real) if real else centre, _graded(block, basis, error)))
    return found


def _graded(block: arb_mat, basis: acb_mat, error: arb) -> acb_mat:
    """Scale a Schur basis so that the triangle above the diagonal is as small as the error below it becomes."""
    d = basis.ncols()
    triangle = basis.conjugate().transpose() * acb_mat(block) * basis
    coupling = max([error.mid(), *(triangle[i, j].abs_upper() for j in range(d) for i in range(j))])
    ratio = (error / coupling).root(d).mid()
    return (basis * acb_mat([[ratio**i * int(i == j) for j in range(d)] for i in range(d)])).mid()

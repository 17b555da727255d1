"""Guesses of the eigen-enclosures at one value of the parameter. No proof depends on how good they are."""

from collections.abc import Iterator
from dataclasses import replace

from flint import acb, acb_mat, arb, ctx

from checker.frame.frame import Frame
from checker.language.system import System
from checker.numbers.balls import identity, inverse, largest, norm, part, total
from checker.proof.floquet import NormalForm
from checker.proof.spectrum import split
from checker.reading.certificate import EigenClaim

# Two eigenvalues are told apart if their distance is this many times what the block's error can move them.
_SEPARATION = 200


def eigen_claims(system: System, frame: Frame, form: NormalForm) -> list[EigenClaim]:
    """For a block-diagonal B. Each simple eigenvector is scaled so that its bundle at t = 0 is a unit vector."""
    n, U0, claims = system.n, acb_mat(form.U(arb(0)).mid()), []
    for p, indices in enumerate(map(list, frame.ranges)):
        block, sign = part(acb_mat(form.B), indices, indices), frame.signs[indices[0]]
        embedding = part(acb_mat(identity(n)), range(n), indices)
        for centre, basis in _trivial(system, block) if p == 0 and system.trivial else _subspaces(block):
            bundle = part(U0 * embedding * basis, range(n), [0])
            peak = max(bundle.entries(), key=lambda entry: entry.abs_upper())
            scaled = (embedding * basis * (abs(peak) / peak / _length(bundle))).mid()
            columns = part(scaled, [i for i in range(n) if frame.signs[i] == sign], list(range(basis.ncols())))
            claims.append(EigenClaim(sign, "undecided", centre, arb(0), columns.transpose().tolist(), arb(0)))
    floor = arb((1, -ctx.prec))
    for p, splitting in enumerate(split(form, claims)):
        r = (2 * splitting.bounds.Y + floor).upper()
        radius = ((splitting.spread + splitting.coupling * r) * 9 / 8 + floor).upper()
        claims[p] = replace(claims[p], radius=radius, basis_radius=r)
    return claims


def _trivial(system: System, block: acb_mat) -> list[tuple[acb, acb_mat]]:
    """The partners' columns are shortened, until the shear is as small as the error below the diagonal becomes."""
    ratio, d = (_error(block) / norm(block)).sqrt(), block.nrows()
    return [
        (acb(0), acb_mat([[(ratio if j >= system.flows else 1) * int(i == j) for j in range(d)] for i in range(d)]))
    ]


def _subspaces(block: acb_mat) -> Iterator[tuple[acb, acb_mat]]:
    """The centre and a basis for each cluster of the block's eigenvalues."""
    d, error = block.nrows(), _error(block)
    # With this noise no eigenvalue is exactly repeated.
    noise = acb_mat([[arb(1 + (i * d + j) ** 2).sin() for j in range(d)] for i in range(d)]) * (error / 1000)
    with ctx.workprec(2 * ctx.prec):
        values, vectors = (block.mid() + noise).mid().eig(right=True, nonstop=True)
        columns = [part(vectors.mid(), range(d), [i]) for i in range(d)]
        left = inverse(vectors, "S1", "the matrix of a block's eigenvectors")
    widest = 10 * (error * (1 + norm(block)) ** (d - 1)).root(d)
    conditions = [norm(part(left, [i], list(range(d)))) * norm(columns[i]) for i in range(d)]
    reach = [(_SEPARATION * error * condition).min(widest) for condition in conditions]
    groups: list[list[int]] = []
    for i in range(d):
        near = [group for group in groups if any(abs(values[i] - values[j]) < reach[i].max(reach[j]) for j in group)]
        groups = [*(group for group in groups if group not in near), [i, *(j for group in near for j in group)]]
    for group in groups:
        centre = (sum((values[i] for i in group), acb(0)) / len(group)).mid()
        basis = _graded(block.mid(), [columns[i] for i in group], error)
        if abs(centre.imag) < error:
            peak = max(basis.entries(), key=lambda entry: entry.abs_upper())
            centre, basis = acb(centre.real), acb_mat((basis * (1 / peak)).real) if len(group) == 1 else basis
        yield centre, basis.mid()


def _graded(block: acb_mat, eigenvectors: list[acb_mat], error: arb) -> acb_mat:
    """An orthogonal basis in which the block is triangular, scaled so that it is as nearly diagonal as can be known."""
    units: list[acb_mat] = []
    with ctx.workprec(2 * ctx.prec):
        for column in eigenvectors:
            for unit in units:
                column = (column - unit * (unit.conjugate().transpose() * column)).mid()
            units.append((column * (1 / _length(column))).mid())
    couplings = (norm(a.conjugate().transpose() * block * b) for j, b in enumerate(units) for a in units[:j])
    ratio = (error / largest([error, *couplings])).root(len(units)).mid()
    return acb_mat([(unit * ratio**j).entries() for j, unit in enumerate(units)]).transpose()


def _error(block: acb_mat) -> arb:
    return largest(entry.rad() for entry in block.entries()).upper()


def _length(column: acb_mat) -> arb:
    return total(entry.abs_upper() * entry.abs_upper() for entry in column.entries()).sqrt().mid()

"""Exponents, multipliers, bundles and stability (docs/mathematics.md, section 9)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations

from flint import acb, acb_mat, arb

from checker.conditions import require, require_less
from checker.language.system import System
from checker.numbers.balls import identity, inverse, largest, norm, part, plus_minus
from checker.proof.floquet import Eigenspace as Eigenspace
from checker.proof.floquet import NormalForm
from checker.proof.radii import Bounds, require_negative
from checker.reading.certificate import EigenClaim


@dataclass(frozen=True)
class Splitting:
    """What lemma 9.1 says of one claim: the eigenvalues are within spread + coupling·r of the centre."""

    bounds: Bounds
    spread: arb
    coupling: arb
    basis: acb_mat  # X̄'s columns for this claim
    others: acb_mat  # and its other columns
    cobasis: acb_mat  # X̄⁻¹'s rows for this claim


def prove_spectrum(system: System, form: NormalForm, period: arb, claims: list[EigenClaim]) -> list[Eigenspace]:
    """Conditions S1 to S6."""
    spaces = enclose_spectrum(system, form, period, claims)
    for claim, space in zip(claims, spaces[: len(claims)], strict=True):
        require("S6", claim.kind in (space.kind, "undecided"), f"a multiplier is {space.kind}, not {claim.kind}")
    return sorted(spaces, key=lambda space: (space.exponent.real.mid(), space.multiplier.imag.mid()))


def enclose_spectrum(system: System, form: NormalForm, period: arb, claims: list[EigenClaim]) -> list[Eigenspace]:
    splittings = split(form, claims)
    spaces = [_enclose(form, period, claim, splitting) for claim, splitting in zip(claims, splittings, strict=True)]
    spaces += form.rest
    for a, b in combinations([space.multiplier for space in spaces], 2):
        require("S4", _apart(a, b), "two enclosures of multipliers meet")
        require("S5", form.signs is not None or _apart(a, -b), "two multipliers may be opposite")
    return [_classified(system, period, space, spaces) for space in spaces]


def stability(system: System, spaces: list[Eigenspace]) -> str:
    return stability_of(system, {space.kind for space in spaces})


def stability_of(system: System, kinds: set[str]) -> str:
    if "unstable" in kinds:
        return "unstable"
    if kinds - {"trivial"} == {"stable"} and not system.symplectic:
        return "stable"
    return "neutral" if kinds <= {"neutral", "trivial"} else "undecided"


def split(form: NormalForm, claims: list[EigenClaim]) -> Iterator[Splitting]:
    """Lemma 9.1 for each claim, sign by sign where the signs are known. One at a time, as each has n² numbers."""
    n = form.B.nrows()
    parts = {sign: _diagonalised(form, claims, sign) for sign in ((1, -1) if form.signs else (None,))}
    for p, claim in enumerate(claims):
        owners, X, X_inverse, F, F_norm = parts[claim.sign if form.signs else None]
        I, J = ([i for i, owner in enumerate(owners) if (owner == p) == own] for own in (True, False))
        C = largest(1 / (claims[owners[j]].centre - claim.centre).abs_lower() for j in J)
        bounds = Bounds(C * norm(part(F, J, I)), 2 * C * F_norm, 2 * C * F_norm)
        bases = part(X, range(n), I), part(X, range(n), J), part(X_inverse, I, list(range(n)))
        yield Splitting(bounds, norm(part(F, I, I)), norm(part(F, I, J)), *bases)


def _diagonalised(
    form: NormalForm, claims: list[EigenClaim], sign: int | None
) -> tuple[list[int], acb_mat, acb_mat, acb_mat, arb]:
    """For one sign: the claim that owns each column of X̄, then X̄, X̄⁻¹, F and ‖F‖ (condition S1)."""
    n = form.B.nrows()
    indices = [i for i in range(n) if not form.signs or form.signs[i] == sign]
    owners = [p for p, claim in enumerate(claims) if sign in (None, claim.sign) for _ in claim.basis]
    columns = [column for claim in claims if sign in (None, claim.sign) for column in claim.basis]
    square = len(columns) == len(indices) and all(len(column) == len(indices) for column in columns)
    require("S1", square, "the enclosures do not account for each eigenvalue once")
    X = acb_mat(len(indices), len(indices), [entry for column in columns for entry in column]).transpose()
    X_inverse = inverse(X, "S1", "the matrix of the claimed bases")
    F = X_inverse * part(acb_mat(form.B), indices, indices) * X
    for i, owner in enumerate(owners):
        F[i, i] -= claims[owner].centre
    embedding = part(acb_mat(identity(n)), range(n), indices)
    return owners, embedding * X, X_inverse * embedding.transpose(), F, norm(F)


def _enclose(form: NormalForm, period: arb, claim: EigenClaim, splitting: Splitting) -> Eigenspace:
    """Conditions S2, S3 and, where the signs are not known, S5."""
    d, r = len(claim.basis), claim.basis_radius
    require_negative("S2", splitting.bounds, r, " of an invariant subspace")
    require_less("S3", "an eigenvalue's distance", splitting.spread + splitting.coupling * r, claim.radius)
    require_less("S3", "the period times an exponent's radius", period * claim.radius / form.unit, arb(1) / 2)
    rest = splitting.others.ncols()
    basis = splitting.basis + splitting.others * acb_mat(rest, d, [acb(plus_minus(r), plus_minus(r))] * (rest * d))
    if form.signs is None:
        action = splitting.cobasis * acb_mat(form.U(2 * arb.pi())) * basis - acb_mat(identity(d)) * claim.sign
        require_less("S5", "the distance of Q(period) from the claimed sign", norm(action), arb(2))
    real = d == 1 and claim.centre.imag.is_zero()  # theorem 9.2, which needs S2 with Z1 = Z2 = 2C‖F‖
    exponent = (claim.centre + acb(plus_minus(claim.radius), 0 if real else plus_minus(claim.radius))) / form.unit
    if real and any(entry.real != 0 for entry in basis.entries()):
        basis = acb_mat(basis.real)
    multiplier = claim.sign * (exponent * period).exp()
    return Eigenspace(d, exponent, multiplier, "undecided", claim.sign == 1 if real else None, basis)


def _classified(system: System, period: arb, space: Eigenspace, spaces: list[Eigenspace]) -> Eigenspace:
    """Lemmas 9.3, 9.4 and L.3. The multipliers' enclosures are disjoint, and together they hold every multiplier."""
    others = [other.multiplier for other in spaces if other is not space]

    def in_no_other(multiplier: acb) -> bool:
        return all(_apart(multiplier, other) for other in others)

    if in_no_other(acb(1)) and space.multiplicity == system.trivial and abs(space.exponent * period) < 3:
        return replace(space, exponent=acb(0), multiplier=acb(1), kind="trivial")
    simple = space.multiplicity == 1
    if simple and in_no_other(space.multiplier.conjugate()) and space.multiplier.real != 0:
        space = replace(space, orientable=space.multiplier.real > 0)  # the multiplier is its own conjugate
    if space.exponent.real != 0:
        return replace(space, kind="stable" if space.exponent.real < 0 else "unstable")
    if system.norm_preserving or (system.symplectic and simple and in_no_other(1 / space.multiplier.conjugate())):
        return replace(space, exponent=acb(0, space.exponent.imag), kind="neutral")
    return space


def _apart(a: acb, b: acb) -> bool:
    return a.is_finite() and b.is_finite() and not a.overlaps(b)

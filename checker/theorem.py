"""The one road to "proved": `verify` runs every step in order, and a Theorem exists only at its end."""

import hashlib
import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, cast

from flint import acb_mat, arb, arb_mat, ctx, fmpq

from checker.conditions import Inequality, Malformed
from checker.limits import DEFAULT_LIMITS, Limits
from checker.numbers.balls import inverse
from checker.proof.floquet import NormalForm
from checker.proof.orbit import Orbit
from checker.proof.spectrum import Eigenspace, prove_spectrum, stability
from checker.reading.certificate import Certificate
from checker.reading.cost import enforce_cost
from checker.reading.decode import opened, read_certificate

if TYPE_CHECKING:
    from checker.manifold.proof import Manifold


@dataclass(frozen=True, repr=False)
class Theorem:
    """What a certificate proves (docs/referees.md). docs/api.md lists the attributes that are public."""

    sha256: str
    method: str
    period: arb
    point: list[arb]
    R: arb_mat | None  # None in the weaker theorem
    spectrum: list[Eigenspace]
    stability: str
    inequalities: list[Inequality]
    certificate: Certificate
    orbit: Orbit
    form: NormalForm
    manifolds: tuple["Manifold", ...] = ()

    @property
    def precision(self) -> int:
        """The working precision, in bits, at which the enclosures were computed."""
        return working_precision(self.certificate)

    def bundles(self, t: arb | fmpq | int) -> list[acb_mat]:
        """For each entry of the spectrum, Q(t) times a basis of its invariant subspace of R."""
        with ctx.workprec(self.precision):
            U = acb_mat(self.form.U(t / self.orbit.kappa))
            return [U * space.basis for space in self.spectrum]

    def __repr__(self) -> str:
        from checker.output.notebook import as_repr

        return as_repr(self)

    def _repr_html_(self) -> str:
        from checker.output.notebook import as_html

        return as_html(self)


def working_precision(certificate: Certificate) -> int:
    return certificate.space.precision + 32


def verify(source: bytes | str | os.PathLike[str], limits: Limits = DEFAULT_LIMITS) -> Theorem:
    """The theorem that a certificate proves, given its bytes or its path. Raises Malformed or NotProved.

    A certificate of an interval gives a Branch, whose `at` gives a Theorem. Test for that with isinstance.
    """
    data = source if isinstance(source, bytes) else read(source, limits)
    sha256, (root, version) = hashlib.sha256(data).hexdigest(), opened(data, limits)
    if version > 1 and "branch" in root.mapping():
        from checker.branch.theorem import verify_branch

        return cast(Theorem, verify_branch(root, sha256, len(data)))  # programs typed for one orbit stay valid
    certificate = read_certificate(root, version)
    with ctx.workprec(working_precision(certificate)):
        enforce_cost(certificate, len(data), limits)
        theorem = concluded(sha256, certificate, *certificate.prove())
        if manifolds := root.mapping().get("manifolds"):
            from checker.manifold.proof import with_manifolds

            return with_manifolds(theorem, manifolds, len(data))
        return theorem


def concluded(sha256: str, certificate: Certificate, orbit: Orbit, form: NormalForm) -> Theorem:
    """Conditions N4 and S1 to S6, for a proved orbit and normal form."""
    system, period, U0 = certificate.system, 2 * arb.pi() * orbit.kappa, form.U(arb(0))
    spectrum = prove_spectrum(system, form, period, certificate.eigen_enclosures)
    R = U0 * form.B * inverse(U0, "N4", "U(0)") / form.unit
    return Theorem(
        sha256=sha256,
        method=certificate.method,
        period=period,
        point=[component.at(arb(0)) for component in orbit.gamma],
        R=None if form.rest else R,
        spectrum=list(map(certificate.sharpened, spectrum)),
        stability=stability(system, spectrum),
        inequalities=orbit.inequalities + form.inequalities,
        certificate=certificate,
        orbit=orbit,
        form=form,
    )


def read(path: str | os.PathLike[str], limits: Limits) -> bytes:
    try:
        size = os.path.getsize(path)
        if not os.path.isfile(path):  # reading a pipe or a device may never end
            raise Malformed("cannot read it: it is a folder with no *.msgpack file, or not a regular file")
        limits.enforce("file_bytes", size, "the file's size in bytes")
        with open(path, "rb") as file:
            return file.read(size)
    except OSError as error:
        raise Malformed(f"cannot read it: {error.strerror}; check the path") from None

"""The true orders 0 and 1 of a manifold, from the orbit's theorem (docs/manifold.md, section 2)."""

from dataclasses import dataclass

from flint import arb

from checker.conditions import Malformed, require
from checker.frame.certificate import FrameCertificate
from checker.frame.frame import Frame
from checker.numbers.balls import total
from checker.numbers.series import Series
from checker.theorem import Theorem


@dataclass(frozen=True)
class Bundle:
    """Balls that hold λ ≠ 0 and a real v ≠ 0 of this sign with v' + λv = κ∇g(γ) v, for the spectrum's entry `index`."""

    index: int
    sign: int
    rate: arb
    v: list[Series]


def orbit_frame(theorem: Theorem) -> Frame:
    if not isinstance(theorem.certificate, FrameCertificate):
        raise Malformed(
            f"only a certificate of the frame method can have manifolds, and this is a {theorem.method} one"
        )
    return theorem.certificate.floquet.frame


def bundle_of(theorem: Theorem, enclosure: int) -> Bundle:
    """The bundle of the certificate's eigen-enclosure with this number (lemma K.1, condition K1)."""
    certificate, kappa, frame = theorem.certificate, theorem.orbit.kappa, orbit_frame(theorem)
    claim = certificate.eigen_enclosures[enclosure]
    require("K1", certificate.system.statement.uncertainty is None, "the system's matrix is uncertain")
    # Only an exponent that is proved real and simple has an orientation.
    found = [
        index
        for index, space in enumerate(theorem.spectrum)
        if space.orientable is (claim.sign == 1) and space.exponent.overlaps(claim.centre / kappa)
    ]
    require("K1", len(found) == 1, "the exponent is not proved to be real and simple")
    space = theorem.spectrum[found[0]]
    rate, w = space.exponent.real * kappa, space.basis.real.entries()
    require("K1", rate.is_finite() and (rate < 0 or rate > 0), "the exponent may be 0")
    require("K1", any(entry != 0 for entry in w), "the real part of the eigenvector may be 0")
    columns = [j for j, sign in enumerate(frame.signs) if sign == claim.sign]
    W_w = certificate.floquet.radius * total(w[j].abs_upper() for j in columns)
    V_w = [certificate.space.combine((w[j], row[j]) for j in columns) for row in frame.V]
    return Bundle(found[0], claim.sign, rate, frame.around(V_w, W_w))


def is_whole(theorem: Theorem, index: int) -> bool:
    """Whether theorem K.7 applies: the only flow is the system's own, and no other exponent is on this side or 0."""
    system, others = theorem.certificate.system, theorem.spectrum[:index] + theorem.spectrum[index + 1 :]
    opposite = {"stable": "unstable", "unstable": "stable"}[theorem.spectrum[index].kind]
    return system.flows == int(not system.forced) and all(space.kind in ("trivial", opposite) for space in others)

"""Certificates from drafts. Each claim is the tightest that the checker's own bounds allow, true or not.

The hooks `orbit`, `floquet` and `spectrum` change a step's claim before the later steps are fitted to it.
"""

from dataclasses import replace

import numpy as np
from flint import acb, arb, arb_mat, ctx, fmpz
from fourier_grid import as_series, coefficients, constant, inverted, times
from waiver import waived

from checker import Limits
from checker.frame.certificate import FrameCertificate
from checker.frame.floquet import FrameClaim, floquet_bounds, prove_by_frame
from checker.frame.frame import Frame
from checker.frame.orbit import FrameOrbit, conclude_orbit
from checker.galerkin.bounds import Estimates, prove_by_galerkin
from checker.galerkin.certificate import GalerkinCertificate
from checker.galerkin.truncation import GalerkinClaim
from checker.language.system import System
from checker.numbers.series import Space
from checker.proof.orbit import orbit_bounds, zero_orbit
from checker.proof.radii import Bounds
from checker.proof.spectrum import enclose_spectrum, split
from checker.reading.certificate import EigenClaim
from prover.claims.encode import encode

SCALE = 40
_PRECISION = 80
_UNCLAIMED = Bounds(arb(0), arb(0), arb(0))


def unchanged(claim):
    return claim


def setting(**changes):
    """A hook that sets these fields. A function gives the new value from the old."""

    def hook(claim):
        values = {key: new(getattr(claim, key)) if callable(new) else new for key, new in changes.items()}
        return replace(claim, **{key: arb(new) if isinstance(new, float) else new for key, new in values.items()})

    return hook


def at(index, hook):
    """A hook that changes one item of a list."""
    return lambda items: [hook(item) if i == index % len(items) else item for i, item in enumerate(items)]


def scaled_by(factor):
    return lambda value: arb(float(value) * factor)


def forge(draft, galerkin=None, orbit=unchanged, floquet=unchanged, spectrum=unchanged, precision=_PRECISION):
    """The bytes of a certificate. `galerkin` is (m, M, step), or None for the frame method."""
    space = Space(precision, 40, draft.decay)
    with waived(), ctx.workprec(precision + 32):
        system, frame = System(draft.statement, Limits()), frame_of(draft, space)
        orbit_claim, proved = _orbit_step(system, draft, frame, space, orbit)
        if galerkin:
            claim = floquet(_galerkin_step(system, proved, draft, *galerkin))
            form = prove_by_galerkin(system, proved, claim)
        else:
            bounds = _claimed(floquet_bounds(system, proved, frame))
            claim = floquet(FrameClaim(frame, bounds, _radius([bounds])))
            form = prove_by_frame(system, proved, claim)
        enclosures = _spectrum_step(system, draft, form, 2 * arb.pi() * proved.kappa, bool(galerkin))
        kind = GalerkinCertificate if galerkin else FrameCertificate
        return encode(kind(system, space, orbit_claim, claim, spectrum(enclosures)))


def frame_of(draft, space):
    P = inverted(draft.V) if draft.P is None else draft.P
    V = [[as_series(entry, sign, space) for entry, sign in zip(row, draft.signs, strict=True)] for row in draft.V]
    P = [[as_series(entry, sign, space) for entry in row] for row, sign in zip(P, draft.signs, strict=True)]
    return Frame(V, [arb_mat(np.array(block, dtype=float).tolist()) for block in draft.blocks], P)


def unfitted_orbit_claim(system, draft, frame, space):
    gamma, kappa = [as_series(f, 1, space) for f in draft.gamma], None if system.forced else arb(draft.kappa)
    return FrameOrbit(kappa, gamma, frame, _UNCLAIMED, arb(draft.r_star), space, arb(0))


def unfitted_galerkin_claim(x, A_m, m, M, step):
    """x is rounded to multiples of 2^-SCALE, and each row of A_m to 22 bits."""
    rows = []
    for row in A_m:
        exponent = int(np.frexp(abs(row).max())[1]) - 22
        rows.append((exponent, b"".join(round(entry / 2.0**exponent).to_bytes(3, signed=True) for entry in row)))
    return GalerkinClaim(m, M, step, SCALE, [fmpz(round(v * 2**SCALE)) for v in x.ravel()], rows, [], arb(0), arb(0))


def _above(value):
    """Just above the value, and positive even where a waived condition has left it negative or undefined."""
    return arb((max(float(value), 0) if value.is_finite() else 0) * (1 + 2**-20) + 2**-70)


def _claimed(bounds):
    return Bounds(_above(bounds.Y), _above(bounds.Z1), _above(bounds.Z2))


def _radius(all_bounds):
    """Just above the smaller root of each radii polynomial that has one."""
    triples = [(float(bounds.Y), 1 - float(bounds.Z1), float(bounds.Z2)) for bounds in all_bounds]
    roots = [2 * Y / (a + (a * a - 4 * Y * Z2) ** 0.5) for Y, a, Z2 in triples if a > 0 and a * a > 4 * Y * Z2]
    return _above(arb(max(roots, default=0)))


def _orbit_step(system, draft, frame, space, hook):
    if system.linear:
        return None, zero_orbit(system, space)
    claim = unfitted_orbit_claim(system, draft, frame, space)
    bounds = _claimed(orbit_bounds(system, claim).bounds)
    claim = hook(replace(claim, bounds=bounds, radius=_radius([bounds])))
    return claim, conclude_orbit(system, claim, orbit_bounds(system, claim))


def _galerkin_step(system, orbit, draft, m, M, step):
    V0 = draft.V[..., 0]
    Q = coefficients(times(draft.V, constant(np.linalg.inv(V0)))).transpose(2, 0, 1)[:m:step]
    x = np.stack([Q.real, Q.imag], axis=1)
    x[0] = V0 @ draft.B @ np.linalg.inv(V0) / draft.kappa, Q[0].real
    Df = Estimates(system, orbit, unfitted_galerkin_claim(x, [], m, M, step)).map.Df(0)
    A_m = np.linalg.pinv(np.array(Df.tolist(), dtype=float) / 2**SCALE)
    return refitted(system, orbit, unfitted_galerkin_claim(x, A_m, m, M, step))


def refitted(system, orbit, claim):
    bounds = [_claimed(computed) for computed in Estimates(system, orbit, claim).bounds()]
    return replace(claim, bounds=bounds, radius=_radius(bounds), largest_radius=_radius(bounds))


def _clusters(draft):
    found = []
    for sign in (1, -1):
        embedding = np.eye(len(draft.signs))[:, np.array(draft.signs) == sign]
        values, vectors = np.linalg.eig(embedding.T @ draft.B @ embedding)
        found += [(sign, value, [embedding @ vector]) for value, vector in zip(values, vectors.T, strict=True)]
    return found


def _spectrum_step(system, draft, form, period, galerkin):
    claims = []
    for sign, value, columns in draft.clusters or _clusters(draft):
        coordinates = draft.V[..., 0] if galerkin else np.eye(len(draft.signs))[np.array(draft.signs) == sign]
        basis = [[acb(complex(entry)) for entry in coordinates @ column] for column in columns]
        centre = acb(complex(value / draft.kappa if galerkin else value))
        claims.append(EigenClaim(sign, "", centre, arb(0), basis, arb(0)))
    for p, splitting in enumerate(split(form, claims)):
        r = _radius([_claimed(splitting.bounds)])
        claims[p] = replace(claims[p], radius=_above(splitting.spread + splitting.coupling * r), basis_radius=r)
    spaces = enclose_spectrum(system, form, period, claims)
    return [replace(claim, kind=space.kind) for claim, space in zip(claims, spaces, strict=True)]

"""The two steps of a galerkin certificate, as docs/format.md specifies."""

from checker.galerkin.certificate import GalerkinCertificate
from prover.claims.records import Record, bounds_record, integer, number
from prover.frame.encode import orbit_record


def galerkin_steps(certificate: GalerkinCertificate) -> tuple[Record, Record]:
    claim = certificate.floquet
    *finite, tail = (list(bounds_record(bounds).values()) for bounds in claim.bounds)
    return orbit_record(certificate.orbit, shares_frame=False), {
        "method": "galerkin",
        "x_bar": {"m": claim.m, "step": claim.step, "scale": claim.scale, "x": [integer(value) for value in claim.x]},
        "A_m": claim.A_m,
        "bounds": {"M": claim.M, "finite": finite, "tail": tail, "largest_radius": number(claim.largest_radius)},
        "radius": number(claim.radius),
    }

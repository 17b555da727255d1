"""From a Certificate to bytes, in the oldest format version that can state it (docs/format.md)."""

import msgpack

from checker.frame.certificate import FrameCertificate
from checker.galerkin.certificate import GalerkinCertificate
from checker.mesh.certificate import MeshCertificate
from checker.reading.certificate import Certificate
from checker.version import FORMAT
from prover.claims.records import Record, enclosure_record
from prover.claims.statement import least_version, system_record
from prover.frame.encode import frame_steps
from prover.galerkin.encode import galerkin_steps
from prover.mesh.encode import mesh_steps


def encode(certificate: Certificate) -> bytes:
    return bytes(msgpack.packb(certificate_record(certificate)))


def certificate_record(certificate: Certificate) -> Record:
    space, (version, (orbit, floquet)) = certificate.space, _steps(certificate)
    return {
        "format": FORMAT,
        "version": max(version, least_version(certificate.system, certificate.eigen_enclosures)),
        "system": system_record(certificate.system.statement),
        "arithmetic": {"precision": space.precision, "harmonics": space.harmonics, "decay": space.decay},
        "orbit": orbit,
        "floquet": floquet,
        "eigen_enclosures": [enclosure_record(claim) for claim in certificate.eigen_enclosures],
    }


def _steps(certificate: Certificate) -> tuple[int, tuple[Record, Record]]:
    """The first version that has the certificate's method, and the records of its orbit and its Floquet form."""
    match certificate:
        case FrameCertificate():
            return 1, frame_steps(certificate)
        case GalerkinCertificate():
            return 1, galerkin_steps(certificate)
        case MeshCertificate():
            return 2, mesh_steps(certificate)
    raise TypeError(f"no format holds the method {certificate.method}")

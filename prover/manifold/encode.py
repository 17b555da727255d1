"""A manifold's claim as the record of docs/manifold.md."""

from collections.abc import Iterable

import msgpack

from checker.bivariate.series import BivariateSpace, bivariate
from checker.manifold.claim import ManifoldClaim
from checker.numbers.series import Series
from prover.claims.records import Record, integer, number


def with_records(certificate: bytes, records: Iterable[Record]) -> bytes:
    """The orbit's certificate with these manifolds, which version 1 cannot hold."""
    top = msgpack.unpackb(certificate)
    return bytes(msgpack.packb(top | {"version": max(2, top["version"]), "manifolds": list(records)}))


def manifold_record(enclosure: int, claim: ManifoldClaim) -> Record:
    frame, n = claim.frame, len(claim.K)
    return {
        "enclosure": enclosure,
        "scale": number(claim.scale),
        "arithmetic": _arithmetic(claim.K[0].space),
        "K": list(map(_series, claim.K)),
        "frame": {
            "arithmetic": _arithmetic(bivariate(frame.V[0][0]).space),
            "V": [list(map(_series, row)) for row in frame.V],
            "P": [list(map(_series, row)) for row in frame.P],
            "N": [[_series(frame.N[i, j]) if (i, j) in frame.N else None for j in range(n)] for i in range(n)],
        },
        "bounds": {"Y": number(claim.Y), "Z1": number(claim.Z1)},
        "radius": number(claim.radius),
    }


def _arithmetic(space: BivariateSpace) -> Record:
    return {"precision": space.precision, "harmonics": space.harmonics, "degree": space.degree}


def _series(f: Series) -> Record:
    return {"exponent": f.exponent, "h": [list(map(integer, row)) for row in bivariate(f).rows]}

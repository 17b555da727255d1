"""The two steps of a mesh certificate, as docs/format.md specifies."""

from checker.mesh.certificate import MeshCertificate
from checker.mesh.chebyshev import half_of
from checker.mesh.orbit import MeshOrbit
from checker.numbers.series import Series, SeriesMatrix
from prover.claims.records import ZERO_ORBIT, Record, bounds_record, integer, matrix_record, number

Polynomial = tuple[int, list[bytes]]


def mesh_steps(certificate: MeshCertificate) -> tuple[Record, Record]:
    claim, mesh = certificate.floquet, certificate.floquet.mesh
    x_bar: Record = {
        "depths": [chart.space.depth for chart in mesh.charts],
        "blocks": [{"sign": block.sign, "N": matrix_record(block.N)} for block in mesh.blocks],
        "V": [_matrix(chart.V) for chart in mesh.charts],
        "rates": _matrix([chart.rates for chart in mesh.charts]),
    }
    if fast := mesh.damped:
        F, b, G = list(map(_matrix, fast.F)), list(map(_polynomial, fast.b)), list(map(_matrix, fast.G))
        x_bar["fast"] = {"signs": fast.signs, "F": F, "b": b, "G": G}
    space, P = mesh.charts[0].P[0][0].space, [_matrix(chart.P) for chart in mesh.charts]
    return _orbit(certificate.orbit) if certificate.orbit else ZERO_ORBIT, {
        "method": "mesh",
        "x_bar": x_bar,
        "A_m": {"P": P, "precision": space.precision, "harmonics": space.harmonics},
        "bounds": bounds_record(claim.bounds),
        "radius": number(claim.radius),
    }


def _orbit(claim: MeshOrbit) -> Record:
    ball = {"precision": claim.ball_space.precision, "harmonics": claim.ball_space.harmonics}
    tau: Record = {} if claim.tau is None else {"tau": number(claim.tau)}
    return {
        "method": "mesh",
        "x_bar": tau | {"gamma": _matrix(claim.gamma)},
        "A_m": None,
        "bounds": bounds_record(claim.bounds) | {"r_star": number(claim.r_star)} | ball,
        "radius": number(claim.radius),
    }


def _polynomial(f: Series) -> Polynomial:
    return f.exponent, list(map(integer, half_of(f)))


def _matrix(matrix: SeriesMatrix) -> list[list[Polynomial]]:
    return [list(map(_polynomial, row)) for row in matrix]

"""Segments and stretches as the records of docs/branch.md."""

import msgpack

from checker.bivariate.series import BivariateSpace, bivariate
from checker.branch.segment import Segment, SegmentOrbit
from checker.branch.stability import Stretch
from checker.language.system import Statement
from checker.numbers.series import Series, SeriesMatrix
from checker.version import FORMAT
from prover.claims.records import Record, bounds_record, integer, number
from prover.claims.statement import system_record


def encode_branch(
    statement: Statement, parameter: str, segments: list[Record], stretches: list[Stretch], trials: int
) -> bytes:
    claims = [
        {"range": list(map(str, s.range)), "stability": s.stability, "counts": s.counts and list(s.counts)}
        for s in stretches
    ]
    branch = {"parameter": parameter, "segments": segments, "stretches": claims, "trials": trials}
    return bytes(msgpack.packb({"format": FORMAT, "version": 2, "system": system_record(statement), "branch": branch}))


def segment_record(segment: Segment) -> Record:
    frame = segment.frame
    return {
        "range": list(map(str, segment.space.range)),
        "arithmetic": _arithmetic(segment.space),
        "cover": frame.parts,
        "orbit": segment.orbit and _orbit(segment.orbit),
        "floquet": {
            "V": _matrix(frame.V),
            "B": list(map(_matrix, frame.polynomials)),
            "P": _matrix(frame.P),
            "P_arithmetic": _arithmetic(bivariate(frame.P[0][0]).space),
            "bounds": bounds_record(segment.bounds),
            "radius": number(segment.radius),
        },
    }


def _orbit(claim: SegmentOrbit) -> Record:
    ball = {"r_star": number(claim.r_star), "precision": claim.ball_space.precision}
    return ({"kappa": series_record(claim.kappa)} if claim.kappa else {}) | {
        "gamma": list(map(series_record, claim.gamma)),
        "bounds": bounds_record(claim.bounds) | ball,
        "radius": number(claim.radius),
    }


def _arithmetic(space: BivariateSpace) -> Record:
    return {"precision": space.precision, "harmonics": space.harmonics, "degree": space.degree}


def _matrix(matrix: SeriesMatrix) -> list[list[Record]]:
    return [list(map(series_record, row)) for row in matrix]


def series_record(series: Series) -> Record:
    return {"exponent": series.exponent, "orders": [list(map(integer, row)) for row in bivariate(series).rows]}

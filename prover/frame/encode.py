"""The two steps of a frame certificate, as docs/format.md specifies."""

from checker.frame.certificate import FrameCertificate
from checker.frame.frame import Frame
from checker.frame.orbit import FrameOrbit
from checker.numbers.series import Series
from prover.claims.records import ZERO_ORBIT, Record, bounds_record, integer, matrix_record, number
from prover.frame.fast import FastSeries


def frame_steps(certificate: FrameCertificate) -> tuple[Record, Record]:
    claim = certificate.floquet
    return orbit_record(certificate.orbit, shares_frame=True), {
        "method": "frame",
        "x_bar": frame_record(claim.frame),
        "A_m": coframe_record(claim.frame),
        "bounds": bounds_record(claim.bounds),
        "radius": number(claim.radius),
    }


def series_record(series: Series) -> Record:
    h = series.digits.binary() if isinstance(series, FastSeries) else [integer(value) for value in series.h]
    return {"exponent": series.exponent, "h": h}


def frame_record(frame: Frame) -> Record:
    blocks = [matrix_record(block) for block in frame.blocks]
    return {"V": [[series_record(entry) for entry in row] for row in frame.V], "B": blocks}


def coframe_record(frame: Frame) -> Record:
    space, P = frame.P[0][0].space, [[series_record(entry) for entry in row] for row in frame.P]
    return {"P": P, "precision": space.precision, "harmonics": space.harmonics}


def orbit_record(claim: FrameOrbit | None, shares_frame: bool) -> Record:
    if claim is None:
        return ZERO_ORBIT
    kappa: Record = {} if claim.kappa is None else {"kappa": number(claim.kappa)}
    return {
        "method": "frame",
        "x_bar": kappa | {"gamma": [series_record(component) for component in claim.gamma]},
        "A_m": None if shares_frame else frame_record(claim.frame) | coframe_record(claim.frame),
        "bounds": bounds_record(claim.bounds)
        | {"r_star": number(claim.r_star), "precision": claim.ball_space.precision},
        "radius": number(claim.radius),
    }

"""From a Certificate to bytes, as docs/format.md specifies."""

from typing import Any

import msgpack
from flint import acb, arb, fmpz

from checker.language.system import Statement
from checker.numbers.series import Series
from checker.proof.frame import Frame
from checker.proof.radii import Bounds
from checker.reading.certificate import Certificate, EigenClaim, FrameClaim, GalerkinClaim, OrbitClaim
from checker.version import FORMAT, FORMAT_VERSION

Record = dict[str, Any]


def encode(certificate: Certificate) -> bytes:
    space, floquet = certificate.space, certificate.floquet
    record = {
        "format": FORMAT,
        "version": FORMAT_VERSION,
        "system": system_record(certificate.system.statement),
        "arithmetic": {"precision": space.precision, "harmonics": space.harmonics, "decay": space.decay},
        "orbit": _orbit(certificate.orbit, shares_frame=isinstance(floquet, FrameClaim)),
        "floquet": _frame_step(floquet) if isinstance(floquet, FrameClaim) else _galerkin_step(floquet),
        "eigen_enclosures": [_enclosure(claim) for claim in certificate.eigen_enclosures],
    }
    return bytes(msgpack.packb(record))


def integer(value: fmpz | int) -> bytes:
    value = int(value)
    return value.to_bytes(value.bit_length() // 8 + 1 if value else 0, "big", signed=True)


def number(value: arb) -> list[bytes | int]:
    mantissa, exponent = value.man_exp()
    return [integer(mantissa), int(exponent)]


def system_record(statement: Statement) -> Record:
    record: Record = {
        "variables": statement.variables,
        "parameters": {name: str(value) for name, value in statement.parameters.items()},
        "definitions": statement.definitions,
        "equations": statement.equations,
        "energy": statement.energy,
        "level": statement.level,
        "forcing_period": statement.forcing_period,
    }
    if statement.uncertainty:
        record["uncertainty"] = {"epsilon": str(statement.uncertainty[0]), "decay": statement.uncertainty[1]}
    return {key: value for key, value in record.items() if value is not None}


def _complex(value: acb) -> list[list[bytes | int]]:
    return [number(value.real), number(value.imag)]


def _series(series: Series) -> Record:
    return {"exponent": series.exponent, "h": [integer(value) for value in series.h]}


def _bounds(bounds: Bounds) -> Record:
    return {"Y": number(bounds.Y), "Z1": number(bounds.Z1), "Z2": number(bounds.Z2)}


def _frame(frame: Frame) -> Record:
    blocks = [[[number(entry) for entry in row] for row in block.tolist()] for block in frame.blocks]
    return {"V": [[_series(entry) for entry in row] for row in frame.V], "B": blocks}


def _coframe(frame: Frame) -> Record:
    space, P = frame.P[0][0].space, [[_series(entry) for entry in row] for row in frame.P]
    return {"P": P, "precision": space.precision, "harmonics": space.harmonics}


def _orbit(claim: OrbitClaim | None, shares_frame: bool) -> Record:
    if claim is None:
        return {"method": "zero", "x_bar": None, "A_m": None, "bounds": None, "radius": None}
    kappa: Record = {} if claim.kappa is None else {"kappa": number(claim.kappa)}
    return {
        "method": "frame",
        "x_bar": kappa | {"gamma": [_series(component) for component in claim.gamma]},
        "A_m": None if shares_frame else _frame(claim.frame) | _coframe(claim.frame),
        "bounds": _bounds(claim.bounds) | {"r_star": number(claim.r_star), "precision": claim.ball_space.precision},
        "radius": number(claim.radius),
    }


def _frame_step(claim: FrameClaim) -> Record:
    return {
        "method": "frame",
        "x_bar": _frame(claim.frame),
        "A_m": _coframe(claim.frame),
        "bounds": _bounds(claim.bounds),
        "radius": number(claim.radius),
    }


def _galerkin_step(claim: GalerkinClaim) -> Record:
    *finite, tail = (list(_bounds(bounds).values()) for bounds in claim.bounds)
    return {
        "method": "galerkin",
        "x_bar": {"m": claim.m, "step": claim.step, "scale": claim.scale, "x": [integer(value) for value in claim.x]},
        "A_m": claim.A_m,
        "bounds": {"M": claim.M, "finite": finite, "tail": tail, "largest_radius": number(claim.largest_radius)},
        "radius": number(claim.radius),
    }


def _enclosure(claim: EigenClaim) -> Record:
    return {
        "sign": claim.sign,
        "kind": claim.kind,
        "centre": _complex(claim.centre),
        "radius": number(claim.radius),
        "basis": [[_complex(entry) for entry in column] for column in claim.basis],
        "basis_radius": number(claim.basis_radius),
    }

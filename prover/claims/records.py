"""Numbers and claims as the values of docs/format.md."""

from typing import Any

from flint import acb, arb, arb_mat, fmpz

from checker.proof.radii import Bounds
from checker.reading.certificate import EigenClaim

Record = dict[str, Any]
ZERO_ORBIT: Record = {"method": "zero", "x_bar": None, "A_m": None, "bounds": None, "radius": None}


def integer(value: fmpz | int) -> bytes:
    value = int(value)
    return value.to_bytes(value.bit_length() // 8 + 1 if value else 0, "big", signed=True)


def number(value: arb) -> list[bytes | int]:
    mantissa, exponent = value.man_exp()
    return [integer(mantissa), int(exponent)]


def matrix_record(matrix: arb_mat) -> list[list[list[bytes | int]]]:
    return [[number(entry) for entry in row] for row in matrix.tolist()]


def complex_record(value: acb) -> list[list[bytes | int]]:
    return [number(value.real), number(value.imag)]


def bounds_record(bounds: Bounds) -> Record:
    return {"Y": number(bounds.Y), "Z1": number(bounds.Z1), "Z2": number(bounds.Z2)}


def enclosure_record(claim: EigenClaim) -> Record:
    return {
        "sign": claim.sign,
        "kind": claim.kind,
        "centre": complex_record(claim.centre),
        "radius": number(claim.radius),
        "basis": [[complex_record(entry) for entry in column] for column in claim.basis],
        "basis_radius": number(claim.basis_radius),
    }

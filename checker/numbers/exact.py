"""Exact integer products, each verified modulo a random prime (condition A1).

FLINT 3.6.0 multiplies some integer polynomials wrongly, and a certificate can choose such operands.
The prime and the points are drawn after the certificate was written, so it cannot aim at them.
"""

import secrets

from flint import fmpz, fmpz_mat, fmpz_poly, nmod_mat, nmod_poly

from checker.conditions import require

_WRONG = "FLINT returned a wrong integer product; a newer python-flint may not"


def _random_prime() -> int:
    candidate = 2**61 + secrets.randbelow(2**61)
    while not fmpz(candidate).is_prime():
        candidate += 1
    return candidate


_PRIME = _random_prime()
_POINT = secrets.randbelow(_PRIME)


def polynomial_product(left: fmpz_poly, right: fmpz_poly) -> fmpz_poly:
    product = left * right
    a, b, c = (nmod_poly(polynomial, _PRIME)(_POINT) for polynomial in (left, right, product))
    require("A1", a * b == c, _WRONG)
    return product


def matrix_product(left: fmpz_mat, right: fmpz_mat) -> fmpz_mat:
    product = left * right
    vector = nmod_mat([[secrets.randbelow(_PRIME)] for _ in range(right.ncols())], _PRIME)
    a, b, c = (nmod_mat(matrix, _PRIME) for matrix in (left, right, product))
    require("A1", a * (b * vector) == c * vector, _WRONG)
    return product

"""Solving z' - M z = f for a constant matrix M, one harmonic at a time."""

from flint import acb, acb_mat, arb, arb_mat, fmpz, fmpz_poly

from checker.numbers.balls import identity
from checker.numbers.series import Series
from prover.frame.fourier import approximate_space, chopped, top_of


def solve_harmonics(M: arb_mat, forcing: list[Series], skip_mean: bool, bits: int) -> list[Series]:
    """With `skip_mean`, z has mean 0 and f's mean is ignored. Raises ZeroDivisionError at a resonance."""
    forcing, space = chopped(forcing, bits), approximate_space(bits + 8)
    if not any(f.bits for f in forcing):
        return forcing
    if len(forcing) == 1:
        return [_solve_scalar(M[0, 0], forcing[0], skip_mean, bits)]
    length, exponent = max(len(f.h) for f in forcing), top_of(forcing) - bits - 8
    one, scaled, unit = acb_mat(identity(len(forcing))), acb_mat(M), arb((1, -exponent))
    h = [[fmpz(0)] * length for _ in forcing]
    for j in range((length + 1) % 2, length, 2):
        if j or not skip_mean:
            # On h_k + i h_-k the derivative is a product by ik.
            right = acb_mat([[acb(f.coefficient(j), f.coefficient(-j)) * unit] for f in forcing])
            solution = (one * acb(0, arb(j) / 2) - scaled).solve(right, algorithm="approx")
            for row, value in zip(h, solution.entries(), strict=True):
                row[(length - 1 + j) // 2], row[(length - 1 - j) // 2] = _floor(value.real), _floor(value.imag)
    return chopped([space.rounded(fmpz_poly(row), length, exponent, arb(0)) for row in h], bits)


def _solve_scalar(b: arb, f: Series, skip_mean: bool, bits: int) -> Series:
    """z_k = (k f_-k - b f_k)/(k² + b²), in integers."""
    twice_b, one, extra = _floor(b * arb((1, bits + 1))), fmpz(2) ** bits, max(8, bits - f.bits)
    square, scale = twice_b * twice_b, one << (extra + 1)
    h = [
        (mirror * (j * one) - twice_b * value) * scale // (square + (j * one) ** 2) if j or not skip_mean else fmpz(0)
        for j, value, mirror in zip(f.doubled_indices, f.h, reversed(f.h), strict=True)
    ]
    return f.space.rounded(fmpz_poly(h), len(h), f.exponent - extra, arb(0)).centre()


def _floor(value: arb) -> fmpz:
    mantissa, exponent = value.mid().man_exp()
    return mantissa << int(exponent) if exponent >= 0 else mantissa >> int(-exponent)

"""Guesses of elementary functions of a series in θ and u. No proof depends on how good they are."""

from collections.abc import Callable

from flint import acb, arb, arb_mat, ctx, fmpq, fmpz, fmpz_poly

from checker.bivariate.chebyshev import ChebyshevSpace
from checker.bivariate.series import Bivariate, BivariateSpace
from checker.numbers.balls import largest

# Taylor coefficients come from real samples within 2^-this of u = 0, at the price of extra digits.
_SHRINK = 4


def interpolated(f: Bivariate, function: Callable[[arb], arb]) -> Bivariate | None:
    """An exact series through function(f) on a grid, if those values are finite."""
    space = f.space
    degree = space.degree if len(f.orders) > 1 else 0
    unit = 1 if space.twist == -1 else 2  # the step of the doubled indices; a twisted series has the period 4π
    kept = 2 * space.harmonics // unit if any(len(order.h) > 1 for order in f.orders) else 0
    points = 1 << (2 * kept).bit_length()
    with ctx.workprec(space.precision + 32 + (0 if isinstance(space, ChebyshevSpace) else (_SHRINK + 3) * degree)):
        nodes, analysis = _nodes(space, degree)
        indices = [unit * (k if k <= kept else k - points) for k in range(points)]
        orders = arb_mat([hartley([order.coefficient(j) for j in indices]) for order in f.orders])
        samples = (arb_mat([space.basis(u, len(f.orders)) for u in nodes]) * orders).mid()
        values = [function(sample).mid() / points for sample in samples.entries()]
        if not all(value.is_finite() for value in values):
            return None
        spectra = [hartley(row) for row in (analysis * arb_mat(len(nodes), points, values)).mid().tolist()]
        mantissa, exponent = largest(abs(value) for row in spectra for value in row).upper().man_exp()
        scale = int(exponent + mantissa.bit_length()) - space.precision - 4
        rows = []
        for m, spectrum in enumerate(spectra):
            last = kept - (space.twist == -1 and (kept + m) % 2)
            chosen = [spectrum[k] for k in range(-last, last + 1, 2 // unit)] or [arb(0)] * 2
            rows.append([(value * arb((1, -scale))).mid().floor().unique_fmpz() or fmpz(0) for value in chosen])
    return space.exact(rows, scale).within(space).centre()


def _nodes(space: BivariateSpace, degree: int) -> tuple[list[arb], arb_mat]:
    """Values of u, and the matrix that takes a function's values there to about its first coefficients."""
    if isinstance(space, ChebyshevSpace):
        return chebyshev_nodes(degree + 1)
    count = 2 * degree + 1
    nodes, analysis = chebyshev_nodes(count)
    polynomials = [fmpz_poly.chebyshev_t(n) for n in range(count)]
    powers = arb_mat([[T[m] << (_SHRINK * m) for T in polynomials] for m in range(degree + 1)])
    return [u / 2**_SHRINK for u in nodes], powers * analysis


def chebyshev_nodes(count: int) -> tuple[list[arb], arb_mat]:
    """The zeros of T_count, and the matrix that takes values there to the coefficients of their interpolant."""
    cosines = [[arb.cos_pi_fmpq(fmpq(m * (2 * i + 1), 2 * count)) for i in range(count)] for m in range(count + 1)]
    analysis = arb_mat([[value * (2 if m else 1) / count for value in cosines[m]] for m in range(count)])
    return [u.mid() for u in cosines[1]], analysis


def hartley(values: list[arb]) -> list[arb]:
    return [(z.real - z.imag).mid() for z in acb.dft([acb(value) for value in values])]

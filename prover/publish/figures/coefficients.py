"""The decay of the Fourier coefficients."""

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from checker.numbers.balls import largest
from prover.publish.figures.style import label_powers_of_ten, log10
from prover.publish.geometry.colours import BLUE, ORANGE
from prover.publish.motion.waves import Waves
from prover.publish.verified import Verified


def coefficient_sizes(waves: Waves) -> tuple[list[float], list[float]]:
    """Harmonics k ≥ 0 and log10 of the largest modulus of a coefficient of exp(2πikt/T), where that is not zero."""
    columns = dict(zip(waves.indices, waves.coefficients.transpose().tolist(), strict=True))
    squares = {
        j / 2: largest(((a * a + b * b) / 2).mid() for a, b in zip(column, columns[-j], strict=True))
        for j, column in columns.items()
        if j >= 0
    }
    sizes = {k: log10(square) / 2 for k, square in squares.items() if square > 0}
    return list(sizes), list(sizes.values())


def label_decay(axes: Axes) -> None:
    axes.set(xlabel="harmonic", ylabel="largest modulus of a Fourier coefficient")
    label_powers_of_ten(axes.yaxis)
    axes.grid()


def coefficients_figure(verified: Verified) -> Figure:
    figure = Figure(figsize=(5.8, 4))
    axes = figure.add_axes((0.14, 0.12, 0.84, 0.73))
    form = "Floquet factor" if verified.theorem.method == "galerkin" else "frame"
    curves = [] if verified.linear else [("orbit", verified.motion.gamma_waves, BLUE, "o")]
    for name, waves, colour, marker in [*curves, (form, verified.motion.U_waves, ORANGE, "s")]:
        harmonics, sizes = coefficient_sizes(waves)
        size = min(4, max(1, 25 / math.sqrt(len(harmonics) + 1)))
        axes.plot(harmonics, sizes, marker, color=colour, markersize=size, markeredgewidth=0, label=name)
        error = largest(waves.error.entries())
        axes.axhline(log10(error), color=colour, lw=0.9, ls="--", label="its proved error bound")
    label_decay(axes)
    figure.legend(loc="upper center", ncols=len(curves) + 1, markerscale=1.5)
    return figure

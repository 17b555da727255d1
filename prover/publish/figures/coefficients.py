"""The decay of the Fourier or Chebyshev coefficients, and the lengths of a mesh's pieces."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from flint import arb, ctx
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from checker.numbers.balls import largest
from prover.publish.figures.style import label_powers_of_ten, log10
from prover.publish.geometry.colours import BLUE, ORANGE
from prover.publish.motion.fourier import FourierMotion
from prover.publish.motion.mesh import MeshMotion
from prover.publish.motion.polynomials import Polynomials
from prover.publish.motion.waves import Waves
from prover.publish.notation import Notation
from prover.publish.verified import Verified


@dataclass(frozen=True)
class Decay:
    """`points` has harmonics or degrees, and log10 of the largest coefficient of each."""

    name: str
    points: tuple[list[float], list[float]]
    error: arb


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


def _waves_decay(name: str, waves: Waves) -> Decay:
    return Decay(name, coefficient_sizes(waves), largest(waves.error.entries()))


def _mesh_decay(name: str, pieces: Sequence[Polynomials]) -> Decay:
    sizes: dict[float, float] = {}
    for piece in pieces:
        for degree, column in enumerate(piece.coefficients.transpose().tolist()):
            if (size := largest(map(abs, column))) > 0:
                sizes[degree] = max(sizes.get(degree, -math.inf), log10(size))
    error = largest(entry for piece in pieces for entry in piece.error.entries())
    return Decay(name, (sorted(sizes), [sizes[degree] for degree in sorted(sizes)]), error)


def decays(verified: Verified) -> list[Decay]:
    """Of the orbit, and of the Floquet form."""
    motion = verified.motion
    with ctx.workprec(verified.theorem.precision):
        if isinstance(motion, MeshMotion):
            orbit, frame = [piece.gamma for piece in motion.pieces], [piece.frame for piece in motion.pieces]
            return [_mesh_decay("orbit", orbit), _mesh_decay("frame", frame)]
        assert isinstance(motion, FourierMotion)
        form = "Floquet factor" if verified.theorem.method == "galerkin" else "frame"
        return [_waves_decay("orbit", motion.gamma_waves), _waves_decay(form, motion.U_waves)]


def label_decay(axes: Axes, members: Sequence[Verified]) -> None:
    kinds = {"degree on a piece" if member.theorem.method == "mesh" else "harmonic" for member in members}
    axes.set(xlabel=" or ".join(sorted(kinds)), ylabel="largest modulus of a coefficient")
    label_powers_of_ten(axes.yaxis)
    axes.grid()


def coefficients_figure(verified: Verified) -> Figure:
    on_mesh = verified.theorem.method == "mesh"
    figure = Figure(figsize=(9 if on_mesh else 5.8, 4), layout="constrained")
    axes = figure.add_subplot(1, 1 + on_mesh, 1)
    curves = list(zip(decays(verified), (BLUE, ORANGE), "os", strict=True))[verified.linear :]
    for decay, colour, marker in curves:
        size = min(4, max(1, 25 / math.sqrt(len(decay.points[0]) + 1)))
        axes.plot(*decay.points, marker, color=colour, markersize=size, markeredgewidth=0, label=decay.name)
        axes.axhline(log10(decay.error), color=colour, lw=0.9, ls="--", label="its proved error bound")
    label_decay(axes, [verified])
    figure.legend(loc="outside upper center", ncols=len(curves), markerscale=1.5)
    if on_mesh:
        edges, mesh = verified.motion.edges, figure.add_subplot(1, 2, 2, yscale="log")
        mesh.stairs(np.diff(edges), edges, baseline=None, color=BLUE)
        mesh.set(xlabel=Notation(verified.system).tex("$t/T$"), ylabel=f"lengths of the {len(edges) - 1} pieces")
        mesh.grid()
    return figure

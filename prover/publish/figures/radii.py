"""The radii polynomials. Their roots lie many powers of ten apart, so p(r)/r is drawn against the logarithm of r."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from prover.publish.figures.style import label_powers_of_ten, log10, short
from prover.publish.geometry.colours import BLUE, INK, ORANGE
from prover.publish.motion.sampling import Floats
from prover.publish.verified import RadiiPolynomials, Verified

_GREEN = "#2e8b57"


def radii_figure(verified: Verified) -> Figure:
    steps = verified.radii_polynomials()
    figure = Figure(figsize=(4.3 * len(steps), 4))
    for number, step in enumerate(steps):
        _panel(figure.add_axes(((number + 0.17) / len(steps), 0.13, 0.78 / len(steps), 0.79)), step)
    return figure


def _logarithms(step: RadiiPolynomials) -> list[Floats]:
    """For each group, rows of log10 Y, log10 Z1 and log10 Z2."""
    return [np.array([[log10(b.Y), log10(b.Z1), log10(b.Z2)] for b in group]) for group in step.groups]


def negative_range(step: RadiiPolynomials) -> tuple[float, float]:
    """log10 of the ends of the interval on which all the polynomials are negative and their bounds hold."""
    Y, Z1, Z2 = np.concatenate(_logarithms(step)).T
    slope, limit = 1 - 10**Z1, np.inf if step.limit is None else log10(step.limit)
    half_sum = np.log10((slope + np.sqrt(np.maximum(slope**2 - 4 * 10 ** (Y + Z2), 0))) / 2)
    return float((Y - half_sum).max()), min(float((half_sum - Z2).min()), limit)


def _panel(axes: Axes, step: RadiiPolynomials) -> None:
    low, high = negative_range(step)
    margin = max(1, 0.12 * (high - low))
    # The curves bend only near the ends, which may be a thousand powers of ten apart.
    near_ends = [np.linspace(end - 3, end + 3, 90) for end in (low, high)]
    r = np.sort(np.concatenate([np.linspace(low - margin, high + margin, 120), *near_ends]))
    limited = step.limit is not None and log10(step.limit) <= high
    r = np.append(r[r < high], high) if limited else r
    curves = [
        sum(10 ** np.minimum(logs[:, [i]] + (i - 1) * r, 3) for i in range(3)) - np.ones_like(r)
        for logs in _logarithms(step)
    ]
    *finite, last = (curve.max(axis=0) for curve in curves)
    axes.axhline(0, color=INK, lw=0.6)
    axes.axvspan(low, high, color=_GREEN, alpha=0.1, lw=0)
    if finite:
        lines = [np.column_stack([r, curve]) for curve in finite]
        axes.add_collection(LineCollection(lines, color=BLUE, lw=0.5, alpha=0.5, label="largest of each harmonic"))
    axes.plot(r, last, color=ORANGE if finite else BLUE, lw=1.5, label="tail" if finite else None)
    interval = ("all negative" if finite else "negative") + (", up to $r^*$" if limited else "")
    axes.plot([low, high], [0, 0], color=_GREEN, lw=3, solid_capstyle="butt", label=interval)
    proved = f"proved at $r \\approx {short(step.radius, 2)}$"
    axes.plot(log10(step.radius), 0, "o", color=INK, markersize=5, label=proved)
    axes.set(title=step.step, xlabel="$r$", ylabel="$p(r)/r$", xlim=(low - margin, high + margin), ylim=(-1.08, 1))
    axes.set_yticks([-1, -0.5, 0, 0.5, 1])
    label_powers_of_ten(axes.xaxis)
    axes.legend(loc="upper center", fontsize=9, frameon=True, edgecolor="none", framealpha=0.85)

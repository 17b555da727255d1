"""The multipliers against the unit circle, on a radial scale that keeps both 1.01 and exp(-10^12) in view."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from flint import ctx
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle

from checker.proof.floquet import Eigenspace
from prover.publish.figures.style import short
from prover.publish.geometry.colours import COLOURS, INK
from prover.publish.notation import Notation
from prover.publish.verified import Verified, lyapunov

MARKERS = {"stable": "o", "unstable": "^", "trivial": "s", "neutral": "D", "undecided": "X"}
_MOST_LISTED = 16
_REACH = 0.8
_LARGEST_POWER = 1e300
_GREY = "#555555"


def multipliers_figure(verified: Verified) -> Figure:
    theorem, mu = verified.theorem, Notation(verified.system).tex("$μ$").strip("$")
    with ctx.workprec(theorem.precision):
        logarithms = [float(lyapunov(theorem, space) * theorem.period) for space in theorem.spectrum]
        angles = [float(space.multiplier.mid().arg()) for space in theorem.spectrum]
    powers = np.clip(np.array(logarithms) / math.log(10), -_LARGEST_POWER, _LARGEST_POWER).tolist()
    widest = max(0.3, *map(abs, powers))
    softness = min(0.25, widest / 3)

    def radius(power: float) -> float:
        """Where the modulus 10^power is drawn."""
        return 1 + _REACH * math.asinh(power / softness) / math.asinh(widest / softness)

    figure = Figure(figsize=(8.2, 4.4))
    axes = figure.add_axes((0.01, 0.07, 0.5, 0.92), aspect="equal", xlim=(-2, 2), ylim=(-2, 2))
    points = [radius(power) * np.exp(1j * angle) for power, angle in zip(powers, angles, strict=True)]
    ring_labels = _rings(axes, radius, widest, points)
    listed = len(powers) <= _MOST_LISTED
    handles: dict[str, Artist] = {}
    numbers: dict[int, tuple[complex, list[int]]] = {}
    for i, (space, point) in enumerate(zip(theorem.spectrum, points, strict=True)):
        label = _description(f"{mu}_{{{i}}}", space) if listed else space.kind
        if not space.separated:
            disc = Circle((0, 0), abs(point), facecolor=COLOURS[space.kind][1], edgecolor=COLOURS[space.kind][0])
            handles[label if listed else "not separated"] = axes.add_patch(disc)
            axes.text(0, 0.04, f"${mu}_{{{i}}}$", ha="center", va="center", zorder=5)
            continue
        marker = Line2D([point.real], [point.imag], ls="", marker=MARKERS[space.kind], color=COLOURS[space.kind][0])
        marker.set(markersize=7.5, markeredgecolor="white", markeredgewidth=0.6, zorder=4)
        handles[label] = axes.add_line(marker)
        # Multipliers that are drawn almost on one spot share a label.
        spot = next((key for key, (_, others) in numbers.items() if abs(points[others[-1]] - point) < 0.13), i)
        numbers.setdefault(spot, (point, []))[1].append(i)
    if listed:
        _number(axes, mu, list(numbers.values()), [*points, *ring_labels])
    figure.legend(handles.values(), handles.keys(), loc="center left", bbox_to_anchor=(0.51, 0.53), handletextpad=0.2)
    figure.text(0.26, 0.025, f"Angles are true; the rings give $|{mu}|$.", ha="center", size=9.5, color=_GREY)
    return figure


def _description(symbol: str, space: Eigenspace) -> str:
    if not space.separated:
        bound = short(space.multiplier.real.abs_upper())
        return f"$|{symbol}| \\lesssim {bound}$, {space.kind},\n{space.multiplicity} multipliers, not separated"
    relation = "=" if space.kind == "trivial" else r"\approx"
    count = f", multiplicity {space.multiplicity}" if space.multiplicity > 1 else ""
    return f"${symbol} {relation} {short(space.multiplier)}$, {space.kind}{count}"


def _number(axes: Axes, mu: str, spots: list[tuple[complex, list[int]]], taken: list[complex]) -> None:
    """Each label goes where it is clearest of the markers, the other labels and the unit circle."""

    def clearance(place: complex) -> float:
        return min(0.17, 0.08 + abs(abs(place) - 1), 0.09 + abs(place.imag), *(abs(place - other) for other in taken))

    for point, indices in spots:
        is_run = len(indices) > 2 and indices[-1] - indices[0] == len(indices) - 1
        text = f"{indices[0]}\N{EN DASH}{indices[-1]}" if is_run else ",".join(map(str, indices))
        reach = 0.17 + 0.015 * min(len(text), 7)
        place = max((point + reach * np.exp(0.25j * np.pi * turn) for turn in (1, 3, 2, 7, 5, 6, 0, 4)), key=clearance)
        taken += [place + 0.02 * step for step in range(-len(text), len(text) + 1)]
        axes.text(place.real, place.imag, f"${mu}_{{{text}}}$", ha="center", va="center", zorder=5)


def _rings(axes: Axes, radius: Callable[[float], float], widest: float, points: Sequence[complex]) -> list[complex]:
    """The labels go along the ray that is clearest of the multipliers. Gives the places that they cover."""
    axes.set_axis_off()
    axes.add_patch(Circle((0, 0), 1, facecolor="#f1f8f8", edgecolor=INK, lw=1.1))
    axes.plot([-1.92, 1.92, np.nan, 0, 0], [0, 0, np.nan, -1.92, 1.92], color="#999999", lw=0.5)
    rings, outermost = {0.0: "1"}, math.inf
    for power, outside, inside in _round_moduli(widest):
        if 1.18 < radius(power) < min(1.06 + _REACH, outermost - 0.22) and power < 1.5 * widest:
            rings |= {power: outside, -power: inside}
            outermost = radius(power)

    def covered(ray: complex) -> list[complex]:
        return [radius(power) * ray + complex(along, -0.08) for power in rings for along in (0.08, 0.2, 0.32)]

    def clearance(ray: complex) -> float:
        return min(0.25, *(abs(place - point) for place in covered(ray) for point in points))

    ray = max((np.exp(-1j * np.radians(degrees)) for degrees in (90, 65, 45, 30)), key=clearance)
    for power, text in rings.items():
        if power:
            axes.add_patch(Circle((0, 0), radius(power), fill=False, edgecolor="#bbbbbb", lw=0.5, ls=(0, (3, 2))))
        corner = radius(power) * ray + complex(0.03, -0.02)
        axes.text(corner.real, corner.imag, f"${text}$", size=8.5, color=_GREY, ha="left", va="top")
    return covered(ray)


def _round_moduli(widest: float) -> list[tuple[float, str, str]]:
    """By falling size: a power of ten, and the labels of that modulus and of its reciprocal."""
    vast = [(10.0**k, f"10^{{{k}}}") for k in range(math.ceil(math.log10(widest)), 3, -1)]
    plain = [(float(step * 10**k), str(step * 10**k)) for k in range(3, -1, -1) for step in (5, 3, 2, 1)]
    powers = [(power, f"10^{{{text}}}", f"10^{{-{text}}}") for power, text in vast + plain]
    return powers + [(math.log10(modulus), str(modulus), str(1 / modulus)) for modulus in (4, 2, 1.25)]

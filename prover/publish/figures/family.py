"""Several orbits of one system against a parameter. Points are not joined: nothing is proved between them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from flint import arb
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure

from prover.errors import BadInput
from prover.publish.figures.coefficients import decays, label_decay
from prover.publish.figures.multipliers import MARKERS
from prover.publish.geometry.colours import COLOURS, INK
from prover.publish.geometry.course import Course
from prover.publish.geometry.scene import Selection, coordinates
from prover.publish.notation import Notation, name_label
from prover.publish.verified import Verified, lyapunov


@dataclass(frozen=True)
class Family:
    members: Sequence[Verified]
    label: str
    values: list[float]


def of_one_system(members: Sequence[Verified]) -> bool:
    keys = ("variables", "equations", "energy", "definitions")
    return all(member.system.get(key) == members[0].system.get(key) for member in members for key in keys)


def family_of(members: Sequence[Verified], against: str | None) -> Family:
    """Against the one parameter that varies. If none does, as in a catalogue of orbits, against the period."""
    names = [name for name in members[0].parameters if all(name in member.parameters for member in members)]
    columns = {name: [float(arb(member.parameters[name])) for member in members] for name in names}
    labels = {name: name_label(name).tex for name in names}
    if "level" not in names and all("level" in member.system for member in members):
        columns["level"], labels["level"] = [float(member.level()) for member in members], "energy"
    if against is not None and against not in columns:
        raise BadInput(f"--against {against!a} is not a parameter; there are: {', '.join(columns) or 'none'}")
    varying = [against] if against else [name for name, values in columns.items() if len(set(values)) > 1]
    if len(varying) > 1:
        raise BadInput(f"{' and '.join(varying)} vary among the certificates; choose one with --against")
    if not varying:
        return Family(
            members, Notation(members[0].system).tex("period $T$"), [float(member.theorem.period) for member in members]
        )
    return Family(members, labels[varying[0]], columns[varying[0]])


def family_figure(family: Family) -> Figure:
    """The negative exponents have a panel of their own, since they are often far larger than the others."""
    points: dict[str, list[tuple[float, float]]] = {}
    for value, member in zip(family.values, family.members, strict=True):
        for space in member.theorem.spectrum:
            points.setdefault(space.kind, []).append((value, float(lyapunov(member.theorem, space))))
    upper = [kind for kind in MARKERS if kind in points and kind not in ("stable", "trivial")]
    panels = [kinds for kinds in (upper, ["stable"] * ("stable" in points)) if kinds]
    figure = Figure(figsize=(5.6, 2.4 + 1.8 * len(panels)), layout="constrained")
    column = figure.subplots(1 + len(panels), sharex=True, squeeze=False)[:, 0]
    column[0].plot(family.values, [float(member.theorem.period) for member in family.members], "o", color=INK, ms=4)
    column[0].set_ylabel(Notation(family.members[0].system).tex("period $T$"))
    for axes, kinds in zip(column[1:], panels, strict=True):
        for kind in kinds:
            axes.plot(*zip(*points[kind], strict=True), MARKERS[kind], color=COLOURS[kind][0], ms=4.5, label=kind)
        sizes = [-exponent for kind in kinds for _, exponent in points[kind]]
        if kinds == ["stable"] and max(sizes) > 1e3 * min(sizes) > 0:
            axes.set_yscale("symlog", linthresh=min(sizes) / 10)
        axes.set_ylabel("Lyapunov exponent")
        axes.legend(frameon=True, edgecolor="#dddddd", handletextpad=0.1)
    for axes in column:
        axes.grid()
    column[-1].set_xlabel(family.label)
    figure.align_ylabels()
    return figure


def family_orbits_figure(family: Family, selection: Selection) -> Figure:
    """The orbits in the plane of the first two axes, and the decay of their coefficients."""
    figure = Figure(figsize=(8.6, 3.8), layout="constrained")
    plane, decay = figure.add_subplot(1, 2, 1), figure.add_subplot(1, 2, 2)
    without_yellow = ListedColormap(colormaps["viridis"](np.linspace(0, 0.88, 256)))
    colours = ScalarMappable(Normalize(min(family.values), max(family.values)), without_yellow)
    first = Course(family.members[0])
    places = coordinates(first, selection)[:2]
    for colour, member in zip(colours.to_rgba(np.array(family.values)), family.members, strict=True):
        course = Course(member)
        plane.plot(*np.column_stack([course.states, course.times])[:, places].T, color=colour, lw=1)
        decay.plot(*decays(member)[0].points, color=colour, lw=1)
    labels = [*map(name_label, first.verified.variables), first.notation.label("$t$")]
    plane.set(xlabel=labels[places[0]].tex, ylabel=labels[places[1]].tex)
    label_decay(decay, family.members)
    figure.colorbar(colours, ax=decay, label=family.label)
    return figure

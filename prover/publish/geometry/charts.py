"""Panels of curves over one horizontal axis, for matplotlib and for the web page alike."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from prover.errors import BadInput
from prover.publish.geometry.colours import BLUE, ORANGE
from prover.publish.geometry.course import TIME, Course
from prover.publish.motion.sampling import Floats
from prover.publish.notation import Label, name_label

Style = Literal["solid", "dashed", "dotted"]
_MOST_PANELS = 24
_ROWS = 6
_CLOSE = 0.07


@dataclass(frozen=True)
class Trace:
    """Traces with one title share an entry of the legend."""

    x: Floats
    y: Floats
    colour: str = BLUE
    style: Style = "solid"
    title: str = ""


@dataclass(frozen=True)
class Panel:
    label: Label
    traces: list[Trace]
    logarithmic: bool = False
    zero_line: bool = False


@dataclass(frozen=True)
class Chart:
    """`marks` are vertical lines through every panel."""

    label: Label
    panels: list[Panel]
    title: Label | None = None
    marks: list[tuple[float, str]] = field(default_factory=list)

    @property
    def columns(self) -> list[list[Panel]]:
        count = -(-len(self.panels) // _ROWS)
        rows = -(-len(self.panels) // count)
        return [self.panels[first : first + rows] for first in range(0, len(self.panels), rows)]

    @property
    def span(self) -> tuple[float, float]:
        x = np.concatenate([trace.x for panel in self.panels for trace in panel.traces])
        return float(x.min()), float(x.max())

    @property
    def mark_labels(self) -> list[tuple[float, str]]:
        """Marks that are too close for a label each share one."""
        (low, high), groups = self.span, list[list[tuple[float, str]]]()
        for mark in self.marks:
            if not groups or mark[0] - groups[-1][-1][0] > _CLOSE * (high - low):
                groups.append([])
            groups[-1].append(mark)
        return [((group[0][0] + group[-1][0]) / 2, ", ".join(text for _, text in group)) for group in groups]

    @property
    def legend(self) -> list[Trace]:
        return list({trace.title: trace for panel in self.panels for trace in panel.traces if trace.title}.values())


def series_chart(course: Course, names: tuple[str, ...]) -> Chart:
    """The variables against time, over one period."""
    panels = []
    for name, place in _chosen(course, names):
        values = course.states[:, place]
        if not course.moves[place]:  # or the panel would magnify rounding errors
            values = np.full_like(values, values[0] * (abs(values[0]) > course.noise[place]))
        panels.append(Panel(name_label(name), [Trace(course.times, values)], bool(course.logarithmic[place])))
    return Chart(course.label(TIME), panels)


def response_chart(course: Course, names: tuple[str, ...]) -> Chart:
    """The phase response to a kick in each variable."""
    responses = course.phase_responses()
    panels = [
        Panel(name_label(name), [Trace(course.times, responses[:, place], ORANGE)], zero_line=True)
        for name, place in _chosen(course, names)
    ]
    title = course.notation.label("Phase response $Z(t)$: the time gained per unit of a small kick")
    return Chart(course.label(TIME), panels, title)


def _chosen(course: Course, names: tuple[str, ...]) -> list[tuple[str, int]]:
    places = {name: place for place, name in enumerate(course.verified.variables)}
    if unknown := [name for name in names if name not in {"t", *places}]:
        raise BadInput(f"the system has no variable {unknown[0]!a}; it has {', '.join(places)}")
    return [(name, places[name]) for name in names if name in places] or list(places.items())[:_MOST_PANELS]

"""A chart's panels, one above the other: time series, the phase response and bifurcation diagrams."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from prover.publish.geometry.charts import Chart, Panel, Trace
from prover.publish.geometry.colours import INK

_STYLES: dict[str, dict[str, Any]] = {
    "solid": {"lw": 1.5},
    "dashed": {"lw": 1.3, "ls": (0, (4, 2))},
    "dotted": {"lw": 1.3, "ls": (0, (1, 1.5))},
}
# A longer name does not fit beside its panel, and goes above it.
_LONGEST_LABEL = 19


def chart_figure(chart: Chart) -> Figure:
    columns = chart.columns
    rows = len(columns[0])
    figure = Figure(figsize=(2.4 + 3.6 * len(columns), 1.3 + rows * (1.7 if rows <= 3 else 1.3)))
    figure.set_layout_engine("constrained", w_pad=0.1, h_pad=0.06)
    grid = figure.add_gridspec(rows, len(columns))
    for number, column in enumerate(columns):
        for row, panel in enumerate(column):
            axes = figure.add_subplot(grid[row, number], xlim=chart.span)
            _draw(axes, panel)
            for place, _ in chart.marks:
                axes.axvline(place, color="#777777", lw=0.6)
            axes.tick_params(labelbottom=panel is column[-1])
        axes.set_xlabel(chart.label.tex)
    for place, text in chart.mark_labels:
        above = figure.axes[0].get_xaxis_transform()
        figure.axes[0].text(place, 1.03, text, transform=above, ha="center", va="bottom", size=9.5)
    if chart.title:
        figure.suptitle(chart.title.tex, size=12)
    if chart.legend:
        handles = [Line2D([], [], label=trace.title, **_style(trace)) for trace in chart.legend]
        figure.legend(handles=handles, loc="outside lower center", ncols=len(handles))
    figure.align_ylabels()
    return figure


def _style(trace: Trace) -> dict[str, Any]:
    return {"color": trace.colour, **_STYLES[trace.style]}


def _draw(axes: Axes, panel: Panel) -> None:
    if panel.zero_line:
        axes.axhline(0, color=INK, lw=0.6)
    for trace in panel.traces:
        axes.plot(trace.x, trace.y, clip_on=False, in_layout=False, **_style(trace))
    if panel.logarithmic:
        axes.set_yscale("log")
    else:
        axes.ticklabel_format(axis="y", scilimits=(-3, 5), useOffset=False, useMathText=True)
    if len(panel.label.plain) > _LONGEST_LABEL:
        axes.set_title(panel.label.tex, size=9.5, loc="right")
    else:
        axes.set_ylabel(panel.label.tex)
    axes.grid()

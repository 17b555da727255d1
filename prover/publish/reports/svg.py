"""A chart as inline SVG, so that the web page needs neither a script for it nor matplotlib."""

import math
from dataclasses import dataclass
from html import escape

import numpy as np

from prover.publish.geometry.charts import Chart, Panel, Trace
from prover.publish.motion.sampling import Floats

_WIDTH, _HEIGHT = 430, 196
_LEFT, _RIGHT, _TOP, _BOTTOM = 66, 412, 32, 156
_DASHES = {"solid": "none", "dashed": "6 3", "dotted": "1.5 2.5"}


@dataclass(frozen=True)
class _Axis:
    """Takes the values from `low` to `high` to the pixels from `start` to `end`."""

    low: float
    high: float
    start: float
    end: float

    def pixels(self, values: Floats | float) -> Floats:
        return np.asarray(self.start + (values - self.low) / (self.high - self.low) * (self.end - self.start))


def round_ticks(low: float, high: float, least_step: float = 0) -> dict[float, str]:
    """Two to five round numbers of the interval, each with digits enough to tell it from the next."""
    unit = 10.0 ** math.floor(math.log10((high - low) / 5))
    step = max(least_step, next(unit * factor for factor in (1, 2, 5, 10) if (high - low) / (unit * factor) <= 5))
    digits = max(4, 2 + math.floor(math.log10(max(-low, high, step) / step)))
    values = [count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)]
    return {value: f"{value:.{digits}g}".replace("-", "−") for value in values}


def chart_markup(chart: Chart) -> str:
    panels = "\n".join(_panel(chart, panel) for panel in chart.panels)
    legend = " ".join(
        f'<span><svg width="28" height="10">{_path("M0 5H28", trace)}</svg> {escape(trace.title)}</span>'
        for trace in chart.legend
    )
    title = f'<p class="note">{escape(chart.title.plain)}</p>' if chart.title else ""
    return f'{title}<div class="chart">\n{panels}\n</div>' + f'<div class="controls">{legend}</div>' * bool(legend)


def _panel(chart: Chart, panel: Panel) -> str:
    heights = [np.log10(trace.y) if panel.logarithmic else trace.y for trace in panel.traces]
    shown = np.concatenate([*heights, [0.0] * panel.zero_line])
    low, high = float(np.nanmin(shown)), float(np.nanmax(shown))
    margin = max(0.05 * (high - low), 1e-9 * abs(high)) if high > low else 0.05 * abs(high) or 1
    x, y = _Axis(*chart.span, _LEFT, _RIGHT), _Axis(low - margin, high + margin, _BOTTOM, _TOP)
    parts = []
    for value, text in round_ticks(x.low, x.high).items():
        parts += [_rule(f"M{x.pixels(value):.1f} {_TOP}V{_BOTTOM}"), _text(x.pixels(value), _BOTTOM + 16, text)]
    for value, text in round_ticks(y.low, y.high, least_step=panel.logarithmic).items():
        label = f'10<tspan dy="-5" font-size="9">{text}</tspan>' if panel.logarithmic else text
        parts.append(_rule(f"M{_LEFT} {y.pixels(value):.1f}H{_RIGHT}", strong=panel.zero_line and value == 0))
        parts.append(_text(_LEFT - 5, y.pixels(value) + 4, label, "end"))
    parts += [_rule(f"M{x.pixels(value):.1f} {_TOP}V{_BOTTOM}", strong=True) for value, _ in chart.marks]
    parts += [_text(x.pixels(value), _TOP - 2, escape(text)) for value, text in chart.mark_labels]
    parts.append(_rule(f"M{_LEFT} {_TOP}V{_BOTTOM}H{_RIGHT}", strong=True))
    parts += [_trace(x.pixels(trace.x), y.pixels(h), trace) for trace, h in zip(panel.traces, heights, strict=True)]
    name, across = escape(panel.label.plain), escape(chart.label.plain)
    parts += [_text(4, 12, name, "start"), _text((_LEFT + _RIGHT) / 2, _HEIGHT - 8, across)]
    return (
        f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" aria-label="{name} against {across}">{"".join(parts)}</svg>'
    )


def _trace(x: Floats, y: Floats, trace: Trace) -> str:
    points = np.column_stack([x, y])[np.isfinite(y)]
    # One point for each pixel that the curve visits keeps every spike, and the page small.
    kept = np.abs(np.diff(points.round(), axis=0, append=np.full((1, 2), np.inf))).sum(axis=1) > 0
    kept[:1] = True
    return _path("M" + "L".join(f"{a:.1f} {b:.1f}" for a, b in points[kept]), trace) if len(points) else ""


def _path(steps: str, trace: Trace) -> str:
    return f'<path class="trace" d="{steps}" stroke="{trace.colour}" stroke-dasharray="{_DASHES[trace.style]}"/>'


def _rule(steps: str, strong: bool = False) -> str:
    return f'<path d="{steps}" stroke="{"#777" if strong else "#e4e4e4"}"/>'


def _text(x: Floats | float, y: Floats | float, markup: str, anchor: str = "middle") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{markup}</text>'

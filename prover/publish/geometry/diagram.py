"""The bifurcation diagram of a branch: amplitude, period and exponents against the parameter."""

from collections.abc import Callable, Sequence

import numpy as np
from flint import arb

from prover.errors import BadInput
from prover.publish.branch import Sample, VerifiedBranch
from prover.publish.geometry.charts import Chart, Panel, Style, Trace
from prover.publish.geometry.colours import COLOURS
from prover.publish.notation import Notation, name_label

_VALUES = 60
_STYLES: dict[str, Style] = {"stable": "solid", "neutral": "solid", "unstable": "dashed", "undecided": "dotted"}
_CROSSINGS = {"-1": "−1", "1": "+1", "pair": "pair", None: "?"}


def diagram_chart(branch: VerifiedBranch, names: tuple[str, ...]) -> Chart:
    """The amplitude is that of the named variables, or else of the first."""
    theorem, notation = branch.theorem, Notation(branch.system)
    if unknown := [name for name in names if name not in branch.variables]:
        raise BadInput(f"the system has no variable {unknown[0]!a}; it has {', '.join(branch.variables)}")
    stretches = [(s.stability, list(map(branch.sample, branch.values_on(s, _VALUES)))) for s in theorem.stretches]
    brackets = {crossing.range for crossing in theorem.crossings}
    drawn = [pair for pair, s in zip(stretches, theorem.stretches, strict=True) if s.range not in brackets] or stretches

    def traces(heights: Callable[[Sample], Sequence[float]]) -> list[Trace]:
        return [
            Trace(np.array([sample.value for sample in samples]), curve, COLOURS[kind][0], _STYLES[kind], kind)
            for kind, samples in drawn
            for curve in np.array(list(map(heights, samples))).T
        ]

    def amplitude(name: str) -> Panel:
        place = branch.variables.index(name)
        label = notation.label("range of {}", name_label(name))
        return Panel(label, traces(lambda sample: [sample.lows[place], sample.highs[place]]))

    samples = [sample for _, part in stretches for sample in part]
    panels = [] if theorem.system.linear else list(map(amplitude, names or branch.variables[:1]))
    if not theorem.system.forced or len({sample.period for sample in samples}) > 1:
        panels.append(Panel(notation.label("period $T$"), traces(lambda sample: [sample.period])))
    # The exponent that decides the stability is often far smaller than the others, so it has a panel of its own.
    if samples[0].exponents:
        panels.append(Panel(notation.label("largest exponent"), traces(lambda s: s.exponents[-1:]), zero_line=True))
    if len(samples[0].exponents) > 1:
        panels.append(Panel(notation.label("other exponents"), traces(lambda s: s.exponents[:-1])))
    marks = [(float(arb(crossing.range[0])), _CROSSINGS[crossing.multiplier]) for crossing in theorem.crossings]
    title = notation.label("Vertical lines: a multiplier meets the unit circle") if marks else None
    return Chart(name_label(theorem.parameter), panels, title, marks)

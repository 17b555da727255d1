"""Which figures a list of certificates gets, and what their files are called."""

import math
import re
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure

from prover.errors import BadInput
from prover.publish.figures.bundles import View, bundles_figure, orbit_figure
from prover.publish.figures.charts import chart_figure
from prover.publish.figures.coefficients import coefficients_figure
from prover.publish.figures.family import family_figure, family_of, family_orbits_figure, of_one_system
from prover.publish.figures.multipliers import multipliers_figure
from prover.publish.figures.radii import radii_figure
from prover.publish.figures.style import house_style, rendered
from prover.publish.files import Proved
from prover.publish.geometry.charts import response_chart, series_chart
from prover.publish.geometry.course import Course
from prover.publish.geometry.scene import Selection, scene_of
from prover.publish.verified import Verified

FIGURES = ("orbit", "series", "response", "bundles", "multipliers", "coefficients", "radii", "family")


@dataclass(frozen=True)
class Choices:
    selection: Selection
    view: View | None
    against: str | None
    figures: tuple[str, ...]

    @staticmethod
    def parse(selection: Selection, view: str | None, against: str | None, only: str | None) -> "Choices":
        figures = FIGURES if only is None else tuple(name.strip() for name in only.split(","))
        if unknown := [name for name in figures if name not in FIGURES]:
            raise BadInput(f"there is no figure {unknown[0]!a}; there are {', '.join(FIGURES)}")
        return Choices(selection, None if view is None else _view(view), against, figures)


def _view(text: str) -> View:
    try:
        elevation, azimuth = map(float, text.split(","))
        if math.isfinite(elevation + azimuth):
            return elevation, azimuth
    except ValueError:
        pass
    raise BadInput("--view takes an elevation and an azimuth in degrees, such as 30,-60")


def draw_all(proved: Sequence[Proved], choices: Choices, file_format: str) -> dict[str, bytes]:
    """Each file's name and contents."""
    with house_style():
        files = {
            f"{name}.{file_format}": rendered(figure, file_format)
            for name, figure in _family_figures([item.verified for item in proved], choices)
        }
        for stem, item in zip(_stems(proved), proved, strict=True):
            for name, figure in _own_figures(item.verified, choices):
                files[f"{stem}-{name}.{file_format}"] = rendered(figure, file_format)
    return files


def _stems(proved: Sequence[Proved]) -> list[str]:
    """File names that \\includegraphics takes. Where two would be the same, each gets the start of its hash."""
    stems = [re.sub(r"[^\w.+=-]", "_", Path(item.name).stem, flags=re.ASCII).lstrip(".-")[:120] for item in proved]
    counts = Counter(stem.lower() for stem in stems)
    return [
        stem if stem and counts[stem.lower()] == 1 else f"{stem}_{item.verified.theorem.sha256[:8]}"
        for stem, item in zip(stems, proved, strict=True)
    ]


def _own_figures(verified: Verified, choices: Choices) -> Iterator[tuple[str, Figure]]:
    if {"orbit", "bundles"} & set(choices.figures):
        scene = scene_of(verified, choices.selection)
        if "orbit" in choices.figures:
            yield "orbit", orbit_figure(scene, choices.view, every_bundle=bool(choices.selection.bundles))
        if "bundles" in choices.figures:
            yield "bundles", bundles_figure(scene, choices.view)
    if "series" in choices.figures and not verified.linear:
        yield "series", chart_figure(series_chart(Course(verified), choices.selection.variables))
    if "response" in choices.figures:
        if (reason := verified.why_no_phase_response) is None:
            yield "response", chart_figure(response_chart(Course(verified), choices.selection.variables))
        elif choices.figures == ("response",):
            raise BadInput(reason)
    others = {"multipliers": multipliers_figure, "coefficients": coefficients_figure, "radii": radii_figure}
    yield from ((name, draw(verified)) for name, draw in others.items() if name in choices.figures)


def _family_figures(members: list[Verified], choices: Choices) -> Iterator[tuple[str, Figure]]:
    if "family" not in choices.figures:
        return
    if len(members) > 1 and of_one_system(members):
        family = family_of(members, choices.against)
        yield "family", family_figure(family)
        if not all(member.linear for member in members):
            yield "family-orbits", family_orbits_figure(family, choices.selection)
    elif choices.against is not None or choices.figures == ("family",):
        raise BadInput("a family needs two or more certificates with the same equations")
    elif len(members) > 1:
        print("The certificates' equations differ, so there is no figure of a family.", file=sys.stderr)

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
from prover.publish.branch import VerifiedBranch
from prover.publish.figures.bundles import View, bundles_figure, layers_figure, orbit_figure
from prover.publish.figures.charts import chart_figure
from prover.publish.figures.coefficients import coefficients_figure
from prover.publish.figures.family import family_figure, family_of, family_orbits_figure, of_one_system
from prover.publish.figures.multipliers import multipliers_figure
from prover.publish.figures.radii import radii_figure
from prover.publish.figures.style import house_style, rendered
from prover.publish.files import Proved
from prover.publish.geometry.charts import response_chart, series_chart
from prover.publish.geometry.course import Course
from prover.publish.geometry.diagram import diagram_chart
from prover.publish.geometry.manifolds import has_isochrons, manifold_scene
from prover.publish.geometry.scene import Selection, scene_of
from prover.publish.verified import Verified

FIGURES = (
    *("orbit", "series", "response", "bundles", "manifolds", "isochrons", "multipliers", "coefficients", "radii"),
    *("branch", "family"),
)
_ORBITS_OF_A_BRANCH = 11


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
    orbits = [item.verified for item in proved if isinstance(item.verified, Verified)]
    with house_style():
        files = {f"{name}.{file_format}": rendered(figure, file_format) for name, figure in _family(orbits, choices)}
        for stem, item in zip(_stems(proved), proved, strict=True):
            verified = item.verified
            figures = _own(verified, choices) if isinstance(verified, Verified) else _branch(verified, choices)
            files |= {f"{stem}-{name}.{file_format}": rendered(figure, file_format) for name, figure in figures}
    if not files:
        raise BadInput(_why_nothing(proved[0].verified, choices.figures[0]))
    return files


def _why_nothing(verified: Verified | VerifiedBranch, figure: str) -> str:
    if isinstance(verified, VerifiedBranch):
        name = verified.theorem.parameter
        return f"a parameter interval has the figure branch; for the others, choose an orbit with --where {name}=VALUE"
    return {
        "series": "a linear system's solution is 0, so it has no time series",
        "response": str(verified.why_no_phase_response),
        "manifolds": "the certificate has no manifold; prove it again with --manifold stable or unstable",
        "isochrons": "isochrons need a stable cycle in the plane, proved with --manifold stable",
    }.get(figure, f"the figure {figure} needs more than one orbit")


def _stems(proved: Sequence[Proved]) -> list[str]:
    """File names that \\includegraphics takes. Where two would be the same, each gets the start of its hash."""
    stems = [re.sub(r"[^\w.+=-]", "_", Path(item.name).stem, flags=re.ASCII).lstrip(".-")[:120] for item in proved]
    counts = Counter(stem.lower() for stem in stems)
    return [
        stem if stem and counts[stem.lower()] == 1 else f"{stem}_{item.verified.theorem.sha256[:8]}"
        for stem, item in zip(stems, proved, strict=True)
    ]


def _own(verified: Verified, choices: Choices) -> Iterator[tuple[str, Figure]]:
    wanted, selection, view = set(choices.figures), choices.selection, choices.view
    if wanted & {"orbit", "bundles"}:
        scene = scene_of(verified, selection)
        if "orbit" in wanted:
            yield "orbit", orbit_figure(scene, view, every_bundle=bool(selection.bundles))
        if "bundles" in wanted:
            yield "bundles", bundles_figure(scene, view)
    if "series" in wanted and not verified.linear:
        yield "series", chart_figure(series_chart(Course(verified), selection.variables))
    if "response" in wanted and not verified.why_no_phase_response:
        yield "response", chart_figure(response_chart(Course(verified), selection.variables))
    surfaces = "isochrons" if has_isochrons(verified) else "manifolds"
    if wanted & {"manifolds", surfaces} and verified.theorem.manifolds:
        yield surfaces, layers_figure(*manifold_scene(verified, selection), view)
    others = {"multipliers": multipliers_figure, "coefficients": coefficients_figure, "radii": radii_figure}
    yield from ((name, draw(verified)) for name, draw in others.items() if name in wanted)


def _branch(branch: VerifiedBranch, choices: Choices) -> Iterator[tuple[str, Figure]]:
    if "branch" not in choices.figures:
        return
    yield "branch", chart_figure(diagram_chart(branch, choices.selection.variables))
    if not branch.theorem.system.linear:
        members = list(map(branch.member, branch.spaced(_ORBITS_OF_A_BRANCH)))
        yield "branch-orbits", family_orbits_figure(family_of(members, branch.theorem.parameter), choices.selection)


def _family(members: list[Verified], choices: Choices) -> Iterator[tuple[str, Figure]]:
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

"""Which pictures the web page has, each with its heading."""

from collections.abc import Iterator

from prover.publish.branch import VerifiedBranch
from prover.publish.geometry.charts import response_chart, series_chart
from prover.publish.geometry.course import Course
from prover.publish.geometry.diagram import diagram_chart
from prover.publish.geometry.manifolds import has_isochrons, manifold_scene
from prover.publish.geometry.scene import Selection, scene_along
from prover.publish.geometry.shapes import bundle_layer
from prover.publish.reports.svg import chart_markup
from prover.publish.reports.viewer import viewer_markup
from prover.publish.verified import Verified

_BUNDLES = (
    "The dot is $γ(0)$. A line bundle is dark on the side of its vector and light on the other; on a Möbius strip,"
    " dark meets light after one period."
)
_MANIFOLDS = "This is $K(t, u)$ for $−1 ≤ u ≤ 1$. Along each thin line $t$ is constant."


def pictures_of(verified: Verified | VerifiedBranch, selection: Selection) -> Iterator[tuple[str, str]]:
    if isinstance(verified, VerifiedBranch):
        yield "The branch", chart_markup(diagram_chart(verified, selection.variables))
        return
    course = Course(verified)
    scene = scene_along(course, selection)
    layers = [bundle_layer(scene, bundle) for bundle in scene.bundles]
    yield "The orbit and its bundles", viewer_markup(scene, layers, scene.notation.plain(_BUNDLES))
    if verified.theorem.manifolds:
        heading = "The isochrons" if has_isochrons(verified) else "The manifolds"
        yield heading, viewer_markup(*manifold_scene(verified, selection), scene.notation.plain(_MANIFOLDS))
    if not verified.linear:
        yield "One period", chart_markup(series_chart(course, selection.variables))
    if verified.why_no_phase_response is None:
        yield "The phase response", chart_markup(response_chart(course, selection.variables))

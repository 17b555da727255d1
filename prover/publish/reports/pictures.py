"""Which pictures the web page has, each with its heading."""

from collections.abc import Iterator

from prover.publish.geometry.charts import response_chart, series_chart
from prover.publish.geometry.course import Course
from prover.publish.geometry.scene import Selection, scene_of
from prover.publish.geometry.shapes import bundle_layer
from prover.publish.reports.svg import chart_markup
from prover.publish.reports.viewer import viewer_markup
from prover.publish.verified import Verified

_BUNDLES = (
    "The dot is $γ(0)$. A line bundle is dark on the side of its vector and light on the other; on a Möbius strip,"
    " dark meets light after one period."
)


def orbit_pictures(verified: Verified, selection: Selection) -> Iterator[tuple[str, str]]:
    course, scene = Course(verified), scene_of(verified, selection)
    layers = [bundle_layer(scene, bundle) for bundle in scene.bundles]
    yield "The orbit and its bundles", viewer_markup(scene, layers, scene.notation.plain(_BUNDLES))
    if not verified.linear:
        yield "One period", chart_markup(series_chart(course, selection.variables))
    if verified.why_no_phase_response is None:
        yield "The phase response", chart_markup(response_chart(course, selection.variables))

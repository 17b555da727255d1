"""A scene as the element of the web page that viewer.js brings to life."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from html import escape
from typing import Any

from prover.publish.geometry.scene import Scene
from prover.publish.geometry.shapes import Layer, bounding_box, orbit_layer
from prover.publish.reports.svg import round_ticks


def viewer_markup(scene: Scene, layers: Sequence[Layer], caption: str) -> str:
    low, high = bounding_box(scene, layers)
    axes = []
    for axis, (first, last) in enumerate(zip(scene.placed(low), scene.placed(high), strict=True)):
        ticks = round_ticks(first, last).items()
        places = [((value - scene.centre[axis]) / scene.scale[axis], text) for value, text in ticks]
        axes.append({"label": scene.labels[axis].plain, "ticks": places})
    geometry = {
        "axes": axes,
        "box": list(zip(low, high, strict=True)),
        "view": (90, -90) if scene.is_flat else scene.best_view(),
        "start": scene.orbit[0],
        "orbit": _record(orbit_layer(scene)),
        "layers": list(map(_record, layers)),
    }
    data = json.dumps(geometry, separators=(",", ":"), default=lambda array: array.round(4).tolist())
    switches = "".join(f'<label><input type="checkbox" checked> {escape(x.title.plain)}</label>\n' for x in layers)
    return f"""<figure data-scene="{escape(data)}">
<canvas tabindex="0" role="img" aria-label="A view of the orbit. The arrow keys rotate it."></canvas>
<div class="controls">{switches}<button type="button">Reset the view</button></div>
<figcaption class="note">Drag or use the arrow keys to rotate; + and − zoom. {caption}</figcaption>
</figure>"""


def _record(layer: Layer) -> dict[str, Any]:
    return {key: value for key, value in asdict(layer).items() if key != "title"}

"""The orbit with layers of sheets and strokes about it: its bundles, or its manifolds."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from prover.publish.figures.raster import Raster
from prover.publish.geometry.colours import INK
from prover.publish.geometry.scene import Scene, towards_eye
from prover.publish.geometry.shapes import Layer, bounding_box, bundle_layer, orbit_layer
from prover.publish.motion.sampling import Floats

View = tuple[float, float]
_DOTS_PER_INCH = 450


def orbit_figure(scene: Scene, view: View | None, every_bundle: bool) -> Figure:
    """By default it has, of each kind, the bundle of the largest exponent."""
    drawn = [bundle for bundle in scene.bundles if bundle.ribbon is not None or bundle.discs is not None]
    bundles = drawn if every_bundle else list({bundle.kind: bundle for bundle in drawn}.values())
    return layers_figure(scene, [bundle_layer(scene, bundle) for bundle in bundles], view)


def layers_figure(scene: Scene, layers: Sequence[Layer], view: View | None) -> Figure:
    """One picture, with a legend."""
    figure = Figure(figsize=(5.6, 5.4))
    _panel(figure, (0, 0.03, 1, min(0.87, 0.96 - 0.036 * len(layers))), scene, layers, view)
    handles = [
        Line2D([], [], color=INK, marker="o", markersize=4, label=orbit_layer(scene).title.tex),
        *(Patch(color=layer.colour, label=layer.title.tex) for layer in layers),
    ]
    figure.legend(handles=handles, loc="upper left")
    return figure


def bundles_figure(scene: Scene, view: View | None) -> Figure:
    """One panel for each bundle."""
    panels = [[bundle_layer(scene, bundle)] for bundle in scene.bundles] or [[]]
    columns, rows = min(2, len(panels)), (len(panels) + 1) // 2
    figure = Figure(figsize=(4.4 * columns, 4.3 * rows))
    for number, layers in enumerate(panels):
        left, bottom = number % 2 / columns, 1 - (number // 2 + 1) / rows
        _panel(figure, (left, bottom + 0.03 / rows, 1 / columns, 0.91 / rows), scene, layers, view)
        title = layers[0].title.tex if layers else "No bundle but the trivial one"
        figure.text(left + 0.5 / columns, bottom + 0.95 / rows, title[0].upper() + title[1:], ha="center", size=12)
    return figure


def _panel(
    figure: Figure, box: tuple[float, float, float, float], scene: Scene, layers: Sequence[Layer], view: View | None
) -> None:
    left, bottom, width, height = box
    layers = [*layers, orbit_layer(scene)]
    if scene.is_flat:
        inner = (left + 0.16 * width, bottom + 0.1 * height, 0.79 * width, 0.87 * height)
        _flat(figure.add_axes(inner), scene, layers)
    else:
        axes = figure.add_axes(box, projection="3d", proj_type="ortho")
        view = view or scene.best_view()
        _frame(axes, scene, layers, view)
        _surfaces(figure.add_axes(box), axes, scene, layers, view)


def _flat(axes: Axes, scene: Scene, layers: Sequence[Layer]) -> None:
    for layer in layers:
        for sheet in layer.sheets:
            outline = scene.placed(np.concatenate([sheet.grid[0], sheet.grid[-1, ::-1]]))
            axes.add_collection(PolyCollection([outline], fc=sheet.colour, alpha=0.4, lw=0))
        for strokes in layer.strokes:
            curves = list(scene.placed(strokes.curves))
            axes.add_collection(LineCollection(curves, color=strokes.colour, lw=strokes.width, joinstyle="round"))
    axes.plot(*scene.placed(scene.orbit[0]), "o", color=INK, markersize=4)
    axes.set(xlabel=scene.labels[0].tex, ylabel=scene.labels[1].tex)
    axes.locator_params(axis="x", nbins=6)


def _frame(axes: Any, scene: Scene, layers: Sequence[Layer], view: View) -> None:
    """The box has the proportions of the scene, so that depth in the one is depth in the other."""
    low, high = bounding_box(scene, layers)
    for axis, label, *limits in zip("xyz", scene.labels, scene.placed(low), scene.placed(high), strict=True):
        axes.set(**{f"{axis}lim": limits, f"{axis}label": label.tex})
    for axis, label in zip((axes.xaxis, axes.yaxis, axes.zaxis), scene.labels, strict=True):
        axis.set_pane_color((0.98, 0.98, 0.98, 1))
        axis.label.set_size(min(11, max(6, 330 / len(label.plain))))
        axis.set_rotate_label(len(label.plain) > 4)
        # Two axes that meet at a corner would print their last ticks on one spot.
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        first, last = axis.get_view_interval()
        margin = 0.04 * (last - first)
        axis.set_ticks([tick for tick in axis.get_ticklocs() if first + margin <= tick <= last - margin])
    axes.view_init(*view)
    axes.set_box_aspect(high - low, zoom=0.9)
    axes.apply_aspect()


def _surfaces(overlay: Axes, axes: Any, scene: Scene, layers: Sequence[Layer], view: View) -> None:
    """An image over the three-dimensional axes, in their projection."""
    eye, projection = towards_eye(*view), axes.get_proj()
    width, height = (round(_DOTS_PER_INCH * dots / axes.figure.dpi) for dots in overlay.bbox.size)

    def project(points: Floats) -> Floats:
        seen = np.insert(scene.placed(points.reshape(-1, 3)), 3, 1, axis=1) @ projection.T
        shares = (axes.transData - overlay.transAxes).transform(seen[:, :2] / seen[:, 3:])
        return np.column_stack([shares * [width, height], points.reshape(-1, 3) @ eye]).reshape(points.shape)

    overlay.set_axis_off()
    image = Raster(width, height, project, eye, _DOTS_PER_INCH / 72).painted(layers)
    overlay.imshow(image, origin="lower", aspect="auto", interpolation="hanning")
    overlay.plot(*project(scene.orbit[0])[:2], "o", color=INK, markersize=4, scalex=False, scaley=False)

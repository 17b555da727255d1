"""A scene as sheets and strokes, which is all that the figures and the web page know how to draw."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from prover.publish.geometry.colours import COLOURS, INK, mixed
from prover.publish.geometry.scene import Bundle, Scene
from prover.publish.motion.sampling import Floats
from prover.publish.notation import Label, subscript

_RULINGS = 50
_TEETH = 200


@dataclass(frozen=True)
class Sheet:
    """A surface through a rectangular grid of points."""

    grid: Floats
    colour: str
    opacity: float = 1


@dataclass(frozen=True)
class Strokes:
    """Curves of equally many points, and a width in points. `lift` towards the eye keeps them on top of their sheet."""

    curves: Floats
    colour: str
    width: float
    lift: float = 0.006


@dataclass(frozen=True)
class Layer:
    """One entry of a legend."""

    title: Label
    colour: str
    sheets: list[Sheet] = field(default_factory=list)
    strokes: list[Strokes] = field(default_factory=list)


def orbit_layer(scene: Scene) -> Layer:
    return Layer(scene.notation.label("orbit, with $γ(0)$"), INK, strokes=[Strokes(scene.orbit[None], INK, 1.3, 0.02)])


def bundle_layer(scene: Scene, bundle: Bundle) -> Layer:
    dark, light = COLOURS[bundle.kind]
    title = scene.notation.label(f"{bundle.kind} bundle of $μ{subscript(bundle.index)}$: {bundle.nature}")
    if bundle.discs is not None:
        centres = np.broadcast_to(bundle.discs[:, :-1].mean(axis=1, keepdims=True), bundle.discs.shape)
        fans = [Sheet(np.stack(pair), light, 0.6) for pair in zip(centres, bundle.discs, strict=True)]
        return Layer(title, dark, fans, [Strokes(bundle.discs, dark, 0.7)])
    layer = Layer(title, dark)
    if bundle.ribbon is None:
        return layer
    for side, colour in ((1, mixed(dark, light, 0.2)), (-1, light)):
        if scene.is_flat:  # where a ribbon folds over itself, so its lines are drawn and not its surface
            comb = np.stack([scene.orbit, scene.orbit + 0.7 * side * bundle.ribbon], axis=1)
            layer.strokes.append(Strokes(_thinned(comb, _TEETH), dark if side == 1 else mixed(dark, light, 0.7), 0.8))
        else:
            grid = np.stack([scene.orbit + side * share * bundle.ribbon for share in (0, 0.5, 1)], axis=1)
            layer.sheets.append(Sheet(grid, colour))
            layer.strokes.append(Strokes(_thinned(grid, _RULINGS), mixed(colour, INK, 0.25), 0.3, 0.002))
            layer.strokes.append(Strokes(grid[None, :, -1], mixed(dark, INK, 0.3), 0.8))
    return layer


def _thinned(curves: Floats, most: int) -> Floats:
    return curves[:: max(1, len(curves) // most)]


def bounding_box(scene: Scene, layers: Sequence[Layer]) -> tuple[Floats, Floats]:
    """Two opposite corners of a box that holds the orbit and the layers."""
    curves = [strokes.curves.reshape(-1, len(scene.labels)) for layer in layers for strokes in layer.strokes]
    least = np.array([0.5 if axis == scene.time_axis else 0.58 for axis in range(len(scene.labels))])
    points = np.concatenate([[-least, least], *curves])
    return np.nanmin(points, axis=0), np.nanmax(points, axis=0)

"""Invariant manifolds as surfaces about the orbit, and a planar cycle's isochrons."""

from dataclasses import replace

import numpy as np

from checker.manifold.proof import Manifold
from prover.publish.geometry.colours import COLOURS, INK, mixed
from prover.publish.geometry.course import Course
from prover.publish.geometry.scene import Scene, Selection, coordinates, scene_along
from prover.publish.geometry.shapes import Layer, Sheet, Strokes
from prover.publish.motion.manifold import manifold_points
from prover.publish.motion.sampling import Floats
from prover.publish.notation import subscript
from prover.publish.verified import Verified

_ISOCHRONS = 32
_RULINGS = 48
_ACROSS = 12


def has_isochrons(verified: Verified) -> bool:
    """In the plane a stable cycle's manifold is a neighbourhood of it, and the curves of constant t are isochrons."""
    is_planar = len(verified.variables) == 2 and not verified.forced
    return is_planar and any(manifold.kind == "stable" for manifold in verified.theorem.manifolds)


def manifold_scene(verified: Verified, selection: Selection) -> tuple[Scene, list[Layer]]:
    """`--bundle` chooses among the manifolds too, if it names any of them."""
    course, manifolds = Course(verified, logarithms=False), verified.theorem.manifolds
    named = {index % len(verified.theorem.spectrum) for index in selection.bundles}
    chosen = [manifold for manifold in manifolds if manifold.index in named] or list(manifolds)
    scene = scene_along(course, replace(selection, bundles=tuple(manifold.index for manifold in chosen)))
    return scene, [_layer(course, scene, coordinates(course, selection), manifold) for manifold in chosen]


def _layer(course: Course, scene: Scene, shown: list[int], manifold: Manifold) -> Layer:
    def grid(times: Floats, us: Floats) -> Floats:
        t, u = np.meshgrid(times, us)
        return course.scaled(manifold_points(manifold, course.motion.winding, t / course.period, u), t)[..., shown]

    dark, light = COLOURS[manifold.kind]
    name = f"{manifold.kind} manifold of $μ{subscript(manifold.index)}$" + ", a Möbius strip" * (manifold.sign == -1)
    if scene.is_flat:
        if has_isochrons(course.verified):
            name = f"isochrons $T/{_ISOCHRONS}$ apart, on the proved part of the basin"
        rims = grid(scene.times, np.array([-1.0, 1.0]))
        curves = grid(np.linspace(0, course.period, _ISOCHRONS, endpoint=False), np.linspace(-1, 1, 4 * _ACROSS + 1))
        strokes = [Strokes(curves.transpose(1, 0, 2), dark, 0.9), Strokes(rims, mixed(dark, light, 0.6), 0.5)]
        sheet = Sheet(grid(scene.times, np.linspace(-1, 1, _ACROSS + 1)), light, 0.4)
        return Layer(scene.notation.label(name), dark, [sheet], strokes)
    layer = Layer(scene.notation.label(name), dark)
    for side, colour in ((1, mixed(dark, light, 0.3)), (-1, light)):
        half = grid(scene.times, np.linspace(0, side, _ACROSS + 1))
        rulings = half[:, :: max(1, len(scene.times) // _RULINGS)].transpose(1, 0, 2)
        layer.sheets.append(Sheet(half, colour))
        layer.strokes.append(Strokes(rulings, mixed(colour, INK, 0.3), 0.3, 0.003))
        layer.strokes.append(Strokes(half[-1:], mixed(dark, INK, 0.3), 0.8))
    return layer

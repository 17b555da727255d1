"""The geometry that the figures and the web page draw: an orbit and its bundles, in two or three coordinates.

Each coordinate is scaled by the orbit's extent in it. Only a bundle's directions are shown, not its vectors' lengths.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np

from prover.errors import BadInput
from prover.publish.geometry.course import TIME, Course
from prover.publish.motion.sampling import Floats
from prover.publish.notation import Label, Notation
from prover.publish.verified import Verified

_MOST_BUNDLES = 4
_SAMPLES = 160
_DISCS = 28
_INVISIBLE = 1e-3


@dataclass(frozen=True)
class Selection:
    """The user's choice of coordinates and of entries of the spectrum. Empty means the default."""

    variables: tuple[str, ...] = ()
    bundles: tuple[int, ...] = ()

    @staticmethod
    def parse(variables: str | None, bundles: list[int] | None) -> "Selection":
        names = () if variables is None else tuple(name.strip() for name in variables.split(","))
        if names and not 2 <= len(set(names)) == len(names) <= 3:
            raise BadInput("--variables takes two or three different names, such as x,y,z")
        return Selection(names, tuple(bundles or ()))


@dataclass(frozen=True)
class Bundle:
    """A line bundle has `ribbon`, its half-width at each point. A plane bundle has `discs`, closed curves."""

    index: int
    kind: str
    nature: str
    ribbon: Floats | None = None
    discs: Floats | None = None


@dataclass(frozen=True)
class Scene:
    """A point p stands for the coordinates centre + scale·p. The last point is at t = T."""

    notation: Notation
    labels: list[Label]
    time_axis: int | None
    centre: Floats
    scale: Floats
    times: Floats
    orbit: Floats
    bundles: list[Bundle]

    @property
    def is_flat(self) -> bool:
        return len(self.labels) == 2

    def placed(self, points: Floats) -> Floats:
        return self.centre + self.scale * points

    def best_view(self) -> tuple[float, float]:
        """The elevation and azimuth, in degrees, from which the orbit is open and no ribbon is seen only edge on."""
        if self.time_axis == 0:
            return 20, -62
        steps = np.diff(self.orbit, axis=0)
        swept = np.cross(self.orbit[:-1] - self.orbit.mean(axis=0), steps)
        surfaces = [np.cross(bundle.ribbon[:-1], steps) for bundle in self.bundles if bundle.ribbon is not None]

        def merit(view: tuple[float, float]) -> float:
            eye = towards_eye(*view)
            areas = [np.abs(normals @ eye).sum() + 1e-9 for normals in surfaces] or [1]
            return round(float(1.5 * np.log(np.abs(swept @ eye).sum() + 1e-9) + np.log(areas).mean()), 6)

        # Views along an axis are left out: they would hide its ticks.
        azimuths = [quarter + angle for quarter in (-90, -180, 0, 90) for angle in (22, 36, 54, 68)]
        return max(product((22, 32), azimuths), key=merit)


def towards_eye(elevation: float, azimuth: float) -> Floats:
    up, around = np.radians([elevation, azimuth])
    return np.array([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)])


def coordinates(course: Course, selection: Selection) -> list[int]:
    """Each axis's place in the state. By default they are the first variables that move."""
    verified = course.verified
    places = {"t": TIME} | {name: i for i, name in enumerate(verified.variables)}
    if unknown := [name for name in selection.variables if name not in places]:
        raise BadInput(f"the system has no variable {unknown[0]!a}; it has {', '.join(verified.variables)}")
    if selection.variables:
        return [places[name] for name in selection.variables]
    with_time = verified.linear or len(verified.variables) < (3 if verified.forced else 2)
    moving_first = sorted(range(len(verified.variables)), key=lambda place: not course.moves[place])
    return [TIME] * with_time + sorted(moving_first[: 3 - with_time])


def scene_of(verified: Verified, selection: Selection) -> Scene:
    return scene_along(Course(verified), selection)


def scene_along(course: Course, selection: Selection) -> Scene:
    verified, shown = course.verified, coordinates(course, selection)
    length = course.length(shown)
    times = course.spread(shown, round(_SAMPLES * np.clip(length / 4, 1, 12)))
    states = course.at(times)
    orbit = course.scaled(states, times)[:, shown]
    width = 0.11 * min(1, (4.5 / max(length, 1)) ** 0.7) if course.moves.any() else 0.35
    bundles = []
    for index in selection.bundles or _default_bundles(verified):
        vectors = course.directions(index, times) * course.stretch(states)[:, :, None]
        spanning = np.pad(np.concatenate([vectors.real, vectors.imag], axis=2), ((0, 0), (0, 1), (0, 0)))
        bundles.append(_bundle(verified, index % len(verified.theorem.spectrum), spanning, shown, orbit, width))
    labels, time_axis = [course.label(place) for place in shown], shown.index(TIME) if TIME in shown else None
    return Scene(course.notation, labels, time_axis, course.centre[shown], course.scale[shown], times, orbit, bundles)


def _default_bundles(verified: Verified) -> list[int]:
    """Those of the largest exponents and the weakest stable one. A complex pair has one real bundle."""
    spectrum = verified.theorem.spectrum
    real = [i for i, space in enumerate(spectrum) if space.kind != "trivial" and not space.multiplier.imag < 0]
    weakest_stable = [i for i in real if spectrum[i].kind == "stable"][-1:]
    return sorted(list(dict.fromkeys(weakest_stable + real[::-1]))[:_MOST_BUNDLES])


def _bundle(verified: Verified, index: int, spanning: Floats, shown: list[int], orbit: Floats, width: float) -> Bundle:
    """`spanning` has the real and then the imaginary parts of the basis as columns, at each point of the orbit."""
    space = verified.theorem.spectrum[index]
    paired = space.separated and 0 not in space.multiplier.imag
    dimension = space.multiplicity * (1 + paired)
    if dimension > 2:
        return Bundle(index, space.kind, f"dimension {dimension}, not drawn")
    if dimension == 1:
        line = spanning[:, :, np.abs(spanning).max(axis=(0, 1)).argmax()]
        projected = (line / np.linalg.norm(line, axis=1, keepdims=True))[:, shown]
        nature = {True: "orientable", False: "non-orientable", None: "a line"}[space.orientable]
        nature += ", outside these axes" * bool(np.abs(projected).max() < _INVISIBLE)
        return Bundle(index, space.kind, nature, ribbon=width * _broadened(_filling(projected), orbit))
    places = np.linspace(0, len(orbit) - 1, _DISCS + 1).round().astype(int)[: _DISCS + (TIME in shown)]
    planes = np.linalg.svd(spanning[places], full_matrices=False).U[:, shown, :2]
    angles = np.linspace(0, 2 * np.pi, 33)
    circles = (planes @ np.array([np.cos(angles), np.sin(angles)])).transpose(0, 2, 1)
    nature = "plane of a complex pair" if paired else "plane of a cluster" if space.separated else "fast plane"
    return Bundle(index, space.kind, nature, discs=orbit[places, None] + 0.8 * width * _filling(circles))


def _broadened(lines: Floats, orbit: Floats) -> Floats:
    """A line close to the flow's direction makes a narrow ribbon, so in space it is drawn somewhat longer."""
    if orbit.shape[1] == 2:
        return lines
    tangents = np.gradient(orbit, axis=0, edge_order=2)
    lengths = np.linalg.norm(tangents, axis=1) * np.linalg.norm(lines, axis=1)
    cosines = (tangents * lines).sum(axis=1) / np.maximum(lengths, 1e-300)
    return np.asarray(lines / np.sqrt(1 - 0.35 * cosines**2)[:, None])


def _filling(projected: Floats) -> Floats:
    """Projection shortens unit vectors. One factor restores the longest, unless nothing is left of them."""
    return projected / max(float(np.linalg.norm(projected, axis=-1).max()), _INVISIBLE)

"""The figures show what the theorem says, for every kind of system, in files that depend on nothing else."""

import re
import shutil
from itertools import combinations

import matplotlib
import msgpack
import numpy as np
import pytest
from flint import arb, ctx
from matplotlib.image import imread

from checker import verify
from prover.publish.figures.coefficients import coefficient_sizes
from prover.publish.figures.family import family_figure, family_of
from prover.publish.figures.multipliers import multipliers_figure
from prover.publish.figures.radii import negative_range
from prover.publish.figures.raster import Raster
from prover.publish.figures.style import house_style, short
from prover.publish.geometry.scene import Selection, scene_of
from prover.publish.geometry.shapes import Layer, Sheet
from prover.publish.verified import Verified

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")


@pytest.fixture
def verified(certificate):
    return lambda name, **options: Verified(verify(certificate(name, **options)))


def test_every_figure_is_written(floqcert, certificate, tmp_path):
    assert floqcert("plot", certificate("zeta3", method="galerkin"), "-o", tmp_path / "new")[0] == 0
    names = ["bundles", "coefficients", "multipliers", "orbit", "radii", "response", "series"]
    assert sorted(path.name for path in (tmp_path / "new").iterdir()) == [f"zeta3-{name}.png" for name in names]
    red, green, blue = np.moveaxis(imread(tmp_path / "new" / "zeta3-bundles.png")[..., :3], 2, 0)
    half = red.shape[1] // 2
    assert (blue - red > 0.2)[:, :half].mean() > 0.03 and (red - green > 0.15)[:, half:].mean() > 0.03


@pytest.mark.parametrize(
    ("name", "labels", "natures"),
    [
        ("circle", "x y", ["orientable"]),
        ("forced", "t x", ["orientable"]),
        ("duffing", "t x y", ["plane of a complex pair"]),
        ("cluster", "t x y", ["plane of a cluster", "orientable, outside these axes"]),
        ("henon-heiles", "x y px", ["plane of a complex pair"]),
        ("awkward", "t input end_", ["orientable"] * 2),
    ],
)
def test_each_kind_of_system_is_drawn(floqcert, certificate, verified, tmp_path, name, labels, natures):
    scene = scene_of(verified(name), Selection())
    assert [label.plain for label in scene.labels] == labels.split()
    assert [bundle.nature for bundle in scene.bundles] == natures
    assert floqcert("plot", certificate(name), "-o", tmp_path, "--only", "orbit")[0] == 0
    assert (np.ptp(imread(tmp_path / f"{name}-orbit.png")[200:, :, :3], axis=2) > 0.1).mean() > 0.001


@pytest.mark.parametrize(("name", "sign"), [("zeta3", -1), ("lorenz", 1)])
def test_a_ribbon_returns_reversed_if_it_is_a_moebius_strip(verified, name, sign):
    bundles = scene_of(verified(name), Selection()).bundles
    assert [bundle.kind for bundle in bundles] == ["stable", "unstable"]
    for bundle in bundles:
        assert bundle.ribbon[-1] == pytest.approx(sign * bundle.ribbon[0], abs=2e-3)


def test_the_chosen_variables_are_the_axes(verified):
    lorenz = verified("lorenz")
    scene = scene_of(lorenz, Selection(("z", "x"), (-1,)))
    assert scene.centre + scene.scale * scene.orbit[0] == pytest.approx(
        [float(lorenz.theorem.point[i]) for i in (2, 0)]
    )
    assert [bundle.index for bundle in scene.bundles] == [2]


def test_a_multiplier_below_the_range_of_floats_is_readable(verified):
    figure = multipliers_figure(verified("tiny"))
    stable, unstable = (line.get_xdata()[0] for line in figure.axes[0].lines[1:])
    assert 0.15 < stable < 0.3 and unstable > 1
    assert "10^{-355}" in figure.legends[0].get_texts()[0].get_text()


def test_the_coefficients_of_the_circle(verified):
    sizes = dict(zip(*coefficient_sizes(verified("circle").motion.gamma_waves), strict=True))
    assert 10 ** sizes.pop(1) == pytest.approx(0.5) and all(size < -18 for size in sizes.values())


@pytest.mark.parametrize("options", [{}, {"method": "galerkin"}])
def test_the_marked_interval_is_where_all_polynomials_are_negative(verified, options):
    step = verified("zeta3", **options).radii_polynomials()[-1]

    def negative(power):
        r = arb(10.0**power)
        return all(b.Y + (b.Z1 - 1 + b.Z2 * r) * r < 0 for group in step.groups for b in group)

    low, high = negative_range(step)
    with ctx.workprec(200):
        assert [negative(power) for power in (low - 0.01, low + 0.01, high - 0.01, high + 0.01)] == [0, 1, 1, 0]


def test_a_family_is_drawn_against_what_varies(floqcert, certificate, verified, tmp_path):
    members = [verified("lorenz"), verified("lorenz", rho=24)]
    period, unstable, stable = (axes.lines[0] for axes in family_figure(family_of(members, None)).axes)
    assert list(period.get_xdata()) == [18.0815, 24] and period.get_ydata()[0] == pytest.approx(1.0278548407)
    assert unstable.get_ydata() + stable.get_ydata() == pytest.approx(-41 / 3)  # the trace of the Jacobian
    assert family_of(members[:1] * 2, None).label == "period $T$"
    assert family_of([verified("henon-heiles")] * 2, "level").values[0] > 0
    arguments = certificate("lorenz"), certificate("lorenz", rho=24), "-o", tmp_path, "--only", "family,multipliers"
    assert floqcert("plot", *arguments)[0] == 0
    names = sorted(re.sub("_[0-9a-f]{8}", "_HASH", path.stem) for path in tmp_path.iterdir())
    assert names == ["family", "family-orbits", "lorenz_HASH-multipliers", "lorenz_HASH-multipliers"]


@pytest.mark.parametrize("extension", ["png", "pdf", "svg"])
def test_the_bytes_depend_only_on_the_certificate(floqcert, certificate, tmp_path, monkeypatch, extension):
    options = "--only", "orbit", "--format", extension
    floqcert("plot", certificate("circle"), "-o", tmp_path, *options)
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1")
    with matplotlib.rc_context({"text.usetex": True, "lines.linewidth": 9}):
        floqcert("plot", shutil.copy(certificate("circle"), tmp_path / "$a b$.msgpack"), "-o", tmp_path, *options)
    data = (tmp_path / f"circle-orbit.{extension}").read_bytes()
    assert data == (tmp_path / f"_a_b_-orbit.{extension}").read_bytes()
    assert not re.search(rb"CreationDate|dc:date|Matplotlib v", data)


@pytest.mark.parametrize("name", ["duffing", "henon-heiles", "cr3bp-spatial"])
def test_no_labels_of_the_multipliers_overprint(verified, name):
    with house_style():
        figure = multipliers_figure(verified(name))
        figure.draw_without_rendering()
        boxes = [text.get_window_extent().padded(-1) for text in figure.axes[0].texts]
    assert len(boxes) > 5 and not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def test_of_two_close_surfaces_only_the_nearer_shows():
    """Their cells are offset, and the slope across one cell is larger than the gap between them."""

    def slope(shift, gap, colour):
        x, y = np.meshgrid(np.linspace(-20, 120, 15) + shift, np.linspace(-20, 120, 15))
        return Layer(None, colour, [Sheet(np.stack([x, y, x / 100 + gap], axis=2), colour)])

    layers = [slope(0, 0.01, "#ff0000"), slope(5, 0, "#0000ff")]
    image = Raster(100, 100, lambda points: points, np.array([0, 0, 1]), 1).painted(layers)
    assert (image[..., 0] > 200).all() and not image[..., 2].any() and (image[..., 3] == 255).all()


@pytest.mark.parametrize(
    ("logarithm", "text"),
    [("-4.8e12", r"2.462\times10^{-2084613513136}"), ("1e30", r"10^{4.343\times10^{29}}")],
)
def test_a_vast_exponent_is_labelled(logarithm, text):
    with ctx.workprec(300):
        value = arb(logarithm).exp()
    assert short(value) == text


def test_a_period_beyond_the_range_of_floats_is_the_unit_of_time(floqcert, certificate, tmp_path):
    contents, path = msgpack.unpackb(certificate("decay").read_bytes()), tmp_path / "slow.msgpack"
    contents["system"] |= {"forcing_period": "10^400", "equations": ["-x/10^400"]}
    path.write_bytes(msgpack.packb(contents))
    assert scene_of(Verified(verify(path)), Selection()).labels[0].plain == "t/T"
    assert floqcert("plot", path, "-o", tmp_path, "--only", "orbit,multipliers")[0] == 0
    assert "outside the range" in floqcert("export", path)[2]

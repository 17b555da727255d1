"""Manifolds as enclosures, samples, tables and pictures."""

import csv
import io

import numpy as np
import pytest
from flint import arb, ctx
from matplotlib.image import imread

from checker import verify
from prover import BadInput, Solution
from prover.publish.geometry.manifolds import manifold_scene
from prover.publish.geometry.scene import Selection
from prover.publish.verified import Verified

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")


@pytest.fixture
def cycle(certificate):
    return certificate("shear", manifold="stable", size="0.05")


@pytest.fixture
def strip(certificate):
    return certificate("zeta3", manifold="unstable", size="0.1")


def phase(x, y):
    """Of the cycle with shear, as a point of the unit circle."""
    return np.exp(1j * (np.arctan2(y, x) - np.log(np.hypot(x, y))))


def test_enclosures_lie_on_the_isochron(cycle):
    solution = Solution(verify(cycle))
    with ctx.workprec(200):
        points = [solution.manifold(0, "0.4", u) for u in (-1, "1/3", 1, arb(0))]
        phases = [arb.atan2(y, x) - (x * x + y * y).log() / 2 for x, y in points]
        assert all((value - phases[-1]).sin().contains(0) and value.rad() < 1e-11 for value in phases)
    assert abs(points[0][0] - points[2][0]) + abs(points[0][1] - points[2][1]) > 0.1
    everywhere = solution.manifold(0, "0.4", arb(0, 1))
    assert all(ball.overlaps(value) for point in points for ball, value in zip(everywhere, point, strict=True))


def test_samples_broadcast_and_agree_with_the_enclosures(strip):
    theorem = verify(strip)
    solution, times, us = Solution(theorem), np.array([[0], [0.75], [9.5]]), [-1, 0, 0.5, 1]
    samples = solution.approximate_manifold(-1, times, us)
    assert samples.shape == (3, 4, 3) and solution.approximate_manifold(2, 1, 0).shape == (3,)
    assert samples[2, 2] == pytest.approx(list(map(float, solution.manifold(2, "9.5", "0.5"))), abs=1e-11)
    assert solution.approximate_manifold(2, times + float(theorem.period), -np.array(us)) == pytest.approx(samples)


@pytest.mark.parametrize(
    ("index", "u", "reason"),
    [(0, 0, r"there are 2 \(unstable\)"), (2, 2, "only for -1 <= u"), (2, arb(1, 0.5), "only for"), (2, 0.1, "exact")],
)
def test_what_is_not_proved_is_refused(strip, index, u, reason):
    with pytest.raises(BadInput, match=reason):
        Solution(verify(strip)).manifold(index, 0, u)


def test_samples_outside_the_manifold_are_refused(strip, certificate):
    with pytest.raises(BadInput, match="only for"):
        Solution(verify(strip)).approximate_manifold(2, 0, [0, 1.01])
    with pytest.raises(BadInput, match="with --manifold"):
        Solution(verify(certificate("zeta3"))).approximate_manifold(2, 0, 0)


def test_the_table_has_a_row_for_each_time_and_u(floqcert, cycle):
    text = floqcert("export", cycle, "--manifold", "stable", "--samples", 7, "--across", 5)[1]
    head, *rows = csv.reader(io.StringIO(text))
    t, u, x, y = np.array(rows, dtype=float).T
    assert head == ["t", "u", "K_x", "K_y"] and u.tolist() == [-1, -0.5, 0, 0.5, 1] * 7
    assert phase(x, y) == pytest.approx(phase(x[2], y[2]) * np.exp(1j * t))


def test_a_planar_cycle_gets_its_isochrons(floqcert, cycle, tmp_path):
    scene, (layer,) = manifold_scene(Verified(verify(cycle)), Selection())
    phases = phase(*np.moveaxis(scene.placed(layer.strokes[0].curves), 2, 0))
    assert phases == pytest.approx(np.outer(np.exp(2j * np.pi * np.arange(32) / 32), phases[0]))
    assert phases[0] == pytest.approx(phases[0, 0])
    assert floqcert("plot", cycle, "-o", tmp_path, "--only", "manifolds")[0] == 0
    assert [path.name for path in tmp_path.iterdir()] == ["shear-isochrons.png"]


def test_a_surface_is_drawn_and_the_report_states_it(floqcert, compiled, strip, tmp_path):
    assert floqcert("plot", strip, "-o", tmp_path, "--only", "manifolds")[0] == 0
    red, green, _ = np.moveaxis(imread(tmp_path / "zeta3-manifolds.png")[..., :3], 2, 0)
    assert (red - green > 0.15).mean() > 0.03
    assert "K(t+T,u)=K(t,−u)" in compiled(strip)
    assert floqcert("report", strip, "-o", tmp_path / "a.html")[0] == 0
    page = (tmp_path / "a.html").read_text()
    assert "whole local unstable manifold" in page and page.count("<canvas") == 2

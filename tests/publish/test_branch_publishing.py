"""A proved interval as a diagram, a report and a table, against a branch that is known in closed form."""

import csv
import io
import re

import numpy as np
import pytest

from checker import verify
from checker.output.branch import branch_sentences
from prover.publish.branch import VerifiedBranch
from prover.publish.geometry.diagram import diagram_chart

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")


@pytest.fixture
def interval(certificate):
    return certificate("crossing", p="1:2")


def test_the_diagram_is_solid_where_stable_and_marks_the_crossing(interval):
    chart = diagram_chart(VerifiedBranch(verify(interval)), ())
    amplitude, period, largest, _ = chart.panels
    ((place, mark),) = chart.marks
    assert place == pytest.approx(1.4, abs=1e-5) and mark == "pair" and chart.span == (1, 2)
    assert [(trace.style, trace.x.mean() < place) for trace in largest.traces] == [("solid", True), ("dashed", False)]
    assert all(trace.y == pytest.approx(trace.x - 1.4, abs=1e-7) for trace in largest.traces)
    assert all(trace.y == pytest.approx(2 * np.pi / trace.x) for trace in period.traces)
    assert [np.mean(trace.y / trace.x) for trace in amplitude.traces] == pytest.approx([-1, 1] * 2, abs=1e-4)


def test_the_table_follows_the_branch(floqcert, interval):
    rows = list(csv.DictReader(io.StringIO(floqcert("export", interval, "--samples", 3)[1])))
    assert [(row["p"], row["stability"]) for row in rows] == [
        ("1.0", "stable"),
        ("1.5", "unstable"),
        ("2.0", "unstable"),
    ]
    found = [float(rows[1][key]) for key in ("period", "max_y", "lyapunov_0", "lyapunov_2")]
    assert found == pytest.approx([2 * np.pi / 1.5, 1.5, -4.5, 0.1], abs=1e-4)


def test_the_reports_have_the_checkers_sentences_and_no_single_value(
    floqcert, compiled, interval, certificate, tmp_path
):
    assert floqcert("report", interval, "-o", tmp_path / "a.html")[0] == 0
    page, document = "".join((tmp_path / "a.html").read_text().split()), compiled(interval, certificate("circle"))
    first, *rest = branch_sentences(verify(interval))
    phrases = ["".join(words.split()) for sentence in rest for words in re.split(r"`.*?`|[-+]?\d[\d.]*", sentence)]
    assert all(phrase in page and phrase in document for phrase in phrases) and 'stroke-dasharray="63"' in page
    assert "least period" in first and "leastperiodT,forevery1≤p≤2." in document and "p=1" not in document


def test_where_picks_one_orbit(floqcert, compiled, interval, tmp_path):
    document = compiled(interval, "--where", "p=5/4")
    assert "p=1.25" in document and "5.02654824" in document and "--wherep=1.25" in document
    assert (
        floqcert("plot", interval, "-o", tmp_path / "one", "--where", "p=1", "--only", "response,coefficients,radii")[0]
        == 0
    )
    assert floqcert("export", interval, "--where", "p=1", "--bundle", 0)[1].startswith("t,gamma_x")


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        ("export --bundle 0", "--where p=VALUE"),
        ("plot -o out --only orbit", "--where p=VALUE"),
        ("export --where p=3", "outside the proved range"),
        ("export --where p", "not a number"),
    ],
)
def test_wrong_usage_is_explained(floqcert, interval, tmp_path, monkeypatch, arguments, advice):
    monkeypatch.chdir(tmp_path)
    status, _, errors = floqcert(*arguments.split(), interval)
    assert status == 2 and advice in errors and not list(tmp_path.iterdir())

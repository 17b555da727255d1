"""Angles, integrals, guards and published models. A report has every sentence that `check` adds for them."""

import re

import msgpack
import numpy as np
import pytest
from flint import arb, ctx

from checker import verify
from checker.output.clauses import remarks
from prover import Solution

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")


@pytest.mark.parametrize("method", ["frame", "mesh"])
def test_an_angle_goes_on_rising(certificate, method):
    theorem = verify(certificate("rotor", method=method))
    solution, period = Solution(theorem), float(theorem.period)
    with ctx.workprec(200):
        (a, v), (later, again) = solution.gamma("0.3"), solution.gamma(arb("0.3") + 7 * theorem.period)
        assert (later - a).overlaps(14 * arb.pi()) and v.overlaps(again) and later.rad() < 1e-15
    for first, last in [(1, 2), (-3, 3), (0, 100)]:
        angles = solution.approximate_gamma(np.linspace(first, last, 99))[:, 0]
        tube = solution.gamma(first, last)[0]
        assert np.abs(angles - float(tube)).max() <= tube.rad() + 1e-12 < 0.55 * np.ptp(angles)
    times = np.linspace(0, 3 * period, 40)
    (a, v), (Za, Zv) = solution.approximate_gamma(times).T, solution.approximate_phase_response(times).T
    assert Za * v + Zv * (3 - v - np.sin(a)) == pytest.approx(1)


@pytest.mark.parametrize(
    ("name", "formula"),
    [("rotor", "γ(t+T)=γ(t)+2π(1,0)"), ("guarded", "exprel(u)"), ("conserved", "x2+y2isconserved")],
)
def test_a_report_has_the_checkers_sentences(compiled, floqcert, certificate, tmp_path, name, formula):
    path = certificate(name, method="frame")
    assert floqcert("report", path, "-o", tmp_path / "a.html")[0] == 0
    page, document = "".join((tmp_path / "a.html").read_text().split()), compiled(path)
    phrases = [
        "".join(words.split())
        for sentence in remarks(verify(path))
        for words in re.split(r"`.*?`|[-+]?\d[\d.]*", sentence)
    ]
    assert len("".join(phrases)) > 60 and all(phrase in page and phrase in document for phrase in phrases)
    assert formula in document and ("leastperiodT" in document) == (name == "conserved")


def test_a_model_is_named_as_text_and_long_ids_stay_on_the_page(compiled, floqcert, certificate, tmp_path):
    contents, path = msgpack.unpackb(certificate("species", digits=10).read_bytes()), tmp_path / "model.msgpack"
    contents["system"]["model"] = {"name": "Clock <b>&\\input{x} 100% $é", "id": "clock_2003"}
    path.write_bytes(msgpack.packb(contents | {"version": 2}))
    assert "modelClock<b>&\\input{x}100%$\\xe9,idclock_2003" in compiled(path)
    assert floqcert("report", path, "-o", tmp_path / "a.html")[0] == 0
    page = (tmp_path / "a.html").read_text()
    assert "Clock &lt;b&gt;&amp;\\input{x}" in page and len(re.findall("nucleus_14</code> ∈", page)) == 1

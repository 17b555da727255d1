"""The first few hundred cases of `python -m audit.corrupt`, and that its oracle would notice a false theorem."""

from dataclasses import replace

import pytest
from edited_files import edited, frozen
from flint import arb, ctx

from audit import corrupt
from audit.corrupt_oracle import judge
from checker import Limits, verify
from checker.reading.decode import decode


def test_no_mutation_crashes_the_checker_or_proves_something_false():
    cases = [corrupt.case(1, number) for number in range(400)]
    outcomes = list(map(corrupt.examine, cases))
    assert {number: outcome.faults for number, outcome in enumerate(outcomes) if outcome.faults} == {}
    reached = {
        (case.original.rpartition("-")[2], outcome.verdict.partition(",")[0])
        for case, outcome in zip(cases, outcomes, strict=True)
    }
    assert reached == {(m, v) for m in ("frame", "galerkin", "mesh") for v in ("malformed", "not proved", "proved")}


def test_a_case_depends_only_on_its_seed_and_number():
    assert corrupt.case(1, 5) == corrupt.case(1, 5) != corrupt.case(2, 5)


def test_a_crash_is_a_fault(monkeypatch):
    monkeypatch.setattr(corrupt, "verify", lambda data: data[10**9])
    assert corrupt.examine(corrupt.case(1, 0)).faults == ["crash: IndexError('index out of range')"]


def test_the_oracle_notices_each_wrong_part():
    true = verify(frozen("autonomous-frame"))
    first, *rest = true.spectrum
    with ctx.workprec(true.precision):
        factor = 1 + arb(1e-20)
        lies = [
            ("period", {"period": true.period * factor}),
            ("point", {"point": [*true.point[:2], true.point[2] * factor]}),
            ("R", {"R": true.R * factor}),
            ("stability", {"stability": "stable"}),
            ("multiplicities", {"spectrum": [first, *true.spectrum]}),
            ("multiplier 0", {"spectrum": [replace(first, multiplier=first.multiplier * factor), *rest]}),
            ("multiplier 0", {"spectrum": [replace(first, orientable=not first.orientable), *rest]}),
        ]
    assert judge(true, true) == ("same system", [])
    for part, changes in lies:
        assert judge(replace(true, **changes), true) == ("same system", [part])


@pytest.mark.parametrize(
    ("term", "contradicted"),
    [("1e-40", []), ("1e-20", ["point", "multiplier 0", "multiplier 1"])],
    ids=["true", "false"],
)
def test_the_oracle_integrates_a_changed_system(term, contradicted):
    original = verify(frozen("forced-frame"))
    changed = decode(edited("forced-frame", {"system.equations.0": f"y + {term}*x"}), Limits())
    assert judge(replace(original, certificate=changed), original) == ("other system", contradicted)

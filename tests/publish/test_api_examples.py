"""The examples of the Python API run, and its pages name everything that is public."""

import doctest
from pathlib import Path

import pytest

import checker
import prover

PAGES = [Path(__file__).parents[2] / "docs" / name for name in ("api.md", "solution.md")]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(tmp_path, monkeypatch, page):
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest(page.read_text("utf-8").replace("```", ""), {}, "api", str(page), 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert attempted > 10 and not failed


def test_every_public_name_is_documented():
    methods = [name for name in vars(prover.Solution) if not name.startswith("_")]
    text = "".join(page.read_text("utf-8") for page in PAGES)
    assert [name for name in [*prover.__all__, *checker.__all__, *methods] if name not in text] == []

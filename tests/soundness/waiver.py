"""A checker that notes each failed condition and carries on. It shows which conditions a forgery breaks."""

import importlib
import pkgutil
from contextlib import contextmanager

import pytest

import checker
from checker import NotProved, conditions, verify
from checker.numbers import balls

# All are loaded now: one that was first loaded under a waiver would keep it.
MODULES = [importlib.import_module(found.name) for found in pkgutil.walk_packages(checker.__path__, "checker.")]


@contextmanager
def waived():
    failed, require, inverse = set(), conditions.require, balls.inverse

    def noting_require(condition, holds, reason):
        try:
            require(condition, holds, reason)
        except NotProved as error:
            failed.add(error.condition)

    def noting_inverse(matrix, condition, name):
        try:
            return inverse(matrix, condition, name)
        except NotProved as error:
            failed.add(error.condition)
            return type(matrix)(balls.identity(matrix.nrows()))

    with pytest.MonkeyPatch.context() as patch:
        for module in MODULES:
            for name, replacement in (("require", noting_require), ("inverse", noting_inverse)):
                if hasattr(module, name):
                    patch.setattr(module, name, replacement)
        yield failed


def broken_conditions(data):
    with waived() as failed:
        verify(data)
    return failed


@contextmanager
def refused_under(condition):
    with pytest.raises(NotProved, match=f"^condition {condition} fails: ") as refusal:
        yield
    assert refusal.value.condition == condition

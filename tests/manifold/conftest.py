import pytest
from flint import ctx


@pytest.fixture(autouse=True)
def precise_comparisons():
    with ctx.workprec(300):
        yield

import numpy as np
import pytest

from checker.language.system import System
from checker.limits import DEFAULT_LIMITS
from prover.compiled import compiled


@pytest.fixture
def field():
    """The derivatives that the checker reads from a model's statement, at a state and an angle of the forcing."""

    def derivatives(model, state, angle=0.0):
        system = System(model.statement, DEFAULT_LIMITS)
        return [float(x) for x in compiled(system, system.field)(angle, np.array(state, dtype=float))]

    return derivatives

"""The signs that a system's guards keep along an orbit, which the certificate claims and the checker proves."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from checker.language.algebra import Expression
from checker.language.system import Statement
from prover.compiled import compiled
from prover.errors import NoProof
from prover.search.curve import Curve
from prover.search.field import Field

_SAMPLES_PER_INTERVAL = 16
_ADVICE = "only a guard that never acts can be proved; replace it with a smooth function, such as tanh"


def signed(statement: Statement, curve: Curve) -> Statement:
    """The statement with the sign of each switch that the orbit meets. Raises NoProof if one is crossed."""
    signs: list[int] = []
    while True:
        # Which guard comes next depends on the branches taken so far. Integrals cannot be tested until all are known.
        field = Field(replace(statement, signs=tuple(signs), winding=()))
        switches = field.system.algebra.switches
        if len(signs) == len(switches):
            return replace(statement, signs=tuple(signs))
        signs.append(_sign(field, curve, *switches[len(signs)]))


def _sign(field: Field, curve: Curve, text: str, quantity: Expression) -> int:
    from scipy.optimize import minimize_scalar  # slow to import, and most systems have no guard

    function = compiled(field.system, [quantity])

    def values(times: NDArray[np.float64]) -> NDArray[np.float64]:
        with np.errstate(all="ignore"):
            return np.broadcast_to(function(times * field.omega, np.moveaxis(curve(times), -1, 0))[0], times.shape)

    places = np.arange(curve.intervals * _SAMPLES_PER_INTERVAL + 1) / _SAMPLES_PER_INTERVAL
    times = np.interp(places, np.arange(curve.intervals + 1), curve.edges)
    samples = values(times)
    sign = 1 if samples[np.abs(samples).argmax()] > 0 else -1
    if not samples.any():
        raise NoProof(f"the switching quantity {text} is 0 all along the orbit; {_ADVICE}")
    if (crossed := np.flatnonzero(np.diff(samples > 0))).size:
        before, after = np.abs(samples[crossed]), np.abs(samples[crossed + 1])
        raise _crossing(text, times[crossed] + np.diff(times)[crossed] * before / (before + after), curve)
    least = int((sign * samples).argmin())
    width = float(np.diff(times)[max(0, least - 1) : least + 1].max())
    bounds = times[least] - width, times[least] + width
    dip = minimize_scalar(lambda t: sign * values(np.array([t]))[0], bounds=bounds, options={"xatol": 1e-6 * width})
    if not dip.fun > 0:
        raise _crossing(text, np.array([dip.x % curve.period]), curve)
    return sign


def _crossing(text: str, times: NDArray[np.float64], curve: Curve) -> NoProof:
    when = ", ".join(f"{time:.4g}" for time in times[:4]) + (", ..." if len(times) > 4 else "")
    return NoProof(
        f"the orbit crosses the switch {text} = 0 at about t = {when}, in a period of {curve.period:.4g}; {_ADVICE}"
    )

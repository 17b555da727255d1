"""The stable orbit that the last loop of a trajectory leads to."""

import numpy as np

from prover.progress import Progress
from prover.search.arc import EXACT, Arc, Return, records
from prover.search.curve import Curve, scales
from prover.search.field import Field
from prover.search.nearby import converge
from prover.search.stability import is_stable

_MOST_FORCING_PERIODS = 64


def stable_orbit(field: Field, arc: Arc, tried: list[Return], progress: Progress) -> Curve | None:
    """A loop like one in `tried` gets another chance only if it closes far better."""
    end = section_time(arc)
    returns = returns_to(arc, end)
    best = records(
        [back for back in returns if back.miss < 0.03 and (back.miss < 1e-4 or _recurs(back, returns, 0.1))], 0.03
    )
    for back in best[:2] + best[2:][-2:]:
        guess = arc.closed(end - back.time, back.time)
        if any(abs(back.time / other.time - 1) < 0.005 and back.miss > other.miss / 3 for other in tried):
            continue
        if guess.intervals > 1000 and back.miss > EXACT and not _recurs(back, returns, 10 * back.miss):
            continue
        tried.append(back)
        progress(f"trying a loop of period {back.time:.6g}, which closes to {back.miss:.0e} of its size")
        curve = converge(field, guess, persistent=guess.intervals < 200 or back.miss < 1e-4)
        if curve and is_stable(field, curve) and (curve.is_point() or curve.distance_to(arc.states[-1]) < 0.3):
            return curve
    return None


def _recurs(back: Return, returns: list[Return], within: float) -> bool:
    """Whether the loop before this one was much the same, as it is near a stable orbit and seldom in chaos."""
    return any(abs(other.time / back.time - 2) < 0.1 and other.miss < within for other in returns)


def section_time(arc: Arc) -> float:
    """The arc's last time, or its last whole period of the forcing."""
    end, period = float(arc.times[-1]), arc.field.period
    return float(period * np.floor(end / period)) if arc.field.system.forced else end


def returns_to(arc: Arc, end: float) -> list[Return]:
    """Looking back from the arc's end, or in whole periods of the forcing from `end`."""
    if not arc.field.system.forced:
        return arc.returns(forward=False)
    period = arc.field.period
    lags = period * np.arange(min(_MOST_FORCING_PERIODS + 1, (end - arc.times[0]) / period))
    units = np.where(arc.shifts.angles, 2 * np.pi, scales(arc.states[len(arc.states) // 2 :]))
    offsets = arc(np.array([end])) - arc(end - lags[1:])
    return [
        Return(float(lag), float(np.abs(arc.shifts.reduced(offset) / units).max()))
        for lag, offset in zip(lags[1:], offsets, strict=True)
        if arc.shifts.winding(offset) is not None
    ]

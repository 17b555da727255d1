"""An orbit that passes near a given point, stable or not."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from prover.progress import Progress
from prover.search.arc import Arc, Return, records
from prover.search.collocation import Diverged, Unresolved, solve
from prover.search.curve import Curve, scales
from prover.search.descent import BOLD, descend
from prover.search.diagnosis import require_isolated
from prover.search.field import Array, Field
from prover.search.flow import ENDLESS, integrate

# An orbit within this share of its own size from the point is surely the one that was meant.
CLOSE = 0.01
_STEPS = 4000


def converge(field: Field, guess: Curve, persistent: bool = True) -> Curve | None:
    """The orbit near the guess, once round, or None. Raises NotIsolated if the guess lies in a family of orbits.

    A persistent search tries Newton's method and both manners of descent. The other is for one guess among many.
    """
    try:
        curve = _orbit(field, guess, persistent)
        loops = curve.loops()
        if field.system.forced:
            count = round(curve.period / field.period)
            loops = max(part for part in range(1, count + 1) if count % part == 0 and curve.repeats(part))
        return curve if loops == 1 else solve(field, curve.first_of(loops))
    except Diverged:
        return None


def _orbit(field: Field, guess: Curve, persistent: bool) -> Curve:
    if persistent:
        with suppress(Diverged):
            return solve(field, guess, iterations=12)
    try:
        near = descend(field, guess)
    except Diverged:
        if not persistent:
            raise
        near = descend(field, guess, BOLD)
    try:
        return solve(field, near, iterations=12)
    except Unresolved:
        raise
    except Diverged:
        require_isolated(field, descend(field, near.adapted(1e-9), tolerance=1e-8), within=1e-5)
        raise


def orbit_near(field: Field, start: Array, period: float | None, progress: Progress) -> Curve | None:
    """Of the orbits that the first loops from `start` lead Newton's method to, the one that fits best."""
    found: list[tuple[float, Curve]] = []
    for guess in _guesses(field, start, period):
        progress(f"trying a loop of period {guess.period:.6g} from the start")
        if curve := converge(field, guess):
            distance = curve.distance_to(start)
            wrong_period = abs(np.log(curve.period / period)) if period else 0
            if distance < CLOSE and wrong_period < 0.1:
                return curve
            # Long orbits pass near any point, so they must fit better.
            found.append((distance * curve.period + (wrong_period * period if period else 0), curve))
    return min(found, key=lambda pair: pair[0])[1] if found else None


def _guesses(field: Field, start: Array, period: float | None) -> Iterator[Curve]:
    if field.system.hamiltonian:
        yield from _two_sided_guesses(field, start, period)
    arc = integrate(field, start, end=1.3 * period) if period else integrate(field, start, steps=_STEPS)
    if not (returns := arc.returns(forward=True)) and arc.ending == "steps" and not period:  # a burst is long
        arc = integrate(field, start, steps=4 * _STEPS)
        returns = arc.returns(forward=True)
    if period:
        best = sorted((back for back in returns if back.time > 0.75 * period), key=lambda back: back.miss)[:2]
        times = [back.time for back in best if back.miss < 0.3] + [period] * bool(arc.times[-1] >= period)
        times += [back.time for back in best if back.miss >= 0.3]
    else:
        times = [back.time for back in records(returns, 0.25)[:4]]
    for time in times:
        yield arc.closed(0, time)


def _two_sided_guesses(field: Field, start: Array, period: float | None) -> Iterator[Curve]:
    """Half a period forwards and half backwards: an error then grows by the square root of the largest multiplier."""
    ahead = integrate(field, start, end=period / 2 if period else ENDLESS, steps=20 * _STEPS if period else _STEPS)
    behind = integrate(field, start, end=-ahead.times[-1], steps=2 * len(ahead.times))
    times = ahead.times[ahead.times <= -behind.times[0]]
    if len(times) < 3:
        return
    both = behind.then(ahead)
    times = np.interp(np.arange(0, len(times) - 1, 0.25), np.arange(len(times)), times)
    forwards, backwards = ahead(times), behind(-times)
    reach = np.maximum.accumulate(np.linalg.norm(forwards - start, axis=1)) + 1e-300
    gap = np.linalg.norm(both.shifts.reduced(forwards - backwards), axis=1) / reach
    meetings = 1 + np.flatnonzero((gap[1:-1] < gap[:-2]) & (gap[1:-1] <= gap[2:]))
    best = records([Return(2 * times[i], gap[i]) for i in meetings], 0.7)[:4]
    for length in [period] if period else [back.time for back in best]:
        yield _joined(both, length)


def _joined(both: Arc, period: float) -> Curve:
    """The guess that starts at time 0, and jumps half way."""
    first, last = both(np.array([-period / 2, period / 2]))
    winding = both.shifts.winding(last - first) or ()
    ahead = Curve.on_mesh(both, both.mesh(0, period / 2, fewest=8), winding)
    behind = Curve.on_mesh(both, both.mesh(-period / 2, 0, fewest=8))
    values = np.concatenate([ahead.values, behind.values + ahead.shift])
    return Curve(values, np.append(ahead.steps, behind.steps), winding)


def forced_orbit_near(field: Field, start: Array) -> Curve | None:
    """A solution of the forcing's period whose value at time 0 is near `start`, if Newton's method finds one."""
    arc = integrate(field, start, end=field.period)
    guesses = [arc.closed(0, field.period)] if arc.ending == "time" else []
    guesses.append(Curve.sampled(lambda t: np.tile(start, (len(t), 1)), field.period, 64))
    return next((curve for guess in guesses if (curve := converge(field, guess))), None)


def distance_at_start(curve: Curve, start: Array) -> float:
    return float(np.linalg.norm((curve.nodes[0] - start) / scales(curve.values)))

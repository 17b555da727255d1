"""Newton's method for the orbit and the frame. In the frame the linear part is block diagonal, so it is cheap.

Where float64 corrections gain too little, or very many digits are wanted, the corrections are series themselves.
"""

from contextlib import suppress
from dataclasses import replace
from itertools import product as pairs

import numpy as np
from flint import arb, arb_mat, ctx

from checker.frame.frame import Frame
from checker.language.system import System
from checker.numbers.balls import identity
from checker.numbers.series import Series, SeriesMatrix, matrix_at
from checker.proof.floquet import commutator
from prover.errors import NoProof
from prover.frame import refine
from prover.frame.family import family_step, sheared
from prover.frame.fast import space_for
from prover.frame.fourier import UNCUT, approximate_space, chopped, moved, top_of
from prover.frame.harmonics import solve_harmonics
from prover.frame.iterate import Iterate, rounded
from prover.frame.products import fast_product, transposed
from prover.frame.residuals import Values, evaluate, first_block, known_flows, summed
from prover.frame.residuals import guard_bits as guard_bits
from prover.progress import Progress

_MOST_STEPS = 30


def polish(system: System, iterate: Iterate, accuracy: int, progress: Progress) -> Iterate:
    """An iterate with about so many correct bits, in the checker's own series."""
    iterate = improved(system, iterate, accuracy, 0, progress)
    space, frame = approximate_space(iterate.accuracy + iterate.condition + 16), iterate.frame
    gamma, V, P = ([[moved(f, space) for f in row] for row in matrix] for matrix in ([iterate.gamma], frame.V, frame.P))
    return replace(iterate, gamma=gamma[0], frame=Frame(V, frame.blocks, P))


def improved(system: System, iterate: Iterate, accuracy: int, lag: int, progress: Progress) -> Iterate:
    """With about so many correct bits in the orbit, and at most `lag` fewer in the frame."""
    if iterate.scaled_condition <= refine.MOST_CONDITION and iterate.accuracy < refine.MOST_BITS // 2:
        # Each step of the other kind doubles the bits, so it starts from half of the goal, or a quarter, ...
        goal = accuracy
        while goal > refine.MOST_BITS:
            goal, lag = goal // 2 + 16, 0
        with suppress(ZeroDivisionError, np.linalg.LinAlgError):
            iterate = refine.refine(system, iterate, goal, lag, progress)
    if iterate.accuracy >= accuracy and iterate.accuracy - iterate.lag >= accuracy - lag:
        return iterate
    return _doubled(system, replace(iterate, accuracy=iterate.accuracy - iterate.lag, lag=0), accuracy, progress)


def _doubled(system: System, iterate: Iterate, accuracy: int, progress: Progress) -> Iterate:
    """Each step nearly doubles the correct bits, and the harmonics with them."""
    loss, best, stalls, cause = 4, 0, 0, f"after {_MOST_STEPS} steps it is still gaining too little"
    for _ in range(_MOST_STEPS):
        goal = accuracy
        # Halve the way back from the end, with a margin so that a step that falls a little short needs no other.
        while goal > max(2 * iterate.accuracy - loss, iterate.accuracy + 16):
            goal = max(min((goal + loss) // 2 + 4 + goal // 100, goal - 1), iterate.accuracy + 16)
        progress(f"refining to {goal * 3 // 10} digits, from {iterate.length} harmonics")
        try:
            better, measured = _step(system, iterate, goal, accuracy - goal)
        except ZeroDivisionError:
            cause = "its linear equations are singular, as they are where a further multiplier is 1"
            break
        stalls += measured <= best
        if measured < 2 or stalls > 3:
            cause = f"its last correction has the relative size 2^{-measured}"
            break
        if best and measured < iterate.accuracy - 8:
            loss += iterate.accuracy - measured
        best = max(best, measured)
        iterate = replace(better, accuracy=max(min(measured, goal), min(goal, 2 * measured - loss)))
        if iterate.accuracy >= accuracy - 3:
            return iterate
    raise NoProof(
        f"Newton's method stopped at {best * 3 // 10} of {accuracy * 3 // 10} digits, with {iterate.length} "
        f"harmonics and a frame of condition 2^{iterate.condition}: {cause}"
    )


def _step(system: System, iterate: Iterate, goal: int, remaining: int) -> tuple[Iterate, int]:
    """One step to about `goal` bits, and how many bits the iterate had, judged by the size of its correction."""
    condition = iterate.condition
    coarse, tops = goal - iterate.accuracy + condition + 16, [series.top for series in iterate.gamma if series.bits]
    # The next step gains as many bits as the smallest variable has, and as the frame has where it is smallest.
    orbit_bits = goal + 4 + min(remaining, condition, max(tops, default=0) - min(tops, default=0))
    stored = max(orbit_bits, condition + min(goal, remaining + 8))
    growth = min(2.2, (goal + 8) / iterate.accuracy)
    with ctx.workprec(stored + guard_bits(system, stored) + iterate.extra_bits + 32):
        moved_by = -goal - 8
        if not system.linear:
            before = iterate.gamma
            iterate = _with_coframe(iterate, coarse)
            iterate = _orbit_step(system, iterate, orbit_bits, coarse, int(iterate.length * growth))
            moved_by, growth = max(moved_by, _change(before, iterate.gamma)), 1.0 if iterate.length > 4 else growth
        values, iterate = evaluate(system, iterate, stored, int(iterate.length * growth))
        V = transposed(iterate.frame.V)
        V[: known_flows(system)] = [chopped(flow, stored, space_for(stored + 8, UNCUT)) for flow in values.flows()]
        iterate = replace(iterate, kappa=values.kappa(iterate), frame=replace(iterate.frame, V=transposed(V)))
        if system.linear:
            iterate = _with_coframe(iterate, coarse)
        frame = _frame_step(system, iterate, values, stored, coarse)
        moved_by = max(moved_by, *map(_change, V, transposed(frame.V)))
    return replace(iterate, frame=frame), -moved_by


def _change(before: list[Series], after: list[Series]) -> int:
    space = space_for(max(16, *(series.bits for series in after)), UNCUT)
    difference = top_of([space.combine([(1, a), (-1, b)]) for a, b in zip(after, before, strict=True)])
    return difference - top_of(after) if any(series.bits for series in after) else difference


def _with_coframe(iterate: Iterate, bits: int) -> Iterate:
    """With a P that is good enough for corrections of so many bits."""
    frame, error = _newton_coframe(iterate.frame, bits)
    wanted = bits - iterate.condition - 16
    while -2 * error + 4 < wanted:
        frame, smaller = _newton_coframe(frame, bits)
        if smaller >= error - 1:
            break
        error = smaller
    return replace(iterate, frame=frame)


def improved_coframe(frame: Frame, bits: int) -> tuple[Frame, int]:
    """P ← P - (P V - I) P in the checker's own series, and the logarithm of that defect, which the step squares."""
    frame, error = _newton_coframe(frame, bits)
    return replace(frame, P=[[moved(f, approximate_space(bits + 8)) for f in row] for row in frame.P]), error


def _newton_coframe(frame: Frame, bits: int) -> tuple[Frame, int]:
    defect = [
        [entry.plus(-1) if i == j else entry for j, entry in enumerate(row)]
        for i, row in enumerate(fast_product(frame.P, frame.V, bits))
    ]
    error = max(map(top_of, defect))
    correction = fast_product(defect, frame.P, max(16, min(bits, bits + error + 8)))
    P = [_sum(row, change, -1, bits) for row, change in zip(frame.P, correction, strict=True)]
    return replace(frame, P=P), error


def _sum(vector: list[Series], change: list[Series], sign: int, bits: int) -> list[Series]:
    space = space_for(bits + 8, UNCUT)
    return chopped([space.combine([(1, a), (sign, b)]) for a, b in zip(vector, change, strict=True)], bits, space)


def _orbit_step(system: System, iterate: Iterate, stored: int, coarse: int, length: int) -> Iterate:
    """x = -L⁻¹ P G(0)."""
    values, iterate = evaluate(system, iterate, stored, length)
    frame, kappa, flows, trivial = iterate.frame, values.kappa(iterate), known_flows(system), first_block(system)
    residual = [[summed(terms, values.space)] for terms in values.orbit_terms(kappa)]
    y = [row[0] for row in fast_product(frame.P, residual, coarse)]
    z: list[Series] = []
    for block, indices in zip(frame.blocks, frame.ranges, strict=True):
        z += solve_harmonics(block, [y[i] for i in indices], indices.stop == trivial, coarse)
    if trivial:
        q = arb_mat(0, 0)
        if system.integrals:
            q = matrix_at(values.gradients, arb(0)) * matrix_at([row[flows:trivial] for row in frame.V], arb(0))
        delta, lifts = family_step(system, frame.blocks[0], [f.coefficient(0) for f in y[:flows]], q, values.misses())
        kappa, z[flows:trivial] = kappa + delta, map(Series.plus, z[flows:trivial], lifts)
    if flows:
        z[:flows] = map(Series.plus, z[:flows], _phase_shifts(iterate, z))
    change = [row[0] for row in fast_product(frame.V, [[entry] for entry in z], coarse)]
    return replace(iterate, kappa=rounded(kappa, stored), gamma=_sum(iterate.gamma, change, 1, stored))


def _phase_shifts(iterate: Iterate, z: list[Series]) -> list[arb]:
    """The means of z along the flows that keep γ(0) on its planes, so that every run has the same base point."""
    point, normals = arb_mat([iterate.section[0]]), arb_mat(iterate.section[1])
    V = matrix_at(iterate.frame.V, arb(0))
    way = (point - matrix_at([iterate.gamma], arb(0))).transpose() - V * matrix_at([z], arb(0)).transpose()
    flows = arb_mat([row[: normals.nrows()] for row in V.tolist()])
    return list((normals * flows).solve(normals * way, algorithm="approx").entries())


def _frame_step(system: System, iterate: Iterate, values: Values, stored: int, coarse: int) -> Frame:
    """V ← V (I + W), where W also removes the mean of E outside the diagonal blocks, and those join B̄."""
    frame, flows, n = iterate.frame, known_flows(system), system.n
    if flows == n:
        return frame
    space = space_for(values.space.precision, UNCUT)
    residual = [
        [summed(terms, space) for terms in column] for column in values.frame_terms(iterate.kappa, frame, space)
    ]
    E = fast_product(frame.P, transposed(residual), coarse)
    W: SeriesMatrix = [list(row) for row in E]
    for (left, rows), (right, columns) in pairs(zip(frame.blocks, frame.ranges, strict=True), repeat=2):
        same = rows == columns
        if columns.start < flows:  # the flows' columns are not corrected, so the shear does not act on W
            columns = range(flows, columns.stop)
            right = identity(len(columns)) * 0
        places = [(i, j - flows) for i, j in pairs(rows, columns)]
        solution = solve_harmonics(commutator(left, right), [E[i][j] for i, j in places], same, coarse)
        for (i, j), entry in zip(places, solution, strict=True):
            W[i][j] = entry

    def moved_entry(i: int, j: int) -> arb:
        return rounded(frame.B[i, j] + (E[i][j - flows].coefficient(0) if j >= flows else 0), stored)

    blocks = [arb_mat([[moved_entry(i, j) for j in indices] for i in indices]) for indices in frame.ranges]
    if first_block(system):
        blocks[0] = sheared(system, blocks[0])
    V, changes = transposed(frame.V), transposed(fast_product(frame.V, W, coarse))
    V[flows:] = [_sum(column, change, 1, stored) for column, change in zip(V[flows:], changes, strict=True)]
    return Frame(transposed(V), blocks, frame.P)

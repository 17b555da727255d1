"""Newton's method for the orbit and the frame. In the frame the linear part is block diagonal, so it is cheap."""

from dataclasses import replace
from itertools import product as pairs

from flint import arb, arb_mat, ctx

from checker.conditions import NotProved
from checker.frame.frame import Frame
from checker.language.system import System
from checker.numbers.series import Series, SeriesMatrix, Space, matrix_at, scaled
from checker.proof.evaluation import Evaluation
from checker.proof.floquet import commutator
from prover.errors import NoProof
from prover.frame.fourier import approximate_space, chopped, moved, top_of
from prover.frame.harmonics import solve_harmonics
from prover.frame.iterate import Iterate, log2, rounded
from prover.frame.products import product, transposed
from prover.progress import Progress

_MOST_STEPS = 30
_MOST_HARMONICS = 150_000


def polish(system: System, iterate: Iterate, accuracy: int, progress: Progress) -> Iterate:
    """An iterate with about so many correct bits. Each step nearly doubles them, and the harmonics with them."""
    loss, best, stalls = 4, 0, 0
    for _ in range(_MOST_STEPS):
        goal = accuracy
        # Halve the way back from the end, with a margin so that a step that falls a little short needs no other.
        while goal > max(2 * iterate.accuracy - loss, iterate.accuracy + 16):
            goal = max(min((goal + loss) // 2 + 4 + goal // 100, goal - 1), iterate.accuracy + 16)
        progress(f"refining to {goal * 3 // 10} digits, from {iterate.length} harmonics")
        try:
            improved, measured = _step(system, iterate, goal, accuracy - goal)
        except ZeroDivisionError:
            break
        stalls += measured <= best
        if measured < 2 or stalls > 3:
            break
        if best and measured < iterate.accuracy - 8:
            loss += iterate.accuracy - measured
        best = max(best, measured)
        iterate = replace(improved, accuracy=max(min(measured, goal), min(goal, 2 * measured - loss)))
        if iterate.accuracy >= accuracy - 3:
            return iterate
    raise NoProof(
        "Newton's method did not converge in high precision. The orbit is too stiff, or it is at a bifurcation where "
        "a further multiplier is 1; move a parameter a little"
    )


def guard_bits(system: System, bits: int) -> int:
    """What an evaluation of the field loses to rounding. Each doubling after a Taylor sum loses a bit or two."""
    doubles = any(atom.kind in ("exp", "log", "sin") for atom in system.algebra.atoms)
    return 24 + (int(bits ** (1 / 3)) + 16) * doubles


def evaluate(system: System, iterate: Iterate, bits: int, length: int) -> tuple[Evaluation, Iterate]:
    """The field along the orbit to about so many bits, and the iterate with the ratio of harmonics that this took."""
    ratio, guard, previous = iterate.harmonics, guard_bits(system, bits) + iterate.extra_bits, None
    while True:
        space = Space(bits + guard, int(ratio * length) + 4, 0)
        try:
            with ctx.workprec(space.precision + 32):
                values = Evaluation(system, [moved(series, space) for series in iterate.gamma])
                entries = [*values.field(), *(entry for row in values.jacobian() for entry in row)]
            short = max(log2(entry.error) for entry in entries) - top_of(entries) + bits - 12
        except NotProved as error:
            if error.condition != "A4" or ratio * length > 4000 + 20 * length:
                raise
            short, guard = bits, guard + 16
        if short <= 0 or space.harmonics > _MOST_HARMONICS or guard > 4 * bits + 200:
            if short == bits:
                raise NotProved("A4", "the field cannot be bounded along the orbit")
            return values, replace(iterate, harmonics=ratio, extra_bits=guard - guard_bits(system, bits))
        if previous is not None and previous - short < 3 and short < bits:
            guard += short + 8  # more harmonics did not help, so it is rounding
        else:
            ratio *= min(3.0, 1.15 * bits / max(bits - short, 1))
        previous = short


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
        if system.forced:
            iterate = replace(iterate, kappa=values.forced_kappa().mid())
        else:
            V[0] = chopped(values.field(), stored)
        iterate = replace(iterate, frame=replace(iterate.frame, V=transposed(V)))
        if system.linear:
            iterate = _with_coframe(iterate, coarse)
        frame = _frame_step(system, iterate, values, stored, coarse)
        moved_by = max(moved_by, *map(_change, V, transposed(frame.V)))
    return replace(iterate, frame=frame), -moved_by


def _change(before: list[Series], after: list[Series]) -> int:
    space = approximate_space(max(16, *(series.bits for series in after)))
    difference = top_of([space.combine([(1, a), (-1, b)]) for a, b in zip(after, before, strict=True)])
    return difference - top_of(after) if any(series.bits for series in after) else difference


def _with_coframe(iterate: Iterate, bits: int) -> Iterate:
    """With a P that is good enough for corrections of so many bits."""
    frame, error = improved_coframe(iterate.frame, bits)
    wanted = bits - iterate.condition - 16
    while -2 * error + 4 < wanted:
        frame, smaller = improved_coframe(frame, bits)
        if smaller >= error - 1:
            break
        error = smaller
    return replace(iterate, frame=frame)


def improved_coframe(frame: Frame, bits: int) -> tuple[Frame, int]:
    """P ← P - (P V - I) P, and the logarithm of that defect, which the step squares."""
    defect = [
        [entry.plus(-1) if i == j else entry for j, entry in enumerate(row)]
        for i, row in enumerate(product(frame.P, frame.V, bits))
    ]
    error = max(map(top_of, defect))
    correction = product(defect, frame.P, max(16, min(bits, bits + error + 8)))
    P = [_sum(row, change, -1, bits) for row, change in zip(frame.P, correction, strict=True)]
    return replace(frame, P=P), error


def _sum(vector: list[Series], change: list[Series], sign: int, bits: int) -> list[Series]:
    space = approximate_space(bits + 8)
    return chopped([space.combine([(1, a), (sign, b)]) for a, b in zip(vector, change, strict=True)], bits)


def _orbit_step(system: System, iterate: Iterate, stored: int, coarse: int, length: int) -> Iterate:
    """x = -L⁻¹ P G(0)."""
    values, iterate = evaluate(system, iterate, stored, length)
    frame, space, g = iterate.frame, values.space, values.field()
    kappa = values.forced_kappa().mid() if system.forced else iterate.kappa
    residual = [[space.combine([(kappa, g[i]), (-1, iterate.gamma[i].derivative())])] for i in range(system.n)]
    y = [row[0] for row in product(frame.P, residual, coarse)]
    z: list[Series] = []
    for block, indices in zip(frame.blocks, frame.ranges, strict=True):
        z += solve_harmonics(block, [y[i] for i in indices], indices.start == 0 and not system.forced, coarse)
    if not system.forced:
        kappa -= y[0].coefficient(0)
    if system.hamiltonian:
        half = system.n // 2
        gradient = [space.combine([(-1, entry)]) for entry in g[half:]] + g[:half]
        q = product([gradient], [[row[1]] for row in frame.V], coarse)[0][0].coefficient(0)
        lift = (
            (values.periodic(system.level).coefficient(0) - values.periodic(system.energy).coefficient(0)) / q
        ).mid()
        z[1], kappa = z[1].plus(lift), kappa - frame.B[0, 1] * lift
    if not system.forced:
        z[0] = z[0].plus(_phase_shift(iterate, z))
    change = [row[0] for row in product(frame.V, [[entry] for entry in z], coarse)]
    return replace(iterate, kappa=rounded(kappa, stored), gamma=_sum(iterate.gamma, change, 1, stored))


def _phase_shift(iterate: Iterate, z: list[Series]) -> arb:
    """The mean of z's first entry that keeps γ(0) on its plane, so that every run has the same base point."""
    point, normal = (arb_mat([vector]) for vector in iterate.section)
    V = matrix_at(iterate.frame.V, arb(0))
    offset = (matrix_at([iterate.gamma], arb(0)) - point).transpose() + V * matrix_at([z], arb(0)).transpose()
    return (-(normal * offset)[0, 0] / (normal * V)[0, 0]).mid()


def _frame_step(system: System, iterate: Iterate, values: Evaluation, stored: int, coarse: int) -> Frame:
    """V ← V (I + W), where W also removes the mean of E outside the diagonal blocks, and those join B̄."""
    frame, space = iterate.frame, approximate_space(values.space.precision)
    exact = replace(frame, V=[[moved(entry, space) for entry in row] for row in frame.V])
    E = product(frame.P, exact.residual(scaled(space.constant(iterate.kappa), values.jacobian())), coarse)
    W: SeriesMatrix = [list(row) for row in E]
    for (left, rows), (right, columns) in pairs(zip(frame.blocks, frame.ranges, strict=True), repeat=2):
        places = list(pairs(rows, columns))
        solution = solve_harmonics(commutator(left, right), [E[i][j] for i, j in places], rows == columns, coarse)
        for (i, j), entry in zip(places, solution, strict=True):
            W[i][j] = entry
    blocks = [
        arb_mat([[rounded(frame.B[i, j] + E[i][j].coefficient(0), stored) for j in indices] for i in indices])
        for indices in frame.ranges
    ]
    kept = 0 if system.forced else 1  # the first column stays g
    if kept:
        blocks[0] = arb_mat([[0, blocks[0][0, 1]], [0, 0]] if system.hamiltonian else [[0]])
    V = transposed(frame.V)
    changes = transposed(product(frame.V, [row[kept:] for row in W], coarse))
    V[kept:] = [_sum(column, change, 1, stored) for column, change in zip(V[kept:], changes, strict=True)]
    return Frame(transposed(V), blocks, frame.P)

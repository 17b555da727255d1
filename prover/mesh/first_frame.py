"""The first frame on a mesh, which is refined until it resolves the bundles."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
from flint import arb_mat, ctx

from checker.mesh.mesh import Block
from prover.mesh.blocks import Resolved, SampledBlock, blocks_of, rates_within
from prover.mesh.damped import gauge, smooth_basis
from prover.mesh.equations import Equations
from prover.mesh.fixed import fixed
from prover.mesh.flags import GAUSS, STIFF, Group, flag_of, groups_of, growths_of, stage_matrices, stiff_steps
from prover.mesh.iterate import FIRST_DEGREE, Frame, Iterate, Stuck
from prover.mesh.newton import inverses
from prover.mesh.spectral import Mask, float_coefficients, floats, nodes, tails, values_of
from prover.progress import Progress
from prover.search.field import Array

# Past this condition, float64 does not tell the bundles apart.
_WORST_CONDITION = 1e11
# Past this one, Newton's method is slow and often fails.
_EASY_CONDITION = 1e5
# Following more turns than this within one block, divided by n², would take minutes.
_FAIR_SPREAD = 1e5
# On shorter pieces, float64 does not place the nodes.
_DEEPEST_RESAMPLED = 32


def first_frame(equations: Equations, iterate: Iterate, fast: int, progress: Progress) -> Iterate:
    """The `fast` fastest directions, if any, stay in one last block."""
    for _ in range(40):
        progress(f"separating the Floquet bundles on {len(iterate.depths)} pieces")
        with np.errstate(all="ignore"):
            found = _attempt(equations, iterate, fast)
        if isinstance(found, Frame):
            return replace(iterate, frame=found, frame_bits=Iterate.frame_bits)
        iterate = iterate.split(found, "the Floquet bundles")
    raise Stuck(f"the Floquet bundles were still not resolved on {len(iterate.depths)} pieces")


def coarsened(fine: Iterate, coarse: Iterate) -> Iterate | None:
    """The frame on a mesh between these two, if that saves many pieces. Telling close stiff rates apart takes far
    shorter steps than their bundles need, once they are known."""
    assert fine.frame
    V, edges = floats(fine.frame.V), np.append(0, np.cumsum(fine.lengths))
    while 1.5 * len(coarse.depths) < len(fine.depths) and max(fine.depths) < _DEEPEST_RESAMPLED:
        times = np.cumsum(coarse.lengths)[:, None] - coarse.lengths[:, None] * (1 - nodes(FIRST_DEGREE))
        pieces = np.searchsorted(edges[1:-1], times)
        x = (1 - 2 * (times - edges[pieces]) / fine.lengths[pieces]).clip(-1, 1)
        values = sum(np.cos(k * np.arccos(x))[..., None, None] * V[pieces, k] for k in range(V.shape[1]))
        rough = _unresolved(np.asarray(values), leeway=3) & (fine.lengths[pieces].min(axis=1) < coarse.lengths)
        if not rough.any():
            frame = _frame(np.asarray(values), fine.frame.blocks, fine.frame.fast_signs)
            return replace(coarse, frame=frame, frame_bits=Iterate.frame_bits)
        coarse = coarse.split(rough, "the Floquet bundles")
    return None


def fast_counts(equations: Equations, iterate: Iterate) -> list[int]:
    """The sizes that a block of fast directions could have: first those that leave wide angles, and the smallest."""

    def is_narrow(kept: int) -> bool:
        with suppress(np.linalg.LinAlgError):
            groups = groups_of(steps, flag, [*sizes[:kept], sum(sizes[kept:])])
            return not max(np.abs(group.dual).max() for group in groups) < _EASY_CONDITION
        return True

    with np.errstate(all="ignore"):
        steps = stiff_steps(equations, iterate)[0]
        flag, sizes = flag_of(steps)
        growths = growths_of(steps, np.concatenate([flag, flag[:1]]))
        counts = {kept: sum(sizes[kept:]) for kept in reversed(range(1, len(sizes)))}
        usable = [kept for kept, count in counts.items() if count > 1 and growths[-count:].max() < -5]
        return [counts[kept] for kept in sorted(usable, key=is_narrow)]


def _pieces(steps: Mask) -> Mask:
    return np.asarray(steps.reshape(-1, FIRST_DEGREE).any(axis=1))


def _on_pieces(samples: Array) -> Array:
    """From the start of each step and the end of the last, to the nodes of each piece."""
    pieces = len(samples) // FIRST_DEGREE
    return np.asarray(samples[FIRST_DEGREE * np.arange(pieces)[:, None] + np.arange(FIRST_DEGREE + 1)])


def _on_steps(values: Array) -> Array:
    return np.concatenate([values[:, :-1].reshape(-1, *values.shape[2:]), values[-1:, -1]])


def _attempt(equations: Equations, iterate: Iterate, fast: int) -> Frame | Mask:
    """The frame, or the pieces that must be halved first."""
    n, (steps, two_sided) = equations.field.n, stiff_steps(equations, iterate)
    if (rough := _pieces(two_sided > STIFF / 2)).any():
        return rough
    flag, sizes = flag_of(steps)
    if n - fast not in np.cumsum(sizes):
        raise Stuck("the fast directions are not apart from the others")
    sizes = [size for size, end in zip(sizes, np.cumsum(sizes), strict=True) if end <= n - fast]
    groups = groups_of(steps, flag, sizes + [fast] * bool(fast))
    _require_apart(max(np.abs(group.dual).max() for group in groups))
    at_starts, slow = stage_matrices(equations, iterate, np.zeros(1))[:, 0], groups[: len(sizes)]
    spreads = np.max([rates_within(group, at_starts)[1] for group in slow], axis=0)
    if spreads.sum() > max(_FAIR_SPREAD / n**2, 1000):
        raise Stuck(
            f"directions with close multipliers turn or part by {spreads.sum():.3g} radians or e-folds in a period"
        )
    if (rough := _pieces(spreads > STIFF / 2)).any():
        return rough
    times = _on_steps(equations.times(iterate, nodes(FIRST_DEGREE))) / float(iterate.tau)
    blocks = _blocks(equations, iterate, slow, at_starts, times)
    columns, signs = smooth_basis(groups[-1].basis, times) if fast else (np.empty((len(times), n, 0)), [])
    V = _on_pieces(np.concatenate([*(block.columns for block in blocks), columns], axis=2))
    if (rough := _unresolved(V)).any():
        return rough
    return _frame(V, [Block(block.sign, arb_mat(block.N.tolist())) for block in blocks], signs)


def _frame(V: Array, blocks: list[Block], fast_signs: list[int]) -> Frame:
    """From V at the nodes. Newton's first step finds the rates."""
    fast = len(fast_signs)
    rates, F = fixed(np.zeros((len(V), 2, len(blocks)))), fixed(np.zeros((len(V), 2, fast, fast)))
    Y = gauge(inverses(V)[0][..., -fast:, :], fast_signs) if fast else F
    return Frame(fixed(float_coefficients(V)), rates, blocks, fast_signs, F, Y)


def _require_apart(condition: float) -> None:
    if not condition < _WORST_CONDITION:
        angle = f"{1 / condition:.0e}" if condition < 1e16 else "1e-16"
        raise Stuck(f"two Floquet bundles come within an angle of {angle} of each other")


def _blocks(
    equations: Equations, iterate: Iterate, groups: list[Group], at_starts: Array, times: Array
) -> list[SampledBlock]:
    system, Z = equations.field.system, stage_matrices(equations, iterate, GAUSS)
    flows = np.empty((len(times), system.n, 0))
    if system.flows:
        with ctx.workprec(iterate.working_bits(iterate.orbit_bits)):
            states = values_of(iterate.gamma, FIRST_DEGREE).balls()
            flows = _on_steps(floats(equations.flows(equations.angles(iterate, FIRST_DEGREE), states)))
    return blocks_of([Resolved(group, at_starts, Z) for group in groups], system.trivial, flows, times)


def _unresolved(V: Array, leeway: float = 1) -> Mask:
    """Where the interpolants of V or of its inverse are too rough for Newton's method to start from."""
    V = V / np.abs(V).max(axis=(1, 2), keepdims=True)
    P = np.linalg.inv(V)
    _require_apart(np.abs(P).max())
    coefficients, P_sizes = float_coefficients(V), np.abs(P).max(axis=1)
    V_tails = tails(coefficients)
    # Small coefficients that have stopped falling are rounding, which halving only makes worse.
    V_tails[(V_tails < 1e-8) & (tails(coefficients[:, : -FIRST_DEGREE // 3]) < 30 * V_tails)] = 0
    P_tails = tails(float_coefficients(P)).max(axis=2) / P_sizes.max(axis=2)
    in_frame = (P_sizes @ V_tails).max(axis=(1, 2))
    return np.asarray(np.max([10 * V_tails.max(axis=(1, 2)), in_frame, P_tails.max(axis=1)], axis=0) > 1e-3 * leeway)

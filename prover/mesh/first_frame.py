"""The first frame on a mesh, which is refined until it resolves the bundles."""

from dataclasses import replace

import numpy as np
from flint import arb_mat, ctx

from checker.mesh.mesh import Block
from prover.mesh.blocks import Resolved, SampledBlock, blocks_of, rates_within
from prover.mesh.equations import Equations
from prover.mesh.flags import GAUSS, STIFF, Group, flag_of, groups_of, stage_matrices, stiff_steps
from prover.mesh.iterate import FIRST_DEGREE, Frame, Iterate, Stuck, working_bits
from prover.mesh.spectral import Mask, balls, float_coefficients, floats, nodes, tails, values_of
from prover.progress import Progress
from prover.search.field import Array

# Past this condition, float64 does not tell the bundles apart.
_WORST_CONDITION = 1e11


def first_frame(equations: Equations, iterate: Iterate, progress: Progress) -> Iterate:
    for _ in range(40):
        progress(f"separating the Floquet bundles on {len(iterate.depths)} pieces")
        with np.errstate(all="ignore"):
            found = _attempt(equations, iterate)
        if isinstance(found, Frame):
            return replace(iterate, frame=found, frame_bits=Iterate.frame_bits)
        iterate = iterate.split(found, "the Floquet bundles")
    raise Stuck(f"the Floquet bundles were still not resolved on {len(iterate.depths)} pieces")


def _pieces(steps: Mask) -> Mask:
    return np.asarray(steps.reshape(-1, FIRST_DEGREE).any(axis=1))


def on_pieces(samples: Array) -> Array:
    """From the start of each step and the end of the last, to the nodes of each piece."""
    pieces = len(samples) // FIRST_DEGREE
    return np.asarray(samples[FIRST_DEGREE * np.arange(pieces)[:, None] + np.arange(FIRST_DEGREE + 1)])


def _on_steps(values: Array) -> Array:
    return np.concatenate([values[:, :-1].reshape(-1, *values.shape[2:]), values[-1:, -1]])


def _attempt(equations: Equations, iterate: Iterate) -> Frame | Mask:
    """The frame, or the pieces that must be halved first."""
    steps, two_sided = stiff_steps(equations, iterate)
    if (rough := _pieces(two_sided > STIFF / 2)).any():
        return rough
    groups = groups_of(steps, *flag_of(steps))
    condition = max(np.abs(group.dual).max() for group in groups)
    if not condition < _WORST_CONDITION:
        raise Stuck(f"two Floquet bundles come within an angle of {1 / condition:.0e} of each other")
    at_starts = stage_matrices(equations, iterate, np.zeros(1))[:, 0]
    spreads = [rates_within(group, at_starts)[1] for group in groups]
    if (rough := _pieces(np.max(spreads, axis=0) > STIFF / 2)).any():
        return rough
    blocks = _blocks(equations, iterate, groups, at_starts)
    V = on_pieces(np.concatenate([block.columns for block in blocks], axis=2))
    if (rough := _unresolved(V)).any():
        return rough
    exact = [Block(block.sign, arb_mat(block.N.tolist())) for block in blocks]
    rates, none = balls(np.zeros((len(V), 2, len(blocks)))), np.empty((len(V), 0), dtype=object)
    return Frame(balls(float_coefficients(V)), rates, exact, [], none, none)


def _blocks(equations: Equations, iterate: Iterate, groups: list[Group], at_starts: Array) -> list[SampledBlock]:
    system, Z = equations.field.system, stage_matrices(equations, iterate, GAUSS)
    times = _on_steps(equations.times(iterate, nodes(FIRST_DEGREE))) / float(iterate.tau)
    flows = np.empty((len(times), system.n, 0))
    if system.flows:
        with ctx.workprec(working_bits(iterate.orbit_bits)):
            states = values_of(iterate.gamma, FIRST_DEGREE)
            flows = _on_steps(floats(equations.flows(equations.angles(iterate, FIRST_DEGREE), states)))
    return blocks_of([Resolved(group, at_starts, Z) for group in groups], system.trivial, flows, times)


def _unresolved(V: Array) -> Mask:
    """Where the interpolants of V or of its inverse are too rough for Newton's method to start from."""
    V = V / np.abs(V).max(axis=(1, 2), keepdims=True)
    P = np.linalg.inv(V)
    if not np.abs(P).max() < _WORST_CONDITION:
        raise Stuck(f"two Floquet bundles come within an angle of {1 / np.abs(P).max():.0e} of each other")
    V_tails, P_sizes = tails(float_coefficients(V)), np.abs(P).max(axis=1)
    P_tails = tails(float_coefficients(P)).max(axis=2) / P_sizes.max(axis=2)
    in_frame = (P_sizes @ V_tails).max(axis=(1, 2))
    return np.asarray((V_tails.max(axis=(1, 2)) > 1e-4) | (in_frame > 1e-3) | (P_tails.max(axis=1) > 1e-3))

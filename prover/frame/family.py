"""The part of a Newton step that picks the orbit from its family: its period, its levels and its phases."""

from flint import arb, arb_mat

from checker.language.system import System


def family_step(
    system: System, first_block: arb_mat, means: list[arb], q: arb_mat, misses: list[arb]
) -> tuple[arb, list[arb]]:
    """The change of κ, and the means of z along the integrals' columns.

    `means` are the residual's along the flows, and `q` is ∇Iᵀ V on the integrals' columns. The equations are those of
    the checker's Border. Raises ZeroDivisionError if they are singular."""
    flows, partners = system.flows, range(system.flows, system.trivial)
    rows = [[-first_block[i, j] for j in partners] for i in range(flows)]
    rows += [row for row, level in zip(q.tolist(), system.levels, strict=True) if level is not None]
    if system.free_period:
        rows = [[arb(-1 if i == 0 else 0), *row] for i, row in enumerate(rows)]
    right = arb_mat([[value] for value in [*means, *misses]])
    solution = arb_mat(rows).solve(right, algorithm="approx").entries()
    return (solution[0], solution[1:]) if system.free_period else (arb(0), solution)


def sheared(system: System, block: arb_mat) -> arb_mat:
    """The first block with only the entries that may be non-zero: the flows' rows of the integrals' columns."""
    size = range(block.nrows())
    return arb_mat([[block[i, j] if i < system.flows <= j else 0 for j in size] for i in size])

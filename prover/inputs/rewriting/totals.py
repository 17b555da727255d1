"""The integrals of a statement: the conservation laws beside the user's own, and the levels that the start gives."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

import numpy as np
from flint import fmpq

from checker.language.system import Statement, System
from prover.compiled import compiled
from prover.inputs.formulas.conditions import lowered
from prover.inputs.formulas.constants import Exact
from prover.inputs.formulas.rational import Intractable, Quotients
from prover.inputs.formulas.tree import Node, grouped, names_in, number, printed, substituted
from prover.inputs.rewriting.validation import objection, reworded

_DEPENDENT = 1e-9


def level_at(integral: Node, definitions: Mapping[str, Node], point: Mapping[str, Node]) -> Node:
    """The integral's value at the point, in the parameters; or as one number, if it is plain arithmetic."""
    values = {name: grouped(lowered(coordinate)) for name, coordinate in point.items()}
    used = set(names_in(integral, definitions))
    for name in filter(used.__contains__, definitions):
        values[name] = grouped(substituted(definitions[name], values))
    level = substituted(integral, values)
    if (value := Exact({})(level)) is not None:
        return number(value)
    with suppress(Intractable):
        algebra = Quotients({}, {}, ())
        return min(level, algebra.tree(algebra(level)), key=lambda tree: tree.size)
    return level


def independent_laws(system: System, laws: list[list[fmpq]], start: tuple[float, ...]) -> list[list[fmpq]]:
    """The laws that add something to the user's integrals, judged by the gradients at a point near the start."""
    if not system.statement.integrals:
        return laws
    scale = max(map(abs, start)) or 1.0
    nearby = np.array(start) + 1e-3 * np.random.default_rng(0).random(system.n) * [abs(x) or scale for x in start]
    with np.errstate(all="ignore"):
        rows = [np.array(compiled(system, list(row))(0.0, nearby), dtype=float) for row in system.gradients]
    rows = [row / np.linalg.norm(row) for row in rows if np.isfinite(row).all() and row.any()]
    kept = []
    for law in laws:
        row = np.array([float(weight) for weight in law])
        if np.linalg.matrix_rank(np.array([*rows, row / np.linalg.norm(row)]), _DEPENDENT) > len(rows):
            rows.append(row / np.linalg.norm(row))
            kept.append(law)
    return kept


def with_laws(statement: Statement, laws: list[tuple[Node, Node]]) -> tuple[Statement, list[str]]:
    """The statement with the laws and their totals, or else a note. With only some of them, no orbit is isolated."""
    texts = [(printed(law), printed(level)) for law, level in laws]
    if not texts or len(texts) == len(statement.variables):  # then nothing moves, as the search will say
        return statement, []
    whole = replace(statement, integrals=(*statement.integrals, *texts))
    if error := objection(whole):
        return statement, [f"the conserved totals, such as {texts[0][0]}, cannot be stated: {reworded(error)}"]
    return whole, []

"""Species that only accumulate. Nothing depends on them, and with them no solution would be periodic."""

from collections.abc import Mapping

from flint import fmpq

from prover.inputs.formulas.constants import Exact
from prover.inputs.formulas.tree import Node
from prover.inputs.rewriting.conservation import conservation_laws
from prover.inputs.rewriting.written import Formulas, names_under


def accumulating(variables: list[str], formulas: Formulas, parameters: Mapping[str, fmpq]) -> list[str]:
    """The variables that are plain integrals of the others, unless a conservation law ties them to those.

    Once one is gone, another that fed only it can go too. If none would remain, all do.
    """
    equations, exact = dict(zip(variables, formulas.equations, strict=True)), Exact(parameters, formulas.definitions)
    uses = {name: names_under([tree], formulas.definitions) for name, tree in equations.items()}
    while True:
        unread = [name for name in equations if not any(name in uses[other] for other in equations if other != name)]
        integrals = [name for name in unread if not _depends(equations[name], name, exact)]
        order = [*integrals, *(name for name in equations if name not in integrals)]
        ordered = Formulas(formulas.definitions, [equations[name] for name in order], [])
        laws = conservation_laws(ordered, parameters) if integrals else []
        members = [[name for name, weight in zip(integrals, law, strict=False) if weight != 0] for law in laws]
        gone = [name for name in integrals if [name] not in members]
        if len(gone) in (0, len(equations)):
            return [name for name in variables if name not in equations]
        equations = {name: tree for name, tree in equations.items() if name not in gone}


def _depends(tree: Node, variable: str, exact: Exact) -> bool:
    """A term that the parameters make zero does not count."""
    pending, opened = [tree], set()
    for node in pending:
        if exact(node) is None:
            pending += node.parts
            if node.text in exact.definitions and node.text not in opened:
                opened.add(node.text)
                pending.append(exact.definitions[node.text])
    return any(node.text == variable for node in pending)

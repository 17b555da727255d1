"""A whole system with its removable singularities removed, and the patches round them taken off."""

from collections.abc import Collection, Mapping

from flint import fmpq

from prover.inputs.formulas.tree import ZERO, Node, bare, mapped, named, names_in, printed, walk
from prover.inputs.rewriting.patches import Patch, patch_of
from prover.inputs.rewriting.removable import Removal
from prover.inputs.rewriting.written import Formulas

_UNPATCHED = "without_patch"


class Singularities:
    """`formulas` is the result, and `tied` holds the parameters on whose `values` it rests."""

    def __init__(
        self, formulas: Formulas, values: Mapping[str, fmpq], moving: Collection[str], taken: Collection[str]
    ) -> None:
        self.values, self.moving, self.taken = values, moving, taken
        self.definitions: dict[str, Node] = {}
        self.tied: set[str] = set()
        self.notes: list[str] = []
        for name, tree in formulas.definitions.items():
            self.definitions[name] = self._rewritten(tree)
        equations = list(map(self._rewritten, formulas.equations))
        integrals = list(map(self._rewritten, formulas.integrals))
        self.formulas = Formulas(self.definitions, equations, integrals).needed()

    def _rewritten(self, tree: Node) -> Node:
        for_all_values = Removal(self.definitions, {}, self.moving).rewritten(tree)
        for_these = Removal(self.definitions, self.values, self.moving).rewritten(for_all_values)
        if for_these != for_all_values:
            self._tie(tree)
        return self._unpatched(for_these) if any(node.head == "if" for node in walk(for_these)) else for_these

    def _tie(self, tree: Node) -> None:
        self.tied |= self.values.keys() & names_in(tree, self.definitions)

    def _unpatched(self, node: Node) -> Node:
        node = mapped(node, self._unpatched)
        if node.head != "if" or not (patch := patch_of(node, self.definitions, self.values, self.moving)):
            return node
        self._tie(node)
        return patch.function if patch.width == ZERO else self._defined(patch)

    def _defined(self, patch: Patch) -> Node:
        """The function under a name of its own, so that the theorem itself shows what was changed."""
        name, count = _UNPATCHED, 1
        while name in self.taken or name in self.definitions:
            count += 1
            name = f"{_UNPATCHED}{count}"
        self.definitions[name] = bare(patch.function)
        self.notes.append(
            f"the patch where |{printed(bare(patch.quantity))}| < {printed(patch.width)} is left out: the theorem is "
            f"about the analytic function that it stands for, {name}, which differs from the file's inside the patch"
        )
        return named(name)

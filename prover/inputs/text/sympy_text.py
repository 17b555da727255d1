"""SymPy's expressions as text. This module is imported only once the user has handed over such an expression."""

# mypy: disable-error-code="import-untyped"
import re
from typing import Any

import sympy
from sympy.core.function import AppliedUndef
from sympy.printing.str import StrPrinter

from prover.inputs.text.source import Place, quoted

_RENAMED = {"Abs": "abs", "Max": "max", "Min": "min"}
_FLOAT_BITS = 53


def sympy_text(expression: Any, place: Place) -> str:
    # As text, these would pass for the user's own names, such as a current I.
    for unreal in (sympy.I, sympy.oo, -sympy.oo, sympy.zoo, sympy.nan):
        if expression.has(unreal):
            raise place.error(f"SymPy's {unreal} is not a real number; if it is a name, make it a Symbol")
    return str(_Printer(place).doprint(expression))


class _Printer(StrPrinter):  # type: ignore[misc]
    def __init__(self, place: Place) -> None:
        super().__init__()
        self.place = place

    def _print(self, expression: Any, **options: Any) -> str:
        return self._special(expression) or str(super()._print(expression, **options))

    def _special(self, expression: Any) -> str | None:
        """The text, where SymPy's own would be misread."""
        kind = type(expression).__name__
        if isinstance(expression, sympy.Symbol):
            return self._name(expression.name)
        if isinstance(expression, sympy.Float):
            short = expression._prec <= _FLOAT_BITS and 1e-300 < abs(expression) < 1e300
            return repr(float(expression)) if short else None
        if isinstance(expression, AppliedUndef) and [str(part) for part in expression.args] == ["t"]:
            return self._name(kind)
        if isinstance(expression, sympy.Derivative):
            return self._print(expression.expr) + "'" * int(expression.derivative_count)
        if expression is sympy.E:
            return "exp(1)"
        if expression is sympy.GoldenRatio:
            return "((1 + sqrt(5))/2)"
        if kind in ("Max", "Min", "Abs"):
            return f"{_RENAMED[kind]}({', '.join(map(self._print, expression.args))})"
        if isinstance(expression, sympy.Heaviside):
            return self._print(expression.rewrite(sympy.Piecewise))
        if isinstance(expression, sympy.Piecewise):
            return self._piecewise(expression)
        if isinstance(expression, sympy.core.relational.Relational):
            return f"({self._print(expression.lhs)} {expression.rel_op} {self._print(expression.rhs)})"
        if kind in ("And", "Or"):
            return f"({f' {kind.lower()} '.join(map(self._print, expression.args))})"
        if kind == "Not":
            return f"not({self._print(expression.args[0])})"
        return None

    def _name(self, name: str) -> str:
        plain = re.sub(r"[\\{}]", "", name)  # as in \alpha and x_{1}
        if not re.fullmatch(r"\w+", plain):
            raise self.place.error(f"the symbol {quoted(name)} cannot be a name; use letters, digits and _")
        return plain

    def _piecewise(self, expression: Any) -> str:
        *pieces, (last, condition) = expression.args
        if condition is not sympy.true:
            raise self.place.error("this Piecewise has no value where its conditions fail; end it with (value, True)")
        text = self._print(last)
        for value, condition in reversed(pieces):
            text = f"if({self._print(condition)}, {self._print(value)}, {text})"
        return text

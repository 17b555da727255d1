"""Python's, NumPy's and SymPy's numbers and expressions, as the text that a user would have typed."""

import numbers
from decimal import Decimal
from fractions import Fraction

import numpy as np
from flint import fmpq, fmpz

from prover.inputs.text.source import Place, Typed


def as_typed(value: object, place: Place) -> Typed:
    """A float means the shortest decimal that gives it back: 0.3 is 3/10."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if isinstance(value, str):
        return Typed(str(value), place)
    # Looking at the classes' names leaves SymPy unimported for those who do not use it.
    if any(kind.__module__.startswith("sympy.") and kind.__name__ == "Basic" for kind in type(value).__mro__):
        from prover.inputs.text.sympy_text import sympy_text

        return Typed(sympy_text(value, place), place)
    if isinstance(value, numbers.Real | Decimal | fmpq | fmpz) and not isinstance(value, bool):
        if isinstance(value, int | Fraction):  # Python declines to print very long integers
            value = fmpq(value.numerator, value.denominator)
        return Typed(str(value), place)
    raise place.error(f"a {type(value).__name__} is no real number or expression; give a number, text or SymPy")

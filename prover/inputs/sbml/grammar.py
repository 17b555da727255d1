"""The shapes of MathML's elements. libSBML reads some wrong shapes as another formula, and says nothing."""

import re

MATHML = "http://www.w3.org/1998/Math/MathML"
TOKENS = ("ci", "cn", "csymbol")

_CONSTANTS = ("true", "false", "pi", "exponentiale", "infinity", "notanumber")
_VALUES = (*_CONSTANTS, "cn", "apply", "piecewise", "semantics", "lambda")
# A letter for each kind of child. Whatever is not listed is an operator, "o".
_LETTERS = (
    dict.fromkeys(_VALUES, "v")
    | dict.fromkeys(("ci", "csymbol"), "n")
    | {"root": "r", "degree": "d", "log": "l", "logbase": "b", "piece": "p", "otherwise": "e", "bvar": "x"}
)
_ONE = "[vn]", "one value"
_SHAPES = {
    "math": ("[vn]?", "one formula"),
    "apply": ("[on][vn]*|(rd?|lb?)?[vn]", "an operator, then its degree or base if it has one, then its arguments"),
    "piecewise": ("p*e?", "its pieces, then at most one <otherwise>"),
    "piece": ("[vn]{2}", "a value and a condition"),
    "lambda": ("x*[vn]?", "its arguments, then one formula"),
    "bvar": ("n", "one name"),
    "otherwise": _ONE,
    "degree": _ONE,
    "logbase": _ONE,
    "semantics": _ONE,
}


def unmet_shape(name: str, children: list[str]) -> str | None:
    """What the element should hold, if it holds something else."""
    pattern, wanted = _SHAPES.get(name, ("", "no other element"))
    return None if re.fullmatch(pattern, "".join(_LETTERS.get(child, "o") for child in children)) else wanted

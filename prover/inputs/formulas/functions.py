"""The functions that a formula may call: the checker's, those rewritten in them, and those that cannot be proved."""

# These names cannot be declared. A file may use that of any other function for something of its own, and so hide it.
RESERVED = ("sqrt", "exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh")
ANALYTIC = (*RESERVED, "exprel", "atan", "asin", "acos", "asinh", "acosh", "atanh", "erf")
GUARDS = ("abs", "sign", "heav", "min", "max", "if")
# These can be proved only where their arguments are constant.
STEPS = ("floor", "ceil", "mod", "factorial")
# The number of arguments; min and max take that many or more.
ARITIES = dict.fromkeys((*ANALYTIC, *GUARDS, *STEPS, "not"), 1) | {"min": 2, "max": 2, "mod": 2, "if": 3}

ALIASES = {f"arc{name}": f"a{name}" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")} | {
    "fabs": "abs",
    "sgn": "sign",
    "heaviside": "heav",
    "flr": "floor",
    "ceiling": "ceil",
}
# name: (arguments, the same function in the checker's language)
REWRITTEN = {
    "ln": (("u",), "log(u)"),
    "log10": (("u",), "log(u)/log(10)"),
    "log2": (("u",), "log(u)/log(2)"),
    "expm1": (("u",), "exp(u) - 1"),
    "log1p": (("u",), "log(1 + u)"),
    "pow": (("u", "v"), "u^v"),
    "sec": (("u",), "1/cos(u)"),
    "csc": (("u",), "1/sin(u)"),
    "cot": (("u",), "cos(u)/sin(u)"),
    "sech": (("u",), "1/cosh(u)"),
    "csch": (("u",), "1/sinh(u)"),
    "coth": (("u",), "1/tanh(u)"),
    "erfc": (("u",), "1 - erf(u)"),
    "atan2": (("v", "u"), "2*atan(v/(sqrt(u^2 + v^2) + u))"),  # the divisor vanishes exactly on the cut
}
_REASONS = {
    "floor ceil mod round": (
        "is not analytic, so it cannot be proved, nor can any remainder or whole quotient; "
        "write periodic terms with sin and cos"
    ),
    "delay del_shft": "makes a delay equation, and only ordinary differential equations can be proved; remove it",
    "ran normal poisson": "is noise, and only deterministic equations can be proved; remove the term",
    "int": "makes a Volterra integral equation, which cannot be proved; write it as differential equations",
    "sum shift ishift": "is not supported here; write the terms out",
    "factorial": "can be proved only of a constant whole number from 0 to 1000; write its value instead",
    "lgamma besselj bessely besseli hom_bcs": (
        f"is not among the functions that can be proved; rewrite it with {', '.join(ANALYTIC)}"
    ),
}
UNPROVABLE = {name: f"{name} {reason}" for names, reason in _REASONS.items() for name in names.split()}
FUNCTION_NAMES = (*ARITIES, *ALIASES, *REWRITTEN)

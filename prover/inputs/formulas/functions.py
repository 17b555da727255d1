"""The functions that the checker lacks: those that can be rewritten for it, and those that cannot be proved."""

from checker.language.parser import FUNCTIONS

# name: (arguments, the same function in the checker's language)
REWRITTEN = {
    "ln": (("u",), "log(u)"),
    "log10": (("u",), "log(u)/log(10)"),
    "log2": (("u",), "log(u)/log(2)"),
    "pow": (("u", "v"), "u^v"),
    "sec": (("u",), "1/cos(u)"),
    "csc": (("u",), "1/sin(u)"),
    "cot": (("u",), "cos(u)/sin(u)"),
    "sech": (("u",), "1/cosh(u)"),
    "coth": (("u",), "1/tanh(u)"),
}
SMOOTH_STEP = "use a smooth step such as (1 + tanh(k*u))/2"
_NOT_ANALYTIC = "is not analytic, so it cannot be proved"
_REASONS = {
    "abs": f"{_NOT_ANALYTIC}; write u or -u if the sign is fixed along the orbit, or smooth it as sqrt(u^2 + 1e-4)",
    "heav heaviside sign sgn if": f"{_NOT_ANALYTIC}; keep the branch that holds along the orbit, or {SMOOTH_STEP}",
    "max min": f"{_NOT_ANALYTIC}; keep the argument that it picks along the orbit, or {SMOOTH_STEP}",
    "mod flr floor ceil round not": f"{_NOT_ANALYTIC}; write periodic terms with sin and cos",
    "delay del_shft": "makes a delay equation, and only ordinary differential equations can be proved; remove it",
    "ran normal poisson": "is noise, and only deterministic equations can be proved; remove the term",
    "int": "makes a Volterra integral equation, which cannot be proved; write it as differential equations",
    "sum shift ishift": "is not supported; write the terms out",
    "asin acos atan atan2 arcsin arccos arctan asinh acosh atanh erf erfc lgamma besselj bessely besseli": (
        f"is not among the functions that can be proved; rewrite it with {', '.join(FUNCTIONS)}"
    ),
}
UNPROVABLE = {name: f"{name} {reason}" for names, reason in _REASONS.items() for name in names.split()}

"""A second reading of expressions that shares no code with the checker: Python's parser, and dual numbers in Arb."""

import ast
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import count

from flint import arb, fmpq

_WORD = re.compile(r"[A-Za-z]\w*|\d+(?:\.\d+)?(?:e[+-]?\d+)?")
# Each function, and its derivative.
_FUNCTIONS: dict[str, tuple[Callable[[arb], arb], Callable[[arb], arb]]] = {
    "atan": (arb.atan, lambda u: 1 / (1 + u * u)),
    "asin": (arb.asin, lambda u: (1 - u * u).rsqrt()),
    "acos": (arb.acos, lambda u: -(1 - u * u).rsqrt()),
    "asinh": (arb.asinh, lambda u: (1 + u * u).rsqrt()),
    "acosh": (arb.acosh, lambda u: (u * u - 1).rsqrt()),
    "atanh": (arb.atanh, lambda u: 1 / (1 - u * u)),
    "erf": (arb.erf, lambda u: 2 * (-u * u).exp() / arb.pi().sqrt()),
    "exprel": (lambda u: u.hypgeom_1f1(1, 2), lambda u: u.hypgeom_1f1(2, 3) / 2),
    "sqrt": (arb.sqrt, lambda u: u.rsqrt() / 2),
    "exp": (arb.exp, arb.exp),
    "log": (arb.log, lambda u: 1 / u),
    "sin": (arb.sin, arb.cos),
    "cos": (arb.cos, lambda u: -u.sin()),
    "tan": (arb.tan, lambda u: u.sec() * u.sec()),
    "sinh": (arb.sinh, arb.cosh),
    "cosh": (arb.cosh, arb.sinh),
    "tanh": (arb.tanh, lambda u: u.sech() * u.sech()),
}


class Undefined(Exception):
    """Some part of the expression is not certainly analytic at the point."""


@dataclass(frozen=True)
class Dual:
    """A value, and its derivative in one direction."""

    value: arb
    slope: arb

    def __post_init__(self) -> None:
        if not (self.value.is_finite() and self.slope.is_finite()):
            raise Undefined


def constant(value: arb | fmpq | int) -> Dual:
    return Dual(arb(value), arb(0))


def exact(text: str) -> fmpq:
    numerator, _, denominator = text.partition("/")
    return fmpq(*(Fraction(numerator) / int(denominator or 1)).as_integer_ratio())


def as_python(text: str) -> tuple[str, dict[str, str]]:
    """The source, and the word that each name in it stands for. Python reserves some names, and rounds decimals."""
    places = count()
    source = _WORD.sub(lambda _: f"w{next(places)}", text).replace("^", "**").strip()
    return source, {f"w{i}": word for i, word in enumerate(_WORD.findall(text))}


def evaluate(text: str, scope: Mapping[str, Dual]) -> Dual:
    source, meanings = as_python(text)
    names = {"pi": constant(arb.pi()), **scope}

    def walk(node: ast.expr) -> Dual:
        match node:
            case ast.Name(id=key):
                word = meanings[key]
                return constant(exact(word)) if word[0].isdigit() else names[word]
            case ast.UnaryOp(op=ast.UAdd() | ast.USub() as sign, operand=operand):
                return _binary(ast.Add() if isinstance(sign, ast.UAdd) else ast.Sub(), constant(0), walk(operand))
            case ast.BinOp(left=left, op=operator, right=right):
                return _binary(operator, walk(left), walk(right))
            case ast.Call(func=ast.Name(id=key), args=[argument]):
                (function, derivative), u = _FUNCTIONS[meanings[key]], walk(argument)
                return Dual(function(u.value), derivative(u.value) * u.slope)
        raise SyntaxError(text)

    return walk(ast.parse(source, mode="eval").body)


def _binary(operator: ast.operator, a: Dual, b: Dual) -> Dual:
    match operator:
        case ast.Add():
            return Dual(a.value + b.value, a.slope + b.slope)
        case ast.Sub():
            return Dual(a.value - b.value, a.slope - b.slope)
        case ast.Mult():
            return Dual(a.value * b.value, a.slope * b.value + a.value * b.slope)
        case ast.Div():
            return Dual(a.value / b.value, (a.slope - a.value / b.value * b.slope) / b.value)
        case ast.Pow():
            return _power(a, b)
    raise SyntaxError(type(operator).__name__)


def _power(a: Dual, b: Dual) -> Dual:
    if a.value > 0:
        value = a.value**b.value
        return Dual(value, value * (b.slope * a.value.log() + b.value * a.slope / a.value))
    # Balls cannot show that 3*(1/3) is an integer, so an exponent that holds one counts as that integer.
    n = b.value.unique_fmpz() if abs(b.value) < 2**20 and 0 in b.slope else None
    if n is None:
        raise Undefined
    return Dual(_integer_power(a.value, int(n)), n * _integer_power(a.value, int(n) - 1) * a.slope if n else arb(0))


def _integer_power(base: arb, n: int) -> arb:
    """Arb's own power is not finite on a ball about 0."""
    if n <= 0:
        return 1 / _integer_power(base, -n) if n else arb(1)
    half = _integer_power(base, n // 2)
    return half * half * base if n % 2 else half * half

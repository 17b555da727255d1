"""Elementary functions of a series of sign +1 (docs/mathematics.md, section 2).

Each result holds f(u) for every u in the argument's ball, complex u included.
"""

from collections.abc import Callable, Sequence
from itertools import accumulate, count
from math import factorial, isqrt
from operator import mul

from flint import arb, fmpq, fmpz

from checker.conditions import require, require_less
from checker.numbers.series import Series

# At most this many halvings bring an argument down to norm 1.
LARGEST_ARGUMENT_BITS = 20


def inverse_root(u: Series, q: int, text: str) -> Series:
    """u^(-1/q), positive if q > 1 (lemma 2.1, condition A4). `text` names the subexpression."""
    v = _approximate(u, lambda value: 1 / (value if q == 1 else abs(value).root(q)), text)
    eta = (u * v.power(q)).plus(-1).norm
    require("A4", eta < 1 and (q == 1 or v.at(arb(0)) > 0), _unbounded(text))
    return v.widened(v.norm * (1 / (1 - eta).root(q) - 1))


def log(u: Series, text: str) -> Series:
    """The real logarithm (lemma 2.2, condition A4)."""
    v = _approximate(u, arb.log, text)
    eta = (u * exp(u.space.combine([(-1, v)]))).plus(-1).norm
    require("A4", eta < 1, _unbounded(text))
    return v.widened(-(1 - eta).log())


def exp(u: Series) -> Series:
    """Lemma 2.3."""
    x, halvings, terms, remainder = _halved(u)
    result = polynomial(x, [fmpq(1, factorial(k)) for k in range(terms)]).widened(remainder)
    for _ in range(halvings):
        result = result * result
    return result


def sin_cos(u: Series) -> tuple[Series, Series]:
    """Lemma 2.3."""
    x, halvings, terms, remainder = _halved(u)
    taylor = [fmpq((-1) ** (k // 2), factorial(k)) for k in range(terms)]
    square = x * x
    sine = (x * polynomial(square, taylor[1::2])).widened(remainder)
    cosine = polynomial(square, taylor[0::2]).widened(remainder)
    for _ in range(halvings):
        twice = u.space.combine([(2, sine)])
        sine, cosine = twice * cosine, u.space.combine([(-1, twice * sine)]).plus(1)
    return sine, cosine


def _halved(u: Series) -> tuple[Series, int, int, arb]:
    """x = u/2^halvings, a number of Taylor terms, and a bound on Σ ‖x‖^k/k! over the terms left out."""
    require("A3", u.sign == 1, "the argument of a function is not periodic")
    require_less("A2", "the norm of a function's argument", u.norm, arb(2**LARGEST_ARGUMENT_BITS))
    extra = int(fmpz(u.space.precision).root(3))
    halvings = extra + next(bits for bits in range(LARGEST_ARGUMENT_BITS + 1) if u.norm < 2**bits)
    terms = next(k for k in count(2) if k * extra + factorial(k).bit_length() > u.space.precision)
    x = u.space.combine([(fmpq(1, 2**halvings), u)])
    return x, halvings, terms, x.norm.exp() * x.norm**terms / factorial(terms)


def polynomial(x: Series, coefficients: Sequence[fmpq | arb]) -> Series:
    """Horner's rule on blocks of terms, which takes about 2√terms products."""
    space, size = x.space, isqrt(len(coefficients))
    *powers, stride = accumulate([x] * size, mul, initial=space.constant(1))
    result = space.constant(0)
    for start in reversed(range(0, len(coefficients), size)):
        block = map(space.constant, coefficients[start : start + size])
        result = space.dot([(result, stride), *zip(block, powers, strict=False)])
    return result


def _approximate(u: Series, function: Callable[[arb], arb], text: str) -> Series:
    """An exact series near function(u). The callers verify it, so it need not be trusted."""
    require("A3", u.sign == 1, f"the argument of {text} is not periodic")
    v = u.space.guess(u, function)
    require("A4", v is not None, _unbounded(text))
    return v or u


def _unbounded(text: str) -> str:
    return f"{text} cannot be bounded along the orbit: its argument comes too near 0 or has the wrong sign"

"""exprel, atan and erf of a series of sign +1 (docs/language.md, section 7).

Each result holds f(u) for every u in the argument's ball, complex u included.
"""

from itertools import count
from math import factorial

from flint import arb, ctx, fmpq, fmpz

from checker.conditions import require
from checker.numbers import elementary
from checker.numbers.series import Series

# Each stretch of erf's integral loses up to e to this power, and there are at most so many stretches.
_STRETCH, _MOST_STRETCHES = 8, 256


def exprel(u: Series, order: int) -> Series:
    """The derivative of this order of (e^u - 1)/u, which is ∫ s^order e^(su) ds over [0, 1] (lemma 7.4)."""
    x, halvings, terms, remainder = elementary._halved(u)
    space, orders = u.space, range(order + 1)
    taylor = [[fmpq(1, factorial(j) * (j + k + 1)) for j in range(terms)] for k in orders]
    E = [elementary.polynomial(x, coefficients).widened(remainder) for coefficients in taylor]
    e = (x * E[0]).plus(1)
    for _ in range(halvings):
        upper = [e * space.combine((fmpq(fmpz.bin_uiui(k, i)), E[i]) for i in range(k + 1)) for k in orders]
        E = [space.combine([(fmpq(1, 2 << k), E[k]), (fmpq(1, 2 << k), upper[k])]) for k in orders]
        e = e * e
    return E[order]


def atan(u: Series, text: str) -> Series:
    """A guess v, corrected by the arctangent of the small tan(atan u - v) (lemma 7.5, condition A4)."""
    space, v = u.space, elementary._approximate(u, arb.atan, text)
    sine, cosine = elementary.sin_cos(v)
    above = cosine * space.combine([(1, u * cosine), (-1, sine)])
    below = cosine * space.combine([(1, u * sine), (1, cosine)])
    margin = 1 - below.plus(-1).norm
    reason = f"{text} cannot be bounded along the orbit: it turns too sharply"
    require("A4", above.norm < margin, reason)
    result = v.widened((above.norm / margin).atanh())
    # The result is atan u plus a fixed multiple of π, and one point shows which.
    require("A4", abs(result.at(arb(0)) - u.at(arb(0)).atan()) < 3, reason)
    return result


def erf(u: Series, text: str) -> Series:
    """(2/√π) u ∫ exp(-u² s²) ds over [0, 1], in stretches on which a Taylor series is short (lemma 7.6)."""
    require("A3", u.sign == 1, f"the argument of {text} is not periodic")
    space, square = u.space, u * u
    require("A2", square.norm < _STRETCH * _MOST_STRETCHES, f"the argument of {text} is too large")
    J = next(J for J in count(1) if square.norm < _STRETCH * J)
    x = space.combine([(fmpq(-1, J), square)])
    tails = ((K, (x.norm.exp() * x.norm**K / factorial(K)).upper()) for K in count(2))
    terms, remainder = next((K, tail) for K, tail in tails if tail < arb((1, -space.precision)))
    powers = [space.constant(1), elementary.exp(x)] if J > 1 else [space.constant(1)]
    for j in range(2, J):
        powers.append(powers[j // 2] * powers[j - j // 2])
    stretches = [elementary.polynomial(x, _moments(j, J, terms)).widened(remainder) for j in range(J)]
    return space.combine([(2 / arb.pi().sqrt(), u * space.dot(zip(powers, stretches, strict=True)))])


def _moments(j: int, J: int, terms: int) -> list[arb]:
    """∫ (J s² - j)^k ds/k! where J s² runs from j to j + 1. The recurrence loses about a factor j at each step."""
    with ctx.workprec(ctx.prec + terms * j.bit_length()):
        end = arb(fmpq(j + 1, J)).sqrt()
        moments = [end - arb(fmpq(j, J)).sqrt()]
        for k in range(1, terms):
            moments.append((end / factorial(k) - 2 * j * moments[-1]) / (2 * k + 1))
    return [+moment for moment in moments]

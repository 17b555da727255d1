"""exprel, atan and erf of a series of sign +1, and whether it is positive (docs/language.md, section 7).

Each result holds f(u) for every u in the argument's ball, complex u included.
"""

from dataclasses import replace
from itertools import count
from math import factorial

from flint import arb, ctx, fmpq, fmpz

from checker.conditions import require, require_less
from checker.numbers.elementary import LARGEST_ARGUMENT_BITS, exp, polynomial, sin_cos
from checker.numbers.series import Series

# Each stretch of erf's integral loses up to e to this power, and there are at most so many stretches.
_STRETCH, _MOST_STRETCHES = 8, 256
# A quantity that comes near 0 has a sharper inverse than anything else in the proof; it may have so many harmonics.
_MOST_SIGN_HARMONICS = 4096


def exprel(u: Series, highest: int) -> list[Series]:
    """(e^u - 1)/u and its derivatives up to this order. The k-th is ∫ s^k e^(su) ds over [0, 1] (lemma L.5)."""
    require("A3", u.sign == 1, "the argument of a function is not periodic")
    require_less("A2", "the norm of a function's argument", u.norm, arb(2**LARGEST_ARGUMENT_BITS))
    space, orders, middle = u.space, range(highest + 1), u.mean().mid()
    # Doubling is cheaper than a long Taylor series at high precision, and Arb's 1F1 is accurate for small arguments.
    reach = (u.plus(-middle).norm * 2 ** max(0, int(fmpz(space.precision).root(3)) - 7)).max(abs(middle) / 32)
    halvings = next((bits for bits in range(64) if reach < 2 << bits), 64)
    small, c = space.combine([(fmpq(1, 2**halvings), u)]), middle / 2**halvings
    x = small.plus(-c)
    terms, tail = _taylor_tail(x)
    at_c = [c.hypgeom_1f1(n + 1, n + 2) / (n + 1) for n in range(terms + highest)]
    E = [polynomial(x, [at_c[k + j] / factorial(j) for j in range(terms)]).widened(at_c[0] * tail) for k in orders]
    e = (small * E[0]).plus(1)
    for _ in range(halvings):
        later = [space.combine((fmpq(fmpz.bin_uiui(k, i), 2 << k), E[i]) for i in range(k + 1)) for k in orders]
        E = [space.dot([(space.constant(fmpq(1, 2 << k)), E[k]), (e, later[k])]) for k in orders]
        e = e * e
    return E


def atan(u: Series, text: str) -> Series:
    """A guess v, corrected by the arctangent of the small tan(atan u - v) (lemma L.6, condition A4)."""
    require("A3", u.sign == 1, f"the argument of {text} is not periodic")
    space, reason = u.space, f"{text} cannot be bounded along the orbit: it turns too sharply"
    v = space.guess(u, arb.atan) or space.constant(0)
    sine, cosine = sin_cos(v)
    above = cosine * space.combine([(1, u * cosine), (-1, sine)])
    below = cosine * space.combine([(1, u * sine), (1, cosine)])
    margin = 1 - below.plus(-1).norm
    require("A4", above.norm < margin, reason)
    result = v.widened((above.norm / margin).atanh())
    # The result is atan u plus a fixed multiple of π, and one point shows which.
    require("A4", abs(result.at(arb(0)) - u.at(arb(0)).atan()) < 3, reason)
    return result


def erf(u: Series, text: str) -> Series:
    """(2/√π) u ∫ exp(-u² s²) ds over [0, 1], in stretches on which a Taylor series is short (lemma L.7)."""
    require("A3", u.sign == 1, f"the argument of {text} is not periodic")
    space, square = u.space, u * u
    require("A2", square.norm < _STRETCH * _MOST_STRETCHES, f"the argument of {text} is too large")
    J = next(J for J in count(1) if square.norm < _STRETCH * J)
    x = space.combine([(fmpq(-1, J), square)])
    terms, tail = _taylor_tail(x)
    powers = [space.constant(1), exp(x)] if J > 1 else [space.constant(1)]
    for j in range(2, J):
        powers.append(powers[j // 2] * powers[j - j // 2])
    stretches = [polynomial(x, _moments(j, J, terms)).widened(tail) for j in range(J)]
    return space.combine([(2 / arb.pi().sqrt(), u * space.dot(zip(powers, stretches, strict=True)))])


def is_positive(u: Series) -> bool:
    """True only if each real function in the ball is positive: u v² is within 1 of 1 for a real v (lemma L.4)."""
    while u.sign == 1:
        v = u.space.guess(u, arb.rsqrt)
        if v is not None and (u * v * v).plus(-1).norm < 1:
            return True
        if v is None or 4 * u.space.harmonics * (getattr(u.space, "degree", 0) + 1) > _MOST_SIGN_HARMONICS:
            break
        u = u.within(replace(u.space, harmonics=4 * u.space.harmonics))
    return False


def _taylor_tail(x: Series) -> tuple[int, arb]:
    """A number of terms, and a bound on Σ ‖x‖^k/k! over those left out (lemma 2.3)."""
    terms, tail = 1, x.norm.exp() * x.norm
    while terms < 2 or tail > arb((1, -x.space.precision)):
        terms += 1
        tail *= x.norm / terms
    return terms, tail


def _moments(j: int, J: int, terms: int) -> list[arb]:
    """∫ (J s² - j)^k ds/k! where J s² runs from j to j + 1. The recurrence loses about a factor j at each step."""
    with ctx.workprec(ctx.prec + terms * j.bit_length()):
        end = arb(fmpq(j + 1, J)).sqrt()
        moments = [end - arb(fmpq(j, J)).sqrt()]
        for k in range(1, terms):
            moments.append((end / factorial(k) - 2 * j * moments[-1]) / (2 * k + 1))
    return [+moment for moment in moments]

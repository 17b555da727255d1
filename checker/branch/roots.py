"""Where the eigenvalues of one block lie, from its characteristic polynomial (docs/branch.md, lemmas 5 and 6)."""

from contextlib import suppress
from dataclasses import dataclass
from functools import reduce
from operator import mul

from flint import acb, acb_poly, arb, ctx

from checker.numbers.balls import plus_minus
from checker.numbers.series import Series, SeriesMatrix


@dataclass(frozen=True)
class Root:
    """The boxes of one kind hold, together, as many eigenvalues as there are such boxes."""

    box: acb
    kind: str


def characteristic(block: SeriesMatrix) -> list[Series]:
    """c_1, ..., c_d in det(λ - B) = λ^d + c_1 λ^(d-1) + ... + c_d, by the recurrence of Faddeev and LeVerrier."""
    space, d, power, coefficients = block[0][0].space, len(block), block, []
    for k in range(1, d + 1):
        coefficients.append(c := space.combine((-1 / arb(k), power[i][i]) for i in range(d)))
        if k < d:
            columns = list(zip(*power, strict=True))
            power = [[space.dot([*zip(row, columns[j], strict=True), (row[j], c)]) for j in range(d)] for row in block]
    return coefficients


def classified_roots(coefficients: list[arb], mirrored: bool) -> list[Root]:
    """For every polynomial with its c_k in these balls. If `mirrored`, minus a root's conjugate is a root too."""
    boxes = _boxes(coefficients)
    roots = [Root(box, _kind(box, boxes[:i] + boxes[i + 1 :], mirrored)) for i, box in enumerate(boxes)]
    if all(a.kind == b.kind or not a.box.overlaps(b.box) for a in roots for b in roots):
        return roots
    return [Root(box, "undecided") for box in boxes]


def _kind(box: acb, others: list[acb], mirrored: bool) -> str:
    if not (box.is_finite() and all(other.is_finite() for other in others)):
        return "undecided"
    if box.real < 0:
        return "stable"
    if box.real > 0:
        return "unstable"
    alone = not any(other.overlaps(box) or other.overlaps(-box.conjugate()) for other in others)
    return "neutral" if mirrored and alone else "undecided"


def _boxes(coefficients: list[arb]) -> list[acb]:
    """Gershgorin's discs for a matrix with this characteristic polynomial, each within a box (lemma 5)."""
    guesses, boxes = _guesses(coefficients), []
    for i, z in enumerate(guesses):
        value = acb(1)
        for c in coefficients:
            value = value * z + c
        W = value / reduce(mul, (z - other for other in guesses[:i] + guesses[i + 1 :]), acb(1))
        spread = plus_minus(W.abs_upper() * (len(guesses) - 1))
        boxes.append(z - W + acb(spread, spread))
    return boxes


def _guesses(coefficients: list[arb]) -> list[acb]:
    """Exact numbers near the roots. Moving c_d by its radius spreads a multiple root about as widely as it is known."""
    *others, last = coefficients
    if others and all(c.is_finite() for c in coefficients):
        polynomial = acb_poly([(last.mid() + last.rad()).mid(), *(c.mid() for c in reversed(others)), 1])
        with suppress(ValueError):
            return [z.mid() for z in polynomial.roots(tol=arb((1, -ctx.prec // 2)), maxprec=4 * ctx.prec)]
    return [acb(0)] * len(coefficients)

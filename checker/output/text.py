"""A theorem as text. The words for rarer theorems are loaded when one needs them."""

from collections.abc import Iterator
from typing import Any

from flint import ctx, fmpq

from checker.conditions import Inequality
from checker.output.decimals import lower, numbers, sides
from checker.output.statement import is_plain, symbol, system_lines
from checker.theorem import Theorem

DIGITS = 22
_NEUTRAL = " (linearly stable in the sense that every multiplier has modulus 1; no more is claimed)"
_ORIENTATIONS = {True: ", orientable bundle", False: ", non-orientable bundle", None: ""}


def as_text(theorem: Any, at: fmpq | None, digits: int) -> str:
    """Of a Theorem, or of a whole branch."""
    if not isinstance(theorem, Theorem):
        from checker.output.branch import branch_lines

        return "\n".join(branch_lines(theorem, digits))
    with ctx.workprec(theorem.precision):
        return "\n".join([*theorem_lines(theorem, at, digits), *inequality_lines(theorem.method, theorem.inequalities)])


def theorem_lines(theorem: Theorem, at: fmpq | None, digits: int) -> Iterator[str]:
    system, remarks = theorem.certificate.system, []
    gamma, T = symbol("gamma", system.statement), symbol("T", system.statement)
    yield "The system"
    yield from (f"    {line}" for line in system_lines(system.statement))
    if not is_plain(system):
        from checker.output.clauses import existence_lines, remark_lines

        yield from existence_lines(system)
        remarks = remark_lines(theorem)
    elif system.forced:
        yield f"has a solution {gamma} of period {T}."
    else:
        yield f"has a periodic orbit {gamma} of least period {T}."
    yield f"  {T:<8} = {numbers([theorem.period], digits)}"
    yield f"  {gamma}(0) = {numbers(theorem.point, digits)}"
    yield from _floquet_lines(theorem, at, digits)
    yield f"Stability: {theorem.stability}" + _NEUTRAL * (theorem.stability == "neutral")
    yield from remarks
    if theorem.manifolds:
        from checker.output.manifold import manifold_lines

        yield from manifold_lines(theorem, digits)


def _floquet_lines(theorem: Theorem, at: fmpq | None, digits: int) -> Iterator[str]:
    T, t, Q, R, I = (symbol(wanted, theorem.certificate.system.statement) for wanted in "TtQRI")
    if theorem.R is None:
        from checker.output.weaker import LEFT_OUT, fast_lines

        yield LEFT_OUT
    else:
        properties = f"{Q} real, {Q}(0) = {I}, {Q}({t} + 2{T}) = {Q}({t})"
        yield f"Along it, the fundamental matrix is {Q}({t}) exp({R} {t}), with {properties}, and {R} ="
        yield from (f"  {numbers(row, digits)}" for row in theorem.R.tolist())
    for space, bundle in zip(theorem.spectrum, theorem.bundles(at or 0), strict=True):
        if space.separated:
            nature = space.kind + f", total multiplicity {space.multiplicity}" * (space.multiplicity > 1)
            yield f"Multiplier {numbers([space.multiplier], digits)}: {nature}{_ORIENTATIONS[space.orientable]}"
            yield f"  exponent {numbers([space.exponent], digits)}"
        else:
            yield from fast_lines(space, theorem.period, digits)
        for column in bundle.transpose().tolist() if at is not None else ():
            yield f"  bundle at {t} = {at}: {numbers(column, digits)}"


def inequality_lines(method: str, rows: list[Inequality]) -> Iterator[str]:
    yield f"Inequalities ({method} method, in the proof's own symbols): condition, quantity, value < bound, value/bound"
    for row in rows:
        value, bound = sides(row)
        ratio = lower(row.value.mid() / row.bound, 4)
        yield f"  {row.condition}  {row.name:<18} {value:>12} < {bound:<12}  {ratio}"

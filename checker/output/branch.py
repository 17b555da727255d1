"""A proved interval as text and as JSON. Formulas stand between backticks, so that reports can typeset them."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, cast

from flint import ctx, fmpq

from checker.branch.parameter import Range
from checker.branch.stability import Crossing, Stretch
from checker.branch.theorem import Branch
from checker.conditions import Malformed
from checker.output.clauses import existence_lines, statement_remarks
from checker.output.decimals import lower, upper
from checker.output.record import inequality_record, statement_record
from checker.output.statement import symbol, system_lines
from checker.output.text import inequality_lines
from checker.theorem import Theorem

_MOST_DECIMALS = 60
_CHANGE = "the number of multipliers outside the unit circle changes"
_EXITS = {
    "-1": f"a multiplier is -1, and {_CHANGE}",
    "1": f"a non-trivial multiplier is +1, and {_CHANGE}",
    "pair": f"a complex pair of multipliers has modulus 1, and {_CHANGE}",
    None: f"a non-trivial multiplier has modulus 1, and {_CHANGE}",
}


def exact_text(value: fmpq) -> str:
    """A decimal if that is exact, and else a fraction."""
    places = next((places for places in range(_MOST_DECIMALS) if (value * 10**places).q == 1), 0)
    if not places:
        return str(value)
    digits = str(abs((value * 10**places).p)).rjust(places + 1, "0")
    return f"{'-' * (value < 0)}{digits[:-places]}.{digits[-places:]}"


def branch_summary(branch: Branch) -> str:
    """Only the stability of the whole range stands alone."""
    brackets, kinds = [crossing.range for crossing in branch.crossings], branch.stability
    parts = dict.fromkeys(stretch.stability for stretch in branch.stretches if stretch.range not in brackets)
    if kinds == "undecided" and set(parts) - {"undecided"}:
        kinds = f"in parts: {', '.join(parts)}"
    crossings = f"{len(brackets)} crossing{'s' * (len(brackets) != 1)} bracketed"
    return f"{branch.parameter} in {_interval(branch.range)}; {kinds}; {crossings}"


def branch_lines(branch: Branch, digits: int) -> Iterator[str]:
    """`digits` is for the orbits at single values; a bound for the whole range needs few."""
    statement, name = branch.system.statement, branch.parameter
    shown = statement.parameters | {name: cast(fmpq, f"any value in {_interval(branch.range)}")}
    yield f"For every {_between(branch, branch.range)}, the system"
    yield from (f"    {line}" for line in system_lines(replace(statement, parameters=shown)))
    yield from existence_lines(branch.system)
    yield from (sentence.replace("`", "") for sentence in _facts(branch, min(digits, 6)))
    yield "Stability, throughout each closed stretch:"
    yield from (f"  {_between(branch, stretch.range)}: {_stretch(stretch)}" for stretch in branch.stretches)
    yield "Crossings:" if branch.crossings else "No crossing of the unit circle is bracketed."
    yield from (f"  for some {_between(branch, found.range)}, {_EXITS[found.multiplier]}" for found in branch.crossings)
    yield from _caveats(branch)
    yield f"For the orbit, its exponents and its bundles at one value, use check --where {name}=VALUE."
    with ctx.workprec(branch.precision):
        yield from list(inequality_lines(f"the tightest over {_segments(branch)}; frame", branch.inequalities))


def branch_sentences(branch: Branch) -> list[str]:
    """All that is proved of the system, for a report."""
    existence = " ".join(line.strip() for line in existence_lines(branch.system))
    return [
        f"For every `{_between(branch, branch.range)}`, the system {existence}",
        *_facts(branch, 6),
        *(f"For every `{_between(branch, s.range)}` the stability is {_stretch(s)}." for s in branch.stretches),
        *(f"For some `{_between(branch, c.range)}`, {_EXITS[c.multiplier]}." for c in branch.crossings),
        *_caveats(branch),
    ]


def _facts(branch: Branch, digits: int) -> Iterator[str]:
    system, name = branch.system, branch.parameter
    gamma, T, t, Q, R, I = (symbol(wanted, system.statement) for wanted in ("gamma", "T", "t", "Q", "R", "I"))
    shortest, longest = _periods(branch, digits)
    yield f"Throughout, `{shortest} <= {T} <= {longest}`."
    yield from statement_remarks(system)
    symmetries = system.flows > (not system.forced)
    moves = ["a shift in time"] * (not system.forced) + ["the symmetries"] * symmetries
    modulo = f", up to {' and '.join(moves)}" if moves else ""
    yield f"These form one branch: `{gamma}` and `{T}` depend continuously on `{name}`{modulo}."
    yield (
        f"Along each, the fundamental matrix is `{Q}({t})*exp({R}*{t})`, with `{Q}` and `{R}` real, `{Q}(0) = {I}` "
        f"and `{Q}({t} + 2*{T}) = {Q}({t})`."
    )
    if branch.joints:
        joints = ", ".join(map(exact_text, branch.joints))
        yield f"The multipliers are continuous in `{name}`. So are `{Q}` and `{R}`, between the joints at {joints}."
    else:
        yield f"`{Q}`, `{R}` and the multipliers are continuous in `{name}`."


def _caveats(branch: Branch) -> Iterator[str]:
    kinds = {stretch.stability for stretch in branch.stretches}
    if branch.crossings:
        yield "A bracket may hold several crossings, and no new orbit is claimed to arise there."
    if branch.system.statement.uncertainty:
        yield "Continuity and crossings are claimed for each change to the matrix that is continuous in the parameter."
    if "neutral" in kinds:
        yield "Neutral means that every multiplier has modulus 1; no more is claimed."
    if branch.system.statement.integrals and kinds & {"stable", "neutral"}:
        yield "The stability is that within the level set of the conserved quantities."


def _stretch(stretch: Stretch) -> str:
    if stretch.counts is None:
        return stretch.stability
    stable, unstable, neutral = stretch.counts
    places = zip((unstable, neutral, stable), ("outside", "on", "inside"), strict=True)
    counts = ", ".join(f"{count} {place}" for count, place in places if count)
    saddle = ", a saddle" * (stable > 0 and unstable > 0 and not neutral)
    return stretch.stability + saddle + (f" (non-trivial multipliers: {counts} the unit circle)" if counts else "")


def _periods(branch: Branch, digits: int) -> list[str]:
    with ctx.workprec(branch.precision):
        return [lower(branch.period, digits), upper(branch.period, digits)]


def _segments(branch: Branch) -> str:
    return f"{len(branch.segments)} segment{'s' * (len(branch.segments) > 1)}"


def _between(branch: Branch, ends: Range) -> str:
    return f"{exact_text(ends[0])} <= {branch.parameter} <= {exact_text(ends[1])}"


def _interval(ends: Range) -> str:
    return f"[{exact_text(ends[0])}, {exact_text(ends[1])}]"


def branch_record(branch: Branch) -> dict[str, Any]:
    """The keys of `check --json`. `period` and `stability` hold for the whole range."""
    statement = branch.system.statement
    system = statement_record(statement)
    del system["parameters"][branch.parameter]
    with ctx.workprec(branch.precision):
        inequalities = list(map(inequality_record, branch.inequalities))
    signed = zip(branch.system.algebra.switches, statement.signs, strict=False)
    extras = {"guards": {text: sign for (text, _), sign in signed}, "winding": list(statement.winding)}
    return {key: value for key, value in extras.items() if value} | {
        "method": branch.method,
        "system": system,
        "period": _periods(branch, 12),
        "stability": branch.stability,
        "branch": {
            "parameter": branch.parameter,
            "range": list(map(str, branch.range)),
            "joints": list(map(str, branch.joints)),
            "stretches": list(map(_stretch_record, branch.stretches)),
            "crossings": list(map(_crossing_record, branch.crossings)),
        },
        "inequalities": inequalities,
    }


def _stretch_record(stretch: Stretch) -> dict[str, Any]:
    counts = stretch.counts and stretch.counts._asdict()
    return {"range": list(map(str, stretch.range)), "stability": stretch.stability, "counts": counts}


def _crossing_record(crossing: Crossing) -> dict[str, Any]:
    return {"range": list(map(str, crossing.range)), "multiplier": crossing.multiplier}


def branch_where(branch: Branch, name: str, value: fmpq) -> Theorem:
    if name != branch.parameter:
        raise Malformed(f"--where names {name[:64]!a}, but the parameter that varies is {branch.parameter}")
    return branch.at(value)

"""From a request for an interval to a certificate that the checker has accepted."""

import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from itertools import pairwise
from typing import cast

from flint import ctx, fmpq

from checker import Limits, Refused
from checker.branch.certificate import read_segment
from checker.branch.joint import prove_joint
from checker.branch.stability import Multipliers, prove_stretches
from checker.branch.theorem import Branch
from checker.language.system import Statement
from checker.output.branch import exact_text
from checker.output.statement import symbol
from checker.reading.reader import Reader
from prover.branch.encode import encode_branch
from prover.branch.family import End, Family, Point
from prover.branch.spans import Span, Work
from prover.branch.stretches import find_stretches
from prover.claims.records import Record
from prover.deadline import fall_back_on
from prover.errors import BadInput, NoProof, PartlyProved
from prover.inputs import finished
from prover.pipeline import checked, locate, statement_for
from prover.progress import NOTE, Progress
from prover.request import Interval, Request, with_level
from prover.search.curve import Curve
from prover.search.diagnosis import require_isolated

# With fewer, a crossing could not be bracketed closely.
_FEWEST_DIGITS = 8
_WIDEST_BRACKET = fmpq(1, 10**6)
_NO_LIMITS = Limits(**dict.fromkeys(asdict(Limits()), 10**12))


def prove_branch(request: Request, progress: Progress, parallel: bool = True) -> tuple[bytes, Branch]:
    """Raises PartlyProved, with the certificate of that part, if the branch ends inside the interval."""
    if not (interval := request.interval):
        raise BadInput("no interval is given; write FIRST:LAST for one parameter")
    request = replace(request, model=finished(request.model, varying=interval.parameter))
    low, high = sorted((interval.first, interval.last))
    family, anchor = _start(request, interval, progress)
    (below, lower_end), (above, upper_end) = (
        family.trace(anchor, goal, progress) if goal != anchor[0] else ([anchor], None) for goal in (low, high)
    )
    points = [*reversed(below[1:]), *above]
    # A bracket's width is absolute, so a long range needs more digits.
    digits = max(request.digits, _FEWEST_DIGITS + len(str((high - low).floor())))
    work = Work(anchor[0], [Span(family, digits, points)] if len(points) > 1 else [])
    _run(work, family, parallel, progress)
    if not (chain := work.chain()):
        refusal = work.end_at(anchor[0])
        ends = [refusal] if refusal else [lower_end, upper_end]
        raise NoProof(f"no part of the interval was proved: {_endings(family, ends)}")
    first, last = chain[0][0].low, chain[-1][0].high
    progress("finding the stretches of each kind of stability")
    try:
        data = _certificate(family, chain)
        fall_back_on(data)
        progress(f"checking the certificate's {len(chain)} segments")
        branch = cast(Branch, checked(data, progress))
    except Refused as error:
        raise NoProof(str(error)) from None
    if any(crossing.range[1] - crossing.range[0] > _WIDEST_BRACKET for crossing in branch.crossings):
        remedy = "a smaller uncertainty" if family.statement.uncertainty else "a higher --digits"
        progress(f"{NOTE}a crossing is bracketed less closely than 1e-6; {remedy} may narrow it")
    if (first, last) != (low, high):
        ends = [work.end_at(first) or lower_end, work.end_at(last) or upper_end]
        proved = f"{family.parameter} from {exact_text(first)} to {exact_text(last)}"
        raise PartlyProved(f"the branch is proved only for {proved}: {_endings(family, ends)}", data)
    return data, branch


def _endings(family: Family, ends: Sequence[End | None]) -> str:
    seen = [f"near {family.parameter} = {float(end.value):.7g}, where {end.cause}" for end in ends if end]
    return f"it stops {', and '.join(seen)} (seen numerically, not proved)"


def _start(request: Request, interval: Interval, progress: Progress) -> tuple[Family, Point]:
    """The orbit at the first value. If there is none, the branch may still lie in the rest of the interval."""
    first, last, errors = interval.first, interval.last, []
    own = request.origin and request.origin.statement.parameters.get(interval.parameter or "")
    inner = [own] if isinstance(own, fmpq) and min(first, last) < own < max(first, last) else []
    for value in (first, *inner, last, (first + last) / 2):
        model = request.model.with_parameters({interval.parameter: value}) if interval.parameter else None
        model = model or with_level(request.model, str(value))
        try:
            curve = locate(replace(request, model=model), progress)
            family = _family(model.statement, interval, curve)
            require_isolated(family.field(value), curve)
        except NoProof as error:
            errors.append(error)
            continue
        if errors:
            progress(f"{NOTE}no orbit was found at the first value, so the branch is that at {exact_text(value)}")
        # A constant solution keeps the integrator's first steps, which the whole branch would inherit.
        return family, (value, curve.remeshed(16) if curve.is_point() else curve)
    raise errors[0]


def _family(statement: Statement, interval: Interval, curve: Curve) -> Family:
    """A level that varies becomes a parameter like any other."""
    statement, name = statement_for(statement, curve), interval.parameter or symbol("level", statement)
    if interval.parameter is None:
        statement = replace(statement, parameters=statement.parameters | {name: interval.first})
        if statement.energy is None:
            statement = replace(statement, integrals=((statement.integrals[0][0], name), *statement.integrals[1:]))
        else:
            statement = replace(statement, level=name)
    family = Family(statement, name, linear=False)
    try:
        return replace(family, linear=family.system().linear)
    except Refused as error:
        raise BadInput(
            f"the system cannot be stated for a whole interval of {name}: {error}. "
            "Sweep single values with FIRST:LAST:COUNT"
        ) from None


def _run(work: Work, family: Family, parallel: bool, progress: Progress) -> None:
    """Now and then, what has been proved is put together, in case the time runs out."""
    due, kept = time.monotonic(), 0
    for _ in work.run(parallel, progress) if work.pending else ():
        if (start := time.monotonic()) > due and len(chain := work.chain()) > kept:
            with suppress(Refused):
                fall_back_on(_certificate(family, chain))
            due, kept = start + 20 * (time.monotonic() - start), len(chain)


def _certificate(family: Family, chain: list[tuple[Span, Record]]) -> bytes:
    """Each segment has passed the checker's own bounds. Here the joints and the stretches pass theirs."""
    system, records = family.system(), [record for _, record in chain]
    segments = [read_segment(Reader(record, "segment", _NO_LIMITS), system) for record in records]
    for left, right in pairwise(segments):
        if left.orbit and right.orbit:
            with ctx.workprec(right.precision):
                prove_joint(system, left.orbit, right.orbit)
    multipliers = [Multipliers(system, segment) for segment in segments]
    stretches = find_stretches(multipliers)
    trials = 2 * prove_stretches(multipliers, stretches, 10**6) + 100
    return encode_branch(family.statement_at(chain[0][0].low), family.parameter, records, stretches, trials)

"""What a worker does with one item. Only plain data comes back, since Arb's balls cannot be pickled."""

import threading
from contextlib import suppress
from dataclasses import asdict, dataclass, replace

from flint import ctx

from checker import Limits, Refused, Theorem, verify
from checker.output.record import interval
from prover.attempt import attempt
from prover.batch.items import Item
from prover.errors import PartlyProved, ProverError
from prover.progress import NOTE

# Arb's precision is one setting for all the threads of a process, and a Dask worker may have several.
_ONE_AT_A_TIME = threading.Lock()
# The checker's limits guard against a stranger's file, so they do not bind what the prover has just made.
UNLIMITED = Limits(**dict.fromkeys(asdict(Limits()), 10**12))


@dataclass(frozen=True)
class Task:
    """`earlier` is what the item's file holds now; `recorded` says that this very request wrote those bytes."""

    item: Item
    file: str
    earlier: bytes = b""
    recorded: bool = False


@dataclass(frozen=True)
class Outcome:
    status: str  # "proved", "kept" (it was proved before) or "failed"
    detail: str  # a summary, or the reason
    data: bytes = b""  # a failure may still have proved a part
    earlier_was: str = "other"  # or "weaker": the same theorem, to no more digits; or "refused" by the checker
    period: tuple[str, ...] = ()  # its lower and upper bound
    stability: str = ""
    notes: tuple[str, ...] = ()


def work(task: Task) -> Outcome:
    with _ONE_AT_A_TIME:
        try:
            return _outcome(task)
        except PartlyProved as error:
            return Outcome("failed", str(error), error.certificate)
        except ProverError as error:
            return Outcome("failed", str(error))
        except Exception as error:  # one item's crash must not lose the others
            return Outcome("failed", f"its worker failed: {error!a}")


def _outcome(task: Task) -> Outcome:
    """Keep the earlier certificate if it answers this request and still verifies; else prove the item."""
    earlier = None
    with suppress(Refused):
        earlier = verify(task.earlier) if task.earlier else None
    if earlier and task.recorded:
        return _summary("kept", earlier, task.earlier)
    lines: list[str] = []
    data, theorem = attempt(task.item.request, lines.append, task.item.curve)
    proved = replace(_summary("proved", theorem, data), notes=tuple(line for line in lines if line.startswith(NOTE)))
    if earlier is None:
        return replace(proved, earlier_was="refused")
    if not (isinstance(earlier, Theorem) and _same_theorem(earlier, theorem)):
        return proved
    if _digits(earlier) > _digits(theorem) + 2:
        return _summary("kept", earlier, task.earlier)
    return replace(proved, earlier_was="weaker")


def _same_theorem(a: Theorem, b: Theorem) -> bool:
    """Mirror images share their period, so γ(0) must agree too. A proof puts it about where the search did."""
    size = max(abs(float(x)) for x in a.point)
    return (
        a.certificate.system.statement == b.certificate.system.statement
        and a.method == b.method
        and a.period.overlaps(b.period)
        and all(abs(float(x - y)) <= 1e-5 * size for x, y in zip(a.point, b.point, strict=True))
        and (a.R is None) == (b.R is None)
        and _manifolds(a) == _manifolds(b)
    )


def _manifolds(theorem: Theorem) -> list[tuple[int, str]]:
    return [(manifold.index, f"{float(manifold.size):.3g}") for manifold in theorem.manifolds]


def _digits(theorem: Theorem) -> float:
    """Of the widest enclosure."""
    balls = [theorem.period, *theorem.point, *(space.exponent.real for space in theorem.spectrum)]
    return -float(max(ball.rad() for ball in balls).log_base(10))


def _summary(status: str, theorem: Theorem, data: bytes) -> Outcome:
    exponents = [
        float(space.exponent.real) for space in theorem.spectrum if space.kind != "trivial" and space.separated
    ]
    leading = f", largest exponent {max(exponents):.8g}" if exponents else ""
    with ctx.workprec(theorem.precision):
        period = tuple(interval(theorem.period))
    detail = f"{theorem.stability}, period {float(theorem.period):.10g}{leading}"
    return Outcome(status, detail, data, period=period, stability=theorem.stability)

"""The requests that make up a sweep or a catalogue."""

import hashlib
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Context, Decimal, Inexact

from flint import fmpq

from prover.errors import BadInput, NoProof
from prover.pipeline import locate
from prover.request import Request, with_level
from prover.search.branches import to_parameters
from prover.search.continuation import Stalled
from prover.search.curve import Curve
from prover.search.field import Field
from prover.search.words import words_up_to

LONGEST_CATALOGUE = 16


@dataclass(frozen=True)
class Item:
    """`lineage` is whatever, beyond the request, decides which orbit is meant. `curve` is that orbit, once found."""

    label: str
    file: str
    request: Request
    lineage: str = ""
    curve: Curve | None = None

    @property
    def key(self) -> str:
        """Equal for two items only if they ask for the same certificate."""
        request = self.request
        table = request.trajectory.read_bytes() if request.trajectory and request.trajectory.is_file() else b""
        return hashlib.sha256(
            repr((replace(request, trajectory=None, origin=None), self.lineage)).encode() + table
        ).hexdigest()


def file_stem(request: Request) -> str:
    return re.sub(r"[^A-Za-z0-9._-]+", "_", request.model.name).strip("._-")[:60] or "system"


def sweep(request: Request) -> list[Item]:
    assert request.sweep
    interval, count = request.sweep
    values = [interval.first + (interval.last - interval.first) * i / (count - 1) for i in range(count)]
    name, request = interval.parameter or "level", replace(request, sweep=None)
    items = []
    for value in values:
        text = _decimal(value)
        model = request.model.with_parameters({name: value}) if interval.parameter else with_level(request.model, text)
        file = f"{file_stem(request)}-{name}-{text.replace('/', '_over_')}.msgpack"
        # A start point names the orbit at the first value, and continuation carries it from there.
        lineage = f"{name} from {values[0]}" if request.model.start or request.trajectory else ""
        items.append(Item(f"{name} = {text}", file, replace(request, model=model), lineage))
    return items


def catalogue(request: Request, length: int) -> list[Item]:
    if not 2 <= length <= LONGEST_CATALOGUE:
        raise BadInput(f"--words-up-to must be between 2 and {LONGEST_CATALOGUE}")
    return [
        Item(word, f"{file_stem(request)}-{word}.msgpack", replace(request, word=word)) for word in words_up_to(length)
    ]


def continued(items: list[Item], progress: Callable[[str], None]) -> list[Item | str]:
    """Each item with its orbit, carried over from the last one found; or the reason why it has none."""
    results: list[Item | str] = []
    last: Item | None = None
    for item in items:
        progress(f"following the orbit to {item.label}")
        try:
            last = replace(item, curve=_next_curve(last, item))
            results.append(last)
        except (NoProof, BadInput) as error:
            results.append(str(error))
    return results


def _next_curve(last: Item | None, item: Item) -> Curve:
    model = item.request.model
    if last and last.curve and not Field(model.statement).system.linear:
        try:
            return to_parameters(last.request.model, last.curve, model)
        except Stalled as error:
            # Searching afresh from a start point could silently land on another branch.
            if item.lineage:
                raise NoProof(f"the branch stops after {last.label}, where {error}") from None
    return locate(item.request, lambda _: None)


def _decimal(value: fmpq) -> str:
    try:
        return format(Context(prec=30, traps=[Inexact]).divide(Decimal(int(value.p)), Decimal(int(value.q))), "f")
    except Inexact:
        return str(value)

"""The requests that make up a sweep or a catalogue."""

import hashlib
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Context, Decimal, Inexact
from functools import cached_property, partial

from flint import fmpq

from prover.deadline import time_limit, within
from prover.errors import BadInput, NoProof
from prover.inputs import finished
from prover.model import Model
from prover.pipeline import locate
from prover.progress import Progress, notes_only
from prover.request import Request, with_level
from prover.search.branches import to_parameters
from prover.search.continuation import Stalled
from prover.search.curve import Curve
from prover.search.field import Field
from prover.search.words import words_up_to

LONGEST_CATALOGUE = 24  # 1,465,018 words


@dataclass(frozen=True)
class Item:
    """`lineage` is whatever, beyond the request, decides which orbit is meant. `curve` is that orbit, once found."""

    label: str
    file: str
    request: Request
    lineage: str = ""
    curve: Curve | None = None

    @cached_property
    def key(self) -> str:
        """Equal for two items only if they ask for the same certificate."""
        return _digest(self._orbit_key, self.request.digits)

    @cached_property
    def system_key(self) -> str:
        return _digest(self.request.model.statement)[:16]

    @property
    def second_file(self) -> str:
        """The item's name in a folder where `file` holds another theorem."""
        return f"{self.file.removesuffix('.msgpack')}-{self._orbit_key[:8]}.msgpack"

    @cached_property
    def _orbit_key(self) -> str:
        table = self.request.trajectory
        samples = table and [None if column is None else column.tobytes() for column in (table.times, table.states)]
        essence = replace(self.request, trajectory=None, origin=None, digits=0, time_limit=None)
        return _digest(essence, self.lineage, samples)


@dataclass(frozen=True)
class Catalogue:
    """An item for each Lorenz word of 2 to `length` symbols, made only when its turn comes."""

    request: Request
    length: int

    def __post_init__(self) -> None:
        if not 2 <= self.length <= LONGEST_CATALOGUE:
            raise BadInput(f"--words-up-to must be between 2 and {LONGEST_CATALOGUE}")

    def __iter__(self) -> Iterator[Item]:
        stem = file_stem(self.request)
        for word in words_up_to(self.length):
            yield Item(word, f"{stem}-{word}.msgpack", replace(self.request, word=word))

    def __len__(self) -> int:
        """Each of the 2^n words of n symbols repeats one of the d rotations of a word whose length d divides n."""
        counts: dict[int, int] = {}
        for n in range(1, self.length + 1):
            counts[n] = (2**n - sum(d * counts[d] for d in counts if n % d == 0)) // n
        return sum(counts.values()) - counts[1]


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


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
        items.append(Item(f"{name} = {text}", file, replace(request, model=finished(model)), lineage))
    return items


def continued(items: list[Item], progress: Progress) -> list[Item | str]:
    """Each item with its orbit, carried over from the last one found; or the reason why it has none."""
    results: list[Item | str] = []
    last: Item | None = None
    for item in items:
        progress(f"following the orbit to {item.label}")
        try:
            curve = within(time_limit(item.request), partial(_next_curve, last, item), notes_only(progress))
            last = replace(item, curve=curve)
            results.append(last)
        except (NoProof, BadInput) as error:
            results.append(str(error))
    return results


def _next_curve(last: Item | None, item: Item, progress: Progress) -> Curve:
    model = item.request.model
    if last and last.curve and _can_follow(last.request.model, model):
        progress(f"following the orbit from {last.label}")
        try:
            return to_parameters(last.request.model, last.curve, model, progress)
        except Stalled as error:
            # Searching afresh from a start point could silently land on another branch.
            if item.lineage:
                raise NoProof(f"the branch stops after {last.label}, where {error}") from None
    return locate(item.request, progress)


def _can_follow(before: Model, after: Model) -> bool:
    """A forcing whose amplitude is 0 drops out, and leaves a system of another kind."""
    same_kind = (before.statement.forcing_period is None) == (after.statement.forcing_period is None)
    return same_kind and not Field(after.statement).system.linear


def _decimal(value: fmpq) -> str:
    try:
        return format(Context(prec=30, traps=[Inexact]).divide(Decimal(int(value.p)), Decimal(int(value.q))), "f")
    except Inexact:
        return str(value)

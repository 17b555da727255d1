"""Which stretches to claim: the range is halved until each piece is decided, or is too short to matter."""

from collections.abc import Iterator
from dataclasses import replace

from flint import fmpq

from checker.branch.parameter import Range
from checker.branch.stability import Multipliers, Stretch
from prover.branch.decimals import decimal_between, decimal_near

# Undecided pieces are halved down to this width, or to this share of a range that is shorter than 1.
_FINEST = fmpq(1, 10**8)
# A run of undecided pieces up to so many times that width is a bracket.
_BRACKET = 10**4
_MOST_PIECES = 20_000


def find_stretches(segments: list[Multipliers]) -> list[Stretch]:
    low, high = segments[0].range[0], segments[-1].range[1]
    finest = _FINEST * min(fmpq(1), high - low)
    pieces = _merged([piece for segment in segments for piece in _pieces(segment, finest)])
    for first, last in _brackets(pieces, finest):
        pieces = _with_bracket(pieces, (max(first, low), min(last, high)))
    return _merged(pieces)


def _pieces(segment: Multipliers, finest: fmpq) -> Iterator[Stretch]:
    pending, tried = [segment.range], 0
    while pending:
        first, last = pending.pop()
        found, middle, tried = segment.over(first, last), decimal_between(first, last), tried + 1
        final = found.counts or last - first <= finest or tried > _MOST_PIECES
        if final or all(_same(segment.over(value, value), found) for value in (middle, first, last)):
            yield found
        else:
            pending += [(middle, last), (first, middle)]


def _same(a: Stretch, b: Stretch) -> bool:
    return (a.stability, a.counts) == (b.stability, b.counts)


def _merged(pieces: list[Stretch]) -> list[Stretch]:
    merged = pieces[:1]
    for piece in pieces[1:]:
        if _same(merged[-1], piece):
            merged[-1] = replace(piece, range=(merged[-1].range[0], piece.range[1]))
        else:
            merged.append(piece)
    return merged


def _brackets(pieces: list[Stretch], finest: fmpq) -> list[Range]:
    """The short undecided pieces, with a margin, so that a checker that rounds differently still proves the rest."""
    brackets: list[Range] = []
    for first, last in (piece.range for piece in pieces if piece.counts is None):
        if last - first <= _BRACKET * finest:
            margin = max(finest, (last - first) / 2)
            first, last = decimal_near(first - margin, margin / 2), decimal_near(last + margin, margin / 2)
            while brackets and first <= brackets[-1][1]:
                first, last = min(first, brackets[-1][0]), max(last, brackets.pop()[1])
            brackets.append((first, last))
    return brackets


def _with_bracket(pieces: list[Stretch], bracket: Range) -> list[Stretch]:
    first, last = bracket
    before = [replace(p, range=(p.range[0], min(p.range[1], first))) for p in pieces if p.range[0] < first]
    after = [replace(p, range=(max(p.range[0], last), p.range[1])) for p in pieces if p.range[1] > last]
    unstable = all(p.stability == "unstable" for p in pieces if p.range[0] < last and p.range[1] > first)
    return [*before, Stretch(bracket, "unstable" if unstable else "undecided", None), *after]

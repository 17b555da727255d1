"""Checks seeded random mutations of the frozen certificates: no crash, no hang, and nothing false is proved."""

import argparse
import faulthandler
import sys
import time
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from random import Random

from flint import fmpq

from audit.corrupt_mutations import mutate
from audit.corrupt_oracle import judge
from checker import Malformed, NotProved, Theorem, verify
from checker.output.record import as_record
from checker.output.text import as_text

ROOT = Path(__file__).parent.parent
FROZEN = {path.stem: path.read_bytes() for path in sorted(ROOT.glob("tests/frozen/v?/*-*.msgpack"))}
# The oracle integrates mild systems in the language of version 1.
_JUDGED = [path.stem for path in ROOT.glob("tests/frozen/v1/*.msgpack")]
_JUDGED += ["autonomous-mesh", "hamiltonian-mesh", "linear-mesh"]
ORIGINALS = {name: data for name, data in FROZEN.items() if name in _JUDGED}
_HANG_SECONDS = 120


@dataclass(frozen=True)
class Case:
    original: str
    kind: str
    data: bytes


@dataclass(frozen=True)
class Outcome:
    verdict: str
    faults: list[str]


def case(seed: int, number: int, originals: Mapping[str, bytes] = ORIGINALS) -> Case:
    """Each case has its own generator, so it can be made again without those before it."""
    random = Random(f"{seed}/{number}")
    # A check takes longer the larger the file is, so small files are drawn more often.
    (name,) = random.choices(list(originals), [len(data) ** -0.6 for data in originals.values()])
    return Case(name, *mutate(random, originals[name], list(originals.values())))


@cache
def _original_theorem(name: str) -> Theorem:
    return verify(ORIGINALS[name])


def examine(mutant: Case) -> Outcome:
    try:
        theorem = verify(mutant.data)
        as_record(theorem, fmpq(0))
        lines = as_text(theorem, None, 22).split("\n")
    except Malformed as refusal:
        return Outcome("malformed", _unprintable([str(refusal)]))
    except NotProved as refusal:
        return Outcome(f"not proved, {refusal.condition}", _unprintable([str(refusal)]))
    except Exception as error:
        return Outcome("crash", [f"crash: {error!a}"])
    comparison, contradicted = judge(theorem, _original_theorem(mutant.original))
    return Outcome(f"proved, {comparison}", _unprintable(lines) + [f"false: {part}" for part in contradicted])


def _unprintable(lines: list[str]) -> list[str]:
    return [f"unsafe text: {line!a}" for line in lines if not (line.isascii() and line.isprintable())]


def main() -> None:
    parser = argparse.ArgumentParser("python -m audit.corrupt", description=__doc__)
    parser.add_argument("--count", type=int, default=100_000)
    parser.add_argument("--first", type=int, default=0, help="the number of the first case")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--keep", type=Path, default=ROOT / "build/corrupt", help="the folder for files with a fault")
    options = parser.parse_args()
    options.keep.mkdir(parents=True, exist_ok=True)
    tally: Counter[str] = Counter()
    slowest, running = (0.0, 0), options.keep / "running.msgpack"
    for number in range(options.first, options.first + options.count):
        mutant, start = case(options.seed, number), time.process_time()
        # A hang or a crash inside FLINT ends the process, so the file is saved first.
        running.write_bytes(mutant.data)
        faulthandler.dump_traceback_later(_HANG_SECONDS, exit=True)
        outcome = examine(mutant)
        if outcome.verdict != "proved, other system":  # whose time is the oracle's
            slowest = max(slowest, (time.process_time() - start, number))
        method = mutant.original.rpartition("-")[2]
        tally.update([outcome.verdict, f"by method: {method}, {outcome.verdict.partition(',')[0]}"])
        tally.update(
            [f"by kind: {mutant.kind}, {outcome.verdict.partition(',')[0]}"] + ["faults"] * bool(outcome.faults)
        )
        if outcome.faults:
            kept = running.replace(options.keep / f"{options.seed}-{number}.msgpack")
            print(f"{kept} ({mutant.original}, {mutant.kind}): {'; '.join(outcome.faults)}", flush=True)
    faulthandler.cancel_dump_traceback_later()
    running.unlink(missing_ok=True)
    print(*(f"{count:>7}  {label}" for label, count in sorted(tally.items())), sep="\n")
    print(f"{options.count} cases, {tally['faults']} with a fault, in {time.process_time():.0f} s of CPU time.")
    print("The slowest took {:.1f} s: case {}.".format(*slowest))
    sys.exit(int(tally["faults"] > 0))


if __name__ == "__main__":
    main()

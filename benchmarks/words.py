"""Times a random sample of the Lorenz orbits of up to 20 symbols, and projects the CPU hours for them all."""

import argparse
import os
import random
import statistics
import time

from benchmarks.measure import print_table

LONGEST = 20
ORBITS = 111_011


def sample(count: int) -> list[str]:
    """Each orbit is as likely as any other: it has one word that comes before all its rotations."""
    generator, words = random.Random(0), set[str]()
    while len(words) < count:
        word = format(generator.randrange(4, 2 << LONGEST), "b")[1:].replace("0", "L").replace("1", "R")
        if all(word < word[i:] + word[:i] for i in range(1, len(word))):
            words.add(word)
    return sorted(words)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", nargs="?", type=int, default=100)
    parser.add_argument("--digits", type=int, default=20)
    options = parser.parse_args()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    import checker
    import prover

    prover.prove("lorenz", rho=28, word="LR")  # a batch loads the program and finds the return map only once
    proving, checking, sizes = [], [], []
    for word in sample(options.count):
        begun = time.process_time()
        certificate = prover.prove("lorenz", rho=28, word=word, digits=options.digits)
        proved = time.process_time()
        checker.verify(certificate)
        proving.append(proved - begun)
        checking.append(time.process_time() - proved)
        sizes.append(len(certificate))
    rows = [
        [
            name,
            f"{statistics.mean(times):.3f} s",
            f"{max(times):.3f} s",
            f"{statistics.mean(times) * ORBITS / 3600:.1f} h",
        ]
        for name, times in (("prove, with its own check", proving), ("check", checking))
    ]
    rows.append(["size", *(f"{size / 1e3:.0f} kB" for size in (statistics.mean(sizes), max(sizes)))])
    rows[-1].append(f"{statistics.mean(sizes) * ORBITS / 1e9:.0f} GB")
    title = f"{len(sizes)} random Lorenz orbits of up to {LONGEST} symbols at ρ = 28, {options.digits} digits, CPU time"
    print_table(title, ["", "Mean", "Largest", f"Projected for all {ORBITS:,}"], rows)


if __name__ == "__main__":
    main()

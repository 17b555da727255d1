"""How many of XPPAUT's own example files load, and what the others need.

    python -m benchmarks.xppaut_examples [FOLDER] [--each]

The default folder is where Debian's xppaut package puts them.
"""

import sys
from collections import defaultdict
from pathlib import Path

from prover.errors import BadInput
from prover.inputs import load_system

# What a file needs, and the words of the message that show it.
NEEDS = {
    "maps": ("a map",),
    "events (`global`)": ("global event",),
    "delays": ("delay equation",),
    "noise or Markov processes": ("noise", "markov"),
    "integral equations": ("olterra",),
    "algebraic equations": ("algebraic",),
    "lookup tables or `special` arrays": ("lookup table", "special array"),
    "compiled code": ("compiled code",),
    "terms in t that are not periodic": ("t may appear only", "no common period"),
    "more variables than the checker's limit": ("the dimension",),
    "`mod`, `flr` or special functions": ("is not analytic", "not among the functions"),
    "commands of an add-on": ("not an XPPAUT command",),
    "a missing `]` to be added": ("[ has no meaning",),
    "XPPAUT's old format": ("old format",),
}


def outcome(path: Path) -> tuple[str, str]:
    try:
        load_system(path)
    except BadInput as error:
        message = str(error).removeprefix(str(path))
        return next((need for need, words in NEEDS.items() if any(w in message for w in words)), "other"), message
    return "nothing: they load", ""


def main() -> None:
    folder = Path(next((word for word in sys.argv[1:] if word != "--each"), "/usr/share/doc/xppaut"))
    found = defaultdict(list)
    for path in sorted(folder.rglob("*.ode")):
        need, message = outcome(path)
        found[need].append(path.name)
        if message and "--each" in sys.argv:
            print(f"{path.name}{message}", file=sys.stderr)
    print("| Files | What they need |\n|---|---|")
    for need, names in sorted(found.items(), key=lambda item: -len(item[1])):
        print(f"| {len(names)} | {need} |")
    print(f"| {sum(map(len, found.values()))} | in all |")


if __name__ == "__main__":
    main()

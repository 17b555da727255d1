"""Certificates in and documents out. Nothing is published unless every certificate is proved."""

import os
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from checker import Limits, Malformed, Refused, Theorem, verify
from checker.branch.theorem import Branch
from checker.language.parser import parse_rational
from checker.output.branch import branch_where
from prover.errors import BadInput, NoProof
from prover.publish.branch import VerifiedBranch
from prover.publish.reports.summary import exact
from prover.publish.verified import Verified
from prover.storage import is_certificate, write_atomically
from prover.terminal import printable


@dataclass(frozen=True)
class Proved:
    """A verified certificate. `name` has no folder, so that no path of this machine is published."""

    name: str
    verified: Verified | VerifiedBranch
    limits: Limits
    where: str | None = None

    @property
    def check_command(self) -> str:
        """In printable ASCII, whatever the file is called."""
        name = "./" + self.name if self.name.startswith("-") else self.name
        if name.isascii() and name.isprintable():
            word = shlex.quote(name)
        else:
            word = "$'" + "".join(map(_shell_byte, os.fsencode(name))) + "'"
        raised = [f" --limit {key}={value}" for key, value in asdict(self.limits).items() - asdict(Limits()).items()]
        where = f" --where {self.where}" if self.where else ""
        return f"python -I -m checker {word}{where}" + "".join(sorted(raised))


def _shell_byte(byte: int) -> str:
    return chr(byte) if 32 <= byte < 127 and chr(byte) not in "'\\" else f"\\x{byte:02x}"


def verify_all(given: Sequence[Path], settings: Sequence[str] | None, where: str | None = None) -> list[Proved]:
    """A folder means every certificate in it. Raises with the checker's reason for each that it refuses."""
    limits, proved, reasons, malformed = _limits(settings or ()), [], [], False
    # An empty folder stays in the list, to be refused as unreadable.
    for path in dict.fromkeys(path for item in given for path in sorted(item.glob("*.msgpack")) or [item]):
        try:
            theorem = verify(path, limits)
        except Exception as error:  # as in `check`, whatever goes wrong with a file, it is not proved
            reason = str(error) if isinstance(error, Refused) else f"the checker failed: {error!a}"
            reasons.append(f"{printable(str(path))}: {reason}")
            malformed |= isinstance(error, Malformed)
        else:
            proved.append(_proved(path.name, theorem, limits, where))
    if reasons:
        raise (BadInput if malformed else NoProof)("\n".join(reasons))
    return proved


def _proved(name: str, theorem: Theorem | Branch, limits: Limits, where: str | None) -> Proved:
    """`where` is NAME=VALUE, and picks one orbit of a branch."""
    if where is None:
        return Proved(name, Verified(theorem) if isinstance(theorem, Theorem) else VerifiedBranch(theorem), limits)
    if isinstance(theorem, Theorem):
        raise BadInput(f"{printable(name)} proves one orbit, and --where is for a certificate of a parameter interval")
    parameter, _, text = (part.strip() for part in where.partition("="))
    try:
        value = parse_rational(text)
        return Proved(name, Verified(branch_where(theorem, parameter, value)), limits, f"{parameter}={exact(value)}")
    except Refused as error:
        raise (BadInput if isinstance(error, Malformed) else NoProof)(f"--where {where!a}: {error}") from None


def _limits(settings: Sequence[str]) -> Limits:
    try:
        return Limits(**{name: int(value) for name, _, value in (setting.partition("=") for setting in settings)})
    except (TypeError, ValueError):
        raise BadInput(f"--limit takes NAME=INTEGER, where NAME is one of {', '.join(asdict(Limits()))}") from None


def write_documents(documents: Mapping[Path, bytes]) -> None:
    """Every path is examined before the first is written."""
    for path in documents:
        _require_replaceable(path)
    for path, data in documents.items():
        write_atomically(path, data)
        print(f"Wrote {printable(str(path))}")


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise BadInput(f"cannot make the folder {str(folder)!a}: {error.strerror}; choose another with -o") from None


def _require_replaceable(path: Path) -> None:
    try:
        if path.exists() and (not path.is_file() or is_certificate(path)):
            what = "a certificate" if path.is_file() else "not a file"
            raise BadInput(f"{str(path)!a} is {what}, so it is left alone; choose another path with -o")
    except OSError as error:
        raise BadInput(f"cannot write {str(path)!a}: {error.strerror}; choose another path with -o") from None

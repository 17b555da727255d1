"""Certificates in and documents out. Nothing is published unless every certificate is proved."""

import os
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from checker import Limits, Malformed, Refused, verify
from prover.errors import BadInput, NoProof
from prover.publish.verified import Verified
from prover.storage import is_certificate, write_atomically
from prover.terminal import printable


@dataclass(frozen=True)
class Proved:
    """A verified certificate. `name` has no folder, so that no path of this machine is published."""

    name: str
    verified: Verified
    limits: Limits

    @property
    def check_command(self) -> str:
        """In printable ASCII, whatever the file is called."""
        name = "./" + self.name if self.name.startswith("-") else self.name
        if name.isascii() and name.isprintable():
            word = shlex.quote(name)
        else:
            word = "$'" + "".join(map(_shell_byte, os.fsencode(name))) + "'"
        raised = [f" --limit {key}={value}" for key, value in asdict(self.limits).items() - asdict(Limits()).items()]
        return f"python -I -m checker {word}" + "".join(sorted(raised))


def _shell_byte(byte: int) -> str:
    return chr(byte) if 32 <= byte < 127 and chr(byte) not in "'\\" else f"\\x{byte:02x}"


def verify_all(given: Sequence[Path], settings: Sequence[str] | None) -> list[Proved]:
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
            proved.append(Proved(path.name, Verified(theorem), limits))
    if reasons:
        raise (BadInput if malformed else NoProof)("\n".join(reasons))
    return proved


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

"""Writing files so that a failed or interrupted run leaves nothing behind and destroys nothing."""

import os
import secrets
from collections.abc import Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path

import msgpack

from checker.version import FORMAT
from prover.errors import BadInput


def require_certificate_path(path: Path) -> None:
    """Refuse a path that cannot be written, or that holds something other than a certificate."""
    shown = ascii(str(path))
    try:
        if path.is_dir():
            raise BadInput(f"{shown} is a folder; name a file with -o, such as {str(path / 'certificate.msgpack')!a}")
        if path.exists() and not (path.is_file() and is_certificate(path)):
            raise BadInput(f"{shown} exists and is not a certificate, so it is left alone; choose another path with -o")
        probe = _temporary(path)
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        raise _unwritable(path, error) from None


def write_certificate(path: Path, data: bytes) -> None:
    require_certificate_path(path)
    write_atomically(path, data)


def write_beside(path: Path, label: str, data: bytes) -> Path:
    """Write NAME-LABEL.msgpack, or NAME-LABEL-2.msgpack and so on. A name of our choice replaces nothing."""
    stems = (f"{path.stem}-{label}" + f"-{k}" * (k > 1) for k in count(1))
    paths = (path.with_name(f"{stem}.msgpack") for stem in stems)
    free = next(other for other in paths if not os.path.lexists(other) or contents(other) == data)
    write_atomically(free, data)
    return free


def contents(path: Path) -> bytes:
    """Empty unless the path is a file that can be read."""
    with suppress(OSError):
        return path.read_bytes() if path.is_file() else b""
    return b""


def write_atomically(path: Path, data: bytes | Iterable[bytes]) -> None:
    temporary = _temporary(path)
    try:
        with temporary.open("xb") as file:
            file.writelines([data] if isinstance(data, bytes) else data)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path.resolve())
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def _temporary(path: Path) -> Path:
    """Beside the file itself, also if the path is a link to it, since a rename is atomic only within a file system."""
    return path.resolve().with_name(f".floqcert-{secrets.token_hex(8)}.tmp")


def _unwritable(path: Path, error: OSError) -> BadInput:
    cause = "its folder does not exist" if isinstance(error, FileNotFoundError) else error.strerror
    return BadInput(f"cannot write {str(path)!a}: {cause}; choose another path with -o")


def is_certificate(path: Path) -> bool:
    """Whether the file is a map with our format's name, of any version."""
    with path.open("rb") as file, suppress(ValueError, msgpack.UnpackException):
        reader = msgpack.Unpacker(file)
        for _ in range(reader.read_map_header()):
            if reader.unpack() == "format":
                return bool(reader.unpack() == FORMAT)
            reader.skip()
    return False

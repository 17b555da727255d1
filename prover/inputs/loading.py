"""From a built-in name, a path or a mapping to a model."""

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from prover.errors import BadInput
from prover.inputs.assembly import assemble, outline
from prover.inputs.catalogue import builtin_names, builtin_text
from prover.inputs.draft import Draft
from prover.inputs.sbml.markup import is_sbml
from prover.inputs.text.names import suggestion
from prover.inputs.text.objects import as_typed
from prover.inputs.text.source import Place, Typed, is_garbled, opened
from prover.inputs.toml.mapping import read_mapping
from prover.inputs.toml.syntax import read_toml
from prover.inputs.toml.system import read_toml_system
from prover.inputs.xppaut.system import read_xpp_system
from prover.model import Model

_SUFFIXES = (".toml", ".ode", ".xml", ".sbml")
Source = str | os.PathLike[str] | Mapping[Any, Any]


def load_system(
    source: Source,
    forcing_period: object = None,
    parameters: Mapping[Any, object] | None = None,
) -> Model:
    """A built-in system, a system file, or a mapping with the keys of one.

    `forcing_period` supplies or overrides the period. `parameters` override the source's before anything is refused.
    """
    with _drafted(source, forcing_period) as draft:
        try:
            return assemble(draft, parameters or {})
        except BadInput as error:
            # A line that was not read as its author thinks may be the true cause.
            raise BadInput(" Note: ".join([f"{error}.", *draft.notes]) if draft.notes else str(error)) from None


def system_outline(source: Source, forcing_period: object = None) -> Model:
    """A model with the source's names and parameters but no equations, to tell which parameters a user means."""
    with _drafted(source, forcing_period) as draft:
        return outline(draft)


@contextmanager
def _drafted(source: Source, forcing_period: object) -> Iterator[Draft]:
    period = None if forcing_period is None else as_typed(forcing_period, Place("--forcing-period"))
    if isinstance(source, Mapping):
        yield read_toml_system(read_mapping(source), period)
        return
    if not isinstance(source, str | os.PathLike):
        raise BadInput(f"a {type(source).__name__} is not a system; give a built-in name, a path or a mapping")
    name, path = os.fspath(source), Path(source)
    if name in builtin_names() and (isinstance(source, str) or not os.path.isfile(path)):
        yield read_toml_system(read_toml(builtin_text(name), name), period)
    elif not os.path.exists(name):
        raise _unknown(name)
    else:
        with opened(path) as text:
            if path.suffix.lower() in (".xml", ".sbml") or is_sbml(text):
                yield _read_sbml(text, path, period)
            elif _is_xppaut(path, text):
                yield read_xpp_system(text, path, period)
            else:
                yield _with_legible_name(read_toml_system(read_toml(text, str(path)), period), path)


def _with_legible_name(draft: Draft, path: Path) -> Draft:
    if draft.name != path.stem and is_garbled(draft.name, path):
        draft.name = path.stem
        draft.notes.append(f"{path}: the name is not read, as the file's encoding is unknown; save the file as UTF-8")
    return draft


def _read_sbml(text: str, path: Path, period: Typed | None) -> Draft:
    try:
        from prover.inputs.sbml.system import read_sbml_system
    except ImportError as error:
        if "libsbml" not in str(error):
            raise
        raise Place(str(path)).error("reading SBML needs python-libsbml; pip install 'floqcert[sbml]'") from None
    return read_sbml_system(text, path, period)


def _is_xppaut(path: Path, text: str) -> bool:
    if path.suffix.lower() in (".ode", ".toml"):
        return path.suffix.lower() == ".ode"
    derivative = re.search(r"^[ \t]*(d\w+/dt|[\w\[\].]+') *=", text, re.MULTILINE | re.IGNORECASE)
    return bool(derivative) and not re.search(r"^[ \t]*\[", text, re.MULTILINE)


def _unknown(name: str) -> BadInput:
    folder, builtins = Path(name).parent, builtin_names()
    try:
        neighbours = [str(path) for path in folder.iterdir() if path.suffix.lower() in _SUFFIXES]
    except OSError:
        neighbours = []
    fix = suggestion(name, [*builtins, *neighbours], "check the path")
    return BadInput(f"{name!r} is neither a file nor a built-in system ({', '.join(builtins)}); {fix}")

"""The built-in systems, which are system files inside the package."""

from pathlib import Path

from prover.errors import BadInput
from prover.inputs.text.names import suggestion
from prover.inputs.text.source import quoted

_FOLDER = Path(__file__).parent.parent / "builtin"


def builtin_names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def builtin_systems() -> dict[str, str]:
    """Each built-in's name, with the first line of its file as the description."""
    return {name: builtin_text(name).partition("\n")[0].removeprefix("#").strip() for name in builtin_names()}


def builtin_text(name: str) -> str:
    names = builtin_names()
    if name not in names:
        fix = suggestion(name, names, "choose one of them")
        raise BadInput(f"{quoted(name)} is not a built-in system ({', '.join(names)}); {fix}")
    return (_FOLDER / f"{name}.toml").read_text(encoding="utf-8")

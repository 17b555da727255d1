"""The second checker, webcheck/, as one HTML page that works offline from a file.

A browser loads no modules from file://, so each becomes a function in one plain script. Its text is
kept, apart from the words `import` and `export`, so the page's source can be read as the checker.
"""

import posixpath
import re
from pathlib import Path

_ENTRY = re.compile(r"^/\* (page/\w+\.mjs) \*/$", re.MULTILINE)
_IMPORT = re.compile(r'^import (\{[\w\s,]+\}) from "(\.[\w./]+)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:const|function|class) (\w+))", re.MULTILINE)
_CANNOT_BE_INLINED = re.compile(r"^(?:import|export)\b|(?i:</?script)|<!--", re.MULTILINE)


def page() -> str:
    """The page's whole text."""
    folder = _source_folder()
    template = (folder / "page" / "page.html").read_text(encoding="utf-8")
    return _ENTRY.sub(lambda entry: _script(folder, entry[1]), template)


def _source_folder() -> Path:
    """A wheel has the modules beside this file, and the repository at its root."""
    packaged = Path(__file__).parent / "webcheck"
    return packaged if packaged.is_dir() else Path(__file__).parent.parent / "webcheck"


def _script(folder: Path, entry: str) -> str:
    """One module with all that it imports, each after its own imports."""
    wrapped: dict[str, str] = {}

    def include(name: str) -> None:
        def imported(statement: re.Match[str]) -> str:
            other = posixpath.normpath(posixpath.join(posixpath.dirname(name), statement[2]))
            if other not in wrapped:
                include(other)
            return f'const {statement[1]} = modules["{other}"];'

        source = _IMPORT.sub(imported, (folder / name).read_text(encoding="utf-8"))
        exported = ", ".join(declaration[2] for declaration in _EXPORT.finditer(source))
        body = _EXPORT.sub(r"\1", source)
        if obstacle := _CANNOT_BE_INLINED.search(body):
            raise ValueError(f"{name} has a form of {obstacle[0]!r} that cannot go into the page")
        wrapped[name] = f'modules["{name}"] = (() => {{\n{body}\nreturn {{ {exported} }};\n}})();\n'

    include(entry)
    return "\n".join(['"use strict";', "const modules = {};", *wrapped.values()])

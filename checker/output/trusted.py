"""`check --trusted`: the checker's files that this process has loaded, with their lines of code."""

import ast
import io
import sys
import tokenize
from collections.abc import Iterator
from inspect import ismodule
from pathlib import Path

_CHECKER = Path(__file__).parents[1]
# These are loaded for the sake of this list, or of other files; a plain check of the one certificate does without.
_ASIDE = {_CHECKER / "output" / f"{name}.py" for name in ("trusted", "options", "views", "several", "workers")}
_NO_CODE = {tokenize.COMMENT, tokenize.NL, tokenize.NEWLINE, tokenize.INDENT, tokenize.DEDENT, tokenize.ENDMARKER}
_HEADINGS = {
    "trusted": "Trusted: the files on which this verdict rests, and their lines without blanks, comments or docstrings",
    "printing": "These only print it, and set the exit status:",
}


def trusted_files() -> dict[str, dict[str, int]]:
    """Each method's code is imported only when a certificate names it, so these are all that the verdict ran."""
    loaded = {Path(vars(module).get("__file__") or "") for module in list(sys.modules.values()) if ismodule(module)}
    groups: dict[str, dict[str, int]] = {key: {} for key in _HEADINGS}
    for path in sorted(path for path in loaded - _ASIDE if path.is_relative_to(_CHECKER)):
        prints = path.relative_to(_CHECKER).parts[0] in ("output", "cli.py", "__main__.py")
        if lines := lines_of_code(path.read_text("utf-8")):
            groups["printing" if prints else "trusted"][path.relative_to(_CHECKER.parent).as_posix()] = lines
    return groups


def trusted_lines(groups: dict[str, dict[str, int]]) -> Iterator[str]:
    for key, files in groups.items():
        yield _HEADINGS[key]
        for path, lines in [*files.items(), (f"in all, in {len(files)} files", sum(files.values()))]:
            yield f"  {lines:>5}  {path}"


def lines_of_code(source: str) -> int:
    tokens = [token for token in tokenize.generate_tokens(io.StringIO(source).readline) if token.type not in _NO_CODE]
    lines = {line for token in tokens for line in range(token.start[0], token.end[0] + 1)}
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant) and isinstance(node.value.value, str):
            lines -= set(range(node.lineno, (node.end_lineno or 0) + 1))
    return len(lines)

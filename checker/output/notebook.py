"""A theorem at Python's prompt and in a notebook."""

from html import escape

from flint import ctx

from checker.output.decimals import numbers
from checker.output.text import theorem_lines
from checker.theorem import Theorem


def as_repr(theorem: Theorem) -> str:
    with ctx.workprec(theorem.precision):
        period = numbers([theorem.period], 12)
    return f"<Theorem: {theorem.stability}, period {period}, dimension {len(theorem.point)}, {theorem.method} method>"


def as_html(theorem: Theorem) -> str:
    """The very words of `check`, so that the two cannot differ."""
    with ctx.workprec(theorem.precision):
        text = "\n".join(theorem_lines(theorem, None, 22))
    heading = f"<strong>Proved</strong> by the {theorem.method} method <small>SHA-256 {theorem.sha256}</small>"
    # A notebook's MathJax leaves <pre> alone.
    return f'<div><p>{heading}</p><pre style="white-space: pre; overflow-x: auto">{escape(text)}</pre></div>'

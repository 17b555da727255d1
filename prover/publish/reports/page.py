"""The report as one web page that needs no other file and no network."""

import base64
import hashlib
from collections.abc import Sequence
from html import escape
from importlib.resources import files

from prover.publish.files import Proved
from prover.publish.geometry.scene import Selection
from prover.publish.notation import Notation
from prover.publish.reports.entry import READING, Entry, entry_of, overview
from prover.publish.reports.html_text import Html
from prover.publish.reports.pictures import pictures_of
from prover.terminal import printable


def web_page(proved: Sequence[Proved], digits: int, selection: Selection) -> str:
    style, script = (files(__package__).joinpath(name).read_text("utf-8") for name in ("page.css", "viewer.js"))
    entries = [entry_of(item, Html(Notation(item.verified.system)), digits) for item in proved]
    title = _name(proved[0]) if len(proved) == 1 else f"{len(proved)} certificates"
    links = [f'<a href="#theorem-{number}">{_name(item)}</a>' for number, item in enumerate(proved, 1)]
    sections = [_section(number, entry, selection) for number, entry in enumerate(entries, 1)]
    # The browser then runs this script and no other, and fetches nothing.
    policy = f"default-src 'none'; img-src data:; style-src {_digest(style)}; script-src {_digest(script)}"
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>floqcert: {title}</title>
<style>{style}</style>
</head>
<body>
<h1>Proved by floqcert: {title}</h1>
<p class="note">{READING} The pictures are approximate.</p>
{overview(entries, links) if len(entries) > 1 else ""}
{"".join(sections)}
<script>{script}</script>
</body>
</html>
"""


def _digest(text: str) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


def _name(item: Proved) -> str:
    return escape(printable(item.name))


def _section(number: int, entry: Entry, selection: Selection) -> str:
    pictures = pictures_of(entry.item.verified, selection)
    return f"""<section id="theorem-{number}">
<h2>Theorem {number} <span class="note">{_name(entry.item)}</span></h2>
{entry.theorem}
{entry.results}
{"".join(f"<h3>{heading}</h3>{picture}" for heading, picture in pictures)}
<h3>Proof</h3>
{entry.proof}
{entry.conditions}
</section>
"""

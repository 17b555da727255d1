"""How long work reports what it is doing."""

from collections.abc import Callable

Progress = Callable[[str], None]

# A line that begins so is no passing stage: the user should still see it when the work is over.
NOTE = "note: "


def notes_only(progress: Progress) -> Progress:
    return lambda text: progress(text) if text.startswith(NOTE) else None

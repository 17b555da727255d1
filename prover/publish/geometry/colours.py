"""The colours that the figures and the web page share."""

INK, FAINT, BLUE, ORANGE = "#1a1a1a", "#dddddd", "#1f5fa8", "#d9731a"
# For each kind, a dark and a light colour: the two sides of a ribbon.
COLOURS = {
    "stable": ("#0b7f8c", "#a5e3e0"),
    "unstable": ("#c8321f", "#fcc9a4"),
    "neutral": ("#6a4aa8", "#d3c5f0"),
    "undecided": ("#8a6d10", "#f0dc94"),
    "trivial": ("#444444", "#cccccc"),
}


def mixed(colour: str, other: str, share: float) -> str:
    """With this share of the other colour."""
    pairs = zip(bytes.fromhex(colour[1:]), bytes.fromhex(other[1:]), strict=True)
    return "#" + bytes(round(a + share * (b - a)) for a, b in pairs).hex()

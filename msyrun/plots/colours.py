"""The colours and markers that tell series apart."""

from typing import Any

# Okabe & Ito's palette, which colour-blind readers can tell apart.
BLUE, RED, GREEN = "#0072B2", "#D55E00", "#009E73"
ORANGE, PINK, SKY = "#E69F00", "#CC79A7", "#56B4E9"
INK, GREY, PALE = "#222222", "#777777", "#D9D9D9"
COLOURS = (BLUE, RED, GREEN, ORANGE, PINK, SKY, INK, GREY)
MARKERS = "os^DvP<X>"
MOST_SERIES = 12


def look(index: int, points: int = 0) -> dict[str, Any]:
    """A series' colour and marker. A long series gets only a few markers."""
    style = {"color": COLOURS[index % len(COLOURS)], "marker": MARKERS[index % len(MARKERS)]}
    return style | ({"markevery": (0.025 * (index % 6), 0.15)} if points > 20 else {})

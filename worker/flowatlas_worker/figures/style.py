"""Colours, sizes and text that all figures share."""

import re

WIDTH_INCHES = 7.0
INK, GREY, FAINT = "#222222", "#BBBBBB", "#777777"
# Paul Tol's muted scheme, whose colours stay apart under the common kinds of colour blindness.
PALETTE = (
    *("#332288", "#CC6677", "#44AA99", "#DDCC77", "#88CCEE"),
    *("#882255", "#117733", "#999933", "#AA4499"),
)
MARKERS = "osD^vP<>"


def module_colour(number: int) -> str:
    """Return the colour of a top module. Those past the palette, the smallest, are grey."""
    return PALETTE[number - 1] if 1 <= number <= len(PALETTE) else GREY


def short(text: object, most: int = 28) -> str:
    """Fit a user's text on one line, without the characters that XML cannot hold."""
    plain = re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]", " ", str(text))
    # The end often tells long names apart.
    return plain if len(plain) <= most else f"{plain[: most - 6]}…{plain[-5:]}"


def share(fraction: float) -> str:
    """Write a percentage that says 100 only for the whole."""
    return "over 99%" if 0.995 <= fraction < 1 - 1e-9 else f"{fraction:.0%}"

"""A network whose names could be mistaken for markup, mathematics, formulas or commands."""

NAMES = [
    "<b>x</b>",
    "$x^",
    "$a$",
    "=1+1",
    "Åsa",
    "_under",
    "[red]x",
    "\x1b[2Jgone",
    "東京",
    "long " * 60 + "end",
]
LINKS = [
    (0, 1),
    (1, 2),
    (2, 3),
    (3, 0),
    (0, 2),
    (3, 4),
    (4, 5),
    (5, 6),
    (6, 7),
    (7, 8),
    (8, 9),
    (9, 5),
    (5, 8),
]
AWKWARD = "source,target\n" + "".join(f"{NAMES[a]},{NAMES[b]}\n" for a, b in LINKS)

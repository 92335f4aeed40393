"""Small inputs for the service's tests."""

from datetime import date, timedelta

import numpy as np

TRIANGLES = "a b\nb c\nc a\nc d\nd e\ne f\nf d\n"


def membership_log(rows=600):
    """Two years in which members and groups keep arriving."""
    random = np.random.default_rng(1)
    lines = ["member,group,time"]
    for row in range(rows):
        member, group = random.integers(row // 2 + 1), random.integers(row // 15 + 1)
        lines.append(f"m{member},g{group},{date(2020, 1, 1) + timedelta(row * 730 // rows)}")
    return "\n".join(lines)

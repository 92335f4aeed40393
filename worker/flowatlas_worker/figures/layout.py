"""Placing the few dozen shapes of a diagram. Lengths are in points."""

import numpy as np
from scipy.sparse.csgraph import shortest_path

from flowatlas_core.arrays import Floats, as_floats
from flowatlas_worker.figures.plots import Axes, Canvas
from flowatlas_worker.figures.style import FAINT, WIDTH_INCHES

WIDTH = 72 * WIDTH_INCHES
_FOOTER = 28
_STEPS = 300
_CROWD = 12


def sheet(canvas: Canvas, height: float, footer: str) -> Axes:
    """Return bare axes that measure in points, above one or two lines of explanation."""
    canvas.set_layout_engine("none")
    canvas.set_size_inches(WIDTH_INCHES, (height + _FOOTER) / 72)
    axes = canvas.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(-_FOOTER, height))
    axes.set_axis_off()
    axes.text(6, 5 - _FOOTER, footer, fontsize=7, color=FAINT, linespacing=1.4)
    return axes


def text_width(text: str, size: float) -> float:
    """Return a generous guess, as an SVG's viewer chooses the font."""
    widths = [
        1.0 if ord(each) > 0x2E80 or each in "MWmw@…" else 0.72 if each.isupper() else 0.58
        for each in text
    ]
    return size * sum(widths)


def arranged(lengths: Floats, half_sizes: Floats, height: float) -> Floats:
    """Return the centres of boxes that do not overlap, with linked ones near each other.

    `lengths` is the wished length of each link, or 0 where there is none.
    """
    room = np.array([WIDTH, height])
    margin = half_sizes + 4
    places = _by_stress(lengths)
    span = np.ptp(places, axis=0)
    places = np.where(span > 1e-6, (places - places.min(axis=0)) / np.maximum(span, 1e-6), 0.5)
    if len(places) > _CROWD:
        # Halfway to even spacing, or a few outliers would squeeze all the rest into a corner.
        places = (places + places.argsort(axis=0).argsort(axis=0) / (len(places) - 1)) / 2
    places = margin + places * (room - 2 * margin)
    reach = half_sizes[:, None] + half_sizes[None] + 2
    order = np.sign(np.subtract.outer(np.arange(len(places)), np.arange(len(places))))
    for _ in range(_STEPS):
        apart = places[:, None] - places[None] + 1e-3 * order[..., None]
        overlap = reach - np.abs(apart)
        colliding = (overlap > 0).all(axis=2) & (order != 0)
        if not colliding.any():
            break
        direction = apart / np.maximum(np.linalg.norm(apart, axis=2, keepdims=True), 1e-9)
        push = (overlap.min(axis=2) * 0.4 + 0.3) * colliding
        places = np.clip(places + (direction * push[..., None]).sum(axis=1), margin, room - margin)
    return as_floats(places)


def _by_stress(lengths: Floats) -> Floats:
    """Match distances on paper to those in the graph (Gansner, Koren and North 2004)."""
    count = len(lengths)
    distances = shortest_path(lengths, directed=False)
    reachable = np.isfinite(distances)
    distances[~reachable] = max(distances[reachable].max(), 1.0) * 0.9 + 0.5
    weights = np.divide(1, distances**2, out=np.zeros((count, count)), where=distances > 0)
    # Start from classical scaling, shaken a little so that no two shapes coincide.
    centring = np.eye(count) - 1 / count
    values, vectors = np.linalg.eigh(-0.5 * centring @ distances**2 @ centring)
    places = np.random.default_rng(0).normal(0, 0.05 * (count > 2), (count, 2))
    leading = (vectors * np.sqrt(np.abs(values)))[:, :-3:-1]
    places[:, : leading.shape[1]] += leading * (np.arange(leading.shape[1]) < count - 1)
    solve = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights)
    for _ in range(_STEPS):
        gaps = np.linalg.norm(places[:, None] - places[None], axis=2)
        pull = weights * distances / np.maximum(gaps, 1e-9)
        places = solve @ (np.diag(pull.sum(axis=1)) - pull) @ places
    return as_floats(places)

"""Turning a figure into SVG or PNG, in the one style."""

import io
import warnings
from threading import Lock
from typing import Any

import matplotlib
import matplotlib.figure

from flowatlas_worker.figures.style import INK, WIDTH_INCHES
from flowatlas_worker.kind import Figure, StoredJob

_STYLE: Any = {
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "font.size": 8,
    "text.color": INK,
    "text.parse_math": False,  # A user's $ is a dollar sign.
    "text.usetex": False,
    "axes.titlesize": 8.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "lines.linewidth": 1.3,
    "lines.markersize": 3.5,
    "legend.frameon": False,
    "svg.fonttype": "none",  # Text stays text, which can be searched and edited.
    "svg.hashsalt": "flowatlas",
}
# Matplotlib's settings belong to the whole process.
_drawing = Lock()


def render(figure: Figure, job: StoredJob, image_format: str) -> bytes:
    """Return the image as `svg` or `png`. The same job always gives the same bytes."""
    image = io.BytesIO()
    with _drawing, matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        canvas = matplotlib.figure.Figure((WIDTH_INCHES, 3.2), layout="constrained")
        figure.draw(job, canvas)
        undated = {"Date": None} if image_format == "svg" else {}
        metadata = {"Title": figure.caption, **undated}
        canvas.savefig(image, format=image_format, dpi=250, metadata=metadata)
    return image.getvalue()

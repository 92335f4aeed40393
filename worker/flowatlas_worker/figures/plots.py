"""The parts of which the statistical figures are made: panels, lines with bands, and axes."""

from collections.abc import Iterator, Sequence
from math import ceil, log10
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike

from flowatlas_core.arrays import Floats, as_floats
from flowatlas_core.formats.strings import labels_or_ids
from flowatlas_worker.figures.style import FAINT, MARKERS, PALETTE, WIDTH_INCHES, short

if TYPE_CHECKING:
    import matplotlib.axes
    import matplotlib.figure

Axes: TypeAlias = "matplotlib.axes.Axes"
Canvas: TypeAlias = "matplotlib.figure.Figure"

MOST_SERIES = 12
_DASHES = ("-", (0, (5, 1.5)), (0, (3, 2)), (0, (6, 1.5, 1, 1.5)), (0, (1.5, 1.5)), (0, (2, 3.5)))
_MOST_MARKERS = 25
_MOST_POINTS = 2000
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def panels(canvas: Canvas, count: int, columns: int = 2, **sharing: bool) -> list[Axes]:
    """Size the canvas for a grid of panels, and return them row by row."""
    columns = min(columns, count)
    rows = ceil(count / columns)
    canvas.set_size_inches(WIDTH_INCHES, 0.7 + rows * (2.6 if rows == 1 else 2.0))
    grid = list(canvas.subplots(rows, columns, squeeze=False, **sharing).flat)  # type: ignore[call-overload]
    for unused in grid[count:]:
        unused.remove()
    return grid[:count]


def label_first_column(grid: Sequence[Axes], label: str) -> None:
    """Label the y axis that a grid's panels share."""
    for axes in grid:
        place = axes.get_subplotspec()
        axes.set_ylabel(label if place and place.is_first_col() else "")


def numbers(table: pa.Table, column: str) -> Floats:
    """Return a column with NaN for what is missing or infinite."""
    values = as_floats(table[column].cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False))
    return np.where(np.isfinite(values), values, np.nan)


def node_names(nodes: pa.Table) -> list[str]:
    labels = nodes["label"] if "label" in nodes.column_names else None
    return list(labels_or_ids(nodes["node"], labels).to_pylist())


def rows_where(table: pa.Table, column: str, value: object) -> pa.Table:
    return table.filter(
        table[column].is_null() if value is None else pc.equal(table[column], value)
    )


def split_by(
    table: pa.Table, column: str, most: int = MOST_SERIES
) -> Iterator[tuple[Any, pa.Table]]:
    """Yield the first values of a column, in order of appearance, each with its rows."""
    for value in table[column].unique()[:most].to_pylist():
        yield value, rows_where(table, column, value)


def series_style(index: int) -> dict[str, Any]:
    return {"color": PALETTE[index % len(PALETTE)], "marker": MARKERS[index % len(MARKERS)]}


def line(
    axes: Axes, x: ArrayLike, y: Floats, error: Floats | None = None, index: int = 0, **style: Any
) -> None:
    """Draw the series with this index, and a band of ± `error` around it."""
    kept = np.arange(y.size)
    if y.size > _MOST_POINTS:  # evenly on a plain axis and on a logarithmic one
        spacings = [space(1, y.size, _MOST_POINTS // 2) for space in (np.linspace, np.geomspace)]
        kept = np.unique(np.rint(spacings).astype(int)) - 1
    x, y = np.asarray(x)[kept], y[kept]
    marks = {"marker": ""} if y.size > _MOST_MARKERS else {"fillstyle": "none" if index else "full"}
    # Dashes and open markers let a series show through another with the same values.
    style = series_style(index) | marks | {"linestyle": _DASHES[index % len(_DASHES)]} | style
    axes.plot(x, y, **style)
    if error is None:
        return
    error = np.nan_to_num(error[kept])
    if y.size == 1:
        axes.errorbar(x, y, error, color=style["color"], linewidth=0.8)
    axes.fill_between(x, y - error, y + error, color=style["color"], alpha=0.15, linewidth=0)


def legend(canvas: Canvas, axes: Axes, title: str | None = None, total: int = 0) -> None:
    """Name a panel's labelled series below the figure. `total` says if some were left out."""
    # Matplotlib's own search would skip a user's name that starts with an underscore.
    drawn = [
        each for each in axes.lines if not str(each.get_label()).startswith(("_child", "_nolegend"))
    ]
    names = [short(each.get_label(), 24) for each in drawn]
    if total > len(names):
        title = f"{title or ''} (the first {len(names)} of {total})".strip()
    columns = min(len(names), int(100 / (max(map(len, names), default=0) + 8)))
    if drawn:
        canvas.legend(drawn, names, loc="outside lower center", ncols=columns, title=title)


def as_percent(axes: Axes, which: str) -> None:
    """Label fractions as percentages."""
    for name in which:
        getattr(axes, f"{name}axis").set_major_formatter(
            lambda value, _: f"{round(100 * value, 6):g}"
        )


def as_whole(axes: Axes, which: str) -> None:
    for name in which:
        getattr(axes, f"{name}axis").get_major_locator().set_params(integer=True, min_n_ticks=1)


def as_logarithmic(axes: Axes, which: str) -> None:
    """Use logarithmic axes, once the data are drawn, if they have positive values."""
    for name in which:
        if not getattr(axes.dataLim, f"{name}1") > 0:
            continue
        getattr(axes, f"set_{name}scale")("log")
        axis = getattr(axes, f"{name}axis")
        low, high = axis.get_view_interval()
        axis.set_major_formatter(lambda value, _: _power_of_ten(value))
        # With less than two decades there may be just one power of ten to read the scale by.
        named = "25" if high < 100 * low else ""
        named = "23456789" if high < 5 * low else named
        axis.set_minor_formatter(
            lambda value, _, named=named: f"{value:g}" if f"{value:.0e}"[0] in named else ""
        )


def _power_of_ten(value: float) -> str:
    exponent = round(log10(value))
    return f"{value:g}" if -3 <= exponent <= 3 else "10" + str(exponent).translate(_SUPERSCRIPTS)


def name_rows(axes: Axes, names: Sequence[object]) -> None:
    """Label the positions 0, 1, 2… of the y axis from the top down."""
    axes.set_yticks(range(len(names)), [short(name) for name in names])
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)


def note(axes: Axes, text: str) -> None:
    """Say in an empty panel why it is empty."""
    axes.text(0.5, 0.5, text, transform=axes.transAxes, ha="center", color=FAINT)

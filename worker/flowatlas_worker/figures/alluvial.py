"""The alluvial diagram of a comparison (Rosvall and Bergstrom 2010)."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flowatlas_worker.figures.layout import WIDTH, sheet
from flowatlas_worker.figures.plots import Axes, Canvas, rows_where
from flowatlas_worker.figures.style import GREY, INK, module_colour, short
from flowatlas_worker.kind import Figure, StoredJob

_MOST_COLUMNS = 5
_MOST_BLOCKS = 12
_HEIGHT, _HEADER, _MARGIN, _GAP, _BLOCK_WIDTH = 360, 30, 88, 9, 9

Block = str | None
"""A module's name, or None for all the small ones."""
Streams = dict[tuple[Block, Block], float]


def draw_alluvial(job: StoredJob, canvas: Canvas) -> None:
    agreement, overlaps = job.table("agreement").to_pylist(), job.table("overlaps")
    every_name = list(dict.fromkeys(row[end] for row in agreement for end in ("first", "second")))
    names = every_name[:_MOST_COLUMNS]
    pairs = [rows_where(rows_where(overlaps, "first", a), "second", b) for a, b in pairwise(names)]
    sides = [(pairs[0], "first_module"), *((pair, "second_module") for pair in pairs)]
    largest, counts = zip(*(_largest(*side) for side in sides), strict=True)
    streams = [_streams(pair, *ends) for pair, ends in zip(pairs, pairwise(largest), strict=True)]
    columns = _columns(streams)

    footer = "Height shows the share of the nodes, and a stream the nodes that two modules share."
    if len(every_name) > len(names):
        footer += f"\nThese are the first {len(names)} of {len(every_name)} partitions."
    axes = sheet(canvas, _HEIGHT, footer)
    scale = min((_HEIGHT - _HEADER - _GAP * len(each)) / sum(each.values()) for each in columns)
    tops = [_tops(column, scale) for column in columns]
    x = np.linspace(_MARGIN, WIDTH - _MARGIN, len(names))
    ami = {(row["first"], row["second"]): row["ami"] for row in agreement}
    for at, between in enumerate(streams):
        _draw_streams(axes, x[at : at + 2], between, tops[at : at + 2], scale)
        axes.text(
            x[at : at + 2].mean(),
            _HEIGHT - 24,
            f"AMI {ami[names[at], names[at + 1]]:.2f}",
            size=7,
            ha="center",
        )
    for at, name in enumerate(names):
        axes.text(
            x[at], _HEIGHT - 12, short(name, 70 // len(names) + 2), ha="center", weight="bold"
        )
        for block, top in tops[at].items():
            label = (
                f"{counts[at] - len(largest[at]):,} others" if block is None else short(block, 16)
            )
            _draw_block(
                axes,
                x[at],
                top,
                scale * columns[at][block],
                _colour(block, tops[at]),
                label,
                left=at == 0,
            )


def _largest(pair: pa.Table, column: str) -> tuple[list[str], int]:
    sizes = pair.group_by(column).aggregate([("nodes", "sum")])
    sizes = sizes.sort_by([("nodes_sum", "descending"), (column, "ascending")])
    return sizes[column][:_MOST_BLOCKS].cast(pa.string()).to_pylist(), len(sizes)


def _streams(pair: pa.Table, left: list[str], right: list[str]) -> Streams:
    ends = {}
    for column, kept in (("first_module", left), ("second_module", right)):
        names = pair[column].cast(pa.string())
        ends[column] = pc.if_else(pc.is_in(names, pa.array(kept, pa.string())), names, None)
    sums = pa.table(ends | {"nodes": pair["nodes"]}).group_by(list(ends), use_threads=False)
    rows = sums.aggregate([("nodes", "sum")]).to_pylist()
    total = sum(row["nodes_sum"] for row in rows)
    return {(row["first_module"], row["second_module"]): row["nodes_sum"] / total for row in rows}


def _columns(streams: list[Streams]) -> list[dict[Block, float]]:
    """Return each column's blocks from the top down, beside those that they draw most from."""
    columns: list[dict[Block, float]] = []
    for at in range(len(streams) + 1):
        arriving = streams[at - 1] if at else {}
        leaving = streams[at] if at < len(streams) else {}
        received, sent = _totals(arriving, 1), _totals(leaving, 0)
        # Two pairs of partitions may share different nodes, so the two sides can differ.
        sizes = {block: max(received[block], sent[block]) for block in [*received, *sent]}
        place = {block: index for index, block in enumerate(columns[-1])} if columns else {}
        by_size = sorted(arriving, key=arriving.__getitem__)
        main_source = {target: place[source] for source, target in by_size}
        order = sorted(
            sizes, key=lambda block: (block is None, main_source.get(block, 0), -sizes[block])
        )
        columns.append({block: sizes[block] for block in order})
    return columns


def _totals(streams: Streams, end: int) -> dict[Block, float]:
    totals: dict[Block, float] = defaultdict(float)
    for ends, share in streams.items():
        totals[ends[end]] += share
    return totals


def _tops(column: dict[Block, float], scale: float) -> dict[Block, float]:
    steps = np.cumsum([0, *(scale * size + _GAP for size in column.values())])
    return dict(zip(column, _HEIGHT - _HEADER - steps, strict=False))


def _colour(block: Block, column: dict[Block, float]) -> str:
    """Colour a numbered module as its other figures do, and any other by its place."""
    if block is None:
        return GREY
    top_module = block.partition(":")[0]
    numbered = top_module.isascii() and top_module.isdigit() and "0" not in column
    return module_colour(int(top_module[:9]) if numbered else list(column).index(block) + 1)


def _draw_block(
    axes: Axes, x: float, top: float, height: float, colour: str, label: str, *, left: bool
) -> None:
    axes.bar(x, -height, _BLOCK_WIDTH, top, color=colour, edgecolor=INK, linewidth=0.4, zorder=2)
    side, align = (-1, "right") if left else (1, "left")
    axes.text(
        x + side * (_BLOCK_WIDTH / 2 + 3), top - height / 2, label, size=7, ha=align, va="center"
    )


def _draw_streams(
    axes: Axes, x: np.ndarray, streams: Streams, tops: list[dict[Block, float]], scale: float
) -> None:
    along = np.linspace(0, 1, 40)
    eased = along**2 * (3 - 2 * along)
    left, right = dict(tops[0]), dict(tops[1])
    for source, target in sorted(streams, key=lambda ends: (-tops[0][ends[0]], -tops[1][ends[1]])):
        height = scale * streams[source, target]
        upper = left[source] + (right[target] - left[source]) * eased
        colour = _colour(source, tops[0])
        axes.fill_between(
            x[0] + (x[1] - x[0]) * along,
            upper - height,
            upper,
            color=colour,
            alpha=0.45,
            linewidth=0,
        )
        left[source] -= height
        right[target] -= height


FIGURES = {
    "alluvial": Figure(
        "How the nodes of each partition's modules regroup in the next", draw_alluvial
    )
}

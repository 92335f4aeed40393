"""Figures of a partition: its map, and its trials."""

from typing import Any

import numpy as np
import pyarrow.compute as pc

from flowatlas_core.arrays import Floats, ratio
from flowatlas_core.communities.coding_scheme import is_symmetric
from flowatlas_worker.figures.layout import WIDTH, arranged, sheet, text_width
from flowatlas_worker.figures.plots import Axes, Canvas, as_whole, legend, line, numbers
from flowatlas_worker.figures.style import INK, module_colour, share, short
from flowatlas_worker.kind import Figure, StoredJob

_MOST_MODULES = 20
_LINKS_PER_MODULE = 2.5
_LABEL_SIZE = 7
_LABEL_HEIGHT = 20
_WIDEST_LINK = 9


def draw_map(job: StoredJob, canvas: Canvas) -> None:
    """Draw the top modules as Rosvall and Bergstrom (2008) do."""
    table = job.table("modules")
    top = table.filter(pc.invert(pc.match_substring(table["path"], ":")))
    shown = top.filter(pc.greater(top["flow"], 0))[:_MOST_MODULES]
    flow, count = numbers(shown, "flow"), len(shown)
    between = _link_flows(job, count)
    weakest = np.sort(between, axis=None)[::-1][: int(_LINKS_PER_MODULE * count)].min()
    # Each module keeps its strongest link, so that none seems cut off.
    both_ways = between + between.T
    strongest = (both_ways == both_ways.max(axis=1, keepdims=True)) & (between >= between.T)
    strongest |= (both_ways == both_ways.max(axis=0)) & (between >= between.T)
    drawn = between * ((between >= weakest) | strongest)

    height = 150 if count <= 2 else 250 + 8 * count
    axes = sheet(canvas, height, _explanation(len(top), flow, between, drawn))
    radii = np.sqrt(flow / flow.sum() * 0.09 * WIDTH * height / np.pi).clip(3, 0.25 * height)
    labels = [_label(row) for row in shown.to_pylist()]
    widths = [max(text_width(text, _LABEL_SIZE) for text in label) / 2 for label in labels]
    half_sizes = np.column_stack(
        [np.maximum(1.15 * radii, widths) + 6, 1.15 * radii + _LABEL_HEIGHT / 2 + 6]
    )
    lengths = (drawn > 0) * (1.6 - np.sqrt(ratio(drawn, drawn.max())))
    centres = arranged(lengths, half_sizes, height) + np.array([0, _LABEL_HEIGHT / 2])

    assert job.network is not None
    symmetric = is_symmetric(job.summary["flow"], directed=job.network.directed)
    _draw_links(axes, centres, radii, drawn, directed=not symmetric)
    staying = 1 - np.minimum(ratio(numbers(shown, "exit_flow"), flow), 1)
    for number, (centre, radius, label) in enumerate(zip(centres, radii, labels, strict=True)):
        _disc(axes, centre, radius, INK)
        inner = radius * np.sqrt(staying[number])
        _disc(axes, centre, inner, module_colour(number + 1), outline=0.5 * (inner < radius))
        backing = {"facecolor": "white", "alpha": 0.75, "pad": 0.6, "linewidth": 0}
        x, y = centre[0], centre[1] - radius - 3
        axes.text(x, y, "\n".join(label), size=_LABEL_SIZE, ha="center", va="top", bbox=backing)


def _link_flows(job: StoredJob, count: int) -> Floats:
    links, paths = job.table("module_links"), [str(number + 1) for number in range(count)]
    links = links.filter(pc.field("source").isin(paths) & pc.field("target").isin(paths))
    between = np.zeros((count, count))
    sources, targets = (numbers(links, end).astype(int) - 1 for end in ("source", "target"))
    between[sources, targets] = numbers(links, "flow")
    return between


def _label(module: dict[str, Any]) -> tuple[str, str]:
    names = module["top_nodes"].split(", ")
    while len(names) > 1 and len(", ".join(names)) > 22:
        names.pop()
    return short(", ".join(names), 22), f"#{module['path']}, {module['flow']:.1%}"


def _explanation(modules: int, flow: Floats, between: Floats, drawn: Floats) -> str:
    which = (
        f"The {flow.size} largest of {modules:,} top modules"
        if flow.size < modules
        else "All top modules"
    )
    links = (
        f"; the links drawn carry {share(drawn.sum() / between.sum())} of the link flow among them"
        if between.any()
        else ""
    )
    return (
        f"{which}, with {share(flow.sum())} of the flow{links}.\n"
        "Area shows flow, the dark ring the share that exits, and width link flow."
        " Labels: top nodes, number, flow."
    )


def _disc(axes: Axes, centre: Floats, radius: float, colour: str, outline: float = 0) -> None:
    angles = np.linspace(0, 2 * np.pi, 90)
    x, y = centre[0] + radius * np.cos(angles), centre[1] + radius * np.sin(angles)
    axes.fill(x, y, facecolor=colour, edgecolor="white", linewidth=outline, zorder=2)


def _draw_links(
    axes: Axes, centres: Floats, radii: Floats, flows: Floats, *, directed: bool
) -> None:
    for source, target in sorted(np.argwhere(flows).tolist(), key=lambda ends: flows[*ends]):
        strength = flows[source, target] / flows.max()
        width = max(_WIDEST_LINK * strength / (1 + directed), 0.5)
        span = centres[target] - centres[source]
        length = float(np.linalg.norm(span))
        along, right = span / length, np.array([span[1], -span[0]]) / length
        outline = [(0, -width / 2), (length, -width / 2), (length, width / 2), (0, width / 2)]
        if directed:  # Half an arrow on its own side of the line, so that both directions show.
            tip = length - radii[target] - 1
            neck = max(tip - 6 - 1.5 * width, radii[source])
            outline = [
                (0, 0.4),
                (tip, 0.4),
                (neck, 3.4 + 1.6 * width),
                (neck, 0.4 + width),
                (0, 0.4 + width),
            ]
        x, y = (centres[source] + np.array(outline) @ np.array([along, right])).T
        axes.fill(x, y, color=str(0.72 - 0.32 * np.sqrt(strength)), linewidth=0, zorder=1)


def draw_trials(job: StoredJob, canvas: Canvas) -> None:
    trials, axes = job.table("trials"), canvas.subplots()
    number, codelength = numbers(trials, "trial"), numbers(trials, "codelength").round(9)
    shortest = np.minimum.accumulate(codelength)
    line(
        axes,
        number,
        shortest,
        index=1,
        marker="",
        drawstyle="steps-post",
        linestyle="-",
        label="shortest so far",
    )
    line(axes, number, codelength, linestyle="", marker="o", label="trial")
    axes.set(xlabel="trial", ylabel="codelength (bits per step)")
    as_whole(axes, "x")
    legend(canvas, axes)


FIGURES = {
    "map": Figure("The map of the top modules and the flow between them", draw_map),
    "trials": Figure("The codelength of each trial", draw_trials),
}

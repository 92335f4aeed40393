"""Figures of a ranking: its top nodes, and the network."""

import numpy as np

from flowatlas_core.arrays import Floats, ratio
from flowatlas_worker.figures.layout import WIDTH, arranged, sheet, text_width
from flowatlas_worker.figures.plots import Axes, Canvas, name_rows, node_names, numbers
from flowatlas_worker.figures.style import FAINT, GREY, PALETTE, WIDTH_INCHES, module_colour, short
from flowatlas_worker.kind import Figure, StoredJob

_TOP_NODES = 20
_MOST_PANELS = 3
_MOST_DRAWN_NODES = 120
_LABEL_SIZE = 6.5
_AXIS_LABELS = {
    "map_equation": "map equation centrality (bits)",
    "modularity_vitality": "modularity vitality (change in Q)",
    "hub_bridge": "hub-bridge score",
    "community_based": "community-based score",
    "degree": "degree (links)",
    "betweenness": "betweenness (share of paths)",
    "closeness": "closeness (1 / hops)",
    "pagerank": "PageRank (visit rate)",
    "k_shell": "k-shell (links)",
}


def draw_top_nodes(job: StoredJob, canvas: Canvas) -> None:
    top, measures = job.table("nodes")[:_TOP_NODES], job.params["measures"][:_MOST_PANELS]
    modules = top["module"].to_pylist()
    canvas.set_size_inches(WIDTH_INCHES, 0.9 + 0.18 * len(top))
    grid = canvas.subplots(1, len(measures), sharey=True, squeeze=False)[0]
    for axes, measure in zip(grid, measures, strict=True):
        bars = axes.barh(
            range(len(top)), numbers(top, measure), color=list(map(module_colour, modules))
        )
        axes.set_xlabel(_AXIS_LABELS[measure])
        axes.margins(x=0.06 * len(measures))
        axes.set_xlim(left=0)
        axes.locator_params(axis="x", nbins=9 // len(measures) + 1)
        axes.tick_params(axis="y", length=0)
        if axes is grid[0]:
            axes.bar_label(
                bars, [f"#{module}" for module in modules], padding=2, color=FAINT, size=7
            )
    name_rows(grid[0], node_names(top))
    grid[0].set_title("Colour and # show the top module", color=FAINT, size=7)


def draw_network(job: StoredJob, canvas: Canvas) -> None:
    assert job.network is not None
    network, measure = job.network.load(), job.params["measures"][0]
    nodes = job.table("nodes")[:_MOST_DRAWN_NODES]
    count, modules = len(nodes), nodes["module"].to_numpy()
    shown = network.numbers_of(nodes["node"].to_pylist())
    linked = (network.adjacency[shown][:, shown].toarray() > 0) & ~np.eye(count, dtype=bool)

    height = 150 if count <= 3 else min(280 + 1.2 * count, 420)
    which = (
        f"The {count} highest-ranked of {network.node_count:,} nodes, and the links among them.\n"
    )
    key = f"Area shows {_AXIS_LABELS[measure]}, and colour the top module."
    key += f" Those past #{len(PALETTE)} are grey." * bool(modules.max() > len(PALETTE))
    axes = sheet(canvas, height, which * (count < network.node_count) + key)

    scores = np.nan_to_num(numbers(nodes, measure))
    areas = ratio(scores, scores.max())
    radii = np.maximum(
        np.sqrt(areas * min(0.05 * WIDTH * height / max(areas.sum(), 1), 600) / np.pi), 2
    )
    names = [short(name, 18) for name in node_names(nodes)[: count if count <= 40 else 15]]
    half_sizes = np.column_stack([radii, radii]) + 0.5
    for node, name in enumerate(names):
        half_sizes[node] = max(radii[node], text_width(name, _LABEL_SIZE) / 2 + 2), radii[node] + 5
    lengths = np.where(modules[:, None] == modules, 1.0, 2.2) * linked
    centres = arranged(lengths, half_sizes, height)
    centres[: len(names), 1] += 4

    _draw_links(
        axes,
        centres,
        radii,
        np.argwhere(linked if network.directed else np.triu(linked)),
        network.directed,
    )
    colours = list(map(module_colour, modules))
    x, y = centres.T
    axes.scatter(x, y, (2 * radii) ** 2, colours, edgecolors="white", linewidths=0.5, zorder=2)
    for (x, y), radius, name in zip(centres, radii, names, strict=False):
        backing = {"facecolor": "white", "alpha": 0.7, "pad": 0.3, "linewidth": 0}
        axes.text(x, y - radius - 1.5, name, size=_LABEL_SIZE, ha="center", va="top", bbox=backing)


def _draw_links(
    axes: Axes, centres: Floats, radii: Floats, links: np.ndarray, directed: bool
) -> None:
    sources, targets = links.T
    starts, span = centres[sources], centres[targets] - centres[sources]
    along = ratio(span, np.linalg.norm(span, axis=1, keepdims=True))
    tips, gap = centres[targets] - along * radii[targets, None], np.full(span.shape, np.nan)
    points = [starts, tips, gap]
    if directed:
        side = 1.3 * along[:, ::-1] * [1, -1]
        points += [tips - 4 * along + side, tips, tips - 4 * along - side, gap]
    x, y = np.stack(points, axis=1).reshape(-1, 2).T
    colour, width = (GREY, 0.6) if len(links) < 400 else ("#DDDDDD", 0.25)
    axes.plot(x, y, color=colour, linewidth=width, zorder=1)


FIGURES = {
    "top_nodes": Figure("The highest-ranked nodes", draw_top_nodes),
    "network": Figure("The network, coloured by module and sized by score", draw_network),
}

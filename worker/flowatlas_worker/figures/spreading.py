"""Figures of spreading, and of the rankings and seeds that are judged by it."""

import numpy as np
import pyarrow as pa

from flowatlas_worker.figures.plots import (
    Axes,
    Canvas,
    as_logarithmic,
    as_percent,
    as_whole,
    label_first_column,
    legend,
    line,
    name_rows,
    node_names,
    numbers,
    panels,
    rows_where,
    split_by,
)
from flowatlas_worker.figures.style import PALETTE
from flowatlas_worker.kind import Figure, StoredJob

_TOP_NODES = 15
_MOST_PANELS = 6


def draw_power(job: StoredJob, canvas: Canvas) -> None:
    nodes = job.table("nodes")
    power, error = (
        numbers(nodes, "spreading_power"),
        np.nan_to_num(numbers(nodes, "standard_error")),
    )
    everyone, top = panels(canvas, 2)
    line(everyone, np.arange(1, power.size + 1), power, error)
    everyone.set(
        xlabel="rank",
        ylabel="spreading power (nodes reached)",
        title="All nodes, ± one standard error",
    )
    everyone.set_ylim(bottom=0)
    if power.size > 100:
        as_logarithmic(everyone, "x")
    else:
        as_whole(everyone, "x")
    best = slice(_TOP_NODES)
    top.errorbar(power[best], range(power[best].size), xerr=error[best], fmt="o", color=PALETTE[0])
    top.set(xlabel="spreading power (nodes reached)", title="The strongest")
    top.locator_params(axis="x", nbins=5)
    name_rows(top, node_names(nodes[best]))


def draw_curve(job: StoredJob, canvas: Canvas) -> None:
    curve, axes = job.table("curve"), canvas.subplots()
    axes.set(xlabel="time (steps)", ylabel="nodes")
    as_whole(axes, "x")
    if "active" in curve.column_names:
        line(axes, numbers(curve, "step"), numbers(curve, "active"))
        axes.set(ylabel="active nodes", ylim=(0, None))
        return
    states = ["recovered", "infected", "susceptible"]
    # Beside a small outbreak, the susceptible would flatten the other two curves.
    if job.summary["final_size"] < 0.2 * numbers(curve, "susceptible")[0]:
        states.pop()
    for index, state in enumerate(states):
        line(
            axes,
            numbers(curve, "step"),
            numbers(curve, state),
            numbers(curve, f"{state}_error"),
            index,
            label=state,
        )
    axes.set_ylim(bottom=0)
    legend(canvas, axes, "mean over the runs ± one standard error")


def _by_measure(axes: Axes, table: pa.Table, column: str, label: str) -> None:
    for index, (measure, rows) in enumerate(split_by(table, "measure")):
        rows = rows.sort_by("fraction")
        error = numbers(rows, "standard_error") if "standard_error" in rows.column_names else None
        line(axes, numbers(rows, "fraction"), numbers(rows, column), error, index, label=measure)
    axes.set(xlabel="top of the ranking (% of nodes)", ylabel=label)
    as_percent(axes, "xy" if "%" in label else "x")


def draw_imprecision(job: StoredJob, canvas: Canvas) -> None:
    table, axes = job.table("imprecision"), canvas.subplots()
    _by_measure(axes, table, "imprecision", "imprecision (0 is best)")
    axes.set_ylim(bottom=-0.03 * abs(axes.get_ylim()[1]))
    legend(canvas, axes, "± one standard error", len(table["measure"].unique()))


def draw_activation(job: StoredJob, canvas: Canvas) -> None:
    table = job.table("activation")
    thresholds = list(split_by(table, "threshold", _MOST_PANELS))
    grid = panels(canvas, len(thresholds), sharey=True)
    for axes, (threshold, rows) in zip(grid, thresholds, strict=True):
        _by_measure(axes, rows, "activation_size", "nodes activated (%)")
        axes.set_title(f"Threshold {threshold:g}")
    label_first_column(grid, "nodes activated (%)")
    legend(canvas, grid[0], total=len(table["measure"].unique()))


def draw_perplexity(job: StoredJob, canvas: Canvas) -> None:
    table, axes = job.table("perplexity"), canvas.subplots()
    _by_measure(axes, table, "perplexity", "perplexity (effective modules)")
    legend(canvas, axes, total=len(table["measure"].unique()))


def draw_spread(job: StoredJob, canvas: Canvas) -> None:
    spread = job.table("spread")
    bases = list(split_by(spread, "base", 9))
    grid = panels(canvas, len(bases), columns=3, sharey=True)
    for axes, (base, table) in zip(grid, bases, strict=True):
        detectors = list(split_by(table, "detector"))
        one_count = len(table) == len(table["detector"].unique())
        for index, (detector, rows) in enumerate(detectors):
            rows = rows.sort_by("count")
            x = [index] if one_count else numbers(rows, "count")
            line(
                axes,
                x,
                numbers(rows, "final_size"),
                numbers(rows, "standard_error"),
                index,
                label=detector,
            )
        axes.set(xlabel="seeds", title=base)
        as_whole(axes, "x")
        if one_count:
            axes.set(xticks=[], xlabel=f"detector, with {table['count'][0]} seeds", xmargin=0.15)
    label_first_column(grid, "final size (nodes)")
    legend(canvas, grid[0], "detector; ± one standard error", len(spread["detector"].unique()))


def draw_seed_curves(job: StoredJob, canvas: Canvas) -> None:
    curves = job.table("curves")
    count = max(curves["count"].unique().to_pylist())
    bases = list(split_by(rows_where(curves, "count", count), "base", 9))
    grid = panels(canvas, len(bases), columns=3, sharey=True)
    for axes, (base, table) in zip(grid, bases, strict=True):
        for index, (detector, rows) in enumerate(split_by(table, "detector")):
            reached = numbers(rows, "infected") + numbers(rows, "recovered")
            error = numbers(rows, "susceptible_error")
            line(axes, numbers(rows, "step"), reached, error, index, label=detector, marker="")
        axes.set(xlabel="time (steps)", title=f"{base}, {count} seeds")
        as_whole(axes, "x")
    label_first_column(grid, "nodes reached")
    legend(canvas, grid[0], "detector; ± one standard error", len(curves["detector"].unique()))


SPREADING_POWER = {"spreading_power": Figure("The mean outbreak that each node starts", draw_power)}
SPREADING = {"curve": Figure("The spread from the seeds over time", draw_curve)}
RANKING_EVALUATION = {
    "imprecision": Figure(
        "How far each ranking's top falls short of the best spreaders",
        draw_imprecision,
        "imprecision",
    ),
    "activation": Figure(
        "The cascades that each ranking's top starts", draw_activation, "activation"
    ),
    "perplexity": Figure("How many modules each ranking's top is spread over", draw_perplexity),
}
SEED_COMPARISON = {
    "spread": Figure("The final outbreak from each detector's seeds", draw_spread),
    "curves": Figure("The spread from the largest seed sets over time", draw_seed_curves),
}

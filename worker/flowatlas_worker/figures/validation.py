"""Figures of the experiments on missing data."""

import numpy as np

from flowatlas_worker.figures.plots import (
    MOST_SERIES,
    Canvas,
    as_logarithmic,
    as_percent,
    legend,
    line,
    name_rows,
    numbers,
    panels,
    series_style,
    split_by,
)
from flowatlas_worker.figures.style import FAINT, WIDTH_INCHES
from flowatlas_worker.kind import Figure, StoredJob

_CURVES = {
    "modules": "modules",
    "effective_modules": "effective modules",
    "ami": "AMI with the reference",
    "kendall_tau": "Kendall's τ of centrality",
    "mixing": "links between modules (%)",
    "test_savings": "test savings (%)",
}


def draw_savings(job: StoredJob, canvas: Canvas) -> None:
    results = job.table("results")[: 2 * MOST_SERIES]
    rows = np.arange(len(results))
    canvas.set_size_inches(WIDTH_INCHES, 1.3 + 0.35 * rows.size)
    savings, modules = canvas.subplots(1, 2, sharey=True, width_ratios=[2, 1])
    marks = [
        (savings, "train_savings", -0.13),
        (savings, "test_savings", 0.13),
        (modules, "modules", 0),
    ]
    for index, (axes, column, offset) in enumerate(marks):
        mean, spread = numbers(results, column), np.nan_to_num(numbers(results, f"{column}_sd"))
        drawn = axes.errorbar(mean, rows + offset, xerr=spread, linestyle="", **series_style(index))
        drawn.lines[0].set_label(
            {"train_savings": "training links", "test_savings": "held-out links"}.get(column)
        )
    savings.axvline(0, color=FAINT, linewidth=0.6)
    savings.set_xlabel("codelength savings (%)")
    modules.set(xlabel="modules", xlim=(0, 1.08 * modules.dataLim.x1))
    modules.tick_params(axis="y", length=0)
    as_percent(savings, "x")
    name_rows(savings, results["candidate"].to_pylist())
    legend(canvas, savings, "mean ± one standard deviation over the samples")


def draw_curves(job: StoredJob, canvas: Canvas) -> None:
    curves = job.table("curves")
    measured = [
        name
        for name in _CURVES
        if name in curves.column_names and np.isfinite(numbers(curves, name)).any()
    ]
    verb = "removed" if job.params["perturbation"] == "remove" else "rewired"
    grid = panels(canvas, len(measured), columns=3)
    for axes, column in zip(grid, measured, strict=True):
        for index, (candidate, rows) in enumerate(split_by(curves, "candidate")):
            mean, spread = numbers(rows, column), numbers(rows, f"{column}_sd")
            line(axes, numbers(rows, "fraction"), mean, spread, index, label=candidate)
        axes.set(xlabel=f"links {verb} (%)", ylabel=_CURVES[column])
        as_percent(axes, "xy" if "%" in _CURVES[column] else "x")
        counts = numbers(curves, column)
        if column.endswith("modules") and counts.max() > 20 * counts.min():
            as_logarithmic(axes, "y")
            axes.set_ylim(bottom=0.7 * counts.min())
    title = "mean ± one standard deviation over the samples"
    legend(canvas, grid[0], title, len(job.params["candidates"]))


CROSS_VALIDATION = {
    "savings": Figure(
        "How well each candidate's modules compress training and held-out links", draw_savings
    )
}
ROBUSTNESS = {"curves": Figure("How the modules change as links are lost", draw_curves)}

"""Figures of group growth, after those of Vranić et al. 2022."""

from typing import Any

import numpy as np
import pyarrow as pa

from flowatlas_core.arrays import as_floats
from flowatlas_worker.figures.plots import (
    Axes,
    Canvas,
    as_logarithmic,
    legend,
    line,
    note,
    numbers,
    panels,
    rows_where,
    split_by,
)
from flowatlas_worker.figures.style import FAINT, GREY, INK
from flowatlas_worker.kind import Figure, StoredJob

_SERIES = {
    "members": "members",
    "groups": "groups",
    "p_active": "p_active (share of members)",
    "p_create": "p_create (share of the active)",
}
_QUANTITIES = {"size": "group size / mean", "log_rate": "log-rate / mean"}
_MOST_COHORTS = 30
_COUNTING_ERROR = "± one standard error of the counts"


def draw_series(job: StoredJob, canvas: Canvas) -> None:
    series, repeated = job.table("series"), job.params.get("runs", 1) > 1
    sums = [(column, how) for column in _SERIES for how in ("mean", "stddev")]
    series = series.group_by("period", use_threads=False).aggregate(sums)
    periods = series["period"].to_pylist()
    grid = panels(canvas, len(_SERIES))
    for axes, (column, label) in zip(grid, _SERIES.items(), strict=True):
        spread = numbers(series, f"{column}_stddev") if repeated else None
        line(axes, np.arange(len(periods)), numbers(series, f"{column}_mean"), spread)
        ticks = np.unique(np.linspace(0, len(periods) - 1, 4).round().astype(int))
        axes.set_xticks(ticks, [str(periods[tick]) for tick in ticks])
        axes.set(
            xlabel=f"time ({job.summary.get('period', 'step')}s)", ylabel=label, ylim=(0, None)
        )
    if repeated:
        grid[0].set_title("Mean ± one standard deviation over the runs", color=FAINT, size=7)


def _density(axes: Axes, bins: pa.Table, *, band: bool = True, **style: Any) -> None:
    bins = bins.filter(numbers(bins, "count") > 0)
    centres, density = (
        np.sqrt(numbers(bins, "lower") * numbers(bins, "upper")),
        numbers(bins, "density"),
    )
    # A bin of one would have a band down to 0, which a logarithmic axis cannot show.
    error = density * np.minimum(numbers(bins, "count") ** -0.5, 0.8)
    line(axes, centres, density, as_floats(error) if band else None, **style)


def _label_density(axes: Axes, quantity: str, bins: pa.Table) -> None:
    axes.set(xlabel=_QUANTITIES[quantity], ylabel="probability density")
    if len(bins):
        as_logarithmic(axes, "xy")
    else:
        note(axes, "too few values")


def draw_distributions(job: StoredJob, canvas: Canvas) -> None:
    table, fits = job.table("distributions"), job.table("fits").to_pylist()
    grid = panels(canvas, len(_QUANTITIES))
    for axes, quantity in zip(grid, _QUANTITIES, strict=True):
        bins = rows_where(table, "quantity", quantity)
        cohorts = split_by(bins.filter(bins["cohort"].is_valid()), "cohort", _MOST_COHORTS)
        for index, (_, rows) in enumerate(cohorts):
            label = {"label": "each founding cohort"} if index == 0 else {}
            _density(axes, rows, band=False, color=GREY, linewidth=0.6, marker="", **label)
        _density(axes, rows_where(bins, "cohort", None), label="all groups")
        _label_density(axes, quantity, bins)
        for fit in fits:
            if (fit["quantity"], fit["model"]) == (quantity, "lognormal") and len(bins):
                axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
                x = np.geomspace(*axes.get_xlim(), 100)
                score = (np.log(x) - fit["mu"]) / fit["sigma"]
                density = np.exp(-(score**2) / 2) / (x * fit["sigma"] * np.sqrt(2 * np.pi))
                line(axes, x, density, index=1, label="log-normal fit")
    legend(canvas, grid[0], _COUNTING_ERROR)


def draw_gibrat(job: StoredJob, canvas: Canvas) -> None:
    bins, axes = job.table("rates_by_size"), canvas.subplots()
    bins = bins.filter(numbers(bins, "rates") > 0)
    line(
        axes,
        np.sqrt(numbers(bins, "lower") * numbers(bins, "upper")),
        numbers(bins, "mean_log_rate"),
    )
    axes.set(xlabel="group size a period earlier (members)", ylabel="mean log-rate (per period)")
    axes.set_ylim(bottom=0)
    if len(bins):
        as_logarithmic(axes, "x")
    else:
        note(axes, "too few values")


def draw_sweep(job: StoredJob, canvas: Canvas) -> None:
    sweep = job.table("sweep").sort_by("p_social")
    titles = {"divergence": "In equal bins", "log_divergence": "In quarter-decade bins"}
    grid = panels(canvas, len(titles))
    for axes, (column, title) in zip(grid, titles.items(), strict=True):
        line(
            axes,
            numbers(sweep, "p_social"),
            numbers(sweep, column),
            numbers(sweep, f"{column}_sd"),
            label="mean",
        )
        axes.axvline(
            job.summary["p_social"], color=FAINT, linewidth=0.8, linestyle=":", label="best fit"
        )
        axes.set(
            xlabel="p_social",
            ylabel="Jensen-Shannon divergence (nats)",
            title=title,
            ylim=(0, None),
        )
    legend(canvas, grid[0], "± one standard deviation over the runs")


def draw_fit(job: StoredJob, canvas: Canvas) -> None:
    table, best = job.table("distributions"), job.summary["p_social"]
    grid = panels(canvas, len(_QUANTITIES))
    for axes, quantity in zip(grid, _QUANTITIES, strict=True):
        bins = rows_where(table, "quantity", quantity)
        _density(axes, rows_where(bins, "p_social", None), color=INK, label="observed")
        _density(
            axes, rows_where(bins, "p_social", best), index=1, label=f"model, p_social {best:g}"
        )
        _label_density(axes, quantity, bins)
    legend(canvas, grid[0], _COUNTING_ERROR)


GROWTH = {
    "series": Figure("Members, groups and activity over time", draw_series),
    "distributions": Figure(
        "The distributions of group sizes and growth rates", draw_distributions
    ),
    "gibrat": Figure("Growth against size, which Gibrat's law says is flat", draw_gibrat),
}
FIT = {
    "sweep": Figure("How far the model's group sizes are from the observed ones", draw_sweep),
    "distributions": Figure("The observed distributions, and those of the best fit", draw_fit),
}

"""Fitting `p_social`: simulating each value, and comparing the sizes with those observed."""

from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flowatlas_core.arrays import Counts
from flowatlas_core.groups.distributions import Sample, densities, samples
from flowatlas_core.groups.divergence import size_divergences
from flowatlas_core.groups.model import Model, simulate
from flowatlas_core.progress import SILENT, Progress

# Runs of the model itself stay below 0.01 from some hundred groups on, and so does Meetup.
_POOR_LOG_DIVERGENCE = 0.05
_FEW_GROUPS = 100


def compare_run(
    model: Model, observed: Counts, *, seed: int, progress: Progress = SILENT
) -> pa.Table:
    """Simulate once. Return the run's histograms, with its figures in every row."""
    growth = simulate(model, seed=seed, progress=progress.part(0, 0.95)).growth()
    histograms = _histograms(samples(growth))
    divergence, log_divergence = size_divergences(observed, growth.sizes)
    figures = {
        "p_social": float(model.p_social),
        "divergence": divergence,
        "log_divergence": log_divergence,
        "simulated_groups": growth.sizes.size,
    }
    for name, value in figures.items():
        histograms = histograms.append_column(name, pa.repeat(value, len(histograms)))
    return histograms


def sweep_table(runs: Sequence[pa.Table]) -> pa.Table:
    """Return each `p_social` with the mean and sample deviation of its runs' divergences."""
    names = ["divergence", "log_divergence"]
    sample = pc.VarianceOptions(ddof=1)
    moments = [how for name in names for how in ((name, "mean"), (name, "stddev", sample))]
    figures = (
        pa.concat_tables(run[:1] for run in runs)
        .group_by("p_social", use_threads=False)
        .aggregate([*moments, ("simulated_groups", "mean")])
    )
    columns = {"p_social": figures["p_social"]}
    for name in names:
        columns |= {name: figures[f"{name}_mean"], f"{name}_sd": figures[f"{name}_stddev"]}
    columns["simulated_groups"] = figures["simulated_groups_mean"]
    return pa.table(columns).sort_by("p_social")


def distributions_table(observed: Mapping[str, Sample], runs: Sequence[pa.Table]) -> pa.Table:
    """Return the observed distributions, with a null `p_social`, and those of the pooled runs."""
    keys = ["quantity", "p_social", "bin"]
    counts = (
        pa.concat_tables([_histograms(observed), *runs], promote_options="default")
        .group_by(keys, use_threads=False)
        .aggregate([("count", "sum")])
        .rename_columns({"count_sum": "count"})
        .sort_by([("quantity", "descending"), ("p_social", "ascending"), ("bin", "ascending")])
    )
    return densities(counts, ["quantity", "p_social"])


def _histograms(by_quantity: Mapping[str, Sample]) -> pa.Table:
    return pa.concat_tables(sample.histogram(quantity) for quantity, sample in by_quantity.items())


def best_fit(sweep: pa.Table, groups: int) -> tuple[dict[str, float], list[str]]:
    """Return the row with the least divergence, and the reasons to doubt it."""
    index = int(np.argmin(sweep["divergence"]))
    best = sweep.slice(index, 1).to_pylist()[0]
    doubts = []
    if index in (0, len(sweep) - 1) and 0 < best["p_social"] < 1:
        doubts.append(
            f"The best p_social, {best['p_social']:g}, lies at the edge of the sweep, so a better "
            "one may lie beyond it. Add values to 'p_social'."
        )
    if best["log_divergence"] > _POOR_LOG_DIVERGENCE:
        doubts.append(
            f"The fit is poor: its log_divergence is {best['log_divergence']:.2g}, and a good one "
            f"is below {_POOR_LOG_DIVERGENCE}. The table 'distributions' shows which sizes the "
            "model misses."
        )
    if not 0.5 <= best["simulated_groups"] / groups <= 2:
        doubts.append(
            f"The model makes {best['simulated_groups']:,.0f} groups where {groups:,} were "
            "observed: it assumes a constant 'p_active' and 'p_create', and these do not suit the "
            "data. Give others."
        )
    if groups < _FEW_GROUPS:
        doubts.append(f"With fewer than {_FEW_GROUPS} groups, p_social is largely left to chance.")
    return best, doubts

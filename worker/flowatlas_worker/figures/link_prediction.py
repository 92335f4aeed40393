"""Figures of link prediction."""

import numpy as np
import pyarrow as pa

from flowatlas_core.arrays import Floats, as_floats
from flowatlas_worker.figures.plots import (
    Canvas,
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

_GRID = as_floats(np.linspace(0, 1, 201))
_MOST_FOLDS = 100


def draw_curves(job: StoredJob, canvas: Canvas) -> None:
    roc, precision = panels(canvas, 2)
    canvas.set_size_inches(WIDTH_INCHES, 3.9)
    roc.plot([0, 1], [0, 1], color=FAINT, linewidth=0.6, linestyle=":")
    for index, (method, rows) in enumerate(split_by(job.table("curves"), "method")):
        folds = [fold for _, fold in split_by(rows, "fold", _MOST_FOLDS)]
        for axes, on_grid in ((roc, _roc), (precision, _precision)):
            values = np.array([on_grid(fold) for fold in folds])
            error = values.std(axis=0, ddof=1) / np.sqrt(len(folds))
            line(axes, _GRID, values.mean(axis=0), error, index, label=method)
    roc.set(xlabel="false positive rate", ylabel="true positive rate", ylim=(0, 1.02))
    precision.set(xlabel="recall", ylabel="precision", ylim=(0, 1.02))
    legend(canvas, roc, "mean over the folds ± one standard error")


def _roc(fold: pa.Table) -> Floats:
    return as_floats(
        np.interp(_GRID, numbers(fold, "false_positive_rate"), numbers(fold, "true_positive_rate"))
    )


def _precision(fold: pa.Table) -> Floats:
    """Return the precision at which each recall is first reached, as AUPR counts it."""
    recall, precision = numbers(fold, "true_positive_rate"), numbers(fold, "precision")
    return precision[np.searchsorted(recall, _GRID.clip(1e-12, recall[-1]))]


def draw_scores(job: StoredJob, canvas: Canvas) -> None:
    scores = job.table("scores")
    canvas.set_size_inches(WIDTH_INCHES, 0.9 + 0.25 * len(scores))
    grid = canvas.subplots(1, 2, sharey=True)
    labels = {"auc": "area under the ROC curve (AUC)", "aupr": "area under precision-recall (AUPR)"}
    for axes, (column, label) in zip(grid, labels.items(), strict=True):
        for index, row in enumerate(scores.to_pylist()):
            axes.errorbar(row[column], index, xerr=row[f"{column}_sd"], **series_style(index))
        axes.axvline(0.5, color=FAINT, linewidth=0.6, linestyle=":")
        axes.set_xlabel(label)
        axes.tick_params(axis="y", length=0)
    name_rows(grid[0], scores["method"].to_pylist())
    grid[0].set_title("Mean ± one standard deviation over the folds", color=FAINT, size=7)


FIGURES = {
    "scores": Figure("How well each method finds held-out links; 0.5 is chance", draw_scores),
    "curves": Figure("The ROC and precision-recall curves", draw_curves),
}

"""The kind `link_prediction`: how well each method finds links that were held out."""

from collections.abc import Mapping
from typing import Annotated, get_args

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pydantic import Field, field_validator

from flowatlas_core.errors import InputError
from flowatlas_core.progress import Progress
from flowatlas_core.similarity.combined import inner_splits
from flowatlas_core.similarity.prediction import Fold, Method, predict_fold
from flowatlas_core.similarity.splits import check_splittable
from flowatlas_core.validation.averages import averaged
from flowatlas_worker.figures.link_prediction import FIGURES
from flowatlas_worker.kind import Citation, Estimate, Inputs, Kind, Result, Run
from flowatlas_worker.kinds.common.partition_parameters import PartitionParameters
from flowatlas_worker.kinds.common.partition_source import DEFAULT_PARTITION
from flowatlas_worker.kinds.common.similarity_papers import cite_methods
from flowatlas_worker.parameters import Count, Distinct, Parameters

_CURVE_STRETCHES = 100
_CURVE_COLUMNS = ("false_positive_rate", "true_positive_rate", "precision")


class LinkPredictionParameters(Parameters):
    methods: Distinct[Method] = Field(list(get_args(Method)), min_length=1)
    """The methods to compare. All are tested on the same pairs."""
    partition: PartitionParameters = DEFAULT_PARTITION
    """How the modules of each fold's training links are found. It cannot be a job's id."""
    folds: Annotated[Count, Field(ge=2)] = 5
    """The number of parts into which the links are split. Each is held out once."""

    @field_validator("partition", mode="before")
    @classmethod
    def _refuse_a_job(cls, partition: object) -> object:
        if isinstance(partition, str):
            raise InputError(
                "'partition' cannot be a job's id here, as that job has seen the links that are to"
                " be predicted. Write its parameters in place."
            )
        return partition

    @property
    def searches(self) -> bool:
        return "mapsim" in self.methods or "combined" in self.methods

    @property
    def uses_partition(self) -> bool:
        return self.searches or "mapsim_one_module" in self.methods

    def inapplicable(self) -> Mapping[str, str]:
        return {} if self.uses_partition else {"partition": "the neighbourhood indexes"}


def check_link_prediction(params: LinkPredictionParameters, inputs: Inputs) -> None:
    inputs.within_limit("samples", params.folds, "folds")
    params.partition.check(inputs, "partition")
    check_splittable(inputs.network.load(), params.folds, "folds")


def estimate_fold(params: LinkPredictionParameters, inputs: Inputs) -> Estimate:
    nodes, links = inputs.network.nodes, inputs.network.links
    memory, seconds = 150.0 * links + 100 * nodes, 1e-6 * links * len(params.methods)
    if params.searches:
        training = round(links * (1 - 1 / params.folds))
        search = params.partition.estimate(nodes, training, 1)
        memory += search.peak_memory
        seconds += search.seconds * (1 + ("combined" in params.methods) * inner_splits(training))
    return Estimate(memory, seconds)


def estimate_link_prediction(
    params: LinkPredictionParameters, inputs: Inputs, threads: int
) -> Estimate:
    fold = estimate_fold(params, inputs)
    return Estimate(fold.peak_memory * min(threads, params.folds), fold.seconds * params.folds)


def run_link_prediction(params: LinkPredictionParameters, run: Run) -> Result:
    network, detector = run.network.load(), params.partition.detector(run)

    def run_fold(index: int, threads: int, progress: Progress) -> pa.Table:
        fold = predict_fold(
            network,
            params.methods,
            detector,
            params.folds,
            index,
            seed=run.seed,
            threads=threads,
            progress=progress,
        )
        return _fold_table(index + 1, fold)

    testing = run.progress.part(0, 1, "predicting held-out links")
    seconds = estimate_fold(params, run).seconds
    folds = pa.concat_tables(
        run.pieces("folds", params.folds, run_fold, testing, seconds_each=seconds)
    )
    folds = folds.take(np.arange(len(folds)).reshape(params.folds, -1).T.ravel())  # by method
    areas = folds.select(["method", "fold", "auc", "aupr"]).rename_columns({"fold": "sample"})
    scores = averaged(areas, ["method"], params.folds)
    best = max(scores.to_pylist(), key=lambda row: row["auc"])
    curves = folds.select(["method", "fold"]).take(pc.list_parent_indices(folds["precision"]))
    for name in _CURVE_COLUMNS:
        curves = curves.append_column(name, pc.list_flatten(folds[name]))
    return Result(
        {"best": best["method"], "auc": best["auc"], "aupr": best["aupr"]},
        {"scores": scores, "folds": folds.drop_columns(list(_CURVE_COLUMNS)), "curves": curves},
        _warnings(params, pc.sum(folds["test_links"]).as_py() // len(params.methods), run),
    )


def _fold_table(number: int, fold: Fold) -> pa.Table:
    """Return a row for each method, with its curves as lists."""
    rows = []
    for method, curves in fold.curves.items():
        thinned = curves.thinned(_CURVE_STRETCHES)
        rows.append(
            {
                "method": method,
                "fold": number,
                "auc": curves.auc,
                "aupr": curves.aupr,
                "train_nodes": fold.split.training.node_count,
                "train_links": fold.split.training.link_count,
                "test_links": len(fold.split.links),
                **{name: getattr(thinned, name) for name in _CURVE_COLUMNS},
            }
        )
    return pa.Table.from_pylist(rows)


def _warnings(params: LinkPredictionParameters, tested: int, run: Run) -> list[str]:
    warnings = []
    if tested < run.network.links / 2:
        warnings.append(
            f"Only {tested:,} of {run.network.links:,} links were tested. The others are"
            " self-links, or lie outside the largest component once they are held out."
        )
    if params.searches and params.partition.method == "given":
        warnings.append(
            "The given modules are the same in every fold. If they were found from this network's"
            " links, they have seen the test links, and the scores that use them are too high."
        )
    return warnings


def cite_link_prediction(params: LinkPredictionParameters, inputs: Inputs) -> list[Citation]:
    partition = params.partition.citations(directed=inputs.network.directed)
    return cite_methods(params.methods) + (partition if params.uses_partition else [])


KIND = Kind(
    name="link_prediction",
    description="Hold out links, and compare how well MapSim and other methods find them again.",
    takes="network",
    parameters=LinkPredictionParameters,
    example={"methods": ["mapsim", "adamic_adar", "combined"], "folds": 5},
    check=check_link_prediction,
    estimate=estimate_link_prediction,
    run=run_link_prediction,
    citations=cite_link_prediction,
    in_words=[
        "The method {best} finds held-out links best, with an AUC of {auc:.3f} and an AUPR of "
        "{aupr:.3f}, where 0.5 is chance.",
    ],
    figures=FIGURES,
)

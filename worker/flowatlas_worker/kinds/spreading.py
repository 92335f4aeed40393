"""The kind `spreading`: follow an outbreak or a cascade from a set of seeds."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa
from pydantic import Field

from flowatlas_core.arrays import Floats, Indices
from flowatlas_core.errors import InputError, quoted
from flowatlas_core.spreading.threshold import NEVER, activation_steps
from flowatlas_worker.figures.spreading import SPREADING
from flowatlas_worker.kind import Estimate, Inputs, Kind, Result, Run
from flowatlas_worker.kinds.common import measure_papers as papers
from flowatlas_worker.kinds.common.node_numbers import node_numbers
from flowatlas_worker.kinds.common.outbreaks import (
    Model,
    OutbreakParameters,
    curve_columns,
    curve_warnings,
    weight_warnings,
)
from flowatlas_worker.parameters import Name, NodeId, Probability


class SpreadingParameters(OutbreakParameters):
    model: Model = "sir"
    """Whether links pass an infection by chance, or nodes follow a share of their neighbours."""
    seeds: list[NodeId] = Field(min_length=1)
    """The nodes that are infected or active at the start."""
    threshold: Probability = 0.5
    """The share of the nodes linking to a node that must be active for it to turn active."""
    threshold_attribute: Name | None = None
    """An attribute that holds each node's own threshold."""

    def inapplicable(self) -> Mapping[str, str]:
        if self.model == "sir":
            return dict.fromkeys(["threshold", "threshold_attribute"], "model 'sir'")
        reasons = dict.fromkeys(["beta", "gamma", "runs"], "model 'linear_threshold'")
        if self.threshold_attribute is not None:
            reasons["threshold"] = "a job with 'threshold_attribute'"
        return reasons


def check_spreading(params: SpreadingParameters, inputs: Inputs) -> None:
    inputs.network.load().numbers_of(params.seeds, "seeds")
    if params.model == "sir":
        inputs.within_limit("runs", params.runs, "runs")
    else:
        _thresholds(params, inputs)


def estimate_spreading(params: SpreadingParameters, inputs: Inputs, threads: int) -> Estimate:
    if params.model == "sir":
        return params.estimate_outbreaks(inputs, len(params.seeds), threads)
    nodes, links = inputs.network.nodes, inputs.network.links
    return Estimate(75 * links + 100 * nodes, 1e-7 * (links + nodes))


def run_spreading(params: SpreadingParameters, run: Run) -> Result:
    seeds = run.network.load().numbers_of(params.seeds)
    return (_outbreak if params.model == "sir" else _cascade)(params, seeds, run)


def _outbreak(params: SpreadingParameters, seeds: Indices, run: Run) -> Result:
    network = run.network.load()
    beta, progress = params.beta_on(network), run.progress.part(0, 1, "simulating outbreaks")
    outbreak = params.outbreak(seeds, beta, run, run.threads, progress)
    nodes = network.node_table({"probability": outbreak.probability})
    summary = _summary(outbreak.final_size, outbreak.standard_error, run) | {"beta": beta}
    tables = {"curve": pa.table(curve_columns(outbreak)), "nodes": nodes}
    return Result(summary, tables, weight_warnings(run) + curve_warnings(outbreak))


def _cascade(params: SpreadingParameters, seeds: Indices, run: Run) -> Result:
    network = run.network.load()
    steps = activation_steps(network, seeds, _thresholds(params, run))
    reached = steps != NEVER
    active = np.bincount(steps[reached]).cumsum()
    curve = pa.table({"step": np.arange(active.size), "active": active})
    nodes = network.node_table(
        {"probability": reached.astype(float), "step": pa.array(steps, mask=~reached)}
    )
    summary = _summary(int(active[-1]), 0.0, run)
    return Result(summary, {"curve": curve, "nodes": nodes}, weight_warnings(run))


def _summary(size: float, error: float, run: Run) -> dict[str, float]:
    return {"final_size": size, "final_fraction": size / run.network.nodes, "standard_error": error}


def _thresholds(params: SpreadingParameters, inputs: Inputs) -> float | Floats:
    if params.threshold_attribute is None:
        return params.threshold
    values = node_numbers(inputs, params.threshold_attribute, "threshold_attribute")
    faulty = np.flatnonzero(~((values >= 0) & (values <= 1)))
    if faulty.size:
        node, value = inputs.network.load().ids[faulty[0]], values[faulty[0]]
        raise InputError(
            f"Every node needs a threshold from 0 to 1 in {quoted(params.threshold_attribute)}, but"
            f" node {quoted(node)} has {'none' if np.isnan(value) else value}.",
            field="threshold_attribute",
        )
    return values


KIND = Kind(
    name="spreading",
    description="Follow an SIR outbreak or a linear threshold cascade from a set of seed nodes.",
    takes="network",
    parameters=SpreadingParameters,
    example={"model": "sir", "seeds": ["skipper", "pilot"], "beta": 0.2},
    check=check_spreading,
    estimate=estimate_spreading,
    run=run_spreading,
    citations=lambda params, _inputs: [
        papers.SIR_ON_NETWORKS if params.model == "sir" else papers.LINEAR_THRESHOLD
    ],
    in_words=[
        "The spread reaches {final_size:node}, the seeds included, which is {final_fraction:.2%} "
        "of the network.",
    ],
    figures=SPREADING,
)

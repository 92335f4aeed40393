"""The kind `centrality`: rank a network's nodes."""

from collections.abc import Mapping
from typing import Annotated

import numpy as np
import pyarrow as pa
from pydantic import Field

from flowatlas_core.centrality.map_equation import set_centrality
from flowatlas_core.centrality.measures import Measure
from flowatlas_core.communities.tables import ranked_node_table
from flowatlas_worker.figures.centrality import FIGURES
from flowatlas_worker.kind import Citation, Inputs, Kind, Result, Run
from flowatlas_worker.kinds.common.measure_papers import MAP_EQUATION_CENTRALITY
from flowatlas_worker.kinds.common.measures import MeasureParameters, in_turn, stretches
from flowatlas_worker.kinds.common.partition_files import RESULTS_GRAPHML
from flowatlas_worker.kinds.common.partition_source import obtain_partition
from flowatlas_worker.parameters import Distinct, Name, NodeId


class CentralityParameters(MeasureParameters):
    measures: Distinct[Measure] = Field(["map_equation"], min_length=1)
    """The measures to compute. Nodes are sorted by the first."""
    sets: dict[Name, Annotated[list[NodeId], Field(min_length=1)]] = Field({})
    """Named sets of nodes, each of which gets one map equation centrality."""

    def inapplicable(self) -> Mapping[str, str]:
        reasons = dict(super().inapplicable())
        if self.sets:
            reasons.pop("include_exit", None)
        return reasons


def check_centrality(params: CentralityParameters, inputs: Inputs) -> None:
    params.check_measures(inputs)
    inputs.within_limit("list_items", len(params.sets), "sets")
    for name, nodes in params.sets.items():
        inputs.network.load().numbers_of(nodes, f"sets.{name}")


def run_centrality(params: CentralityParameters, run: Run) -> Result:
    searched = stretches(params.measure_costs(run, 1))[0][1]
    found = obtain_partition(params.partition, run, run.progress.part(0, searched))
    network, tree = run.network.load(), found.tree
    scores = params.scores(tree, run, run.progress.part(searched, 1))
    nodes = ranked_node_table(network, tree, scores)

    set_scores = []
    for members in params.sets.values():
        run.progress(1)
        numbers = network.numbers_of(members)
        set_scores.append(set_centrality(tree, numbers, include_exit=params.include_exit))
    sets = {"set": pa.array(params.sets, pa.string()), "map_equation": np.array(set_scores)}
    summary = {"top": nodes["node"][:10].to_pylist(), "estimated": params.sampled(run)}
    return Result(
        found.summary | summary,
        {"nodes": nodes, "sets": pa.table(sets)},
        found.warnings + params.sampling_warnings(run),
    )


def cite_centrality(params: CentralityParameters, inputs: Inputs) -> list[Citation]:
    for_sets = [MAP_EQUATION_CENTRALITY] if params.sets else []
    return list(dict.fromkeys(for_sets + params.measure_citations(inputs)))


KIND = Kind(
    name="centrality",
    description="Rank a network's nodes, and sets of them, by how much they matter.",
    takes="network",
    parameters=CentralityParameters,
    example={"partition": {"two_level": True}, "measures": ["map_equation", "degree"]},
    check=check_centrality,
    estimate=lambda params, inputs, threads: in_turn(params.measure_costs(inputs, threads)),
    run=run_centrality,
    citations=cite_centrality,
    files={"network.graphml": RESULTS_GRAPHML},
    in_words=[
        "The highest-ranked nodes are {top}.",
        "The network has {modules:top module}, which save {savings:.1%} of the bits that describe"
        " a random walk.",
    ],
    figures=FIGURES,
)

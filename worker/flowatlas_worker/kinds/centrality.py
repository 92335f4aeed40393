"""The kind `centrality`: rank a network's nodes."""

from typing import Annotated, Literal

import numpy as np
import pyarrow as pa
from pydantic import Field

from flowatlas_core.centrality.map_equation import map_equation_centrality, set_centrality
from flowatlas_core.communities.partition import without_noise
from flowatlas_core.communities.tables import node_columns
from flowatlas_worker.kind import Citation, Inputs, Kind, Result, Run
from flowatlas_worker.kinds.common.partition_source import (
    DEFAULT_PARTITION,
    PartitionSource,
    check_partition,
    cite_partition,
    estimate_partition,
    obtain_partition,
)
from flowatlas_worker.parameters import Name, NodeId, Parameters

MAP_EQUATION_CENTRALITY = Citation(
    "C. Blöcker, J. C. Nieves and M. Rosvall",
    "Map equation centrality: community-aware centrality based on the map equation",
    "Applied Network Science 7, 56",
    2022,
    "10.1007/s41109-022-00477-9",
)


class CentralityParameters(Parameters):
    partition: PartitionSource = DEFAULT_PARTITION
    measures: Annotated[list[Literal["map_equation"]], Field(min_length=1)] = ["map_equation"]  # noqa: RUF012
    """The measures to compute. Nodes are sorted by the first."""
    include_exit: bool = False
    """Count a module's exit rate in its flow, for map equation centrality."""
    sets: dict[Name, Annotated[list[NodeId], Field(min_length=1)]] = {}  # noqa: RUF012
    """Named sets of nodes, each of which gets one map equation centrality."""


def check_centrality(params: CentralityParameters, inputs: Inputs) -> None:
    check_partition(params.partition, inputs)
    inputs.within_limit("list_items", len(params.sets), "sets")
    for name, nodes in params.sets.items():
        inputs.network.load().numbers_of(nodes, f"sets.{name}")


def run_centrality(params: CentralityParameters, run: Run) -> Result:
    found = obtain_partition(params.partition, run, run.progress)
    network, tree = run.network.load(), found.tree
    scores = map_equation_centrality(tree, include_exit=params.include_exit)
    nodes = network.node_table(node_columns(tree) | {"map_equation": scores})
    nodes = nodes.take(np.argsort(-without_noise(scores), kind="stable"))
    set_scores = [
        set_centrality(tree, network.numbers_of(members), include_exit=params.include_exit)
        for members in params.sets.values()
    ]
    sets = {"set": pa.array(params.sets, pa.string()), "map_equation": np.array(set_scores)}
    summary = found.summary | {"top": nodes["node"][:10].to_pylist()}
    return Result(summary, {"nodes": nodes, "sets": pa.table(sets)}, found.warnings)


KIND = Kind(
    name="centrality",
    description="Rank a network's nodes, and sets of them, by how much they matter to its flow.",
    takes="network",
    parameters=CentralityParameters,
    example={"partition": {"two_level": True}, "measures": ["map_equation"]},
    check=check_centrality,
    estimate=lambda params, inputs, threads: estimate_partition(params.partition, inputs, threads),
    run=run_centrality,
    citations=lambda params, inputs: [
        MAP_EQUATION_CENTRALITY,
        *cite_partition(params.partition, inputs),
    ],
)

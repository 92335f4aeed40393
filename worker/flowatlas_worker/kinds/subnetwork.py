"""The kind `subnetwork`: some nodes, with the links among them, as a network of their own."""

from collections.abc import Mapping
from typing import Annotated, Self

import numpy as np
import pyarrow.compute as pc
from pydantic import Field, model_validator

from flowatlas_core.arrays import Mask
from flowatlas_core.communities.partition import Partition
from flowatlas_core.errors import InputError, quoted
from flowatlas_worker.kind import Citation, Estimate, Inputs, Kind, Result, Run
from flowatlas_worker.kinds.common.partition_source import (
    DEFAULT_PARTITION,
    PartitionSource,
    check_partition,
    cite_partition,
    estimate_partition,
    obtain_partition,
    stored_tree,
)
from flowatlas_worker.parameters import Count, NodeId, Parameters

ModulePath = Annotated[str, Field(pattern=r"^[1-9][0-9]*(:[1-9][0-9]*)*$", max_length=200)]


class SubnetworkParameters(Parameters):
    nodes: Annotated[list[NodeId], Field(min_length=1)] | None = None
    """The nodes to keep."""
    partition: PartitionSource = DEFAULT_PARTITION
    module: Count | ModulePath | None = None
    """The module of `partition` to keep: a top module's number, or a path such as `2:1`."""

    def inapplicable(self) -> Mapping[str, str]:
        if self.nodes is not None:
            return dict.fromkeys(["partition", "module"], "a list of 'nodes'")
        return {} if self.module is None else {"nodes": "a 'module'"}

    @model_validator(mode="after")
    def _require_a_choice(self) -> Self:
        if self.nodes is None and self.module is None:
            message = "Say what to keep: a list of 'nodes', or a 'module' of a 'partition'."
            raise InputError(message, field="module" if self.model_fields_set else "nodes")
        return self


def check_subnetwork(params: SubnetworkParameters, inputs: Inputs) -> None:
    for name in inputs.network.attribute_names:
        inputs.network.attribute(name, "network")
    if params.nodes is not None:
        _require_links(_listed(params.nodes, inputs), inputs, "nodes")
        return
    check_partition(params.partition, inputs)
    if isinstance(params.partition, str):
        job = inputs.job(params.partition, "partition")
        if job.succeeded:
            _require_links(_members(stored_tree(job).partition, params.module), inputs, "module")


def estimate_subnetwork(params: SubnetworkParameters, inputs: Inputs, threads: int) -> Estimate:
    network = inputs.network
    memory = 60 * network.links + (100 + 40 * len(network.attribute_names)) * network.nodes
    seconds = 4e-7 * network.links
    if params.nodes is not None:
        return Estimate(memory, seconds)
    search = estimate_partition(params.partition, inputs, threads)
    return Estimate(max(memory, search.peak_memory), seconds + search.seconds)


def run_subnetwork(params: SubnetworkParameters, run: Run) -> Result:
    if params.nodes is not None:
        keep, warnings = _listed(params.nodes, run), []
    else:
        found = obtain_partition(params.partition, run, run.progress)
        keep, warnings = _members(found.tree.partition, params.module), list(found.warnings)
        _require_links(keep, run, "module")
    part = run.network.load_with_attributes().subnetwork(keep)
    summary = {"nodes": part.node_count, "links": part.link_count}
    return Result(summary, warnings=warnings, network=part)


def cite_subnetwork(params: SubnetworkParameters, inputs: Inputs) -> list[Citation]:
    return [] if params.nodes is not None else cite_partition(params.partition, inputs)


def _listed(nodes: list[str], inputs: Inputs) -> Mask:
    keep = np.zeros(inputs.network.nodes, bool)
    keep[inputs.network.load().numbers_of(nodes, "nodes")] = True
    return keep


def _members(partition: Partition, path: int | str | None) -> Mask:
    module = pc.index(partition.paths, str(path)).as_py()
    if module < 0:
        raise InputError(
            f"The partition has no module {quoted(path)}. Its top modules are 1 to "
            f"{partition.top_module_count:,}, and its table 'modules' lists every path.",
            field="module",
        )
    ancestors = partition.ancestors(partition.depth[module])
    return np.asarray(ancestors[partition.module_of] == module)


def _require_links(keep: Mask, inputs: Inputs, field: str) -> None:
    network = inputs.network.load()
    if not (keep[network.sources] & keep[network.targets]).any():
        raise InputError("There is no link among these nodes. Keep more of them.", field=field)


KIND = Kind(
    name="subnetwork",
    description="Keep some nodes or one module, with their links and attributes, as a new network.",
    takes="network",
    parameters=SubnetworkParameters,
    example={"partition": {"two_level": True}, "module": 1},
    check=check_subnetwork,
    estimate=estimate_subnetwork,
    run=run_subnetwork,
    citations=cite_subnetwork,
    in_words=[
        "The subnetwork has {nodes:node} and {links:link}.",
    ],
)

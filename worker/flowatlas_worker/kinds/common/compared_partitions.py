"""The partitions that `compare` is given: jobs' results, or networks' attributes."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Self

import pyarrow as pa
from pydantic import model_validator

from flowatlas_core.communities.given import NodeValues
from flowatlas_core.errors import InputError, quoted
from flowatlas_worker.kind import Inputs, StoredNetwork
from flowatlas_worker.parameters import Count, Name, Parameters

# Their table `nodes` has each node's `path`.
_KINDS_WITH_MODULES = ("partition", "centrality")


class ComparedPartition(Parameters):
    job: str | None = None
    """The id of a `partition` or `centrality` job."""
    network: str | None = None
    """Or the id of a network, with `attribute`."""
    attribute: Name | None = None
    """The attribute that holds each node's module, or a path such as `2:1`."""
    name: Name | None = None
    """Its name in the tables. By default the job's name or id, or the attribute's name."""
    level: Count | None = None
    """The depth of the modules to compare, 1 for the top. By default the finest modules."""

    def inapplicable(self) -> Mapping[str, str]:
        return dict.fromkeys(["network", "attribute"], "a job's modules") if self.job else {}

    @model_validator(mode="after")
    def _need_a_source(self) -> Self:
        if not self.job and not (self.network and self.attribute):
            raise InputError("Each of 'partitions' needs 'job', or both 'network' and 'attribute'.")
        return self

    def network_of(self, inputs: Inputs, field: str) -> StoredNetwork:
        """Return the network whose nodes are partitioned."""
        if not self.job:
            return inputs.other_network(str(self.network), f"{field}.network")
        job = inputs.job(self.job, f"{field}.job")
        if job.kind not in _KINDS_WITH_MODULES or job.network is None:
            raise InputError(
                f"Job {quoted(self.job)} is a '{job.kind}' job. Name a 'partition' job, or give"
                " 'network' and 'attribute'.",
                field=f"{field}.job",
            )
        return job.network

    def values(self, inputs: Inputs, field: str) -> NodeValues:
        """Return each node's path or value. A job must have succeeded."""
        if self.job:
            nodes = inputs.job(self.job, f"{field}.job").table("nodes")
            return NodeValues(nodes["node"].combine_chunks(), nodes["path"].combine_chunks(), field)
        network = self.network_of(inputs, field)
        return labels_of(network, str(self.attribute), f"{field}.attribute")

    def node_ids(self, inputs: Inputs, field: str) -> pa.StringArray:
        """Return the nodes that have a module, which are known before a job has run."""
        ids = self.network_of(inputs, field).ids
        return ids if self.job else ids.filter(self.values(inputs, field).values.is_valid())


def labels_of(network: StoredNetwork, attribute: str, field: str) -> NodeValues:
    """Return an attribute to compare with, of which at least one node has a value."""
    values = network.attribute(attribute, field)
    if values.null_count == len(values):
        message = f"No node has a value under {quoted(attribute)}. Name another attribute."
        raise InputError(message, field=field)
    return NodeValues(network.ids, values, field)


def names_of(partitions: Sequence[ComparedPartition], inputs: Inputs) -> list[str]:
    """Name each partition. Default names that would clash get their position, as in `planted 2`."""
    names = [
        each.name or each.attribute or inputs.job(str(each.job), "partitions").name or str(each.job)
        for each in partitions
    ]
    counts = Counter(names)
    names = [
        name if each.name or counts[name] == 1 else f"{name} {position}"
        for position, (name, each) in enumerate(zip(names, partitions, strict=True), 1)
    ]
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        message = f"{count} of 'partitions' have the name {quoted(name)}. Give each its own."
        raise InputError(message, field="partitions")
    return names

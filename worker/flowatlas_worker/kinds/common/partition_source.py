"""The parameter `partition`: the id of a partition job, or that kind's parameters in place."""

from typing import Annotated

import pyarrow as pa
from pydantic import Discriminator, Field, Tag

from flowatlas_core.arrays import as_floats, as_indices
from flowatlas_core.communities.coding_tree import CodingTree
from flowatlas_core.communities.partition import Partition
from flowatlas_core.errors import InputError, quoted
from flowatlas_core.progress import Progress
from flowatlas_worker.kind import Citation, Estimate, Inputs, Run, StoredJob
from flowatlas_worker.kinds.common.partition_parameters import PartitionParameters
from flowatlas_worker.kinds.common.partition_search import Found, search_partition

PartitionSource = Annotated[
    Annotated[str, Tag("job")] | Annotated[PartitionParameters, Tag("parameters")],
    Discriminator(lambda value: "job" if isinstance(value, str) else "parameters"),
    Field(description="The id of a partition job on this network, or that kind's parameters."),
]
DEFAULT_PARTITION = PartitionParameters()


def check_partition(source: PartitionSource, inputs: Inputs, field: str = "partition") -> None:
    if not isinstance(source, str):
        source.check(inputs, field)
        return
    job = inputs.job(source, field)
    if job.kind != "partition":
        message = f"Job {quoted(source)} is a '{job.kind}' job. Name a 'partition' job."
        raise InputError(message, field=field)
    if job.network is None or job.network.id != inputs.network.id:
        message = f"Job {quoted(source)} is a partition of another network. Name one of this one."
        raise InputError(message, field=field)


def obtain_partition(source: PartitionSource, run: Run, progress: Progress) -> Found:
    """Load the partition or search for it. A search uses the job's pieces named `trials`."""
    if not isinstance(source, str):
        return search_partition(source, run, progress)[0]
    job = run.job(source, "partition")
    return Found(stored_tree(job), dict(job.summary), list(job.warnings))


def estimate_partition(source: PartitionSource, inputs: Inputs, threads: int) -> Estimate:
    network = inputs.network
    if isinstance(source, str):
        return Estimate(20 * network.links + 100 * network.nodes, 1e-7 * network.links)
    return source.estimate(network.nodes, network.links, threads)


def cite_partition(source: PartitionSource, inputs: Inputs) -> list[Citation]:
    return parameters_of(source, inputs).citations(directed=inputs.network.directed)


def parameters_of(source: PartitionSource, inputs: Inputs) -> PartitionParameters:
    if isinstance(source, str):
        return PartitionParameters.model_validate(inputs.job(source, "partition").params)
    return source


def tree_tables(tree: CodingTree) -> dict[str, pa.Table]:
    """Return the internal tables from which `stored_tree` rebuilds a coding tree."""
    partition = tree.partition
    return {
        "tree_nodes": pa.table({"module": partition.module_of, "flow": tree.visits}),
        "tree_modules": pa.table(
            {"parent": partition.parent, "enter": tree.enter, "exit": tree.exit}
        ),
        "tree_estimator": pa.table({"name": [tree.estimator], "observations": [tree.observations]}),
    }


def stored_tree(job: StoredJob) -> CodingTree:
    """Return the coding tree of a job that has succeeded and kept `tree_tables`."""
    nodes, modules = job.table("tree_nodes"), job.table("tree_modules")
    (estimator,) = job.table("tree_estimator").to_pylist()
    return CodingTree(
        Partition(as_indices(nodes["module"]), as_indices(modules["parent"])),
        as_floats(nodes["flow"]),
        as_floats(modules["enter"]),
        as_floats(modules["exit"]),
        estimator["name"],
        estimator["observations"],
    )

"""The downloads of a partition, written from a job's stored tables."""

from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc

from flowatlas_core.arrays import as_floats, ratio
from flowatlas_core.communities.coding_scheme import is_symmetric
from flowatlas_core.communities.infomap_files import write_clu, write_ftree, write_tree
from flowatlas_core.flow.model import Flow, scale_rows
from flowatlas_core.flow.walks import undirected_weights
from flowatlas_core.formats import write_graphml
from flowatlas_core.network import Network
from flowatlas_worker.kind import File, StoredJob, StoredNetwork
from flowatlas_worker.kinds.common.partition_source import stored_tree

_TEXT = "text/plain; charset=utf-8"


def link_flow_table(network: Network, flow: Flow, *, undirected: bool) -> pa.Table:
    """Return the flow on each unit of a node's out-weight, from which `.ftree` gets link flows."""
    out_weight, in_weight = network.end_weights()
    if undirected or not network.directed:
        loops = network.with_links(network.sources == network.targets)
        out_weight = out_weight + in_weight - loops.end_weights()[0]
    return pa.table({"flow_per_weight": ratio(flow.links.sum(axis=1), out_weight)})


def _stored_network(job: StoredJob) -> StoredNetwork:
    assert job.network is not None
    return job.network


def _ftree(job: StoredJob) -> Iterator[bytes]:
    network, flow_name = _stored_network(job).load(), job.summary["flow"]
    weights = undirected_weights(network) if flow_name == "undirected" else network.adjacency
    link_flow = scale_rows(weights, as_floats(job.table("link_flow")["flow_per_weight"]))
    symmetric = is_symmetric(flow_name, directed=network.directed)
    return write_ftree(network, stored_tree(job), link_flow, symmetric=symmetric)


def _graphml(job: StoredJob) -> Iterator[bytes]:
    network = _stored_network(job).load_with_attributes()
    nodes = job.table("nodes")
    nodes = nodes.take(pc.index_in(network.ids, value_set=nodes["node"].combine_chunks()))
    names = [name for name in nodes.column_names if name not in ("node", "label")]
    return write_graphml(network, {name: nodes[name].combine_chunks() for name in names})


# The network with its attributes and the columns of the job's table `nodes`.
RESULTS_GRAPHML = File("application/graphml+xml", _graphml)

PARTITION_FILES = {
    "partition.tree": File(
        _TEXT, lambda job: write_tree(_stored_network(job).load(), stored_tree(job))
    ),
    "partition.clu": File(
        _TEXT, lambda job: write_clu(_stored_network(job).load(), stored_tree(job))
    ),
    "partition.ftree": File(_TEXT, _ftree),
    "network.graphml": RESULTS_GRAPHML,
}

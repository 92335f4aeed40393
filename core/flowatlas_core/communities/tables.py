"""A coding tree as tables of nodes, modules and the links between modules."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flowatlas_core.arrays import Counts, Floats, Indices, as_floats, as_indices
from flowatlas_core.communities.coding_tree import CodingTree, sibling_links
from flowatlas_core.communities.partition import Partition, without_noise
from flowatlas_core.flow.model import Flow
from flowatlas_core.formats.strings import labels_or_ids
from flowatlas_core.network import Network

_TOP_NODES = 3


def node_columns(tree: CodingTree) -> dict[str, pa.Array]:
    """Return each node's top module, path and flow."""
    partition = tree.partition
    return {
        "module": pa.array(partition.at_level(1) + 1),
        "path": partition.paths.take(partition.module_of),
        "flow": pa.array(tree.visits),
    }


def tree_order(tree: CodingTree) -> Indices:
    """Return the nodes module by module, and in each by falling flow."""
    return as_indices(np.lexsort((-without_noise(tree.visits), tree.partition.module_of)))


def node_table(network: Network, tree: CodingTree) -> pa.Table:
    partition = tree.partition
    levels = {
        f"level_{depth}": partition.at_level(depth) + 1 for depth in range(2, partition.levels)
    }
    return network.node_table(node_columns(tree) | levels).take(tree_order(tree))


def ranked_node_table(
    network: Network, tree: CodingTree, scores: Mapping[str, Floats | Counts]
) -> pa.Table:
    """Return the nodes with their modules and scores, by the first score from the highest down."""
    first = as_floats(next(iter(scores.values())))
    order = np.argsort(-without_noise(first), kind="stable")
    return network.node_table({**node_columns(tree), **scores}).take(order)


def module_table(network: Network, tree: CodingTree) -> pa.Table:
    """Return a row for each module at every depth, parents first."""
    partition = tree.partition
    columns = {
        "path": partition.paths,
        "nodes": partition.totals(np.ones(network.node_count)).astype(np.int64),
        "flow": tree.flow,
        "enter_flow": tree.enter,
        "exit_flow": tree.exit,
        "codelength": tree.codebook_lengths,
        "top_nodes": _top_nodes(network, tree),
    }
    return pa.table(columns).slice(1)  # without the root


def module_link_table(flow: Flow, partition: Partition) -> pa.Table:
    """Return the link flow between modules that have the same parent."""
    links = sibling_links(flow.links, partition, symmetric=flow.symmetric, with_nodes=False)
    order = np.lexsort((-without_noise(links.data), partition.parent[links.row]))
    return pa.table(
        {
            "source": partition.paths.take(links.row[order]),
            "target": partition.paths.take(links.col[order]),
            "flow": links.data[order],
        }
    )


def _top_nodes(network: Network, tree: CodingTree) -> pa.StringArray:
    """Name, for each module, the nodes with most flow below it."""
    by_flow = np.argsort(-without_noise(tree.visits), kind="stable")
    members = tree.partition.members()[:, by_flow].sorted_indices()
    sizes = np.diff(members.indptr)
    place = np.arange(members.nnz) - np.repeat(members.indptr[:-1], sizes)
    top = by_flow[members.indices[place < _TOP_NODES]]
    names = labels_or_ids(network.ids, network.attributes.get("label")).take(top)
    offsets = as_indices(np.concatenate([[0], np.cumsum(np.minimum(sizes, _TOP_NODES))]))
    return pc.binary_join(pa.ListArray.from_arrays(offsets, names), ", ")

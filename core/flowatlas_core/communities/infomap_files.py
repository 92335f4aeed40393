"""A coding tree as `.tree`, `.clu` and `.ftree`, for Infomap and the viewers at mapequation.org.

Their readers differ, so the files keep to what all accept: integer ids, names without quotes or
line breaks, single spaces, and comments only at the top.
"""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from scipy.sparse import csr_array

from flowatlas_core.communities.coding_tree import CodingTree, sibling_links
from flowatlas_core.communities.partition import rank_within
from flowatlas_core.communities.tables import tree_order
from flowatlas_core.formats.infomap_ids import infomap_ids, keeps_ids
from flowatlas_core.formats.lines import lines, pieces, side_by_side
from flowatlas_core.formats.strings import labels_or_ids, one_line
from flowatlas_core.network import Network


def write_clu(network: Network, tree: CodingTree) -> Iterator[bytes]:
    """Write each node's top module."""
    yield _header(network, tree, "module level 1", "node_id module flow")
    rows = side_by_side(infomap_ids(network), tree.partition.at_level(1) + 1, tree.visits)
    yield from _in_order(rows, tree_order(tree))


def write_tree(network: Network, tree: CodingTree) -> Iterator[bytes]:
    """Write each node's path of modules, which ends in its rank in the finest."""
    yield _header(network, tree, "path flow name node_id")
    partition, order = tree.partition, tree_order(tree)
    ranks = rank_within(partition.module_of, order)
    paths = side_by_side(partition.paths.take(partition.module_of), ranks, separator=":")
    names = one_line(labels_or_ids(network.ids, network.attributes.get("label")))
    quoted = side_by_side('"', names, '"', separator="")
    rows = side_by_side(paths, tree.visits, quoted, infomap_ids(network))
    yield from _in_order(rows, order)


def write_ftree(
    network: Network, tree: CodingTree, link_flow: csr_array, *, symmetric: bool
) -> Iterator[bytes]:
    """Write the tree, then a section for each module with the links between its children."""
    yield from write_tree(network, tree)
    yield b"*Links undirected\n" if symmetric else b"*Links directed\n"
    partition, count = tree.partition, tree.partition.module_count
    links = sibling_links(link_flow, partition, symmetric=symmetric, with_nodes=True)
    parent = np.concatenate([partition.parent, partition.module_of])
    rank = np.concatenate([partition.rank, rank_within(partition.module_of, tree_order(tree))])
    section, sources, targets = parent[links.row], rank[links.row], rank[links.col]
    if symmetric:
        sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
    headings = side_by_side(
        "*Links",
        pc.if_else(partition.depth > 0, partition.paths, "root"),
        tree.enter,
        tree.exit,
        np.bincount(section, minlength=count),
        np.bincount(parent[1:], minlength=count),
    )
    # Ranks count from 1, so a heading with rank 0 sorts before its section's rows.
    first = np.zeros(count, np.int32)
    keys = (first, targets), (first, sources), (np.arange(count), section)
    order = np.lexsort([np.concatenate(key) for key in keys])
    rows = side_by_side(sources, targets, links.data)
    yield from _in_order(pa.concat_arrays([headings, rows]), order)


def _header(network: Network, tree: CodingTree, *columns: str) -> bytes:
    partition = tree.partition
    comments = [
        "written by flowatlas",
        f"partitioned into {partition.levels} levels with {partition.top_module_count} top modules",
        f"codelength {tree.codelength:.10g} bits",
        f"relative codelength savings {100 * tree.savings:.6g}%",
    ]
    if not keeps_ids(network):
        comments.append("ids are the vertex numbers of the network's file network.net")
    return "".join(f"# {comment}\n" for comment in (*comments, *columns)).encode()


def _in_order(rows: pa.StringArray, order: NDArray[np.integer]) -> Iterator[bytes]:
    return (lines(rows.take(order[piece])) for piece in pieces(order.size))

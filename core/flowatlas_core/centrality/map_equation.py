"""Map equation centrality (Blöcker, Nieves and Rosvall 2022).

It is the number of bits that the other nodes' codewords would save if some nodes had none:
−(p_m − p)·log₂((p_m − p) / p_m), for nodes with flow p in a finest module with flow p_m. The
paper's text counts the exit rate in p_m and its tables do not; `include_exit` follows the text.
"""

import numpy as np
from scipy.special import xlog1py

from flowatlas_core.arrays import Floats, Indices, as_floats, ratio, sum_by
from flowatlas_core.communities.coding_tree import CodingTree


def map_equation_centrality(tree: CodingTree, *, include_exit: bool = False) -> Floats:
    """Return each node's centrality."""
    use = tree.use if include_exit else tree.flow
    return _bits_saved(tree.visits, use[tree.partition.module_of])


def set_centrality(tree: CodingTree, nodes: Indices, *, include_exit: bool = False) -> float:
    """Return the centrality of a set of nodes, summed over the modules that it touches."""
    nodes = np.unique(nodes)
    partition = tree.partition
    silenced = sum_by(partition.module_of[nodes], tree.visits[nodes], partition.module_count)
    return float(_bits_saved(silenced, tree.use if include_exit else tree.flow).sum())


def _bits_saved(silenced: Floats, use: Floats) -> Floats:
    share = np.minimum(ratio(silenced, use), 1)
    return as_floats(np.abs(use * xlog1py(1 - share, -share)) / np.log(2))

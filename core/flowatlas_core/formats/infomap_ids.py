"""The integer ids that nodes have in Infomap's files."""

import numpy as np
import pyarrow as pa

from flowatlas_core.arrays import Counts
from flowatlas_core.formats.strings import matching
from flowatlas_core.network import Network

_LARGEST = 2**32 - 1


def keeps_ids(network: Network) -> bool:
    """Whether Infomap can hold every id: an integer below 2^32, without a sign or leading zero."""
    if not matching(network.ids, "0|[1-9][0-9]{0,9}").all():
        return False
    return bool((network.ids.cast(pa.int64()).to_numpy() <= _LARGEST).all())


def infomap_ids(network: Network) -> Counts:
    """Return the nodes' own ids where Infomap can hold them all, and else `vertex_numbers`."""
    if keeps_ids(network):
        return np.array(network.ids.cast(pa.int64()))
    return vertex_numbers(network)


def vertex_numbers(network: Network) -> Counts:
    """Number the nodes from 1 in their order, and side a before side b, as Pajek needs them."""
    numbers = np.arange(1, network.node_count + 1)
    if network.bipartite:
        order = np.argsort(network.on_side_b, kind="stable")
        numbers[order] = numbers.copy()
    return numbers

"""Partitions and labels that the user supplies."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flowatlas_core.arrays import Indices, Mask, as_indices
from flowatlas_core.communities.partition import ROOT, Partition
from flowatlas_core.errors import InputError, some_of
from flowatlas_core.flow.priors import UNLABELLED
from flowatlas_core.network import Network

DEEPEST_NESTING = 100


@dataclass(frozen=True, eq=False)
class NodeValues:
    """A value for each node id, so that it follows the nodes into samples and subnetworks."""

    ids: pa.StringArray
    values: pa.Array
    field: str
    """The parameter to blame for them."""

    def on(self, network: Network) -> pa.Array:
        """Return the value of each of a network's nodes, or null."""
        if network.ids is self.ids:
            return self.values
        return self.values.take(pc.index_in(network.ids, value_set=self.ids))

    def labels_on(self, network: Network) -> Indices:
        """Number the distinct values from 0. A node without one is `UNLABELLED`."""
        return as_indices(_codes(self.on(network)).fill_null(UNLABELLED))


def paths_of_modules(modules: Mapping[str, object], field: str = "modules") -> NodeValues:
    """Read a map of each node to a module, or to its nested modules from the top down."""
    paths = [
        [str(step) for step in path] if isinstance(path, list | tuple) else [str(path)]
        for path in modules.values()
    ]
    ids = pa.array([str(node) for node in modules], pa.string())
    return NodeValues(ids, pa.array(paths, pa.list_(pa.string())), field)


def paths_of_attribute(attribute: NodeValues) -> NodeValues:
    """Read each value as a module or, where all are like `2:1`, as a path of nested modules."""
    text = attribute.values.cast(pa.string())
    if pc.all(pc.match_substring_regex(text, r"^[1-9]\d*(:[1-9]\d*)*$")).as_py():
        paths = pc.split_pattern(text, ":")
    else:
        offsets = np.arange(len(text) + 1, dtype=np.int32)
        paths = pa.ListArray.from_arrays(offsets, text, mask=text.is_null())
    return NodeValues(attribute.ids, paths, attribute.field)


def given_partition(network: Network, given: NodeValues) -> Partition:
    """Build the tree of modules from each node's path."""
    paths = given.on(network)
    lengths = pc.list_value_length(paths).fill_null(0).to_numpy()
    _refuse(network, lengths == 0, "The partition leaves out", "Give every node a module.", given)
    deep = f"Modules nest at most {DEEPEST_NESTING} deep."
    _refuse(network, lengths > DEEPEST_NESTING, "The path is too long for", deep, given)

    steps = _codes(paths.flatten()).to_numpy().astype(np.int64)
    first_step = np.cumsum(lengths) - lengths
    module_of = np.full(network.node_count, ROOT, np.int64)
    parent = np.array([-1])
    for depth in range(lengths.max()):
        deeper = lengths > depth
        keys = module_of[deeper] * steps.size + steps[first_step[deeper] + depth]
        modules, numbers = np.unique(keys, return_inverse=True)
        module_of[deeper] = parent.size + numbers
        parent = np.concatenate([parent, modules // steps.size])

    mixed = np.isin(module_of, parent)
    remedy = "A module holds nodes or modules, never both: put these in a submodule of their own."
    _refuse(network, mixed, "There are submodules beside", remedy, given)
    return Partition(as_indices(module_of), as_indices(parent))


def _codes(values: pa.Array) -> pa.Array:
    return pc.dictionary_encode(values).indices


def _refuse(network: Network, faulty: Mask, fault: str, remedy: str, given: NodeValues) -> None:
    if faulty.any():
        ids = network.ids.filter(faulty)
        raise InputError(f"{fault} node {some_of(ids, len(ids))}. {remedy}", field=given.field)

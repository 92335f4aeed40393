"""Comparing two partitions whose nodes are joined on their ids."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flowatlas_core.arrays import Indices, as_indices
from flowatlas_core.communities.given import NodeValues, paths_of_attribute
from flowatlas_core.validation.agreement import Overlaps


@dataclass(frozen=True, eq=False)
class Labelling:
    """The nodes that have a module, and their modules at one level."""

    ids: pa.StringArray
    modules: Indices
    """Numbered from 0 by falling size."""
    names: pa.StringArray
    """Each module's path or value."""
    depth: int
    """The depth of the deepest module, at whatever level it was cut."""

    @classmethod
    def of(cls, values: NodeValues, level: int | None = None) -> "Labelling":
        """Read values or paths such as `2:1`, down to `level` or else to their finest module."""
        paths = paths_of_attribute(values).values
        ids, paths = values.ids.filter(paths.is_valid()), paths.drop_null()
        depth = pc.max(pc.list_value_length(paths)).as_py() or 0
        if level is not None and level < depth:
            paths = pc.list_slice(paths, 0, level)
        coded = pc.dictionary_encode(pc.binary_join(paths, ":"))
        codes = coded.indices.to_numpy()
        by_size = np.argsort(-np.bincount(codes), kind="stable")
        modules = as_indices(np.argsort(by_size)[codes])
        return cls(ids, modules, coded.dictionary.take(by_size), depth)

    def overlaps(self, other: "Labelling") -> Overlaps:
        """Count overlaps among the nodes that both hold, of which there must be some."""
        places = pc.index_in(self.ids, value_set=other.ids)
        common = places.is_valid().to_numpy(zero_copy_only=False)
        return Overlaps.of(self.modules[common], other.modules[places.drop_null().to_numpy()])


def overlap_columns(first: Labelling, second: Labelling, overlaps: Overlaps) -> dict[str, pa.Array]:
    """Describe each two modules that share nodes: the first's by size, each with its best first."""
    order = np.lexsort((-overlaps.shared, overlaps.first))
    rows, columns, shared = overlaps.first[order], overlaps.second[order], overlaps.shared[order]
    first_sizes, second_sizes = overlaps.first_sizes[rows], overlaps.second_sizes[columns]
    return {
        "first_module": first.names.take(rows),
        "second_module": second.names.take(columns),
        "nodes": pa.array(shared),
        "first_share": pa.array(shared / first_sizes),
        "second_share": pa.array(shared / second_sizes),
        "jaccard": pa.array(shared / (first_sizes + second_sizes - shared)),
    }

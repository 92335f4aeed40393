"""What a reader finds in a file, before the user's options make a network of it."""

from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa

from flowatlas_core.arrays import Floats, Indices, Mask, as_indices
from flowatlas_core.formats.strings import Strings, joined, numbered


@dataclass(frozen=True)
class Draft:
    """Nodes in any order, and links between their positions, as often as the file has them."""

    ids: pa.StringArray
    """Distinct, except that an id may stand once on each side of a two-mode file."""
    sources: Indices
    targets: Indices
    weights: Floats | None = None
    """NaN where the file gives other links a weight, but not this one."""
    directed: bool | Mask | None = None
    """What the file declares, for all links or for each."""
    attributes: dict[str, pa.Array] = field(default_factory=dict)
    second_side: Mask | None = None
    """The nodes of side b, where the file lists them."""
    sides_by_column: bool = False
    """Whether `bipartite` means that sources and targets are two sets of nodes."""
    bipartite: bool = False
    """Whether the file says that they are."""
    symmetric: bool = False
    """Whether each link stands for both directions, as in a symmetric matrix."""
    fills_in_ones: bool = False
    """Whether this format's writers put the weight 1 on the links of unweighted networks."""

    @classmethod
    def from_ends(
        cls, sources: Strings, targets: Strings, declared: Strings | None = None
    ) -> "Draft":
        """Make nodes of the declared ids, in their order, and then of those at the links' ends."""
        ids, numbers = numbered(
            joined([*([] if declared is None else [declared]), sources, targets])
        )
        ends = numbers[numbers.size - 2 * len(sources) :]
        return cls(ids, ends[: len(sources)], ends[len(sources) :], sides_by_column=True)

    @classmethod
    def from_incidence(
        cls, row_ids: Strings, column_ids: Strings, rows: Indices, columns: Indices
    ) -> "Draft":
        """Make a two-mode network from the cells of a matrix."""
        ids = joined([row_ids, column_ids]).combine_chunks()
        second_side = np.arange(len(ids)) >= len(row_ids)
        return cls(ids, rows, as_indices(columns + len(row_ids)), second_side=second_side)

    def with_links(self, keep: Mask) -> "Draft":
        return replace(
            self,
            sources=self.sources[keep],
            targets=self.targets[keep],
            weights=None if self.weights is None else self.weights[keep],
            directed=self.directed[keep]
            if isinstance(self.directed, np.ndarray)
            else self.directed,
        )

    def is_symmetric(self) -> bool:
        """Whether every link stands the other way too, with the same weight."""
        forward = self.sources.astype(np.int64) * len(self.ids) + self.targets
        backward = self.targets.astype(np.int64) * len(self.ids) + self.sources
        if not np.array_equal(np.sort(forward), np.sort(backward)):
            return False
        weights = self.weights
        return weights is None or np.array_equal(
            weights[np.lexsort((weights, forward))], weights[np.lexsort((weights, backward))]
        )

    def folded(self) -> "Draft":
        """Return a symmetric matrix as undirected links."""
        half = self.with_links(self.sources <= self.targets)
        return replace(half, directed=False, symmetric=True)

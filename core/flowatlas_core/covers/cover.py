"""A cover: communities that may share nodes, and may leave some out."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from flowatlas_core.arrays import Indices, as_indices


@dataclass(frozen=True, eq=False)
class Cover:
    members: csr_array
    """A row for each community, by falling size and then by lowest node, marking its nodes."""

    @classmethod
    def of(cls, node_count: int, labels: ArrayLike, nodes: ArrayLike) -> "Cover":
        """Put each of the nodes in the community with its label. Pairs may repeat."""
        names, rows = np.unique(np.asarray(labels), return_inverse=True)
        marks = np.ones(rows.size, bool), (as_indices(rows), as_indices(nodes))
        members = csr_array(marks, shape=(names.size, node_count))
        lowest = members.indices[members.indptr[:-1]]
        return cls(csr_array(members[np.lexsort((lowest, -np.diff(members.indptr)))]))

    @property
    def community_count(self) -> int:
        return self.members.shape[0]

    @property
    def node_count(self) -> int:
        return self.members.shape[1]

    @cached_property
    def sizes(self) -> Indices:
        return as_indices(np.diff(self.members.indptr))

    @cached_property
    def communities_per_node(self) -> Indices:
        return as_indices(np.bincount(self.members.indices, minlength=self.node_count))

    def memberships(self) -> tuple[Indices, Indices]:
        """Return the community and the node of each membership, in that order."""
        communities = np.repeat(np.arange(self.community_count, dtype=np.int32), self.sizes)
        return communities, as_indices(self.members.indices)

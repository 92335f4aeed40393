"""The one structure that every flow model gives."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from flowatlas_core.arrays import Floats, as_floats


@dataclass(frozen=True, eq=False)
class Jumps:
    """Rates between all pairs of nodes, as the product `sources @ targets.T`.

    Both factors have a row for each node and a column for each term. Term 0 is the one that may
    join any two nodes; the others each join a group, such as the nodes that share a label.
    """

    sources: csr_array
    targets: csr_array

    @classmethod
    def between_all(cls, sources: Floats, targets: Floats) -> Self:
        return cls(csr_array(sources[:, np.newaxis]), csr_array(targets[:, np.newaxis]))

    def departures(self) -> Floats:
        """Return the rate of jumps from each node, those to itself included."""
        return as_floats(self.sources @ self.targets.sum(axis=0))

    def scaled(self, factors: Floats | float) -> Self:
        """Multiply the jumps from each node by its factor."""
        return replace(self, sources=scale_rows(self.sources, factors))

    def crossings(self, members: csr_array) -> tuple[Floats, Floats]:
        """Return the rates into and out of sets of nodes, given as rows of ones."""
        sources, targets = members @ self.sources, members @ self.targets
        inside = sources.multiply(targets).sum(axis=1)
        entering = targets @ self.sources.sum(axis=0) - inside
        leaving = sources @ self.targets.sum(axis=0) - inside
        # The difference is rounding noise for a set that holds every node.
        open_border = np.diff(members.indptr) < members.shape[1]
        return np.maximum(entering, 0) * open_border, np.maximum(leaving, 0) * open_border


@dataclass(frozen=True, eq=False)
class Flow:
    """Visit rates that sum to 1, and the rates of the coded steps between nodes."""

    visits: Floats
    links: csr_array
    """The rate along each link, with a row for each source. An undirected link stands twice."""
    jumps: Jumps | None = None
    """Coded steps that follow no link: recorded teleportation, or a prior."""
    symmetric: bool = False
    """Whether each link carries the same flow both ways."""
    observations: float = 0.0
    """The count that a rate of 1 stands for, where weights are counts."""

    def at_markov_time(self, time: float) -> Self:
        """Multiply the flow on links, leaving visit rates and jumps as they are."""
        return self if time == 1 else replace(self, links=scale_rows(self.links, time))


def scale_rows(matrix: csr_array, factors: Floats | float) -> csr_array:
    """Multiply each row by its factor. The result shares the matrix's index arrays."""
    if isinstance(factors, np.ndarray):
        factors = np.repeat(factors, np.diff(matrix.indptr))
    return csr_array((matrix.data * factors, matrix.indices, matrix.indptr), shape=matrix.shape)

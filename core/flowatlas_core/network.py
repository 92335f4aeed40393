"""A network as arrays: nodes are numbered from 0, and each link stands once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike
from scipy.sparse import coo_array, csc_array, csr_array

from flowatlas_core.arrays import Floats, Indices, Mask, as_floats, as_indices
from flowatlas_core.compiled import lean_kernel
from flowatlas_core.disjoint_sets import number_sets, unite
from flowatlas_core.errors import InputError, some_of
from flowatlas_core.memory import prefetch


@dataclass(frozen=True, eq=False)
class Network:
    """Nodes with the user's ids and attributes, and links with positive weights.

    The form is canonical, so that the order of a file's lines changes no result: `ids` are in
    natural order, links are sorted by source and then target, and an undirected link has its
    lower end as the source. Weights are all 1 unless `weighted`. A bipartite network has the
    attribute `side`, with the values `a` and `b`.
    """

    ids: pa.StringArray
    sources: Indices
    targets: Indices
    weights: Floats
    directed: bool
    weighted: bool
    bipartite: bool = False
    attributes: Mapping[str, pa.Array] = field(default_factory=dict)

    @classmethod
    def from_links(
        cls,
        nodes: int | pa.StringArray,
        sources: ArrayLike,
        targets: ArrayLike,
        weights: ArrayLike | None = None,
        *,
        directed: bool = False,
    ) -> "Network":
        """Build a network from links between node numbers, in any order.

        `nodes` is the ids in natural order, or a count for the ids 0, 1, 2 and so on. The weights
        of repeated links add up; without weights a repeated link counts once.
        """
        ids = pa.array(np.arange(nodes)).cast(pa.string()) if isinstance(nodes, int) else nodes
        starts, ends = as_indices(sources), as_indices(targets)
        if starts.size and not all(e.min() >= 0 and e.max() < len(ids) for e in (starts, ends)):
            raise ValueError("a link's end is not the number of a node")
        if not directed:
            starts, ends = np.minimum(starts, ends), np.maximum(starts, ends)
        links = _merged(starts, ends, None if weights is None else as_floats(weights), len(ids))
        return cls(
            ids,
            *links,
            directed=directed,
            weighted=weights is not None,
        )

    @property
    def node_count(self) -> int:
        return len(self.ids)

    @property
    def link_count(self) -> int:
        return self.sources.size

    @cached_property
    def adjacency(self) -> csr_array:
        """The weights, with a row for each source. Shared, so never change it.

        An undirected link stands in the rows of both its ends, and a self-link once.
        """
        return self.new_adjacency()

    def new_adjacency(self) -> csr_array:
        """Build the adjacency matrix without keeping it, for a caller that needs it only once."""
        count = self.node_count
        if self.directed:
            return csr_array((self.weights, (self.sources, self.targets)), shape=(count, count))
        links = as_indices(self.sources), as_indices(self.targets), as_floats(self.weights)
        size = 2 * self.link_count - np.count_nonzero(self.sources == self.targets)
        values, columns, ends = (
            np.empty(size),
            np.empty(size, np.int32),
            np.zeros(count + 2, np.int32),
        )
        _fill_both_ways(*links, values, columns, ends)
        return csr_array((values, columns, ends[:-1]), shape=(count, count))

    def end_weights(self) -> tuple[Floats, Floats]:
        """Return each node's summed weights as the source of a link, and as the target."""
        links = coo_array(
            (self.weights, (self.sources, self.targets)), shape=(self.node_count,) * 2
        )
        return np.ravel(links.sum(axis=1)), np.ravel(links.sum(axis=0))

    @cached_property
    def components(self) -> Indices:
        """The number of each node's weakly connected component, counted by their lowest nodes."""
        components = as_indices(np.arange(self.node_count))
        _number_components(as_indices(self.sources), as_indices(self.targets), components)
        return components

    @cached_property
    def on_side_b(self) -> Mask:
        """Marks the second side of a bipartite network, and no node of any other."""
        if not self.bipartite:
            return np.zeros(self.node_count, bool)
        return np.array(pc.equal(self.attributes["side"], "b"), bool)

    def largest_component(self) -> Mask:
        """Mark the nodes of the largest weak component; of equals, that with the lowest id."""
        return np.asarray(self.components == np.bincount(self.components).argmax())

    def numbers_of(self, ids: Sequence[str], field: str | None = None) -> Indices:
        """Return the numbers of the nodes with these ids, or name the ids that are unknown."""
        wanted = pa.array(ids, self.ids.type)
        numbers = pc.index_in(wanted, value_set=self.ids)
        if numbers.null_count:
            unknown = wanted.filter(numbers.is_null()).unique()
            raise InputError(
                f"The network has no node {some_of(unknown, len(unknown))}.", field=field
            )
        return as_indices(numbers.to_numpy())

    def with_links(self, keep: Mask) -> "Network":
        """Return the same nodes with the marked links alone."""
        return replace(
            self, sources=self.sources[keep], targets=self.targets[keep], weights=self.weights[keep]
        )

    def subnetwork(self, keep: Mask) -> "Network":
        """Return the marked nodes, in their order, with the links among them."""
        inner = self.with_links(keep[self.sources] & keep[self.targets])
        numbers = as_indices(np.cumsum(keep) - 1)
        return replace(
            inner,
            ids=self.ids.filter(keep),
            sources=numbers[inner.sources],
            targets=numbers[inner.targets],
            attributes={name: values.filter(keep) for name, values in self.attributes.items()},
        )

    def node_table(self, columns: Mapping[str, ArrayLike | pa.Array]) -> pa.Table:
        """Return a row for each node: `node`, `label` if the network has one, and the columns."""
        label = {"label": self.attributes["label"]} if "label" in self.attributes else {}
        return pa.table({"node": self.ids, **label, **columns})


def _merged(
    sources: Indices, targets: Indices, weights: Floats | None, count: int
) -> tuple[Indices, Indices, Floats]:
    """Return the distinct links in order with their summed weights, leaving out sums of 0."""
    # With one link in each column, going from columns to rows is a counting sort by source.
    columns = np.arange(sources.size + 1, dtype=np.int32)
    by_source = csc_array((targets, sources, columns), shape=(count, sources.size)).tocsr()
    values = np.ones(sources.size) if weights is None else weights[by_source.indices]
    matrix = csr_array((values, by_source.data, by_source.indptr), shape=(count, count))
    del columns, by_source
    matrix.sort_indices()
    if weights is not None and not matrix.has_canonical_format:
        _sort_repeats(matrix)
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    if weights is None:
        matrix.data[:] = 1
    rows = np.repeat(np.arange(count, dtype=np.int32), np.diff(matrix.indptr))
    return rows, as_indices(matrix.indices), as_floats(matrix.data)


def _sort_repeats(matrix: csr_array) -> None:
    """Order the weights of each repeated link, since the rounding of a sum depends on the order."""
    values = matrix.data
    if values.sum() < 2**53 and (values == np.floor(values)).all():
        return
    again = np.zeros(values.size + 1, bool)
    again[1:-1] = matrix.indices[1:] == matrix.indices[:-1]
    again[matrix.indptr] = False
    places = np.flatnonzero(again[:-1] | again[1:])
    values[places] = values[places[np.lexsort((values[places], np.cumsum(~again[places])))]]


@lean_kernel
def _number_components(sources: Indices, targets: Indices, parents: Indices) -> None:
    for link in range(sources.size):
        unite(parents, sources[link], targets[link])
    number_sets(parents)


@lean_kernel
def _fill_both_ways(
    sources: Indices,
    targets: Indices,
    weights: Floats,
    values: Floats,
    columns: Indices,
    ends: Indices,
) -> None:
    """Write sorted undirected links into the rows of both their ends, by a counting sort."""
    for link in range(sources.size):
        ends[sources[link] + 2] += 1
        ends[targets[link] + 2] += sources[link] != targets[link]
    for node in range(ends.size - 2):
        ends[node + 2] += ends[node + 1]
    last = sources.size - 1
    for link in range(sources.size):
        prefetch(ends, targets[min(link + 32, last)] + 1)
        coming = ends[targets[min(link + 16, last)] + 1]
        prefetch(columns, coming)
        prefetch(values, coming)
        source, target = sources[link], targets[link]
        columns[ends[source + 1]], values[ends[source + 1]] = target, weights[link]
        ends[source + 1] += 1
        if source != target:
            columns[ends[target + 1]], values[ends[target + 1]] = source, weights[link]
            ends[target + 1] += 1

"""Turning a flow or a network into what the search works on."""

from dataclasses import dataclass
from math import log

import numpy as np
from scipy.sparse import coo_array, csr_array

from flowatlas_core.arrays import Indices, Mask, as_floats, as_indices, rows_of
from flowatlas_core.communities.search.costs import fill_costs
from flowatlas_core.communities.search.graph import (
    COLUMNS,
    ENTER,
    EXIT,
    FLOW,
    SOURCE,
    TARGET,
    Graph,
    Grouping,
    Labels,
    Rows,
)
from flowatlas_core.communities.search.groupings import components, grouped_by
from flowatlas_core.communities.search.objective import Objective, terms
from flowatlas_core.flow.model import Flow, Jumps, scale_rows
from flowatlas_core.randomness import stream

# The flow on a link that only makes its ends candidates for each other's modules.
_NEGLIGIBLE = 1e-200


@dataclass(frozen=True, eq=False)
class Problem:
    """What all the trials of a search share."""

    graph: Graph
    objective: Objective
    scale: float
    """The size of a typical cost, against which gains are judged."""


@dataclass(frozen=True, eq=False)
class CodelengthProblem(Problem):
    node_terms: float
    coarsest: Grouping
    """The answer where there is no structure: one module for each part that flow cannot leave."""
    suggested: Grouping | None
    """The groups that a prior draws together, which are worth a start of their own."""
    adrift: Mask
    """The nodes that only jumps reach, leaving out those in a prior's group."""

    def codelength(self, cost: float) -> float:
        return (cost - self.node_terms) / log(2)


def codelength_problem(flow: Flow, *, bayesian: bool = False) -> CodelengthProblem:
    """Return the search for the shortest codelength of a flow."""
    links, groups = _mean_of_both_ways(flow), _prior_groups(flow)
    closed = components(_rows(links))
    adrift = (np.diff(links.indptr) == 0) & (groups < 0) & (flow.jumps is not None)
    if flow.jumps and (introductions := _introductions(groups, closed)).nnz:
        links, closed = csr_array(links + introductions), np.zeros_like(closed)
    graph = _graph(flow, links)
    exit, enter = graph.rates[:, EXIT], graph.rates[:, ENTER]
    objective = Objective(
        observations=flow.observations if bayesian else 0.0,
        balanced=bool(np.abs(exit - enter).sum() < 1e-12),
        bounded=bool((enter <= flow.visits * (1 + 1e-6)).all()),
    )
    fill_costs(graph.rates, objective)
    node_terms = float(terms(objective, flow.visits).sum())
    coarsest = grouped_by(graph, objective, closed)
    suggested = None
    if groups.max() >= 0:
        labels = np.unique(groups, return_inverse=True)[1]
        suggested = grouped_by(graph, objective, labels.astype(np.uint32))
    return CodelengthProblem(
        graph, objective, abs(node_terms), node_terms, coarsest, suggested, adrift
    )


def modularity_problem(weights: csr_array, resolution: float) -> Problem:
    """Return the search for the highest modularity, with the null model as negative jumps."""
    shares = scale_rows(weights, 1 / float(weights.sum() or 1))
    out_shares, in_shares = shares.sum(axis=1), shares.sum(axis=0)
    flow = Flow(out_shares, shares, Jumps.between_all(-resolution * out_shares, in_shares))
    graph, objective = _graph(flow, _mean_of_both_ways(flow)), Objective(modularity=True)
    fill_costs(graph.rates, objective)
    return Problem(graph, objective, scale=0.1)


def _mean_of_both_ways(flow: Flow) -> csr_array:
    """Return the symmetric matrix of link flows, without self-links and zeros."""
    links = flow.links
    if flow.symmetric and links.data.all() and not links.diagonal().any():
        return links
    links = csr_array(links + links.T)
    links.data /= 2
    rows = np.repeat(np.arange(links.shape[0], dtype=np.int32), np.diff(links.indptr))
    links.data[links.indices == rows] = 0
    links.eliminate_zeros()
    return links


def _graph(flow: Flow, links: csr_array) -> Graph:
    count = flow.visits.size
    rates = np.zeros((count, COLUMNS))
    staying = flow.links.diagonal()
    rates[:, EXIT] = flow.links.sum(axis=1) - staying
    rates[:, ENTER] = rates[:, EXIT] if flow.symmetric else flow.links.sum(axis=0) - staying
    rates[:, FLOW] = flow.visits
    groups = csr_array((count, 1))
    if jumps := flow.jumps:
        staying = jumps.sources.multiply(jumps.targets).sum(axis=1)
        rates[:, EXIT] += jumps.departures() - staying
        rates[:, ENTER] += jumps.targets @ jumps.sources.sum(axis=0) - staying
        rates[:, SOURCE] = jumps.sources[:, [0]].toarray().ravel()
        rates[:, TARGET] = jumps.targets[:, [0]].toarray().ravel()
        if jumps.sources.shape[1] > 1:
            groups = _interleaved(jumps.sources[:, 1:].tocoo(), jumps.targets[:, 1:].tocoo())
    return Graph(_rows(links), _rows(groups), rates, np.zeros(count, np.uint32), np.zeros(1))


def _interleaved(sources: coo_array, targets: coo_array) -> csr_array:
    rows = np.concatenate([sources.row, targets.row])
    columns = np.concatenate([2 * sources.col, 2 * targets.col + 1])
    shape = (sources.shape[0], 2 * sources.shape[1])
    groups = csr_array((np.concatenate([sources.data, targets.data]), (rows, columns)), shape=shape)
    groups.eliminate_zeros()
    return groups


def _rows(matrix: csr_array) -> Rows:
    starts, columns = rows_of(matrix)
    return Rows(starts.view(np.uint32), columns.view(np.uint32), as_floats(matrix.data))


def _prior_groups(flow: Flow) -> Indices:
    """Return the term that joins each node to its like, or a negative number of its own."""
    groups = np.arange(-flow.visits.size, 0, dtype=np.int32)
    if flow.jumps and flow.jumps.sources.shape[1] > 1:
        members = flow.jumps.sources[:, 1:].multiply(flow.jumps.targets[:, 1:]).tocoo()
        groups[members.row] = members.col
    return groups


def _introductions(groups: Indices, closed: Labels) -> csr_array:
    """Return a few negligible links between nodes that jumps alone may draw together.

    A unit considers only its neighbours' modules. So each group is strung on a random chain, and
    so is one node of each component, and the move loop then weighs the jumps' true pull.
    """
    random = stream(0, "introductions")
    across = random.permutation(np.unique(closed, return_index=True)[1])
    grouped = random.permutation(np.flatnonzero(groups >= 0))
    within = grouped[np.argsort(groups[grouped], kind="stable")]
    same_group = np.diff(groups[within]) == 0
    first = np.concatenate([across[:-1], within[:-1][same_group]])
    second = np.concatenate([across[1:], within[1:][same_group]])
    ends = as_indices(np.concatenate([first, second])), as_indices(np.concatenate([second, first]))
    return csr_array((np.full(ends[0].size, _NEGLIGIBLE), ends), shape=(closed.size,) * 2)

"""The steps of the search, against the scorer and plain formulas."""

from itertools import product

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components
from scipy.special import digamma

from flowatlas_core.communities.coding_scheme import CodingScheme
from flowatlas_core.communities.coding_tree import score
from flowatlas_core.communities.partition import Partition
from flowatlas_core.communities.search.graph import ENTER, EXIT, FLOW, singletons, size
from flowatlas_core.communities.search.groupings import grouped_by, parts_of
from flowatlas_core.communities.search.moves import Sweeps, move_units
from flowatlas_core.communities.search.objective import Objective, gain_per_flow, merger_cost
from flowatlas_core.communities.search.problem import codelength_problem
from flowatlas_core.randomness import kernel_state
from tests.networks import planted_network, rough_network


@pytest.mark.parametrize("observations", [0, 1e4])
def test_no_merger_gains_more_than_its_bound(observations):
    def phi(x):
        return x * (digamma(x * observations + 1) if observations else np.log(x))

    def cost(exit, enter, flow):
        return phi(exit + flow) - phi(exit) - phi(enter)

    # Rates from a thousandth of an observation up, with and without flow inside.
    draws = 10 ** np.random.default_rng(1).uniform(-7, -1, (9, 20_000))
    out, back, *others, use = draws
    exits, enters = np.array([out, back]) + others[:2], np.array([back, out]) + others[2:4]
    inner = np.array(others[4:]) * (np.arange(use.size) % 2)
    flows, between, use = enters + inner, out + back, use + enters.sum(axis=0)
    together = cost(exits.sum(axis=0) - between, enters.sum(axis=0) - between, flows.sum(axis=0))
    gains = cost(exits, enters, flows).sum(axis=0) + phi(use) - together - phi(use - between)

    objective = Objective(observations=float(observations))
    units = zip(use, exits[0], enters[0], flows[0], strict=True)
    slopes = np.array([gain_per_flow(objective, *unit) for unit in units])
    tolls = np.vectorize(lambda *rates: merger_cost(objective, *rates))(enters, flows)
    bounds = slopes * between - tolls.min(axis=0)
    assert (gains <= bounds + 1e-14).all()
    assert (gains / bounds)[gains > 0].max() > 0.9  # and so the bound is not needlessly loose


SCHEMES = [
    CodingScheme(),
    CodingScheme("recorded"),
    CodingScheme(markov_time=1.5),
    CodingScheme("regularized", prior_strength=0.1),
]
BAYESIAN = CodingScheme(estimator="bayesian", prior_strength=0.1)


@pytest.mark.parametrize(
    ("scheme", "directed"), [*product(SCHEMES, [False, True]), (BAYESIAN, False)]
)
def test_moves_end_where_no_node_gains_by_joining_a_neighbour(scheme, directed):
    network = rough_network(1, directed=directed)
    flow = scheme.flow_on(network)
    problem = codelength_problem(flow, bayesian=scheme is BAYESIAN)
    grouping, state = singletons(problem.graph), kernel_state(1)
    for _ in range(20):
        grouping = move_units(problem.graph, grouping, problem.objective, state, Sweeps(), 0.0)

    def codelength(labels):
        return score(flow, Partition.flat(labels), scheme.estimator).codelength

    labels, starts, ends = grouping.module_of, network.sources, network.targets
    moves = {*zip(starts, labels[ends], strict=True), *zip(ends, labels[starts], strict=True)}
    nodes = np.arange(network.node_count)
    moved = [codelength(np.where(nodes == node, module, labels)) for node, module in moves]
    assert min(moved) > codelength(labels) - 1e-12


@pytest.mark.parametrize("scheme", SCHEMES)
def test_parts_are_connected_pieces_of_modules_with_their_true_rates(scheme):
    network = planted_network(1, (25, 200), (0.3, 0.02), directed=True)
    flow = scheme.flow_on(network)
    problem, labels = codelength_problem(flow), np.arange(200, dtype=np.uint32) // 25
    modules = grouped_by(problem.graph, problem.objective, labels)
    parts = parts_of(problem.graph, modules, problem.objective, kernel_state(1))
    part_of = parts.module_of

    assert size(modules) < size(parts) <= 100
    assert len(set(zip(part_of, labels, strict=True))) == size(parts)
    inner = network.with_links(part_of[network.sources] == part_of[network.targets])
    assert connected_components(inner.adjacency)[0] == size(parts)
    tree = score(flow, Partition.flat(part_of))
    for column, rates in {EXIT: tree.exit, ENTER: tree.enter, FLOW: tree.flow}.items():
        assert parts.rates[part_of, column] == pytest.approx(rates[tree.partition.module_of])

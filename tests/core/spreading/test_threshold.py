from fractions import Fraction

import numpy as np
import pytest

from flowatlas_core.network import Network
from flowatlas_core.spreading.threshold import NEVER, activation_steps
from tests.core.centrality.graphs import as_networkx, random_network


@pytest.mark.parametrize(
    ("active", "of", "threshold"), [(3, 5, 0.6), (7, 100, 0.07), (7, 25, 0.28)]
)
def test_a_share_that_equals_the_threshold_reaches_it(active, of, threshold):
    star = Network.from_links(of + 1, range(of), [of] * of)
    assert activation_steps(star, range(active), threshold)[of] == 1
    assert activation_steps(star, range(active - 1), threshold)[of] == NEVER


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_cascades_agree_with_a_step_by_step_reference(seed, directed):
    network = random_network(40, 100, directed=directed, weighted=True, seed=seed)
    tenths = np.random.default_rng(seed).integers(0, 11, 40)
    graph = as_networkx(network).to_directed()
    steps = dict.fromkeys([0, 1, 2], 0)
    for step in range(1, 40):
        active = set(steps)
        for node in set(graph) - active:
            around = set(graph.predecessors(node)) - {node}
            if Fraction(len(around & active), len(around) or 1) >= Fraction(int(tenths[node]), 10):
                steps[node] = step
    expected = [steps.get(node, NEVER) for node in graph]
    assert activation_steps(network, [0, 1, 2], tenths / 10).tolist() == expected

import networkx as nx
import pytest

from flowatlas_core.network import Network
from flowatlas_core.seeds.voterank import voterank
from tests.core.centrality.graphs import as_networkx, random_network


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_agrees_with_networkx(seed, directed):
    network = random_network(64, 400, directed=directed, seed=seed)
    # With 4 or 8 voters a node, networkx's sums are exact too, and so are its ties.
    proper = network.sources != network.targets
    network = network.with_links(proper & (proper.cumsum() <= 256))
    expected = nx.voterank(as_networkx(network))
    assert len(expected) > 20
    assert voterank(network, len(expected)).seeds.tolist() == expected


def test_scores_are_the_votes_and_every_node_can_be_elected():
    path = Network.from_links(5, [0, 1, 2, 3, 4], [1, 2, 3, 4, 4])  # ⟨k⟩ = 8/5
    selection = voterank(path, 5)
    assert selection.seeds.tolist() == [1, 3, 0, 2, 4]
    assert selection.base_scores.tolist() == [1, 2, 2, 2, 1]
    assert selection.scores.tolist() == [0, 2, 0, 1 + 3 / 8, 0]

import numpy as np
import pytest

from flowatlas_core.centrality.map_equation import map_equation_centrality, set_centrality
from flowatlas_core.communities.coding_tree import score
from flowatlas_core.communities.partition import Partition
from flowatlas_core.flow.walks import undirected_flow, unrecorded_flow
from tests.core.centrality.graphs import TOY, TOY_MODULES
from tests.networks import rough_network


def toy_tree(modules):
    return score(undirected_flow(TOY), Partition.flat(modules))


@pytest.mark.parametrize(
    ("modules", "published"),
    [
        ([0] * 8, [0.20, 0.14, 0.14, 0.26, 0.26, 0.14, 0.14, 0.07]),
        ([0, 0, 0, 1, 1, 1, 1, 1], [0.16, 0.12, 0.12, 0.24, 0.24, 0.13, 0.13, 0.07]),
    ],
)
def test_the_toy_network_has_the_values_of_the_papers_table(modules, published):
    assert map_equation_centrality(toy_tree(modules)) == pytest.approx(published, abs=0.005)


def test_the_toy_network_has_its_known_values_with_and_without_the_exit():
    tree = toy_tree(TOY_MODULES)
    plain = [0.183773, 0.130278, 0.130278, 0.228227, 0.211999, 0.1269, 0.1269, 0.06797]
    with_exit = [0.186767, 0.131517, 0.131517, 0.233985, 0.22109, 0.128771, 0.128771, 0.068401]
    assert map_equation_centrality(tree) == pytest.approx(plain, abs=1e-6)
    assert map_equation_centrality(tree, include_exit=True) == pytest.approx(with_exit, abs=1e-6)
    assert set_centrality(tree, np.array([3, 4])) == pytest.approx(0.440226, abs=1e-6)
    assert set_centrality(tree, np.array([0, 3, 3])) == pytest.approx(0.291886, abs=1e-6)


def test_silencing_a_whole_module_saves_nothing():
    assert map_equation_centrality(toy_tree(range(8))).tolist() == [0] * 8
    assert set_centrality(toy_tree(TOY_MODULES), np.arange(4)) == pytest.approx(0, abs=1e-12)


def test_centrality_is_what_the_other_codewords_of_the_module_save():
    modules = np.arange(40) % 5
    tree = score(unrecorded_flow(rough_network(1, directed=True), 0.15), Partition.flat(modules))
    saved = []
    for node, module in enumerate(modules):
        others = tree.visits[(modules == module) & (np.arange(40) != node) & (tree.visits > 0)]
        before = -others @ np.log2(others / (others.sum() + tree.visits[node]))
        saved.append(before + others @ np.log2(others / others.sum()))
    assert map_equation_centrality(tree) == pytest.approx(saved)

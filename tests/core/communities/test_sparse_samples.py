import numpy as np
import pytest

from flowatlas_core.communities.coding_scheme import CodingScheme
from flowatlas_core.communities.detection import Detector
from flowatlas_core.flow.walks import unrecorded_flow
from flowatlas_core.network import Network
from flowatlas_core.validation.lfr import LFR, lfr_network


@pytest.mark.parametrize("scheme", [{"estimator": "bayesian"}, {"flow": "regularized"}])
def test_under_a_prior_the_nodes_without_links_share_a_module(scheme):
    linked = lfr_network(LFR(nodes=4000, mixing=0.1))
    network = Network.from_links(4500, linked.sources, linked.targets)
    tree = Detector(scheme=CodingScheme(**scheme), two_level=True, trials=1).detect(network)
    assert tree.partition.top_module_count > 100
    assert np.unique(tree.partition.finest[4000:]).size == 1


@pytest.mark.parametrize("nodes", range(2000, 6000, 250))
def test_the_walk_settles_among_many_dangling_nodes(nodes):
    sources, targets = np.random.default_rng(nodes).integers(0, nodes, (2, nodes // 10))
    flow = unrecorded_flow(Network.from_links(nodes, sources, targets, directed=True), 0.15)
    assert flow.visits.sum() == pytest.approx(1)

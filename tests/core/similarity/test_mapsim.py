from math import log2

import numpy as np
import pytest

from flowatlas_core.communities.coding_scheme import CodingScheme
from flowatlas_core.similarity import pairs as pairs_module
from tests.core.similarity.examples import FIGURE_2, all_pairs, mapsim_of, pairs_of, plain_mapsim
from tests.networks import modules_of, network_of, random_paths, rough_network

SCHEMES = [
    (False, {}),
    (False, {"estimator": "bayesian"}),
    (False, {"flow": "regularized"}),
    (True, {"markov_time": 0.5}),
    (True, {"flow": "recorded"}),
    (True, {"flow": "regularized"}),
]


def test_the_papers_example():
    mapsim = mapsim_of(network_of(FIGURE_2), modules_of("12345 6789"))
    bits = mapsim.bits(pairs_of((4, 2), (4, 6), (6, 4)))
    assert bits == pytest.approx([2, 6.906891, 6.321928], abs=1e-6)
    steps = mapsim.steps(4, 6)
    assert [(step.use, step.module) for step in steps] == [("exit", 1), ("enter", 2), ("visit", 2)]
    assert [step.bits for step in steps] == pytest.approx([log2(12), log2(2), log2(10 / 2)])


@pytest.mark.parametrize(("directed", "scheme"), SCHEMES)
@pytest.mark.parametrize("seed", range(3))
def test_nested_partitions_follow_the_definition(seed, directed, scheme, monkeypatch):
    monkeypatch.setattr(pairs_module, "_PAIRS_PER_SLICE", 700)
    network = rough_network(seed, directed=directed)
    paths = random_paths(seed, network)
    mapsim = mapsim_of(network, paths, **scheme)
    bits = mapsim.bits(all_pairs(40)).reshape(40, 40)
    expected = plain_mapsim(CodingScheme(**scheme).flow_on(network), paths)
    np.testing.assert_allclose(np.exp2(-bits), expected, rtol=1e-9)
    for source, target in np.random.default_rng(seed).integers(0, 40, (50, 2)):
        assert sum(step.bits for step in mapsim.steps(source, target)) == bits[source, target]


def test_only_the_regularized_flow_crosses_components():
    network, paths = network_of("1 2\n2 3\n1 3\n4 5\n5 6\n4 6\n"), modules_of("123 456")
    assert mapsim_of(network, paths).bits(pairs_of((0, 3))) == [np.inf]
    assert np.isfinite(mapsim_of(network, paths, flow="regularized").bits(all_pairs(6))).all()


def test_one_module_gives_the_targets_visit_rate():
    mapsim = mapsim_of(network_of(FIGURE_2), modules_of("123456789"))
    assert np.exp2(-mapsim.bits(pairs_of((0, 2), (8, 2), (2, 8)))) == pytest.approx(
        [0.15, 0.15, 0.05]
    )

import numpy as np
import pytest

from flowatlas_core.spreading.evaluation import Rankings, measure_means
from flowatlas_core.spreading.power import SpreadingPower
from tests.core.centrality.graphs import TOY, TOY_MODULES


def order_of(scores, seed=1):
    return Rankings({"mine": scores}, [1], seed).orders["mine"].tolist()


def test_the_top_is_rounded_down_as_decimals_are():
    rankings = Rankings({"mine": range(100)}, [0.001, 0.29, 0.57, 0.575, 1], 1)
    assert rankings.counts.tolist() == [1, 29, 57, 57, 100]


def test_ties_go_by_one_seeded_shuffle_whatever_the_measure():
    order = order_of(np.ones(50))
    assert sorted(order) != order != order_of(np.ones(50), seed=2)
    assert order == order_of([0.1 + 0.2, 0.3] * 25)


def test_nodes_without_a_score_come_last():
    assert order_of([np.nan, -5, 2, 0]) == [2, 3, 1, 0]


def test_imprecision_compares_with_the_true_top():
    rankings = Rankings({"poor": [2, 4, 3, 1], "right": [4, 3, 2, 1]}, [0.25, 0.5, 0.75], 1)
    batches = np.array([[8.0, 5, 2, 1], [8, 3, 2, 1]])
    table = rankings.imprecision(SpreadingPower(batches.mean(axis=0), np.zeros(4), batches, [5, 5]))
    # The poor top of one reaches 5/8 and 3/8 of the best in the two batches.
    assert table["standard_error"].to_pylist() == pytest.approx([1 / 8, 1 / 24, 0, 0, 0, 0])
    assert table["imprecision"].to_pylist() == [0.5, 0.5, 0, 0, 0, 0]
    assert measure_means(table, "imprecision") == pytest.approx({"poor": 1 / 3, "right": 0})


def test_perplexity_counts_the_modules_of_the_top():
    rankings = Rankings({"mine": [9, 7, 6, 0, 8, 0, 0, 0]}, [1 / 8, 2 / 8, 4 / 8], 1)
    found = rankings.perplexity(TOY_MODULES)["perplexity"].to_pylist()
    assert found == pytest.approx([1, 2, 4 / 3**0.75])


def test_activation_size_is_a_share_of_all_nodes():
    rankings = Rankings({"mine": [0, 0, 0, 2, 1, 0, 0, 0]}, [1 / 8, 2 / 8], 1)
    assert rankings.activation(TOY, [0.5, 1]).to_pydict() == {
        "measure": ["mine"] * 4,
        "threshold": [0.5, 0.5, 1, 1],
        "fraction": [1 / 8, 2 / 8] * 2,
        "activation_size": [4 / 8, 1, 1 / 8, 3 / 8],
    }


def test_kendall_tau_counts_concordant_pairs():
    rankings = Rankings({"near": [1, 3, 2, 4], "flat": [1, 1, 1, 1]}, [1], 1)
    taus = rankings.correlation(np.array([1.0, 2, 3, 4]))["kendall_tau"].to_pylist()
    assert taus == pytest.approx([(5 - 1) / 6, np.nan], nan_ok=True)

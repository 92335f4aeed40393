import numpy as np
import pytest

from flowatlas_core.spreading.evaluation import (
    activation_sizes,
    imprecision,
    kendall_tau,
    perplexity,
    ranking,
    top_counts,
)
from tests.core.centrality.graphs import TOY, TOY_MODULES


def test_the_top_is_rounded_down_as_decimals_are():
    assert top_counts([0.001, 0.29, 0.57, 0.575, 1], 100).tolist() == [1, 29, 57, 57, 100]


def test_ties_go_by_one_seeded_shuffle_whatever_the_measure():
    order = ranking(np.ones(50), seed=1).tolist()
    assert order != sorted(order)
    assert order != ranking(np.ones(50), seed=2).tolist()
    assert order == ranking([0.1 + 0.2, 0.3] * 25, seed=1).tolist()


def test_nodes_without_a_score_come_last():
    assert ranking([np.nan, -5, 2, 0], seed=1).tolist() == [2, 3, 1, 0]


def test_imprecision_compares_with_the_true_top():
    found = imprecision(np.array([1, 2, 0, 3]), np.array([8.0, 4, 2, 1]), np.array([1, 2, 3]))
    assert found.tolist() == [0.5, 0.5, 0]


def test_perplexity_counts_the_modules_of_the_top():
    found = perplexity(np.array([0, 4, 1, 2]), TOY_MODULES, np.array([1, 2, 4]))
    assert found == pytest.approx([1, 2, 4 / 3**0.75])


def test_activation_size_is_a_share_of_all_nodes():
    assert activation_sizes(TOY, np.array([3, 4]), np.array([1, 2]), 0.5).tolist() == [0.5, 1]


def test_kendall_tau_counts_concordant_pairs():
    power = np.array([1.0, 2, 3, 4])
    assert kendall_tau([1, 3, 2, 4], power) == pytest.approx((5 - 1) / 6)
    assert np.isnan(kendall_tau([1, 1, 1, 1], power))
    assert np.isnan(kendall_tau([1], power[:1]))

from typing import get_args

import numpy as np
import pytest
from sklearn import metrics

from flowatlas_core.communities.detection import Detector
from flowatlas_core.errors import InputError
from flowatlas_core.formats import read_network
from flowatlas_core.network import Network
from flowatlas_core.progress import Progress
from flowatlas_core.similarity.combined import Combined, Features, Weights, fit_weights
from flowatlas_core.similarity.curves import Curves
from flowatlas_core.similarity.prediction import Method, predict_fold
from tests.core.similarity.examples import FIGURE_2, mapsim_of, pairs_of
from tests.networks import modules_of, network_of, planted_network
from tests.shared_data import DATA, needs_data

METHODS = get_args(Method)


def mean_auc(network, trials=1):
    folds = [
        predict_fold(network, METHODS, Detector(trials=trials), 5, fold, seed=1).curves
        for fold in range(5)
    ]
    return {method: np.mean([curves[method].auc for curves in folds]) for method in METHODS}


@pytest.mark.parametrize("distinct", [1, 2, 5, 40, 10**6])
def test_curves_and_areas_agree_with_scikit_learn(distinct):
    random = np.random.default_rng(distinct)
    levels = random.integers(0, distinct, 500)
    linked = random.random(500) < 0.2 + 0.6 * levels / distinct
    curves = Curves.of(np.where(levels == 0, -np.inf, levels), linked)
    assert curves.auc == pytest.approx(metrics.roc_auc_score(linked, levels), abs=1e-12)
    assert curves.aupr == pytest.approx(metrics.average_precision_score(linked, levels), abs=1e-12)
    false_rate, true_rate, _ = metrics.roc_curve(linked, levels, drop_intermediate=False)
    np.testing.assert_allclose(curves.false_positive_rate, false_rate)
    np.testing.assert_allclose(curves.true_positive_rate, true_rate)
    precision = metrics.precision_recall_curve(linked, levels)[0]
    np.testing.assert_allclose(curves.precision, precision[::-1])

    thinned = curves.thinned(20)
    assert thinned.links.size <= 42
    assert thinned.auc == pytest.approx(curves.auc, abs=0.01)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("degree", [4, 16])
def test_no_method_predicts_a_random_network(degree, directed):
    ends = np.random.default_rng(1).integers(0, 1000, (2, 500 * degree))
    scores = mean_auc(Network.from_links(1000, *ends, directed=directed))
    assert all(0.45 < auc < 0.55 for auc in scores.values()), scores


def test_planted_modules_predict_their_links():
    scores = mean_auc(planted_network(1, [20, 400], [0.4, 0.002]))
    # Nine links in ten lie in a module, and 3% of the non-links: knowing the modules gives 0.94.
    assert scores["mapsim"] == pytest.approx(0.94, abs=0.02)
    assert scores["mapsim_one_module"] < 0.55
    assert scores.pop("combined") > max(scores.values()) - 0.01


@needs_data
def test_the_email_network_of_the_paper():
    scores = mean_auc(read_network(DATA / "networks/out.arenas-email").network, trials=3)
    assert scores["mapsim"] == pytest.approx(0.852, abs=0.02)
    assert scores["mapsim_one_module"] == pytest.approx(0.711, abs=0.02)
    assert scores["combined"] > 0.91


def test_the_combined_score_by_hand():
    network = network_of(FIGURE_2)
    features = Features(network, mapsim_of(network, modules_of("12345 6789")))
    # From 5 to 7: the common neighbour 6 and the path 5-6-8-7, whose inner nodes have three links.
    values = {
        "mapsim": 1 / 120 + 0.01 / 81,
        "mapsim_reversed": 1 / 80 + 0.01 / 81,
        "resource_allocation": 1 / 3 + 0.01,
        "paths_of_three": 1 / 3 + 0.01,
        "source_degree": 3 + 1,
        "target_degree": 2 + 1,
    }
    slopes = dict(zip(values, [0.5, 0.25, 1, 2, -1, 3], strict=True))
    odds = np.exp(4) * np.prod([values[name] ** slopes[name] for name in values])
    bits = Combined(features, Weights(slopes, 4)).bits(pairs_of((4, 6)))
    assert np.exp2(-bits) == pytest.approx([odds / (1 + odds)])


def test_combined_says_why_it_cannot_learn_from_a_tree():
    with pytest.raises(InputError, match="too small or too dense"):
        fit_weights(Network.from_links(30, range(29), range(1, 30)), Detector(), seed=1)


def test_progress_only_rises():
    fractions = []
    progress = Progress(lambda fraction, _stage: fractions.append(fraction))
    network = planted_network(1, [20, 100], [0.4, 0.02])
    predict_fold(network, METHODS, Detector(trials=1), 5, 0, seed=1, progress=progress)
    assert np.diff(fractions).min() > -1e-9
    assert fractions[-1] > 0.9

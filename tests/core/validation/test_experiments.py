from math import isnan, nan

import numpy as np
import pyarrow as pa
import pytest

from flowatlas_core.communities.coding_scheme import CodingScheme
from flowatlas_core.communities.detection import Detector
from flowatlas_core.communities.given import NodeValues
from flowatlas_core.communities.partition import Partition
from flowatlas_core.errors import InputError
from flowatlas_core.randomness import stream
from flowatlas_core.validation.averages import averaged
from flowatlas_core.validation.cross_validation import CrossValidation
from flowatlas_core.validation.lfr import LFR, lfr_network
from flowatlas_core.validation.robustness import Reference, Robustness
from flowatlas_core.validation.sampling import split
from tests.networks import TOY, TWO_CYCLES, network_of, partition_of

STANDARD = Detector(two_level=True, trials=1)


def with_scheme(**scheme):
    return Detector(scheme=CodingScheme(**scheme), two_level=True, trials=1)


def reference_of(network, detector):
    planted = network.attributes["planted"].to_numpy().astype(np.int32) - 1
    return Reference.of(network, detector, planted, seed=1)


@pytest.mark.parametrize(
    ("text", "directed", "protocol"),
    [
        (TOY, False, "holdout"),
        ("1 2 1\n2 3 1\n3 4 1\n", False, "holdout"),
        (TOY, True, "halves"),
        (TWO_CYCLES, False, "halves"),
    ],
)
def test_the_protocol_follows_the_network(text, directed, protocol):
    plan = CrossValidation.of(network_of(text, directed=directed))
    assert plan == CrossValidation(protocol, {"holdout": 0.25, "halves": 0.5}[protocol])


@pytest.mark.parametrize(
    ("text", "directed", "options", "field", "words"),
    [
        (TOY, True, ("holdout",), "protocol", "is directed"),
        ("1 2 0.5\n2 3 1\n", False, ("holdout",), "protocol", "whole numbers"),
        (TOY, True, ("auto", 0.1), "test_fraction", "does not apply"),
        (TOY, False, ("auto", 0.01), "test_fraction", "one part empty"),
        (TOY, False, ("auto", 0.99), "test_fraction", "one part empty"),
        ("1 2\n", False, (), "network", "one part empty"),
    ],
)
def test_a_protocol_without_meaning_is_refused(text, directed, options, field, words):
    with pytest.raises(InputError, match=words) as refusal:
        CrossValidation.of(network_of(text, directed=directed), *options)
    assert refusal.value.field == field


@pytest.mark.parametrize(
    ("network", "modules", "protocol", "expected"),
    [
        (network_of(TOY), "1234 5678", "holdout", 1 - 2.992853 / 3.029435),
        (network_of(TOY), "1234 5678", "halves", 1 - 2.474197 / 2.884184),
        (network_of(TWO_CYCLES, directed=True), "123 4567", "halves", 1 - 2.303121 / 2.746964),
    ],
)
def test_savings_follow_from_the_known_codelengths(network, modules, protocol, expected):
    plan = CrossValidation.of(network, protocol)
    assert plan.savings(network, partition_of(network, modules)) == pytest.approx(
        expected, abs=1e-6
    )


def test_holdout_savings_hardly_depend_on_the_number_of_links():
    network = lfr_network(LFR())
    planted = Partition.flat(network.attributes["planted"])
    parts = split(network, 0.25, stream(1))
    grassberger = [CrossValidation("holdout", 0.25).savings(part, planted) for part in parts]
    assert grassberger[0] == pytest.approx(grassberger[1], abs=0.02)
    assert grassberger[1] == pytest.approx(CodingScheme().score(network, planted).savings, abs=0.02)


def test_modules_in_noise_fail_on_the_links_that_they_have_not_seen():
    noise = lfr_network(LFR(average_degree=4, mixing=0, min_size=1000))
    plan = CrossValidation.of(noise)
    overfitted = plan.sample(noise, STANDARD, seed=1)
    assert overfitted["modules"] > 50
    assert overfitted["train_savings"] > 0.1 > -0.1 > overfitted["test_savings"]
    for remedy in with_scheme(flow="regularized"), with_scheme(estimator="bayesian"):
        expected = {"modules": 1, "train_savings": 0, "test_savings": 0}
        assert plan.sample(noise, remedy, seed=1) == expected


def test_without_any_change_the_planted_modules_are_described():
    network = lfr_network(LFR(nodes=400, min_size=50, max_size=50))
    figures = Robustness(network).sample(0, STANDARD, reference_of(network, STANDARD), seed=1)
    expected = {"modules": 8, "effective_modules": 8, "mixing": 0.3, "ami": 1, "kendall_tau": 1}
    expected |= {"train_savings": nan, "test_savings": nan}
    assert figures == pytest.approx(expected, abs=0.002, nan_ok=True)


def test_rewiring_raises_the_mixing_and_shakes_the_ranking_before_the_modules():
    network = lfr_network(LFR(nodes=400, mixing=0.1, min_size=50, max_size=50))
    experiment = Robustness(network, "rewire", CrossValidation.of(network))
    figures = experiment.sample(0.2, STANDARD, reference_of(network, STANDARD), seed=1)
    assert figures["mixing"] == pytest.approx(0.8 * 0.1 + 0.2 * 7 / 8, abs=0.015)
    assert figures["ami"] > 0.98 > 0.9 > figures["kendall_tau"] > 0.6
    assert figures["test_savings"] == pytest.approx(figures["train_savings"], abs=0.04)


def test_without_links_the_metadata_is_what_remains():
    network = lfr_network(LFR(nodes=400, directed=True, mean_weight=3))
    labels = NodeValues(network.ids, network.attributes["metadata"], "prior_attribute")
    detector = with_scheme(flow="regularized", prior_labels=labels)
    experiment = Robustness(network, "remove", CrossValidation.of(network))
    figures = experiment.sample(1, detector, reference_of(network, detector), seed=1)
    assert figures["ami"] == 1
    assert isnan(figures["mixing"])
    assert isnan(figures["test_savings"])


def test_averages_leave_out_what_is_undefined():
    figure = [1, 2, 6, nan, 4, None, nan, nan, nan]
    samples = pa.table({"key": list("aaabbbccc"), "sample": [1, 2, 3] * 3, "figure": figure})
    assert averaged(samples, ["key"], 3).to_pydict() == {
        "key": ["a", "b", "c"],
        "figure": [3, 4, None],
        "figure_sd": [pytest.approx(7**0.5), None, None],
    }

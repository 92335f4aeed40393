from dataclasses import replace
from math import log

import numpy as np
import pyarrow as pa
import pytest
from scipy.spatial.distance import jensenshannon

from flowatlas_core.groups.divergence import size_divergences
from flowatlas_core.groups.model import Model, simulate
from flowatlas_core.groups.sweep import best_fit, compare_run, sweep_table

MODEL = Model(np.full(60, 30), p_active=0.1, p_create=0.1, p_social=0.5)


def test_divergences_of_large_sizes_are_those_of_plain_histograms():
    rng = np.random.default_rng(1)
    samples = [rng.lognormal(16, sigma, 2000).astype(np.int64) for sigma in (0.7, 1.2)]
    normalized = [sizes / sizes.mean() for sizes in samples]
    equal = [*np.linspace(0, normalized[0].max(), 101)[:-1], np.inf]
    expected = [
        jensenshannon(*(np.histogram(values, edges)[0] for values in normalized)) ** 2
        for edges in (equal, np.logspace(-6, 6, 49))
    ]
    assert size_divergences(*samples) == pytest.approx(expected, rel=1e-3)


def test_divergences_reach_from_0_to_ln_2():
    sizes = np.array([10] * 99 + [99_010])
    assert size_divergences(sizes, sizes) == (0, 0)
    assert size_divergences(sizes, np.full(5, 1000))[1] == pytest.approx(log(2))


def test_small_sizes_do_not_jump_between_bins():
    # The means are just below and just above 10, and 1 / 10 is the edge of a bin.
    first, second = (np.array([1] * 50 + [19] * 49 + [last]) for last in (18, 20))
    assert max(size_divergences(first, second)) < 0.01


def test_the_sweep_gives_means_and_deviations():
    sizes = simulate(MODEL, seed=9).growth().sizes
    models = [replace(MODEL, p_social=value) for value in (0.9, 0.5)]
    sweep = sweep_table([compare_run(m, sizes, seed=seed) for m in models for seed in range(3)])
    simulated = [simulate(MODEL, seed=seed).growth().sizes for seed in range(3)]
    plain = [size_divergences(sizes, each) for each in simulated]
    mean, deviation = np.mean(plain, axis=0), np.std(plain, axis=0, ddof=1)
    assert sweep.to_pylist()[0] == pytest.approx(
        {
            "p_social": 0.5,
            "divergence": mean[0],
            "divergence_sd": deviation[0],
            "log_divergence": mean[1],
            "log_divergence_sd": deviation[1],
            "simulated_groups": np.mean([each.size for each in simulated]),
        }
    )


@pytest.mark.parametrize(
    ("divergence", "log_divergence", "groups", "p_social", "doubt"),
    [
        ([3, 1, 2], 0.01, 150, 0.4, None),
        ([1, 2, 3], 0.01, 150, 0, None),
        ([3, 2, 1], 0.01, 150, 0.8, "edge"),
        ([3, 1, 2], 0.1, 150, 0.4, "poor"),
        ([3, 1, 2], 0.01, 99, 0.4, "chance"),
        ([3, 1, 2], 0.01, 400, 0.4, "makes 150 groups"),
    ],
)
def test_doubts(divergence, log_divergence, groups, p_social, doubt):
    sweep = pa.table(
        {
            "p_social": [0, 0.4, 0.8],
            "divergence": divergence,
            "log_divergence": [log_divergence] * 3,
            "simulated_groups": [150] * 3,
        }
    )
    best, doubts = best_fit(sweep, groups)
    assert best["p_social"] == p_social
    assert [doubt in text for text in doubts] == ([True] if doubt else [])

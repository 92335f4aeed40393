import numpy as np
import pyarrow as pa
import pytest
from sklearn import metrics

from flowatlas_core.communities.given import NodeValues
from flowatlas_core.validation.agreement import Overlaps
from flowatlas_core.validation.comparison import Labelling, overlap_columns


def scores(first, second):
    overlaps = Overlaps.of(np.array(first, np.int32), np.array(second, np.int32))
    return overlaps.ami(), overlaps.nmi(), overlaps.ari()


def peer_scores(first, second):
    return (
        metrics.adjusted_mutual_info_score(first, second),
        metrics.normalized_mutual_info_score(first, second),
        metrics.adjusted_rand_score(first, second),
    )


@pytest.mark.parametrize("seed", range(24))
def test_the_scores_are_scikit_learns(seed):
    random = np.random.default_rng(seed)
    nodes = (9, 200, 20_000)[seed % 3]
    first, other = random.geometric(random.uniform(0.05, 0.8, (2, 1)), (2, nodes))
    second = np.where(random.random(nodes) < random.random(), first, other)
    assert scores(first, second) == pytest.approx(peer_scores(first, second), abs=1e-9)


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        ([0], [0], (1, 1, 1)),
        ([0, 0, 0], [5, 5, 5], (1, 1, 1)),
        ([0, 1, 2], [2, 0, 1], (1, 1, 1)),
        ([0, 0, 7, 7], [1, 1, 0, 0], (1, 1, 1)),
        ([0, 0, 0, 0], [0, 0, 1, 1], (0, 0, 0)),
        ([0, 0, 0, 0], [0, 1, 2, 3], (0, 0, 0)),
        ([0, 0, 1, 1], [0, 1, 2, 3], (0, 2 / 3, 0)),
        ([0, 0, 1, 1], [0, 1, 0, 1], (-0.5, 0, -0.5)),
    ],
)
def test_the_extremes(first, second, expected):
    assert scores(first, second) == pytest.approx(expected, abs=1e-12)
    assert scores(second, first) == pytest.approx(expected, abs=1e-12)


def test_many_modules_that_are_unrelated_score_zero():
    first, second = np.random.default_rng(1).integers(0, 50_000, (2, 300_000))
    ami, nmi, ari = scores(first, second)
    assert (ami, ari) == pytest.approx((0, 0), abs=1e-4)
    assert nmi > 0.8


def labelling(values, level=None):
    return Labelling.of(NodeValues(pa.array(values), pa.array(values.values()), "field"), level)


def test_paths_are_cut_at_a_level():
    paths = {"a": "1:1:1", "b": "1:1:2", "c": "1:2", "d": "2", "e": None}
    for level, expected in {1: "1 1 1 2", 2: "1:1 1:1 1:2 2", None: "1:1:1 1:1:2 1:2 2"}.items():
        cut = labelling(paths, level)
        assert cut.names.take(cut.modules).to_pylist() == expected.split()
        assert (cut.ids.to_pylist(), cut.depth) == (list("abcd"), 3)
    assert labelling({"a": "to:do", "b": "to:go"}, 1).names.to_pylist() == ["to:do", "to:go"]


def test_overlaps_are_counted_on_the_shared_ids():
    first = labelling({"a": 7, "b": 8, "c": 8, "d": 8, "e": 8, "only here": 7})
    second = labelling({"e": "y", "d": "y", "c": "x", "b": None, "a": "x", "only there": "x"})
    table = pa.table(overlap_columns(first, second, first.overlaps(second)))
    assert [tuple(row.values()) for row in table.to_pylist()] == [
        ("8", "y", 2, 2 / 3, 1, 2 / 3),
        ("8", "x", 1, 1 / 3, 1 / 2, 1 / 4),
        ("7", "x", 1, 1, 1 / 2, 1 / 2),
    ]

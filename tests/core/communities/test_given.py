import numpy as np
import pyarrow as pa
import pytest

from flowatlas_core.communities.given import (
    NodeValues,
    given_partition,
    paths_of_attribute,
    paths_of_modules,
)
from flowatlas_core.errors import InputError
from tests.networks import network_of

path = network_of("1 2\n2 3\n3 4\n")


def from_attribute(values, network=path):
    return given_partition(network, paths_of_attribute(NodeValues(path.ids, pa.array(values), "a")))


@pytest.mark.parametrize(
    ("values", "levels", "finest"),
    [
        (["x", "x", "y", "x"], 2, 2),
        ([0.5, 1.0, 1.0, 2.0], 2, 3),
        ([True, False, True, True], 2, 2),
        (["1:1", "1:2", "2", "2"], 3, 3),
        (["GO:1", "GO:2", "GO:1", "GO:1"], 2, 2),
    ],
)
def test_attributes_of_any_type_name_modules(values, levels, finest):
    partition = from_attribute(values)
    assert (partition.levels, partition.holds_nodes.sum()) == (levels, finest)


def test_submodules_of_different_modules_may_share_a_name():
    modules = {"1": ["a", 1], "2": ["a", 2], "3": ["b", 1], "4": ["b", 1]}
    assert given_partition(path, paths_of_modules(modules)).finest.tolist() == [0, 1, 2, 2]


def test_values_follow_their_nodes_into_a_subnetwork():
    inner = path.subnetwork(np.array([False, True, True, True]))
    assert from_attribute([None, "x", "y", "x"], inner).finest.tolist() == [0, 1, 0]


@pytest.mark.parametrize(
    ("modules", "words"),
    [
        ({"1": 1, "2": 1, "4": 2}, "leaves out node '3'"),
        ({"1": 1, "2": 1, "3": [], "4": 2}, "leaves out node '3'"),
        ({"1": [1], "2": [1, 1], "3": 2, "4": 2}, "submodules beside node '1'"),
        ({"1": [1] * 101, "2": 2, "3": 2, "4": 2}, "at most 100 deep"),
    ],
)
def test_faults_name_the_node(modules, words):
    with pytest.raises(InputError, match=words):
        given_partition(path, paths_of_modules(modules))


def test_an_attribute_with_a_gap_is_refused():
    with pytest.raises(InputError, match="leaves out node '2'"):
        from_attribute(["x", None, "y", "y"])

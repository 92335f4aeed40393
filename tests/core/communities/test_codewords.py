import heapq
from collections import defaultdict
from itertools import permutations

import numpy as np
import pytest

from flowatlas_core.communities.codewords import codeword_table, huffman_codewords
from flowatlas_core.communities.coding_scheme import CodingScheme
from flowatlas_core.communities.given import given_partition, paths_of_modules
from tests.networks import TOY, network_of, partition_of, random_paths, rough_network


def shortest_mean_length(rates):
    heap, total = sorted(rates), 0.0
    while len(heap) > 1:
        merged = heapq.heappop(heap) + heapq.heappop(heap)
        total += merged
        heapq.heappush(heap, merged)
    return total


@pytest.mark.parametrize("seed", range(6))
def test_each_codebook_is_an_optimal_prefix_code(seed):
    network = rough_network(seed, directed=seed < 3)
    partition = given_partition(network, paths_of_modules(random_paths(seed, network)))
    tree = CodingScheme().score(network, partition)
    rows = codeword_table(tree, network.ids).to_pylist()
    codebooks = defaultdict(list)
    for row in rows:
        codebooks[row["path"]].append(row)

    assert sorted(int(row["node"]) for row in rows if row["use"] == "visit") == list(range(40))
    assert {row["enters"] for row in rows if row["use"] == "enter"} == set(codebooks) - {""}
    for words in codebooks.values():
        assert not any(a["codeword"].startswith(b["codeword"]) for a, b in permutations(words, 2))
        mean_length = sum(word["rate"] * len(word["codeword"]) for word in words)
        assert mean_length == pytest.approx(shortest_mean_length(word["rate"] for word in words))
    bits = sum(row["rate"] * len(row["codeword"]) for row in rows)
    assert tree.codelength <= bits <= tree.codelength + tree.use.sum()


def test_a_single_module_needs_no_bits_to_enter_and_no_exit():
    network = network_of(TOY)
    tree = CodingScheme().score(network, partition_of(network, "12345678"))
    rows = codeword_table(tree, network.ids).to_pylist()
    assert [(row["use"], row["codeword"]) for row in rows if row["use"] != "visit"] == [
        ("enter", "")
    ]


def test_words_may_be_longer_than_a_machine_word():
    words = huffman_codewords(0.5 ** np.arange(1, 101), np.array([100])).to_pylist()
    assert [len(word) for word in words] == [*range(1, 100), 99]

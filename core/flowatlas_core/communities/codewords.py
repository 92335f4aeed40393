"""Huffman codewords for the codebooks of a coding tree."""

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from flowatlas_core.arrays import Counts, Floats, Indices
from flowatlas_core.communities.coding_tree import CodingTree
from flowatlas_core.communities.partition import without_noise
from flowatlas_core.compiled import kernel

_USES = ("visit", "enter", "exit")


def codeword_table(tree: CodingTree, ids: pa.StringArray) -> pa.Table:
    """Return a row for each word, codebook by codebook and by falling rate.

    Every node and module has a word. A module that is never left has no exit word, and the only
    word of a codebook is empty.
    """
    partition = tree.partition
    nodes, entered = np.arange(len(ids)), np.arange(1, partition.module_count)
    left = np.flatnonzero(tree.exit > 0)
    codebooks = np.concatenate([partition.module_of, partition.parent[entered], left])
    rates = np.concatenate([tree.visits, tree.enter[entered], tree.exit[left]])
    order = np.lexsort((-without_noise(rates), codebooks))
    uses = np.repeat(np.arange(len(_USES)), [nodes.size, entered.size, left.size])[order]
    subjects = np.concatenate([nodes, entered, left])[order]
    return pa.table(
        {
            "path": partition.paths.take(codebooks[order]),
            "use": pa.array(_USES).take(uses),
            "node": ids.take(pa.array(subjects, mask=uses != _USES.index("visit"))),
            "rate": rates[order],
            "codeword": huffman_codewords(rates[order], np.bincount(codebooks)),
            "enters": partition.paths.take(pa.array(subjects, mask=uses != _USES.index("enter"))),
        }
    )


def huffman_codewords(rates: Floats, sizes: Counts) -> pa.Array:
    """Return a word for each rate. Codebooks of these sizes follow each other, by falling rate."""
    offsets, digits = _spelled(*_huffman_trees(rates, sizes), rates.size)
    words = pa.LargeStringArray.from_buffers(
        rates.size, pa.py_buffer(offsets), pa.py_buffer(digits)
    )
    return words.cast(pa.string())


@kernel
def _huffman_trees(rates: Floats, sizes: Counts) -> tuple[Indices, NDArray[np.uint8]]:
    """Return the parent and the digit of each word, and after the words those of the merges."""
    parent, digit = np.full(2 * rates.size, -1, np.int32), np.zeros(2 * rates.size, np.uint8)
    weight = np.concatenate((rates, np.zeros(rates.size)))
    first, merge = 0, rates.size
    for size in sizes:
        # Words and merges both come in rising order, so the lightest heads one of the two queues.
        word, waiting = first + size - 1, merge
        for _ in range(size - 1):
            for bit in (1, 0):
                if word >= first and (waiting == merge or weight[word] <= weight[waiting]):
                    lightest, word = word, word - 1
                else:
                    lightest, waiting = waiting, waiting + 1
                parent[lightest], digit[lightest] = merge, 48 + bit
                weight[merge] += weight[lightest]
            merge += 1
        first += size
    return parent, digit


@kernel
def _spelled(
    parent: Indices, digit: NDArray[np.uint8], words: int
) -> tuple[Counts, NDArray[np.uint8]]:
    length = np.zeros(parent.size, np.int32)
    for item in range(parent.size - 1, -1, -1):
        if parent[item] >= 0:
            length[item] = length[parent[item]] + 1
    offsets = np.zeros(words + 1, np.int64)
    for word in range(words):
        offsets[word + 1] = offsets[word] + length[word]
    digits = np.empty(offsets[words], np.uint8)
    for word in range(words):
        item = word
        for place in range(offsets[word + 1] - 1, offsets[word] - 1, -1):
            digits[place], item = digit[item], parent[item]
    return offsets, digits

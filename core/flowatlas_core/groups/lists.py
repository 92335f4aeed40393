"""Growing lists of numbers for kernels, one list for each owner, all in one array.

The arrays are allocated at their largest possible size and touched only as they fill.
"""

from typing import NamedTuple

import numpy as np

from flowatlas_core.arrays import Counts, Indices
from flowatlas_core.compiled import inlined

BLOCK = 32


class Lists(NamedTuple):
    """Contiguous lists, for access by position. A full list moves to a place twice as large."""

    starts: Counts
    sizes: Indices
    values: Indices
    used: Counts


class Chains(NamedTuple):
    """Lists that never move, and so waste little room, but must be read whole.

    Each is a chain of blocks of `BLOCK` values, the first of which names the block before it.
    Block 0 ends every chain.
    """

    ends: Counts
    values: Indices
    last_block: Counts


def empty_lists(owners: int, items: int) -> Lists:
    # A list of n items has had places of 1, 2, 4 and so on up to less than 2n.
    values = np.empty(4 * items, np.int32)
    return Lists(
        np.zeros(owners, np.int64), np.zeros(owners, np.int32), values, np.zeros(1, np.int64)
    )


def empty_chains(owners: int, items: int) -> Chains:
    blocks = 1 + owners + items // (BLOCK - 1)
    values = np.empty(blocks * BLOCK, np.int32)
    return Chains(np.zeros(owners, np.int64), values, np.zeros(1, np.int64))


@inlined
def span(lists: Lists, owner: int) -> slice:
    """Return where an owner's items stand in `lists.values`."""
    return slice(lists.starts[owner], lists.starts[owner] + lists.sizes[owner])


@inlined
def append(lists: Lists, owner: int, item: int) -> None:
    size = lists.sizes[owner]
    if size & (size - 1) == 0:
        for position in range(size):
            lists.values[lists.used[0] + position] = lists.values[lists.starts[owner] + position]
        lists.starts[owner] = lists.used[0]
        lists.used[0] += max(1, 2 * size)
    lists.values[lists.starts[owner] + size] = item
    lists.sizes[owner] = size + 1


@inlined
def extend_chain(chains: Chains, owner: int, item: int) -> None:
    end = chains.ends[owner]
    if end % BLOCK == 0:
        chains.last_block[0] += 1
        start = chains.last_block[0] * BLOCK
        chains.values[start] = max(end // BLOCK - 1, 0)
        end = start + 1
    chains.values[end] = item
    chains.ends[owner] = end + 1


@inlined
def read_chain(chains: Chains, owner: int, buffer: Indices) -> int:
    """Copy an owner's items to the start of the buffer, and return their number."""
    count, end = 0, chains.ends[owner]
    while end > BLOCK:
        start = (end - 1) // BLOCK * BLOCK
        block, copy = chains.values[start + 1 : end], buffer[count:]
        for position in range(block.size):
            copy[position] = block[position]
        count += block.size
        end = (chains.values[start] + 1) * BLOCK
    return count

"""Each module's factors of the jumps within groups, in a hash table.

A dense table would be modules × groups, and metadata can have as many labels as there are nodes.
"""

from typing import NamedTuple

import numpy as np

from flowatlas_core.arrays import Counts, Floats
from flowatlas_core.communities.search.graph import Rows
from flowatlas_core.compiled import inlined, kernel, lean_kernel

_FREE = -1


class GroupSums(NamedTuple):
    keys: Counts
    sums: Floats
    """For each key of a module and a group: the source factor, and next to it the target factor."""
    filled: Counts


@kernel
def empty_sums(groups: Rows) -> GroupSums:
    slots = 1
    while slots < 3 * groups.columns.size:
        slots *= 2
    return GroupSums(np.full(slots, _FREE), np.zeros(2 * slots), np.zeros(1, np.int64))


@inlined
def has_room(table: GroupSums, groups: Rows) -> bool:
    """Say whether every unit can move once more. Keys that fall out of use are never freed."""
    return bool(table.filled[0] + groups.columns.size <= 0.75 * table.keys.size)


@inlined
def _key(module: int, column: int) -> int:
    return (int(np.int64(module)) << 32) | (column >> 1)


@inlined
def _slot(table: GroupSums, key: int) -> int:
    last = table.keys.size - 1
    slot = ((key * 0x2545F4914F6CDD1D) >> 32) & last
    while table.keys[slot] != key and table.keys[slot] != _FREE:
        slot = (slot + 1) & last
    return slot


@lean_kernel
def add_unit(table: GroupSums, groups: Rows, unit: int, module: int, sign: float) -> None:
    """Add a unit's factors to a module, or with a negative sign take them away."""
    for entry in range(groups.starts[unit], groups.starts[unit + 1]):
        column = groups.columns[entry]
        key = _key(module, column)
        slot = _slot(table, key)
        table.filled[0] += table.keys[slot] == _FREE
        table.keys[slot] = key
        table.sums[2 * slot + (column & 1)] += sign * groups.values[entry]


@lean_kernel
def group_flow(table: GroupSums, groups: Rows, unit: int, module: int) -> float:
    """Return the rate of the jumps within groups between a unit and a module, both ways."""
    flow = 0.0
    for entry in range(groups.starts[unit], groups.starts[unit + 1]):
        column = groups.columns[entry]
        flow += (
            groups.values[entry]
            * table.sums[2 * _slot(table, _key(module, column)) + 1 - (column & 1)]
        )
    return flow

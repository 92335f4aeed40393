"""Rows of values joined to the nodes of a network."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flowatlas_core.arrays import Indices
from flowatlas_core.errors import InputError, quoted, some_of
from flowatlas_core.formats.faults import counted, fault_at
from flowatlas_core.formats.strings import Strings, as_mask, contiguous, first_marked, numbered
from flowatlas_core.network import Network


@dataclass(frozen=True)
class NodeRows:
    keys: Strings
    """How the file names each row's node."""
    positions: pa.Array
    """The number of each row's node, or null."""
    lines: Indices
    columns: list[pa.Array]

    def aligned(self, network: Network, warn: Callable[[str], None]) -> tuple[list[pa.Array], int]:
        """Return the columns in the order of the nodes, and how many nodes have a row."""
        known = as_mask(self.positions.is_valid())
        if not known.any():
            raise InputError(
                f"No row names a node of the network. The file has "
                f"{some_of(self.keys, known.size, 3)}, and the network has "
                f"{some_of(network.ids, network.node_count, 3)}."
            )
        first_rows = pc.index_in(
            pa.array(np.arange(network.node_count, dtype=np.int32)), self.positions
        )
        matched = network.node_count - first_rows.null_count
        if matched < known.sum():
            self._check_repeats(first_rows.take(self.positions))
            warn(f"Skipped {counted(int(known.sum()) - matched, 'row')} repeating an earlier one.")
        if not known.all():
            unknown = self.keys.filter(~known)
            warn(
                f"Left out {counted(len(unknown), 'row')} for nodes that the network does not "
                f"have: {some_of(unknown, len(unknown))}."
            )
        if first_rows.null_count:
            lacking = network.ids.filter(first_rows.is_null())
            warn(
                f"The file has no row for {counted(len(lacking), 'node')}: "
                f"{some_of(lacking, len(lacking))}."
            )
        return [column.take(first_rows) for column in self.columns], matched

    def _check_repeats(self, first_rows: pa.Array) -> None:
        for column in self.columns:
            first = column.take(first_rows)
            same = as_mask(pc.equal(column, first)) | as_mask(
                pc.and_(column.is_null(), first.is_null())
            )
            if (row := first_marked(~same & as_mask(first_rows.is_valid()))) is not None:
                raise fault_at(
                    self.lines[row],
                    f"node {quoted(self.keys[row])} already has other values on line "
                    f"{self.lines[first_rows[row].as_py()]}. Keep one row for each node.",
                )


def unique_positions(keys: Strings, names: pa.Array) -> pa.Array:
    """Find each key among the nodes' names, or null. A name that several nodes share finds none."""
    names = names.cast(pa.string())
    _, numbers = numbered(names.fill_null(""))
    alone = pc.if_else(np.bincount(numbers)[numbers] == 1, names, None)
    return contiguous(pc.index_in(keys, alone, skip_nulls=True))

"""Node attributes from a table or a partition file."""

from dataclasses import dataclass, replace
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from flowatlas_core.errors import InputError, quoted
from flowatlas_core.formats.attributes.node_join import NodeRows, unique_positions
from flowatlas_core.formats.attributes.partition_files import is_clu, is_tree, read_clu, read_tree
from flowatlas_core.formats.numbers import is_number, typed_values
from flowatlas_core.formats.options import AttributeOptions, Limits
from flowatlas_core.formats.strings import Strings, contiguous, folded
from flowatlas_core.formats.tables.header import Vocabulary, plain_name
from flowatlas_core.formats.tables.reading import table_of
from flowatlas_core.formats.tables.table import Table
from flowatlas_core.formats.upload import Upload, open_upload
from flowatlas_core.network import Network

_ID_NAMES = ("node", "nodeid", "id", "vertex", "vertexid", "name", "nodename", "label")
_LONGEST_NAME = 200
_MOST_COLUMNS = 2000


@dataclass(frozen=True)
class AttributeReading:
    attributes: dict[str, pa.Array]
    """Text, integers, numbers or flags in the order of the nodes, null where there is no value."""
    matched: int
    warnings: list[str]


def read_attributes(
    path: Path | str,
    network: Network,
    options: AttributeOptions | None = None,
    limits: Limits | None = None,
) -> AttributeReading:
    """Read a node table, a .clu or a .tree, and join its rows to the network's nodes."""
    options = options or AttributeOptions()
    with open_upload(path, options, limits or Limits()) as upload:
        found = options.format or _format_of(upload, options)
        if found == "table":
            names, rows = _read_node_table(upload, network, options)
        elif options.name is None:
            raise InputError(
                f"A .{found} file holds one attribute. Name it with the parameter 'name'.",
                field="name",
            )
        else:
            names, rows = (
                [options.name],
                (read_tree if found == "tree" else read_clu)(upload, network),
            )
    for index, name in enumerate(names):
        if not name.strip() or len(name) > _LONGEST_NAME or "\x00" in name:
            raise InputError(f"The name {quoted(name)} must have 1 to {_LONGEST_NAME} characters.")
        if name in names[:index]:
            raise InputError(f"Two columns have the name {quoted(name)}. Rename one.")
    columns, matched = rows.aligned(network, upload.warn)
    return AttributeReading(dict(zip(names, columns, strict=True)), matched, upload.warnings)


def _format_of(upload: Upload, options: AttributeOptions) -> str:
    if upload.kind != "text" or (options.node, options.header, options.delimiter) != (None,) * 3:
        return "table"
    return "tree" if is_tree(upload.text.head) else "clu" if is_clu(upload.text.head) else "table"


def _read_node_table(
    upload: Upload, network: Network, options: AttributeOptions
) -> tuple[list[str], NodeRows]:
    table = _table_with_header_settled(upload, network, options)
    if not 2 <= len(table.columns) <= _MOST_COLUMNS:
        raise InputError(
            f"A node table needs a column of ids and 1 to {_MOST_COLUMNS - 1:,} columns of values. "
            "If its cells were not split, pass 'delimiter'."
        )
    key = _key_column(table, network, options)
    keys = table.required(key, "node", " Fill it in, or remove the row.")
    positions, how = _positions(keys, network)
    if how:
        upload.warn(f"Rows were matched to nodes {how}.")

    header = table.names or [""] * len(table.columns)
    kept = [
        column
        for column, cells in enumerate(table.columns)
        if column != key and (header[column] or (column and cells.null_count < len(table)))
    ]
    if not kept:
        raise InputError("The table has ids alone, and no column of values.")
    names = _attribute_names(table, kept, options.name)
    if "label" not in network.attributes:
        names = ["label" if name.lower() == "label" else name for name in names]
    columns = [
        contiguous(table.columns[column])
        if name == "label"
        else typed_values(table.columns[column], table.lines, upload, semicolons=table.semicolons)
        for name, column in zip(names, kept, strict=True)
    ]
    return names, NodeRows(keys, positions, table.lines, columns)


def _table_with_header_settled(
    upload: Upload, network: Network, options: AttributeOptions
) -> Table:
    """Read the table. The network knows best whether its first row is a node's or a header."""
    vocabulary = Vocabulary(_ID_NAMES, [options.node], enough=1)
    table = table_of(upload, vocabulary, sheets=("nodes", "vertices"))
    if options.header is not None or upload.kind == "parquet":
        return table
    first = table.names or [column[0].as_py() or "" for column in table.columns]
    key = table.find(options.node, (), "node") or 0
    is_node = not _positions(pa.array([first[key]]), network)[0].null_count
    if table.names is not None:
        if not is_node or plain_name(first[key]) in _ID_NAMES:
            return table
    elif is_node or len(table) == 1 or is_number(first[key]) or _recurs_below(first, table):
        return table
    upload.warnings[:] = [text for text in upload.warnings if "read as a header" not in text]
    if not is_node:
        upload.warn(
            f"Line {table.lines[0]} was read as a header, since {quoted(first[key])} is no node. "
            "If it is data, pass header=false."
        )
    upload.options = replace(options, header=not is_node)
    return table_of(upload, vocabulary, sheets=("nodes", "vertices"))


def _recurs_below(first: list[str], table: Table) -> bool:
    """Whether the first row's values look like those below it."""
    cells = list(zip(first, table.columns, strict=True))[1:]
    return all(map(is_number, first[1:])) or any(
        pc.any(pc.equal(column[1:], cell)).as_py() for cell, column in cells if not is_number(cell)
    )


def _key_column(table: Table, network: Network, options: AttributeOptions) -> int:
    named = table.find(options.node, _ID_NAMES, "node")
    if named is None or named == 0 or options.node is not None:
        return named or 0
    unmatched = [_positions(table.columns[column], network)[0].null_count for column in (0, named)]
    # Under an empty corner there may be row numbers, which match integer ids by chance.
    row_numbers = not (table.names or [""])[0]
    if unmatched[1] < unmatched[0] or (row_numbers and unmatched[1] < len(table)):
        table.upload.warn(
            f"The ids were taken from {table.describe(named)}. For another, pass 'node'."
        )
        return named
    return 0


def _positions(keys: Strings, network: Network) -> tuple[pa.Array, str | None]:
    """Find the nodes by id, or in another way if that finds more. Also say which other way."""
    found, how = contiguous(pc.index_in(keys, network.ids)), None
    if found.null_count and "label" in network.attributes:
        by_label = unique_positions(keys, network.attributes["label"])
        if by_label.null_count < found.null_count:
            return by_label, "by their labels, since more rows name a label than an id"
    if found.null_count:
        alike = unique_positions(folded(keys), folded(network.ids))
        # A node that has a row under its exact id takes no other.
        alike = pc.if_else(pc.is_in(alike, found), None, alike)
        if alike.null_count < len(alike):
            found, how = (
                pc.coalesce(found, alike),
                "by ids that look alike, such as 'Ann' and 'ann'",
            )
    return found, how


def _attribute_names(table: Table, columns: list[int], name: str | None) -> list[str]:
    if name is not None and len(columns) == 1:
        return [name]
    if table.names is not None:
        if name is not None:
            raise InputError(
                "'name' applies to a file with one attribute, and this one names several in its "
                "header. Leave it out.",
                field="name",
            )
        return [table.names[column] or f"column_{column + 1}" for column in columns]
    names = [f"{name or 'column'}_{column + 1}" for column in columns]
    table.upload.warn(
        f"The table has no header, so its attributes are named like {quoted(names[0])}. "
        "To name them, add a header or pass 'name'."
    )
    return names

"""Adjacency and incidence matrices in a table, with names or without."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flowatlas_core.arrays import Floats, Indices, as_indices
from flowatlas_core.errors import InputError, quoted
from flowatlas_core.formats.draft import Draft
from flowatlas_core.formats.numbers import is_number, parse_numbers, parse_weights
from flowatlas_core.formats.options import ReadOptions
from flowatlas_core.formats.readers.link_table import named_ends
from flowatlas_core.formats.strings import (
    Strings,
    as_mask,
    counting_ids,
    first_marked,
    first_repeat,
    joined,
    matching,
)
from flowatlas_core.formats.tables.header import plain_name
from flowatlas_core.formats.tables.table import Table
from flowatlas_core.formats.upload import Upload

_NO_LINK = pa.array([None, "", "0", "NA", "NaN", "nan", "-"])
_UNNAMED = "(unnamed)"


def is_matrix(table: Table) -> bool:
    """Tell a matrix from a table of links."""
    width, names = len(table.columns), table.names
    if width < 3 or named_ends(table) is not None:
        return False
    if names is not None and len(table) < width:
        rows, columns = _names(table)
        heads_columns = len(rows) > 1 and set(rows) <= set(columns) and not is_number(rows[0])
        if heads_columns or _same_nodes(rows, columns):
            return True
    sample = joined(column[:20] for column in table.columns[bool(names) : 20])
    cells = set(sample.filter(pc.invert(pc.is_in(sample, _NO_LINK))).to_pylist())
    if not all(map(is_number, cells)):
        return False
    binary = cells <= {"1"}
    named_rows = not is_number(table.columns[0][0].as_py() or "0")
    if len(table) == width and not named_rows and (names is None or names[0]):
        return binary or _has_adjacency_shape(table)
    if names is None or first_repeat(table.columns[0].fill_null("")) is not None:
        return False
    if not names[0]:
        # pandas and R write a link table with row numbers under an empty corner.
        first = table.columns[0][:2].to_pylist()
        return width > 4 or binary or first not in (["0", "1"], ["1", "2"], ["0"], ["1"])
    if binary:
        return width > 3 or named_rows
    # Such as counts of species at sites, which links from names to numbers only resemble.
    return width > 3 and named_rows and bool(as_mask(pc.is_in(table.columns[1], _NO_LINK)).any())


def _has_adjacency_shape(table: Table) -> bool:
    """Look for an empty diagonal or symmetry. Three columns may well be links, and need both."""
    corner = [column[:4].to_pylist() for column in table.columns[:4]]
    hollow = all(row[i] in ("0", "0.0") for i, row in enumerate(corner))
    symmetric = corner == [list(row) for row in zip(*corner, strict=True)]
    return (hollow or symmetric) if len(corner) > 3 else (hollow and symmetric)


def read_matrix(table: Table, options: ReadOptions) -> Draft:
    upload, height = table.upload, len(table)
    has_row_names = table.names is not None and len(table.columns) > 1
    if table.names is not None and table.names[0] and len(table.columns) == height:
        has_row_names = not all(map(is_number, table.columns[0][:20].drop_null().to_pylist()))
    value_columns = table.columns[has_row_names:]
    lines = np.tile(table.lines, len(value_columns))
    places, weights = filled_cells(joined(value_columns), lines, upload, options, table.semicolons)
    rows, columns = as_indices(places % height), as_indices(places // height)

    if has_row_names:
        row_ids, column_ids = (pa.array(names, pa.string()) for names in _names(table))
    elif table.names is not None:
        row_ids = column_ids = pa.array(table.names)
        if len(row_ids) != height:
            row_ids = counting_ids(height)
    else:
        upload.warn(
            "The table was read as a matrix, with nodes numbered from 1. "
            "If each row is a link, pass format=link_table."
        )
        row_ids, column_ids = counting_ids(height), counting_ids(len(value_columns))
    for ids, what in ((row_ids, "rows"), (column_ids, "columns")):
        if (repeat := first_repeat(ids)) is not None:
            raise InputError(f"Two {what} of the matrix have the name {quoted(ids[repeat])}.")
        if _UNNAMED in ids.to_pylist():
            upload.warn(f"A node of the matrix has no name, and was given the id '{_UNNAMED}'.")

    if _same_nodes(row_ids.to_pylist(), column_ids.to_pylist()) and not options.bipartite:
        order = pc.index_in(column_ids, row_ids)
        targets = columns if order.null_count else as_indices(order.to_numpy())[columns]
        return adjacency_draft(row_ids, rows, targets, weights, upload)
    if options.bipartite is None:
        _check_two_modes(row_ids, column_ids, upload)
    draft = Draft.from_incidence(row_ids, column_ids, rows, columns)
    return replace(draft, weights=weights, fills_in_ones=True)


def filled_cells(
    cells: Strings, lines: Indices, upload: Upload, options: ReadOptions, semicolons: bool = False
) -> tuple[Indices, Floats]:
    """Return the places and values of the cells of a dense matrix that are links."""
    filled = ~as_mask(pc.is_in(cells, _NO_LINK))
    cells, lines = cells.filter(filled), lines[filled]
    if options.weighted is False:
        values = parse_numbers(cells, lines, upload, semicolons=semicolons)
    else:
        values = parse_weights(cells, lines, upload, semicolons=semicolons)
    return as_indices(np.flatnonzero(filled)[values != 0]), np.nan_to_num(
        values[values != 0], nan=1
    )


def adjacency_draft(
    ids: pa.StringArray, rows: Indices, columns: Indices, weights: Floats | None, upload: Upload
) -> Draft:
    """Read a square matrix as undirected if it is symmetric, and else from row to column."""
    draft = Draft(ids, rows, columns, weights, directed=True, fills_in_ones=True)
    if draft.is_symmetric():
        return draft.folded()
    if (rows <= columns).all() or (rows >= columns).all():
        upload.warn(
            "Only one triangle of the matrix is filled. "
            "If the network is undirected, pass directed=false."
        )
    return draft


def _names(table: Table) -> tuple[list[str], list[str]]:
    rows = pc.utf8_trim_whitespace(table.columns[0]).to_pylist()
    return [name or _UNNAMED for name in rows], [n or _UNNAMED for n in (table.names or [])[1:]]


def _same_nodes(rows: list[str], columns: list[str]) -> bool:
    """Compare the names, allowing for R, which writes `1 a` as `X1.a` at the head of a column."""
    if len(rows) != len(columns):
        return False
    return set(rows) == set(columns) or all(
        plain_name(column) in (prefix + plain_name(row) for prefix in ("", "x", "v"))
        for row, column in zip(rows, columns, strict=True)
    )


def _check_two_modes(row_ids: pa.StringArray, column_ids: pa.StringArray, upload: Upload) -> None:
    shared = first_marked(as_mask(pc.is_in(row_ids, column_ids)))
    counted_out = matching(joined([row_ids, column_ids]), "[0-9]+").all()
    if shared is not None and not (counted_out and len(row_ids) != len(column_ids)):
        raise InputError(
            f"The matrix's rows and columns share some names, such as {quoted(row_ids[shared])}, "
            "but not all. Pass bipartite=true if they are two sets of nodes, "
            "or bipartite=false if they are one.",
            field="bipartite",
        )
    upload.warn(
        "The matrix's rows and columns are different nodes, so the network is bipartite. "
        "If each row is a link, pass format=link_table."
    )

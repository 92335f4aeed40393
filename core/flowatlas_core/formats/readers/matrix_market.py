"""Matrix Market: a sparse or dense matrix below a line that says which."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from flowatlas_core.arrays import Floats, Indices, as_indices
from flowatlas_core.errors import InputError
from flowatlas_core.formats.draft import Draft
from flowatlas_core.formats.faults import fault_at
from flowatlas_core.formats.numbers import parse_positions, parse_weights
from flowatlas_core.formats.options import ReadOptions
from flowatlas_core.formats.readers.matrix import adjacency_draft, filled_cells
from flowatlas_core.formats.rows import BLANKS, Comments, Rows, first_row_and_rest, split_rows
from flowatlas_core.formats.strings import counting_ids
from flowatlas_core.formats.upload import Upload

_BANNER = re.compile(
    r"\s*%%? *matrixmarket\s+matrix\s+(coordinate|array)\s+(real|double|integer|pattern|complex)"
    r"\s+(general|symmetric|skew-symmetric|hermitian)"
)

Entries = tuple[Indices, Indices, Floats | None]


def read_matrix_market(upload: Upload, options: ReadOptions) -> Draft:
    banner = _BANNER.match(upload.text.head.lower())
    if banner is None:
        raise fault_at(1, "expected a line like '%%MatrixMarket matrix coordinate real general'.")
    layout, values, symmetry = banner.groups()
    if options.weighted is not False and (values == "complex" or symmetry == "skew-symmetric"):
        raise fault_at(
            1, "complex or negative entries cannot be weights. Pass weighted=false to ignore them."
        )
    blocks = split_rows(upload.text.blocks(), BLANKS, Comments.ALL, upload.limits)
    expected = "rows, columns and entries" if layout == "coordinate" else "rows and columns"
    size, line, blocks = first_row_and_rest(blocks)
    if len(size) != 2 + (layout == "coordinate") or not re.fullmatch(r"[0-9]{1,54}", "".join(size)):
        raise fault_at(line, f"expected the numbers of {expected}.")
    height, width, *declared = (int(number or 0) for number in size)
    two_mode = height != width or (bool(options.bipartite) and symmetry == "general")
    upload.limits.check("nodes", height + width * two_mode, line)
    if symmetry != "general" and height != width:
        raise fault_at(line, f"a {symmetry} matrix must be square.")

    if declared:
        upload.limits.check("links", declared[0], line)
        weighted = values != "pattern" and options.weighted is not False
        rows, columns, weights = _read_sparse(blocks, height, width, weighted, upload)
        _check_count(rows.size, declared[0])
    else:
        rows, columns, weights = _read_dense(blocks, height, width, symmetry, upload, options)

    if two_mode:
        draft = Draft.from_incidence(counting_ids(height), counting_ids(width), rows, columns)
        return replace(draft, weights=weights, fills_in_ones=True)
    if symmetry == "general":
        return adjacency_draft(counting_ids(height), rows, columns, weights, upload)
    draft = Draft(counting_ids(height), rows, columns, weights, directed=False)
    return replace(draft, symmetric=True, fills_in_ones=True)


def _read_sparse(
    blocks: Iterator[Rows], height: int, width: int, weighted: bool, upload: Upload
) -> Entries:
    rows, columns, weights = [], [], []
    count = 0
    for block in blocks:
        count += len(block)
        upload.limits.check("links", count)
        rows.append(parse_positions(block.column(0), block.lines, "a row", height))
        columns.append(parse_positions(block.column(1), block.lines, "a column", width))
        if weighted:
            weights.append(parse_weights(block.column(2), block.lines, upload))
    return (
        np.concatenate(rows),
        np.concatenate(columns),
        np.concatenate(weights) if weighted else None,
    )


def _read_dense(
    blocks: Iterator[Rows],
    height: int,
    width: int,
    symmetry: str,
    upload: Upload,
    options: ReadOptions,
) -> Entries:
    """Read values by column. A matrix with a symmetry has its lower triangle alone."""
    places, weights = [], []
    count = 0
    for block in blocks:
        filled, values = filled_cells(block.column(0), block.lines, upload, options)
        places.append(filled.astype(np.int64) + count)
        weights.append(values)
        count += len(block)
    first_rows = np.arange(width) * (symmetry != "general") + (symmetry == "skew-symmetric")
    column_starts = np.append(0, np.cumsum(height - first_rows))
    _check_count(count, int(column_starts[-1]))
    place = np.concatenate(places)
    columns = np.searchsorted(column_starts, place, side="right") - 1
    rows = place - column_starts[columns] + first_rows[columns]
    return as_indices(rows), as_indices(columns), np.concatenate(weights)


def _check_count(found: int, declared: int) -> None:
    if found != declared:
        raise InputError(
            f"The size line promises {declared:,} entries, but the file has {found:,}. "
            + ("It may be cut off." if found < declared else "Correct the size line.")
        )

"""One reader for every table: delimited text, xlsx and Parquet."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flowatlas_core.arrays import as_indices
from flowatlas_core.errors import InputError, quoted, some_of
from flowatlas_core.formats.faults import counted, fault_at
from flowatlas_core.formats.options import Limits, TableOptions
from flowatlas_core.formats.rows import Rows
from flowatlas_core.formats.strings import as_mask, first_marked, joined
from flowatlas_core.formats.tables.dialect import Dialect, find_dialect
from flowatlas_core.formats.tables.header import Vocabulary, find_layout
from flowatlas_core.formats.tables.parquet import read_parquet
from flowatlas_core.formats.tables.table import Table
from flowatlas_core.formats.tables.xlsx import read_sheet
from flowatlas_core.formats.upload import Upload, open_upload

_SAMPLE_ROWS = 200
_SAMPLE_CELLS = 100_000
_ROWS_PER_PART = 2**18
_MOST_COLUMNS = 50_000
_EMPTY_CELLS_ALLOWED = 2 * 10**7


def read_table(
    path: Path | str, options: TableOptions, limits: Limits, vocabulary: Vocabulary
) -> Table:
    """Read a file as a table with at least one row."""
    with open_upload(path, options, limits) as upload:
        return table_of(upload, vocabulary)


def table_of(upload: Upload, vocabulary: Vocabulary, sheets: Collection[str] = ()) -> Table:
    """Read an open file as a table. Of a workbook's sheets, one named in `sheets` is preferred."""
    return Table.concatenated(list(table_parts(upload, vocabulary, sheets)))


def table_parts(upload: Upload, vocabulary: Vocabulary, sheets: Collection[str]) -> Iterator[Table]:
    """Yield a table in parts of many rows, at least one, so that its text need not all be kept."""
    if upload.kind == "parquet":
        parts = read_parquet(upload)
    elif upload.kind == "xlsx":
        parts = _from_rows(read_sheet(upload, sheets), upload, vocabulary, None)
    else:
        dialect = find_dialect(upload, vocabulary)
        parts = (
            replace(part, preamble=dialect.preamble, semicolons=dialect.separator == ";")
            for part in _from_rows(dialect.rows(upload), upload, vocabulary, dialect)
        )
    count = 0
    for part in filter(len, map(_without_repeated_header, parts)):
        count += len(part)
        upload.limits.check("links", count)
        yield part
    if not count:
        raise InputError(
            "The file has a header alone, and no rows below it. "
            "If that line is data, pass header=false."
        )


def _from_rows(
    blocks: Iterator[Rows], upload: Upload, vocabulary: Vocabulary, dialect: Dialect | None
) -> Iterator[Table]:
    first_blocks, sample, lines = _sample(blocks)
    if not sample:
        raise InputError("The file is empty, apart from comments and empty cells.")
    layout = find_layout(sample, lines, vocabulary, upload.options.header)
    skip = layout.title_rows + layout.header
    if layout.title_rows:
        upload.warn(
            f"Skipped {counted(layout.title_rows, 'line')} above the table as a title: "
            f"{quoted(' '.join(sample[0]))}. If that is data, pass header=false."
        )
    names, body = None, sample[skip:]
    if layout.header:
        names = [name.strip() for name in sample[skip - 1]]
        if layout.guessed and names[0]:
            upload.warn(
                f"Line {lines[skip - 1]} was read as a header: {some_of(names, len(names))}. "
                "If it is data, pass header=false."
            )
        if _lacks_corner(names, body, vocabulary):
            names = ["", *names]
    elif dialect is not None and dialect.preamble and upload.options.header is None:
        remark = dialect.split(dialect.preamble[-1])
        if len(remark) == max(map(len, body)) and vocabulary.fits(remark, []):
            names = remark

    after = lines[skip - 1] if skip else 0
    below = (rows[rows.lines > after] for rows in chain(first_blocks, blocks))
    part = _next_part(below, names, upload)
    # A table that was pasted into a sheet may begin in a later column.
    while 0 < len(part) < _ROWS_PER_PART and part.columns[0].null_count == len(part):
        if part.names and part.names[0]:
            break
        part = replace(part, columns=part.columns[1:], names=part.names and part.names[1:])
    while len(part):
        yield part
        part = _next_part(below, names, upload)


def _sample(blocks: Iterator[Rows]) -> tuple[list[Rows], list[list[str]], list[int]]:
    """Return the blocks taken, and their first rows with their lines."""
    taken: list[Rows] = []
    sample: list[list[str]] = []
    lines: list[int] = []
    cells = 0
    for rows in blocks:
        taken.append(rows)
        for index in range(len(rows)):
            _check_width(rows, index)
            sample.append(rows.row(index))
            lines.append(int(rows.lines[index]))
            cells += len(sample[-1])
            if len(sample) == _SAMPLE_ROWS or (cells > _SAMPLE_CELLS and len(sample) > 3):
                return taken, sample, lines
    return taken, sample, lines


def _check_width(rows: Rows, index: int) -> None:
    if rows.sizes[index] > _MOST_COLUMNS:
        raise fault_at(rows.lines[index], f"the row has more than {_MOST_COLUMNS:,} cells.")


def _lacks_corner(names: list[str], body: list[list[str]], vocabulary: Vocabulary) -> bool:
    """Whether every row begins with a name of its own that has no heading, as R writes them."""
    if not body or any(len(row) != len(names) + 1 for row in body):
        return False
    first = [row[0] for row in body]
    counting = len(body) > 1 and first == [str(number + 1) for number in range(len(body))]
    return counting or (len(set(first)) == len(first) and not vocabulary.fits(names, body))


def _next_part(blocks: Iterator[Rows], names: list[str] | None, upload: Upload) -> Table:
    """Turn the next blocks of rows into columns."""
    columns: list[list[pa.StringArray]] = [[] for _ in names or []]
    lines = [as_indices([])]
    count = cells = 0
    for rows in blocks:
        if not len(rows):
            continue
        widest = int(rows.sizes.argmax())
        _check_width(rows, widest)
        if names is not None and (long := first_marked(rows.sizes > len(names))) is not None:
            raise fault_at(
                rows.lines[long],
                f"the row has {rows.sizes[long]} cells, but the header has {len(names)}. Put "
                "quotes around cells that hold the separator, or pass the right 'delimiter'.",
            )
        width, cells = max(len(columns), int(rows.sizes[widest])), cells + int(rows.sizes.sum())
        if width * (count + len(rows)) > 20 * cells + _EMPTY_CELLS_ALLOWED:
            raise InputError(
                "The rows differ too much in length to be a table. "
                "If each lists a node's neighbours, pass format=adjacency_list."
            )
        columns += [[pa.nulls(count, pa.string())] for _ in range(width - len(columns))]
        for index, column in enumerate(columns):
            column.append(rows.column(index))
        lines.append(rows.lines)
        count += len(rows)
        if count >= _ROWS_PER_PART:
            break
    return Table([joined(column) for column in columns], names, np.concatenate(lines), upload)


def _without_repeated_header(table: Table) -> Table:
    """Drop the headers that come with joining several files."""
    if not table.names or len(table.names) < 2:
        return table
    repeated = np.ones(len(table), bool)
    for name, column in zip(table.names, table.columns, strict=True):
        if name:
            repeated &= as_mask(pc.equal(column, name))
        if not repeated.any():
            return table
    table.upload.warn("Skipped the rows that repeat the header.")
    return table.with_rows(~repeated)

"""One reader for every table: delimited text, xlsx and Parquet."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flowatlas_core.arrays import Floats, Indices, Mask, as_indices
from flowatlas_core.errors import InputError, did_you_mean, quoted, some_of
from flowatlas_core.formats.dialect import Dialect, find_dialect
from flowatlas_core.formats.faults import counted, fault_at
from flowatlas_core.formats.header import Vocabulary, find_layout, plain_name
from flowatlas_core.formats.numbers import parse_numbers
from flowatlas_core.formats.options import Limits, TableOptions
from flowatlas_core.formats.parquet import read_parquet
from flowatlas_core.formats.rows import Rows
from flowatlas_core.formats.strings import as_mask, first_marked, joined
from flowatlas_core.formats.upload import Upload, open_upload
from flowatlas_core.formats.xlsx import read_sheet

_SAMPLE_ROWS = 200
_SAMPLE_CELLS = 100_000
_MOST_COLUMNS = 50_000
_EMPTY_CELLS_ALLOWED = 2 * 10**7


@dataclass(frozen=True)
class Table:
    """Columns of text, null where a cell is empty, and the file's line number for each row."""

    columns: list[pa.ChunkedArray]
    names: list[str] | None
    """The header, if there is one, with a name for every column."""
    lines: Indices
    upload: Upload
    preamble: Sequence[str] = field(default_factory=list)
    """The comment lines above the table."""
    semicolons: bool = False

    def __len__(self) -> int:
        return self.lines.size

    @property
    def warnings(self) -> list[str]:
        return self.upload.warnings

    def find(self, choice: str | None, usual: Sequence[str], field: str) -> int | None:
        """Return the column that the parameter `field` chose, or else one with a usual name.

        The usual names come in order of preference, as `plain_name` gives them.
        """
        names = self.names or []
        plain = [plain_name(name) for name in names]
        if choice is None:
            return next((plain.index(name) for name in usual if name in plain), None)
        if choice.isdecimal() and len(choice) < 9 and 1 <= int(choice) <= len(self.columns):
            return int(choice) - 1
        if choice in names:
            return names.index(choice)
        if plain_name(choice) and plain_name(choice) in plain:
            return plain.index(plain_name(choice))
        known = f"Its columns are {some_of(names, len(names), 10)}." if names else ""
        raise InputError(
            f"The table has no column {quoted(choice)}.{did_you_mean(choice, names)} "
            + (known or f"It has no header, so give a number from 1 to {len(self.columns)}."),
            field=field,
        )

    def describe(self, column: int) -> str:
        """Return words like "column 'from'" or "column 3" for a message."""
        named = self.names is not None and self.names[column]
        return f"column {quoted(named) if named else column + 1}"

    def required(self, column: int, what: str, advice: str = "") -> pa.ChunkedArray:
        """Return a column that has no empty cell, or name the first row that lacks its `what`."""
        cells = self.columns[column]
        if cells.null_count:
            row = int(as_mask(cells.is_null()).argmax())
            raise self.fault(row, f"the {what} in {self.describe(column)} is missing.{advice}")
        return cells

    def numbers(self, column: int) -> Floats:
        """Return a column as numbers, with NaN for a cell that is empty or no number."""
        cells = self.columns[column]
        return parse_numbers(cells, self.lines, self.upload, semicolons=self.semicolons)

    def fault(self, row: int, message: str, field: str | None = None) -> InputError:
        """Return an error that names a row's line. The message goes on in lower case."""
        return fault_at(self.lines[row], message, field)

    def with_rows(self, keep: Mask) -> "Table":
        columns = [column.filter(keep) for column in self.columns]
        return replace(self, columns=columns, lines=self.lines[keep])


def read_table(
    path: Path | str, options: TableOptions, limits: Limits, vocabulary: Vocabulary
) -> Table:
    """Read a file as a table with at least one row."""
    with open_upload(path, options, limits) as upload:
        return table_of(upload, vocabulary)


def table_of(upload: Upload, vocabulary: Vocabulary, sheets: Collection[str] = ()) -> Table:
    """Read an open file as a table. Of a workbook's sheets, one named in `sheets` is preferred."""
    if upload.kind == "parquet":
        names, columns = read_parquet(upload)
        table = Table(columns, names, as_indices(np.arange(len(columns[0])) + 1), upload)
    elif upload.kind == "xlsx":
        table = _from_rows(read_sheet(upload, sheets), upload, vocabulary, None)
    else:
        dialect = find_dialect(upload, vocabulary)
        table = _from_rows(dialect.rows(upload), upload, vocabulary, dialect)
        table = replace(table, preamble=dialect.preamble, semicolons=dialect.separator == ";")
    if not len(table):
        raise InputError(
            "The file has a header alone, and no rows below it. "
            "If that line is data, pass header=false."
        )
    return table


def _from_rows(
    blocks: Iterator[Rows], upload: Upload, vocabulary: Vocabulary, dialect: Dialect | None
) -> Table:
    first_blocks, sample, lines = _sample(blocks)
    if not sample:
        raise InputError("The file is empty, apart from comments and empty cells.")
    layout = find_layout(sample, lines, vocabulary, upload.options.header)
    skip = layout.title_rows + layout.header
    if layout.title_rows:
        upload.warn(
            f"Skipped {counted(layout.title_rows, 'line')} above the table as a title: "
            f"{quoted(' '.join(sample[0]))}."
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
    columns, row_lines = _transpose(below, names, upload.limits)
    # A table that was pasted into a sheet may begin in a later column.
    while len(columns) > 1 and columns[0].null_count == row_lines.size and not (names or [""])[0]:
        columns, names = columns[1:], names and names[1:]
    return _without_repeated_header(Table(columns, names, row_lines, upload))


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
        raise fault_at(
            rows.lines[index],
            f"the row has more than {_MOST_COLUMNS:,} cells. If the line breaks were lost, "
            "send the file with curl's --data-binary or -F in place of -d.",
        )


def _lacks_corner(names: list[str], body: list[list[str]], vocabulary: Vocabulary) -> bool:
    """Whether every row begins with a name of its own that has no heading, as R writes them."""
    if not body or any(len(row) != len(names) + 1 for row in body):
        return False
    first = [row[0] for row in body]
    counting = len(body) > 1 and first == [str(number + 1) for number in range(len(body))]
    return counting or (len(set(first)) == len(first) and not vocabulary.fits(names, body))


def _transpose(
    blocks: Iterator[Rows], names: list[str] | None, limits: Limits
) -> tuple[list[pa.ChunkedArray], Indices]:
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
        limits.check("links", count)
    return [joined(column) for column in columns], np.concatenate(lines)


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
    table.upload.warn(f"Skipped {counted(int(repeated.sum()), 'row')} repeating the header.")
    return table.with_rows(~repeated)

"""A table of text, whichever kind of file it came from."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa

from flowatlas_core.arrays import Floats, Indices, Mask
from flowatlas_core.errors import InputError, did_you_mean, quoted, some_of
from flowatlas_core.formats.faults import fault_at
from flowatlas_core.formats.numbers import parse_numbers
from flowatlas_core.formats.strings import as_mask, joined
from flowatlas_core.formats.tables.header import plain_name
from flowatlas_core.formats.upload import Upload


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
        cells = self.columns[column] if column < len(self.columns) else None
        if cells is None or cells.null_count:
            row = 0 if cells is None else int(as_mask(cells.is_null()).argmax())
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

    @classmethod
    def concatenated(cls, parts: Sequence["Table"]) -> "Table":
        """Put parts end to end. Without a header, a later part may have more columns."""
        width = max(len(part.columns) for part in parts)
        columns = [
            joined(
                part.columns[i] if i < len(part.columns) else pa.nulls(len(part), pa.string())
                for part in parts
            )
            for i in range(width)
        ]
        return replace(parts[0], columns=columns, lines=np.concatenate([p.lines for p in parts]))

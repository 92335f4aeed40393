"""Lines of text split into cells.

Arrow's CSV reader knows neither runs of blanks, comments, rows of unequal length nor line
numbers, and most network files need all four. So one kernel splits every line-based format.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import IntEnum
from itertools import chain

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flowatlas_core.arrays import Indices, Mask, as_indices
from flowatlas_core.compiled import lean_kernel
from flowatlas_core.errors import InputError
from flowatlas_core.formats.buffers import (
    Bytes,
    Scratch,
    offsets_of,
    packed_strings,
    read_only_bytes,
)
from flowatlas_core.formats.faults import fault_at
from flowatlas_core.formats.options import Limits
from flowatlas_core.formats.text import Block

BLANKS = " "
"""The separator that stands for any run of spaces and tabs."""

_TAB, _NEWLINE, _SPACE, _QUOTE, _HASH, _PERCENT = b'\t\n "#%'
_APOSTROPHE, _OPEN_BRACE, _CLOSE_BRACE = b"'{}"
_UNCLOSED, _NOT_QUOTED = -1, -2


class Comments(IntEnum):
    """Which of the lines that begin with # or % are skipped."""

    NONE = 0
    SPACED = 1
    ALL = 2


@dataclass(frozen=True)
class Rows:
    """Rows of any length, none of them empty. Row `i` has `sizes[i]` cells from `starts[i]` on."""

    cells: pa.StringArray
    starts: Indices
    sizes: Indices
    lines: Indices
    unspaced_comments: int = 0
    """How many skipped lines were like `#word`, and so might be data."""

    def __len__(self) -> int:
        return self.lines.size

    def __getitem__(self, which: slice | Mask) -> "Rows":
        return Rows(self.cells, self.starts[which], self.sizes[which], self.lines[which])

    def row(self, index: int) -> list[str]:
        return list(self.cells.slice(self.starts[index], self.sizes[index]).to_pylist())

    def column(self, index: int) -> pa.StringArray:
        """Return each row's cell at this place, or null where it is empty or missing."""
        present = self.sizes > index
        places = np.where(present, self.starts + index, 0)
        offsets = offsets_of(self.cells)
        present &= offsets[places + 1] > offsets[places]
        return self.cells.take(pa.array(places, mask=None if present.all() else ~present))

    def flattened(self, skip: int = 0) -> tuple[pa.StringArray, Indices, Indices]:
        """Return the cells after the first `skip` of each row, with their rows and places."""
        sizes = np.maximum(self.sizes - skip, 0)
        rows = as_indices(np.repeat(np.arange(len(self)), sizes))
        places = as_indices(np.arange(rows.size) - (np.cumsum(sizes) - sizes)[rows] + skip)
        return self.cells.take(self.starts[rows] + places), rows, places


def split_rows(
    blocks: Iterable[Block], separator: str, comments: Comments, limits: Limits
) -> Iterator[Rows]:
    """Split text into rows, dropping empty ones, blanks around cells and empty cells at the end."""
    rest, scratch = Block(b"", 0), Scratch(3)
    for block in blocks:
        data, line = (rest.data + block.data, rest.line) if rest.data else block
        out, (offsets, bounds, lines) = scratch.for_text(len(data))
        used, count, unspaced = _split(
            read_only_bytes(data), ord(separator), int(comments), out, offsets, bounds, lines
        )
        cells = packed_strings(out, offsets[: bounds[count] + 1])
        if b"\xc2\xa0" in data or b"\xe2\x80\x8b" in data:
            cells = pc.utf8_trim(cells, "\xa0\u200b")  # as text copied from a web page has
        bounds = bounds[: count + 1].copy()
        yield Rows(cells, bounds[:-1], np.diff(bounds), lines[:count] + line, unspaced)
        rest = Block(data[used:], line + int(lines[count]))
        if rest.data and (separator == BLANKS or len(rest.data) > limits.line_bytes):
            break
    if rest.data:
        raise fault_at(
            rest.line,
            'a quotation mark opens a cell and is never closed. Close it, or write it "" '
            "inside a quoted cell.",
        )


def first_row_and_rest(blocks: Iterator[Rows]) -> tuple[list[str], int, Iterator[Rows]]:
    """Return the first row and its line, and the blocks of the other rows."""
    for rows in filter(len, blocks):
        return rows.row(0), int(rows.lines[0]), chain([rows[1:]], blocks)
    raise InputError("The file has a header alone, and no rows below it.")


@lean_kernel
def _split(
    text: Bytes,
    separator: int,
    comments: int,
    out: Bytes,
    offsets: Indices,
    bounds: Indices,
    lines: Indices,
) -> tuple[int, int, int]:
    """Split whole lines, and stop before a row with an open quote.

    Returns the bytes used, the rows found and the unspaced comments skipped. The entry of `lines`
    after the last row's is the line at which it stopped.
    """
    blanks = separator == _SPACE
    at = line = rows = unspaced = 0
    offsets[0] = bounds[0] = 0
    while at < text.size:
        row_start = at
        lines[rows] = line
        cells = filled = bounds[rows]
        size = offsets[cells]
        while True:
            while text[at] == _SPACE or (text[at] == _TAB and separator != _TAB):
                at += 1
            first = np.int64(text[at])
            if first == _NEWLINE:
                break
            second = np.int64(text[at + 1])
            if comments and first in (_HASH, _PERCENT):
                spaced = second in (_SPACE, _NEWLINE, first) or (blanks and second == _TAB)
                if cells == bounds[rows] and (spaced or comments == 2):
                    unspaced += not spaced
                    break
                if blanks and first == _HASH and second == _SPACE:
                    break
            close = _closing_quote(text, at, separator) if first == _QUOTE else _NOT_QUOTED
            if close == _UNCLOSED:
                return row_start, rows, unspaced
            if close != _NOT_QUOTED:
                at += 1
                while at < close:
                    at += text[at] == _QUOTE
                    line += text[at] == _NEWLINE
                    out[size] = text[at]
                    size += 1
                    at += 1
                at += 1
                while not blanks and text[at] != separator and text[at] != _NEWLINE:
                    at += 1
            else:
                # networkx ends a line with a Python dictionary, whose parts are not cells.
                whole = first == _OPEN_BRACE and second in (_APOSTROPHE, _CLOSE_BRACE)
                while text[at] != _NEWLINE and (
                    whole or not (text[at] == separator or (blanks and text[at] == _TAB))
                ):
                    out[size] = text[at]
                    size += 1
                    at += 1
                while size > offsets[cells] and out[size - 1] in (_SPACE, _TAB):
                    size -= 1
            cells += 1
            offsets[cells] = size
            if size > offsets[cells - 1]:
                filled = cells
            at += text[at] != _NEWLINE
        while text[at] != _NEWLINE:
            at += 1
        at += 1
        line += 1
        if filled > bounds[rows]:
            rows += 1
            bounds[rows] = filled
    lines[rows] = line
    return at, rows, unspaced


@lean_kernel
def _closing_quote(text: Bytes, opening: int, separator: int) -> int:
    """Find the quote that ends a cell. A cell like `"Weird Al" Yankovic` is not a quoted one."""
    blanks = separator == _SPACE
    at = opening + 1
    while at < text.size and not (blanks and text[at] == _NEWLINE):
        if text[at] == _QUOTE:
            after = at + 1
            while text[after] != separator and text[after] in (_SPACE, _TAB):
                after += 1
            if text[after] in (separator, _NEWLINE) or (blanks and after > at + 1):
                return at
            if text[at + 1] != _QUOTE:
                return _NOT_QUOTED
            at += 1
        at += 1
    return _UNCLOSED

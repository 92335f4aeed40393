"""The sections of a Pajek file, and the rows of its `*Vertices`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flowatlas_core.arrays import Counts, Indices, as_indices
from flowatlas_core.errors import quoted
from flowatlas_core.formats.faults import fault_at
from flowatlas_core.formats.numbers import PLAIN_NUMBER, parse_whole_numbers
from flowatlas_core.formats.readers.records import Records
from flowatlas_core.formats.rows import BLANKS, Comments, split_rows
from flowatlas_core.formats.strings import as_mask, content_lines, matching, numbered, text_of
from flowatlas_core.formats.text import Block
from flowatlas_core.formats.upload import Upload

_HEADING = re.compile(rb"^[ \t]*\*[ \t]*(\w*)(.*)\n", re.MULTILINE)
# Quotation marks inside a name are not escaped, so it ends where the rest has them in pairs.
_VERTEX = (
    r'^(?P<number>\S+)\s*(?:"(?P<quoted>.*?)"|(?P<bare>\S*))'
    r'(?P<rest>(?:\s[^"]*(?:"[^"]*"[^"]*)*)?)$'
)
_SHAPES = "(?i)ellipse|box|diamond|triangle|cross|empty|house|man|woman"


@dataclass(frozen=True)
class Heading:
    name: str
    """In lower case, and empty for what comes before the first heading."""
    rest: str
    line: int

    def numbers(self) -> list[int]:
        found = re.match(r"(?:\s*[0-9]+\b)*", self.rest)
        return [int(number[:30]) for number in found[0].split()] if found else []


def sections(upload: Upload) -> Iterator[tuple[Heading, Iterator[Block]]]:
    """Yield each heading with the text below it."""
    for heading, parts in groupby(_parts(upload), key=lambda part: part[0]):
        yield heading, (block for _, block in parts if block.data)


def _parts(upload: Upload) -> Iterator[tuple[Heading, Block]]:
    heading = Heading("", "", 0)
    for data, line in upload.text.blocks():
        start = 0
        for match in _HEADING.finditer(data) if b"*" in data else ():
            yield heading, Block(data[start : match.start()], line)
            line += data.count(b"\n", start, match.end())
            heading = Heading(match[1].decode().lower() or "*", match[2].decode(), line - 1)
            start = match.end()
        yield heading, Block(data[start:], line)


def read_vertices(blocks: Iterator[Block], records: Records, upload: Upload) -> Counts:
    """Return the vertices' numbers, and put their names and other values in the records."""
    numbers = [np.empty(0, np.int64)]
    for block in blocks:
        rows, lines = content_lines(block.data, block.line)
        parts = pc.extract_regex(rows, _VERTEX)
        if parts.null_count:
            bad = int(as_mask(parts.is_null()).argmax())
            raise fault_at(
                lines[bad], f"the quotation marks in {quoted(rows[bad])} do not pair up."
            )
        number, in_quotes, bare, rest = parts.flatten()
        numbers.append(parse_whole_numbers(number, lines, "a vertex's number"))
        places = as_indices(np.arange(lines.size) + records.count)
        records.begin(lines)
        label = pc.binary_join_element_wise(in_quotes, bare, "")
        named = as_mask(pc.not_equal(label, ""))
        if named.any():
            records.fill("label", places[named], label.filter(named))
        _read_values(rest, places, lines, records, upload)
    return np.concatenate(numbers)


def _read_values(
    rest: pa.StringArray, places: Indices, lines: Indices, records: Records, upload: Upload
) -> None:
    """Keep what follows the names: coordinates, a shape, and pairs of a key and a value."""
    if not len(rest):
        return
    # Empty lines stand in for the skipped ones, so that an error names the file's own line.
    breaks = pc.binary_repeat("\n", np.diff(lines, append=lines[-1] + 1))
    text = Block(text_of(pc.binary_join_element_wise(rest, breaks, "")), int(lines[0]))
    for block in split_rows([text], BLANKS, Comments.ALL, upload.limits):
        owners = places[np.searchsorted(lines, block.lines)]
        # One number alone is a node's weight in Infomap's files.
        leading = np.cumprod([matching(block.column(i), PLAIN_NUMBER) for i in range(3)], axis=0)
        used = leading.sum(axis=0)
        holders = {"weight": used == 1, "x": used > 1, "y": used > 1, "z": used > 2}
        for (name, has), place in zip(holders.items(), (0, 0, 1, 2), strict=True):
            if has.any():
                records.fill(name, owners[has], block.column(place).filter(has))
        cells, rows, place_in_row = block.flattened()
        is_shape = (place_in_row == used[rows]) & matching(cells, _SHAPES)
        if is_shape.any():
            records.fill("shape", owners[rows[is_shape]], cells.filter(is_shape))
            used[rows[is_shape]] += 1
        beyond, spare = place_in_row - used[rows], (block.sizes - used)[rows]
        keys = np.flatnonzero((beyond >= 0) & (beyond % 2 == 0) & (spare % 2 == 0))
        keys = keys[matching(cells.take(keys), r"\pL.*")]
        names, key_numbers = numbered(cells.take(keys))
        for number, name in enumerate(names.to_pylist()):
            own = keys[key_numbers == number]
            records.fill(name, owners[rows[own]], cells.take(own + 1))

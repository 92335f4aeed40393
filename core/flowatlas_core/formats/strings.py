"""Arrow string arrays beside NumPy arrays."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flowatlas_core.arrays import Indices, Mask, as_indices
from flowatlas_core.formats.buffers import offsets_of
from flowatlas_core.formats.string_table import StringTable

Strings: TypeAlias = pa.StringArray | pa.ChunkedArray


def joined(parts: Iterable[Strings]) -> pa.ChunkedArray:
    """Put arrays of strings end to end without copying them."""
    chunks = [chunk for part in parts for chunk in getattr(part, "chunks", [part])]
    return pa.chunked_array(chunks, pa.string())


def contiguous(values: Strings) -> pa.Array:
    return values.combine_chunks() if isinstance(values, pa.ChunkedArray) else values


def counting_ids(count: int) -> pa.StringArray:
    """Return the ids 1 to `count`."""
    return pa.array(np.arange(1, count + 1)).cast(pa.string())


def as_mask(flags: pa.BooleanArray | pa.ChunkedArray) -> Mask:
    """Return Arrow's flags for NumPy, with null as false."""
    return np.asarray(flags.fill_null(False).to_numpy(zero_copy_only=False), bool)


def matching(values: Strings, pattern: str) -> Mask:
    """Mark the strings that match a pattern from start to end."""
    return as_mask(pc.match_substring_regex(values, f"^(?:{pattern})$"))


def first_marked(marks: Mask) -> int | None:
    return int(marks.argmax()) if marks.any() else None


def numbered(values: Strings) -> tuple[pa.StringArray, Indices]:
    """Return the distinct strings in order of appearance, and each string's number among them."""
    table = StringTable()
    numbers = table.numbers_of(joined([values]))
    return table.strings(), numbers


def first_repeat(values: Strings) -> int | None:
    """Return the position of the first string that an earlier one equals."""
    return first_marked(numbered(values)[1] != np.arange(len(values)))


def folded(names: Strings) -> Strings:
    """Make names equal that a reader would take for one, such as `Ann` and `ann`, or 1.0 and 1."""
    if not pc.all(pc.string_is_ascii(names), min_count=0).as_py():
        names = pc.utf8_normalize(names, "NFKC")
    names = pc.utf8_lower(pc.utf8_trim_whitespace(names))
    if pc.any(pc.match_substring(names, ".")).as_py():
        names = pc.replace_substring_regex(names, r"\.0*$", "")
    return names


def text_of(values: pa.StringArray) -> bytes:
    """Return the strings end to end."""
    if not len(values):  # and so perhaps without offsets
        return b""
    offsets = offsets_of(values)
    return bytes((values.buffers()[2] or b"")[int(offsets[0]) : int(offsets[-1])])


def content_lines(data: bytes, first_line: int) -> tuple[pa.StringArray, Indices]:
    """Return the lines that are neither empty nor comments, trimmed, with their numbers."""
    lines = pc.utf8_trim_whitespace(pc.split_pattern(pa.array([data], pa.string()), "\n").values)
    content = ~matching(lines, "([#%].*)?")
    return lines.filter(content), as_indices(np.flatnonzero(content) + first_line)


def labels_or_ids(ids: Strings, labels: pa.Array | pa.ChunkedArray | None) -> Strings:
    """Return the name by which people know each node: its label, or else its id."""
    return ids if labels is None else pc.coalesce(labels.cast(pa.string()), ids)


def one_line(names: pa.Array) -> pa.StringArray:
    """Return names that can stand between quotation marks where nothing is escaped."""
    names = pc.replace_substring(names.cast(pa.string()), '"', "'")
    return pc.replace_substring_regex(names, r"[\x00-\x1f\x{85}\x{2028}\x{2029}]", " ")

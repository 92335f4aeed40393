"""GML: nested lists of keys and values, such as `graph [ node [ id 1 ] ]`."""

import html
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flowatlas_core.arrays import Indices, Mask, as_indices
from flowatlas_core.compiled import lean_kernel
from flowatlas_core.errors import InputError, some_of
from flowatlas_core.formats.buffers import Bytes, Scratch, packed_strings, read_only_bytes
from flowatlas_core.formats.draft import Draft
from flowatlas_core.formats.faults import fault_at
from flowatlas_core.formats.options import ReadOptions
from flowatlas_core.formats.readers.link_names import declared_directions
from flowatlas_core.formats.readers.records import Graph, Records
from flowatlas_core.formats.strings import as_mask, numbered
from flowatlas_core.formats.upload import Upload

_NEWLINE, _SPACE, _QUOTE, _HASH, _OPEN, _CLOSE, _NINE = b'\n "#[]9'
_WORD, _STRING, _LIST = range(3)
_FINE, _NO_KEY, _NO_VALUE, _TOO_MANY_CLOSED = range(4)
_COMPLAINTS = {
    _NO_KEY: "a value has no key before it. Put quotation marks around text with spaces.",
    _NO_VALUE: "a key has no value. Put quotation marks around text with spaces.",
    _TOO_MANY_CLOSED: "a ] closes a list that was never opened.",
}
_OTHER, _GRAPH, _NODE, _EDGE, _DIRECTED = range(5)
_ROLES = {"graph": _GRAPH, "node": _NODE, "edge": _EDGE, "directed": _DIRECTED}
_ENTITY = re.compile(r"&#?\w{1,32};")


@dataclass(frozen=True)
class _Pairs:
    """A block's keys and values, in the order of the file. Valid until the next block."""

    names: list[str]
    keys: Indices
    """Each pair's key, as its position in `names`."""
    cells: pa.StringArray
    kinds: Indices
    depths: Indices
    lines: Indices

    def values(self, which: Indices) -> pa.StringArray:
        return self.cells.take(2 * which + 1)


def read_gml(upload: Upload, options: ReadOptions) -> Draft:
    graph = Graph(upload, options)
    directed, graphs = None, 0
    outer = inner = _OTHER  # the lists at depths 0 and 1 in which the last block ended
    nested: set[str] = set()
    for pairs in _read_pairs(upload):
        roles = as_indices([_ROLES.get(name.lower(), _OTHER) for name in pairs.names])[pairs.keys]
        opens = pairs.kinds == _LIST
        outers = _latest(roles, pairs.depths == 0, outer)
        inners = _latest(roles * (outers == _GRAPH), pairs.depths <= 1, inner)
        outer, inner = outers[-1], inners[-1]
        graphs += int(np.sum(opens & (pairs.depths == 0) & (roles == _GRAPH)))
        if graphs > 1:
            raise InputError("The file holds several graphs. Send one alone.")
        flags = as_indices(np.flatnonzero((inners == _DIRECTED) & (pairs.depths == 1)))
        for flag in pairs.values(flags[-1:]).to_pylist():
            directed = flag.lower() in ("1", "true")
        for records, role in ((graph.nodes, _NODE), (graph.links, _EDGE)):
            inside = (inners == role) & (pairs.depths == 2)
            _store(pairs, (inners == role) & (pairs.depths == 1) & opens, inside & ~opens, records)
            nested.update(pairs.names[key] for key in np.unique(pairs.keys[inside & opens])[:9])
    if not graphs:
        raise InputError("The file is not GML: it has no 'graph [ ... ]'.")
    if nested:
        upload.warn(f"Left out the nested lists {some_of(sorted(nested), len(nested))}.")
    draft = graph.draft(graph.nodes.find("id", "label", "name") or "id")
    own = graph.links.column("directed")
    return replace(draft, directed=declared_directions(own, "directed", directed))


def _latest(values: Indices, marks: Mask, before: int) -> Indices:
    """Return at each place the value at the last marked place up to it."""
    return as_indices(np.append(before, values[marks])[np.cumsum(marks)])


def _store(pairs: _Pairs, begins: Mask, fields: Mask, records: Records) -> None:
    numbers = as_indices(np.cumsum(begins) + records.count - 1)
    records.begin(pairs.lines[begins])
    for key in np.flatnonzero(np.bincount(pairs.keys[fields])):
        which = as_indices(np.flatnonzero(fields & (pairs.keys == key)))
        values = pairs.values(which)
        if (pairs.kinds[which] == _STRING).any():
            records.types[pairs.names[key]] = "text"
            values = _unescaped(values)
        records.fill(pairs.names[key], numbers[which], values)


def _unescaped(values: pa.StringArray) -> pa.StringArray:
    escaped = as_mask(pc.match_substring(values, "&"))
    if not escaped.any():
        return values
    plain = [
        _ENTITY.sub(lambda entity: html.unescape(entity[0]), value)
        for value in values.filter(escaped).to_pylist()
    ]
    return pc.replace_with_mask(values, escaped, pa.array(plain, pa.string()))


def _read_pairs(upload: Upload) -> Iterator[_Pairs]:
    rest, line, depth = b"", 1, 0
    scratch = Scratch(4)
    for block in upload.text.blocks():
        data = rest + block.data
        out, (offsets, kinds, depths, lines) = scratch.for_text(len(data))
        status, used, count, depth, line = _scan(
            read_only_bytes(data), depth, line, out, offsets, kinds, depths, lines
        )
        upload.limits.check("nesting", int(depths[:count].max(initial=depth)))
        if status != _FINE:
            raise fault_at(line, _COMPLAINTS[status])
        rest = data[used:]
        upload.limits.check("line_bytes", len(rest), line)
        if count:
            cells = packed_strings(out, offsets[: 2 * count + 1])
            names, keys = numbered(cells.take(np.arange(0, 2 * count, 2)))
            yield _Pairs(
                names.to_pylist(), keys, cells, kinds[:count], depths[:count], lines[:count]
            )
    if rest or depth:
        raise fault_at(
            line if rest else line - 1,
            "the GML is cut off, or a list or a quotation mark is never closed.",
        )


@lean_kernel
def _scan(
    text: Bytes,
    depth: int,
    line: int,
    out: Bytes,
    offsets: Indices,
    kinds: Indices,
    depths: Indices,
    lines: Indices,
) -> tuple[int, int, int, int, int]:
    """Write keys and values by turns, and stop before a pair that the text does not finish.

    Returns a status, the bytes used, the pairs found, and the depth and line at which it stopped.
    """
    at = size = cells = pair_start = 0
    offsets[0] = 0
    while at < text.size:
        byte = text[at]
        is_value = cells % 2 == 1
        if byte <= _SPACE:
            line += byte == _NEWLINE
            at += 1
            continue
        if byte == _HASH and not is_value:
            while text[at] != _NEWLINE:
                at += 1
            continue
        if byte == _CLOSE:
            if is_value or depth == 0:
                return _NO_VALUE if is_value else _TOO_MANY_CLOSED, 0, cells // 2, depth, line
            depth -= 1
            at += 1
            continue
        if not is_value:
            if byte <= _NINE or byte == _OPEN:
                return _NO_KEY, 0, cells // 2, depth, line
            pair_start = at
            depths[cells // 2], lines[cells // 2] = depth, line
        if byte == _OPEN:
            kinds[cells // 2] = _LIST
            depth += 1
            at += 1
        elif byte == _QUOTE:
            kinds[cells // 2] = _STRING
            at += 1
            while at < text.size and not (
                text[at] == _QUOTE and (text[at + 1] <= _SPACE or text[at + 1] == _CLOSE)
            ):
                line += text[at] == _NEWLINE
                out[size] = text[at]
                size += 1
                at += 1
            if at == text.size:
                break
            at += 1
        else:
            kinds[cells // 2] = _WORD
            while text[at] > _SPACE and text[at] not in (_OPEN, _CLOSE, _QUOTE):
                out[size] = text[at]
                size += 1
                at += 1
        cells += 1
        offsets[cells] = size
    if cells % 2 == 1:
        return _FINE, pair_start, cells // 2, depth, int(lines[cells // 2])
    return _FINE, at, cells // 2, depth, line

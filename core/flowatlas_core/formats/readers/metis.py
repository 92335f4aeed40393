"""METIS: the counts of nodes and links, and then one line of neighbours for each node."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from flowatlas_core.arrays import Indices, as_indices
from flowatlas_core.errors import InputError
from flowatlas_core.formats.draft import Draft
from flowatlas_core.formats.faults import fault_at
from flowatlas_core.formats.numbers import parse_positions, parse_weights
from flowatlas_core.formats.options import ReadOptions
from flowatlas_core.formats.readers.records import Records
from flowatlas_core.formats.rows import BLANKS, Comments, split_rows
from flowatlas_core.formats.strings import as_mask, counting_ids, first_marked
from flowatlas_core.formats.upload import Upload

_HEADER = re.compile(
    r"(?:[ \t]*(?:%.*)?\n)*+[ \t]*([0-9]{1,18})[ \t]+([0-9]{1,18})"
    r"(?:[ \t]+([01]{1,3})(?:[ \t]+([0-9]{1,2}))?)?[ \t]*\n"
)


@dataclass(frozen=True)
class _Header:
    nodes: int
    links: int
    node_values: list[str]
    """The names of the numbers that come before a node's neighbours."""
    weighted: bool
    line: int
    end: int


def _read_header(head: str) -> _Header | None:
    match = _HEADER.match(head)
    if match is None:
        return None
    sized, node_weighted, weighted = (flag == "1" for flag in (match[3] or "").zfill(3))
    count = int(match[4] or 1) * node_weighted
    values = ["size"] * sized + [
        "weight" if count == 1 else f"weight_{i + 1}" for i in range(count)
    ]
    return _Header(
        int(match[1]), int(match[2]), values, weighted, match[0].count("\n"), match.end()
    )


def is_metis(upload: Upload) -> bool:
    """Whether the file is laid out as METIS, and cannot be a table of links."""
    header = _read_header(upload.text.head)
    if header is None:
        return False
    lines = upload.text.head[header.end :].split("\n")[:-1]
    rows = [line.split() for line in lines if not line.startswith("%")]
    step, skip = 1 + header.weighted, len(header.node_values)
    listed = [
        (str(node), other) for node, row in enumerate(rows[:2000], 1) for other in row[skip::step]
    ]
    if not listed or not all(re.fullmatch("[1-9][0-9]{0,17}", other) for _, other in listed):
        return False
    # In a table of links, line i does not name j just where line j names i.
    pairs = set(listed)
    seen = min(len(rows), 2000)
    if not all((other, node) in pairs for node, other in listed if int(other) <= seen):
        return False
    if max(int(other) for _, other in listed) > header.nodes or len(listed) > 2 * header.links:
        return False
    line_count = sum(block.data.count(b"\n") for block in upload.text.blocks())
    if header.nodes <= seen:
        return len(listed) == 2 * header.links and not any(rows[header.nodes :])
    return abs(line_count - header.line - header.nodes) <= max(len(lines) - len(rows), 2) and (
        len({len(row) for row in rows if row}) > 1 or any(int(other) <= seen for _, other in listed)
    )


def read_metis(upload: Upload, options: ReadOptions) -> Draft:
    header = _read_header(upload.text.head)
    if header is None:
        raise InputError("A METIS file begins with the numbers of nodes and links, such as '5 8'.")
    upload.limits.check("nodes", header.nodes, header.line)
    upload.limits.check("links", header.links, header.line)
    node_values = Records("nodes", upload)
    node_values.begin(np.full(header.nodes, header.line, np.int32))
    sources, targets, weights = [], [], []
    skip, comments, ends = len(header.node_values), 0, 0
    # An empty line is a node and a comment is not, so comments are counted here.
    for block in split_rows(upload.text.blocks(), BLANKS, Comments.NONE, upload.limits):
        block = block[block.lines > header.line]
        is_comment = as_mask(pc.starts_with(block.column(0), "%"))
        nodes = as_indices(block.lines - header.line - 1 - comments - np.cumsum(is_comment))
        comments += int(is_comment.sum())
        block, nodes = block[~is_comment], nodes[~is_comment]
        _check_rows(nodes, block.sizes - skip, block.lines, header)
        for place, name in enumerate(header.node_values):
            node_values.fill(name, nodes, block.column(place))
        cells, rows, places = block.flattened(skip)
        is_end = (places - skip) % (1 + header.weighted) == 0
        lines = block.lines[rows[is_end]]
        sources.append(nodes[rows[is_end]])
        targets.append(parse_positions(cells.filter(is_end), lines, "a node", header.nodes))
        if header.weighted and options.weighted is not False:
            weights.append(parse_weights(cells.filter(~is_end), lines, upload))
        ends += lines.size
        upload.limits.check("links", ends // 2)

    draft = Draft(
        counting_ids(header.nodes),
        np.concatenate(sources),
        np.concatenate(targets),
        np.concatenate(weights) if weights else None,
        attributes=node_values.attributes(),
    )
    if not draft.is_symmetric():
        raise InputError(
            "A METIS file lists each link from both its ends, with one weight, and this one does "
            "not. It may be cut off, or have lost an empty line."
        )
    draft = draft.folded()
    if draft.sources.size != header.links:
        upload.warn(f"The header says {header.links:,} links, but {draft.sources.size:,} follow.")
    if (np.bincount(np.append(draft.sources, draft.targets))[1:] == 2).all():
        upload.warn("The file was read as METIS. If each line is a link, pass format=link_table.")
    return draft


def _check_rows(nodes: Indices, sizes: Indices, lines: Indices, header: _Header) -> None:
    if (extra := first_marked(nodes >= header.nodes)) is not None:
        raise fault_at(lines[extra], f"the header declares only {header.nodes:,} nodes.")
    if header.weighted and (odd := first_marked((sizes > 0) & (sizes % 2 == 1))) is not None:
        raise fault_at(lines[odd], "the header promises a weight after each neighbour.")
